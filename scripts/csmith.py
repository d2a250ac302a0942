#!/usr/bin/env python3
"""Checks that Csmith's random programs give gcc's checksum through Terrace; see docs/cc.md."""

import argparse
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

HEADERS = "-I/usr/include/csmith"
SANITIZERS = ("-fsanitize=address,undefined", "-fno-sanitize-recover=all")
WAYS = ("cc-O0", "cc-O1", "cc-O2", "cc-O3", "c-O0", "c-O1", "c-O2", "c-O3")
REFERENCE_SECONDS = 1
SECONDS = 60


class Failure(Exception):
    """A command that failed, and what it said."""


def run_for(seconds: int, command: list[str], folder: Path) -> subprocess.CompletedProcess[bytes]:
    """The limit is on processor time, so that a busy machine changes no outcome."""
    limited = ["sh", "-c", f'ulimit -c 0; ulimit -t {seconds}; exec "$@"', "sh", *command]
    return subprocess.run(limited, cwd=folder, capture_output=True, check=False)


def output_of(command: list[str], folder: Path) -> bytes:
    done = run_for(SECONDS, command, folder)
    if done.returncode != 0:
        said = done.stderr.decode(errors="replace")[:400]
        raise Failure(f"`{' '.join(command)}` ended with status {done.returncode}\n{said}")
    return done.stdout


def commands(terrace: str, way: str) -> list[list[str]]:
    """What builds `program.c` into a file named after the way."""
    tool, level = way.split("-")
    if tool == "cc":
        return [[terrace, "cc", f"-{level}", "-w", HEADERS, "program.c", "-o", way]]
    return [
        [terrace, "build", "--emit=c", f"-{level}", HEADERS, "program.c", "-o", f"{way}.c", "--", "-w"],
        ["gcc", "-std=c11", "-w", *SANITIZERS, f"{way}.c", "-o", way],
    ]


def prepare(seed: int, flags: str, folder: Path) -> bytes:
    """Writes `program.c`, unless an earlier run has, and gives what gcc's build prints if that ends soon."""
    expected = folder / "expected"
    if not expected.exists():
        folder.mkdir(parents=True, exist_ok=True)
        output_of(["csmith", "--seed", str(seed), *flags.split(), "-o", "program.c"], folder)
        output_of(["gcc", "-w", HEADERS, "program.c", "-o", "theirs"], folder)
        done = run_for(REFERENCE_SECONDS, ["./theirs"], folder)
        expected.write_bytes(done.stdout if done.returncode == 0 else b"")
    return expected.read_bytes()


def check(seed: int, options: argparse.Namespace) -> str:
    """Whether the seed's program `passed`, `failed` or was `skipped`."""
    with tempfile.TemporaryDirectory() as temporary:
        folder = (options.keep or Path(temporary)) / "".join([str(seed), *options.csmith.split()])
        expected = prepare(seed, options.csmith, folder)
        if not expected:
            return "skipped"
        outcome = "passed"
        for way in options.way or ["cc-O0", "cc-O3"]:
            try:
                for command in commands(options.terrace, way):
                    output_of(command, folder)
                if (actual := output_of([f"./{way}"], folder)) != expected:
                    raise Failure(f"printed {actual!r}, not {expected!r}")
                (folder / way).unlink()
            except Failure as failure:
                print(f"seed {seed}, {way}: {failure}", flush=True)
                outcome = "failed"
        return outcome


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1, help="the first seed")
    parser.add_argument(
        "--count", type=int, default=100, help="how many programs to compare, not counting skipped ones"
    )
    parser.add_argument(
        "--way", action="append", choices=WAYS, help="terrace cc or C output, and a level; may be repeated"
    )
    parser.add_argument("--terrace", default="terrace", help="the program to test")
    parser.add_argument("--csmith", default="", help="more flags for csmith")
    parser.add_argument(
        "--keep", type=Path, help="a folder to keep the programs in, for this run and later ones"
    )
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    for tool in ("csmith", "gcc", options.terrace):
        if shutil.which(tool) is None:
            parser.error(f"cannot find {tool}")
    if "/" in options.terrace:
        options.terrace = str(Path(options.terrace).resolve())

    outcomes: Counter[str] = Counter()
    seed = options.seed
    with ThreadPoolExecutor(options.jobs) as pool:
        while (wanted := options.count - outcomes["passed"] - outcomes["failed"]) > 0:
            try:
                outcomes.update(pool.map(lambda seed: check(seed, options), range(seed, seed + wanted)))
            except Failure as failure:
                pool.shutdown(cancel_futures=True)
                sys.exit(f"error: {failure}")
            seed += wanted
    tally = ", ".join(f"{outcomes[outcome]} {outcome}" for outcome in ("passed", "failed", "skipped"))
    print(f"seeds {options.seed} to {seed - 1}: {tally}")
    sys.exit(1 if outcomes["failed"] else 0)


if __name__ == "__main__":
    main()
