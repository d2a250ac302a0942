"""Compares terrace-opt with mlir-opt at reading, verifying and printing large modules."""

import argparse
import os
import shlex
import sys
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from generate_module import SHAPES
from harness import RELEASE, ROOT, SCRATCH, Cost, find_tool, measure, print_table, side_by_side

REFERENCE_GENERATOR = ROOT.parent / "shared/tools/big-module"
OWN_GENERATOR = ROOT / "bench/generate_module.py"
START_UP_RUNS = 51


@dataclass(frozen=True)
class Comparison:
    shape: str
    size: int
    ours: Cost
    theirs: Cost
    identical: bool


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shapes", nargs="+", choices=SHAPES, default=SHAPES)
    parser.add_argument("--sizes", nargs="+", type=int, default=[100_000, 1_000_000], metavar="OPS")
    parser.add_argument("--runs", type=int, default=3, help="runs of each tool on each input")
    parser.add_argument("--flags", default="", help="for both tools, as in --flags='--canonicalize --cse'")
    parser.add_argument("--terrace-opt", default=RELEASE / "terrace-opt", metavar="PROGRAM")
    parser.add_argument("--mlir-opt", default="mlir-opt-22", metavar="PROGRAM")
    arguments = parser.parse_args()
    if min(arguments.runs, *arguments.sizes) < 1:
        parser.error("--runs and --sizes must be positive")
    return arguments


def generator_in_use() -> Path:
    return REFERENCE_GENERATOR if REFERENCE_GENERATOR.exists() else OWN_GENERATOR


def module_file(generator: Path, shape: str, size: int) -> Path:
    """Generates an input, unless an earlier run has left it."""
    file = SCRATCH / f"{generator.stem}-{shape}-{size}.mlir"
    if not file.exists() or file.stat().st_mtime < generator.stat().st_mtime:
        SCRATCH.mkdir(parents=True, exist_ok=True)
        unfinished = file.with_suffix(".part")
        measure([sys.executable, generator, shape, str(size)], unfinished)
        unfinished.replace(file)
    return file


def print_costs(comparisons: list[Comparison]) -> None:
    header = ["shape", "operations", "terrace s", "mlir s", "speed-up"]
    header += ["terrace MB", "mlir MB", "memory ratio", "output"]
    rows = [
        [
            each.shape,
            f"{each.size:,}",
            f"{each.ours.seconds:.3f}",
            f"{each.theirs.seconds:.3f}",
            f"{each.theirs.seconds / each.ours.seconds:.1f}x",
            f"{each.ours.megabytes:.0f}",
            f"{each.theirs.megabytes:.0f}",
            f"{each.ours.megabytes / each.theirs.megabytes:.2f}",
            "identical" if each.identical else f"{each.ours.lines:,} lines against {each.theirs.lines:,}",
        ]
        for each in comparisons
    ]
    print_table(header, rows)


def print_scaling(comparisons: list[Comparison]) -> None:
    rows = [
        [
            small.shape,
            f"{large.size / small.size:.1f}x",
            f"{large.ours.seconds / small.ours.seconds:.1f}x",
            f"{large.theirs.seconds / small.theirs.seconds:.1f}x",
        ]
        for small, large in pairwise(comparisons)
        if small.shape == large.shape
    ]
    if rows:
        print_table(["scaling", "input", "terrace time", "mlir time"], rows)


def main() -> None:
    arguments = parse_arguments()
    tools = [
        find_tool(arguments.terrace_opt, "run `make build`"),
        find_tool(arguments.mlir_opt, "install the package mlir-22-tools"),
    ]
    flags = shlex.split(arguments.flags)
    generator = generator_in_use()
    print(f"{', '.join(['Read', 'verify', *flags])} and print; inputs from {generator.name}.")
    print(f"Medians of {arguments.runs} interleaved runs on {os.cpu_count()} processors.\n", flush=True)

    comparisons = []
    for shape in arguments.shapes:
        for size in sorted(arguments.sizes):
            file = module_file(generator, shape, size)
            commands = [[tool, *flags, str(file)] for tool in tools]
            (ours, theirs), identical = side_by_side(commands, arguments.runs)
            comparisons.append(Comparison(shape, size, ours, theirs, identical))
    print_costs(comparisons)
    print_scaling(comparisons)

    empty = SCRATCH / "empty.mlir"
    empty.touch()
    (ours, theirs), _ = side_by_side([[tool, *flags, str(empty)] for tool in tools], START_UP_RUNS)
    print(f"Empty file: terrace {ours.seconds * 1e3:.1f} ms, mlir {theirs.seconds * 1e3:.1f} ms.")

    # Two optimisers may both be right and yet differ; two printers may not.
    if not flags and not all(each.identical for each in comparisons):
        sys.exit("error: the two tools print different text")


if __name__ == "__main__":
    main()
