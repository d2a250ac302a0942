#!/usr/bin/env python3
"""Times the kernels under `terrace run` and as C under clang, and checks that their bits agree."""

import argparse
import re
import shlex
import statistics
import subprocess
import sys
from pathlib import Path

from harness import RELEASE, SCRATCH, Command, find_tool, print_table

BENCH = Path(__file__).resolve().parent


def whole_program(kernel: Path, language: str) -> Path:
    """The kernel's source in this language, joined to the `main` that times it."""
    settings = re.search(r"size (\d+), rounds (\d+)", kernel.read_text())
    if settings is None:
        sys.exit(f"error: {kernel} has no line `// size N, rounds N`")
    main = (BENCH / f"kernel_main{language}").read_text()
    main = main.replace("SIZE", settings[1]).replace("ROUNDS", settings[2])
    aliases = "!array = memref<?x?xf64>\n" if language == ".mlir" else ""
    program = (SCRATCH / kernel.name).with_suffix(language)
    program.write_text(aliases + kernel.with_suffix(language).read_text() + main)
    return program


def run(command: Command) -> tuple[str, float]:
    """The hash of the result, and the seconds spent in the kernel."""
    bits, seconds = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.split()
    return bits, float(seconds)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--terrace", default=RELEASE / "terrace")
    parser.add_argument("--flags", default="-O3", help="for `terrace run`")
    parser.add_argument("--clang-flags", default="-O3 -march=native -ffp-contract=off")
    parser.add_argument("--peer-flags", help="compare with `terrace run` under these flags, not with clang")
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()
    terrace = find_tool(options.terrace, "run `make`")
    clang = find_tool("clang-22", "install the package clang-22")
    SCRATCH.mkdir(parents=True, exist_ok=True)

    rows, ratios, all_agree = [], [], True
    for kernel in sorted((BENCH / "kernels").glob("*.mlir")):
        program = whole_program(kernel, ".mlir")
        ours: Command = [terrace, "run", *shlex.split(options.flags), program]
        peer: Command = [SCRATCH / kernel.stem]
        if options.peer_flags:
            peer = [terrace, "run", *shlex.split(options.peer_flags), program]
        else:
            source = whole_program(kernel, ".c")
            subprocess.run([clang, *shlex.split(options.clang_flags), source, "-lm", "-o", *peer], check=True)
        rounds = [(run(ours), run(peer)) for _ in range(options.runs)]
        agree = len({bits for pair in rounds for bits, _ in pair}) == 1
        our_time, their_time = (statistics.median(pair[side][1] for pair in rounds) for side in (0, 1))
        ratios.append(our_time / their_time)
        all_agree &= agree
        times = [f"{our_time:.3f}", f"{their_time:.3f}", f"{ratios[-1]:.2f}"]
        rows.append([kernel.stem, *times, "same" if agree else "DIFFERENT"])
    rows.append(["geometric mean", "", "", f"{statistics.geometric_mean(ratios):.2f}", ""])
    peer_name = f"terrace run {options.peer_flags}" if options.peer_flags else f"clang {options.clang_flags}"
    print(
        f"`terrace run {options.flags}` against `{peer_name}`; medians of {options.runs} interleaved runs.\n"
    )
    print_table(["Kernel", "Ours (s)", "Peer (s)", "Time against peer", "Bits"], rows)
    return 0 if all_agree else 1


if __name__ == "__main__":
    sys.exit(main())
