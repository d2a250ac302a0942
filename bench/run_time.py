#!/usr/bin/env python3
"""Times the kernels under Terrace, from IR and from C, and under other compilers, and compares their bits."""

import argparse
import fnmatch
import shlex
import statistics
import sys
from collections.abc import Sequence

from contest import BENCH, Compiler, Result, contest, lengthened, verdict
from harness import RELEASE, find_tool, print_table
from kernel import Kernel

C_FLAGS = ["-march=native", "-ffp-contract=off"]
NAMES = ["ir", "c", "polly", "gcc", "clang"]


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--terrace", default=RELEASE / "terrace")
    parser.add_argument("--kernels", nargs="+", default=["*"], metavar="GLOB")
    parser.add_argument("--compilers", nargs="+", choices=NAMES, help="ir and c are Terrace's two inputs")
    parser.add_argument("--flags", default="-O3", help="for Terrace")
    parser.add_argument("--clang-flags", default="-O3", help="for clang, with and without Polly")
    peers = parser.add_mutually_exclusive_group()
    peers.add_argument("--peer-flags", help="compare with Terrace on the IR under these flags")
    peers.add_argument("--threads", type=int, help="compare this many threads with one, by the wall clock")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--seconds", type=float, help="call a kernel often enough to take the peer so long")
    return parser.parse_args()


def terrace(options: argparse.Namespace, name: str, flags: str, reads_ir: bool) -> Compiler:
    tool, words = find_tool(options.terrace, "run `make`"), shlex.split(flags)
    command = ["build", "--emit=obj", "--target-cpu=native"] if reads_ir else ["cc", "-c", *C_FLAGS]
    # Terrace knows which run-time library its threads need.
    threads = [word for word in words if word.startswith("--threads")]
    return Compiler(name, [tool, *command, *words], reads_ir, [tool, "cc", *threads] if threads else ["cc"])


def named(options: argparse.Namespace, name: str) -> Compiler:
    if name in ("ir", "c"):
        threads = f" --threads={options.threads}" if options.threads else ""
        return terrace(options, name, options.flags + threads, reads_ir=name == "ir")
    if name == "gcc":
        return Compiler(name, [find_tool("gcc", "install the package gcc"), "-c", "-O3", *C_FLAGS])
    clang = find_tool("clang-22", "install the package clang-22")
    command = [clang, "-c", *C_FLAGS, *shlex.split(options.clang_flags)]
    if name == "clang":
        return Compiler(name, command)
    # What Polly makes of some matrix products takes LLVM minutes to compile.
    fallback = ["-mllvm", "-polly-pattern-matching-based-opts=false"]
    return Compiler(name, [*command, "-mllvm", "-polly"], fallback=fallback)


def chosen_compilers(options: argparse.Namespace) -> list[Compiler]:
    """The last is the one that the others are measured against."""
    own_peer = options.threads or options.peer_flags
    names = options.compilers or (["ir"] if own_peer else NAMES)
    compilers = [named(options, name) for name in NAMES if name in names]
    if options.threads:
        compilers.append(terrace(options, "one-thread", options.flags, reads_ir="ir" in names))
    elif options.peer_flags:
        compilers.append(terrace(options, "peer", options.peer_flags, reads_ir=True))
    return compilers


def chosen_kernels(patterns: Sequence[str]) -> list[Kernel]:
    files = {file.stem: file for file in (BENCH / "kernels").glob("*.mlir")}
    names: set[str] = set()
    for pattern in patterns:
        names.update(fnmatch.filter(files, pattern) or sys.exit(f"error: no kernel is named '{pattern}'"))
    return [Kernel(files[name]) for name in sorted(names)]


def report(table: dict[str, dict[str, Result]], compilers: Sequence[Compiler]) -> None:
    *others, base = [compiler.name for compiler in compilers]
    ours = [compiler.name for compiler in compilers if compiler.name in ("ir", "c", base)]
    speedups: dict[str, list[float]] = {name: [] for name in others}
    rows = []
    for kernel, results in table.items():
        row = [kernel, f"{results[base].seconds:.3f}" if base in results else ""]
        for name in others:
            if name in results and base in results:
                speedups[name].append(results[base].seconds / results[name].seconds)
                row.append(f"{speedups[name][-1]:.2f}x")
            else:
                row.append("")
        row += [f"{results[name].compile_seconds:.2f}" if name in results else "" for name in ours]
        rows.append([*row, verdict(results, compilers)])
    for title, summary in (("geometric mean", statistics.geometric_mean), ("worst", min)):
        cells = [f"{summary(ratios):.2f}x" if ratios else "" for ratios in speedups.values()]
        rows.append([title, "", *cells, *[""] * (len(ours) + 1)])
    print_table(["Kernel", f"{base} (s)", *others, *(f"Compile {name} (s)" for name in ours), "Bits"], rows)


def main() -> int:
    options = arguments()
    compilers, kernels = chosen_compilers(options), chosen_kernels(options.kernels)
    if options.runs < 1:
        sys.exit("error: --runs must be at least 1")
    wall = bool(options.threads)
    for compiler in compilers:
        print(f"- {compiler.name}: `{shlex.join(map(str, compiler.compile))}`")
    print(
        f"\nSpeed against {compilers[-1].name}; medians of {options.runs} interleaved runs, "
        f"in {'wall' if wall else 'processor'} time.\n",
        flush=True,
    )
    if options.seconds:
        kernels = [lengthened(kernel, compilers[-1], options.seconds) for kernel in kernels]
    table = {kernel.name: contest(kernel, compilers, options.runs, wall) for kernel in kernels}
    report(table, compilers)
    return 0 if all(verdict(results, compilers) == "same" for results in table.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
