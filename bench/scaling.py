#!/usr/bin/env python3
"""Shows how the time of `terrace-opt -O2` grows from 100,000 operations to 1,000,000."""

import argparse
import shlex

from compile_time import generator_in_use, module_file
from generate_module import SHAPES
from harness import RELEASE, find_tool, print_table, side_by_side

SIZES = (100_000, 1_000_000)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--terrace-opt", default=RELEASE / "terrace-opt", metavar="PROGRAM")
    parser.add_argument("--flags", default="-O2")
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    tool = [find_tool(options.terrace_opt, "run `make build`"), *shlex.split(options.flags)]

    rows = []
    for shape in SHAPES:
        commands = [[*tool, str(module_file(generator_in_use(), shape, size))] for size in SIZES]
        (small, large), _ = side_by_side(commands, options.runs)
        growth = f"{large.seconds / small.seconds:.1f}x"
        rows.append([shape, f"{small.seconds:.2f}", f"{large.seconds:.2f}", growth, f"{large.megabytes:.0f}"])
    print(f"`terrace-opt {options.flags}`; medians of {options.runs} interleaved runs.\n")
    print_table(["shape", "100,000 (s)", "1,000,000 (s)", "growth", "MB"], rows)


if __name__ == "__main__":
    main()
