#!/usr/bin/env python3
"""Times a plain matrix product under Terrace, with contraction allowed, against one thread of OpenBLAS."""

import argparse
import os
import sys

from contest import BENCH, Compiler, contest, output_of, verdict
from harness import RELEASE, find_tool, print_table
from kernel import Kernel

CORE_NAME = """
import ctypes, ctypes.util
name = ctypes.CDLL(ctypes.util.find_library("openblas")).openblas_get_corename
name.restype = ctypes.c_char_p
print(name().decode())
"""


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--terrace", default=RELEASE / "terrace")
    parser.add_argument("--core", help="which of OpenBLAS's kernels to use, such as SkylakeX")
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()
    terrace = find_tool(options.terrace, "run `make`")

    # An inherited choice of kernel could slow the peer down.
    for variable in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
        os.environ.pop(variable, None)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    if options.core:
        os.environ["OPENBLAS_CORETYPE"] = options.core

    kernel = Kernel(BENCH / "dgemm/product.mlir")
    compilers = [
        Compiler("ir", [terrace, "build", "--emit=obj", "-O3", "--target-cpu=native"], reads_ir=True),
        Compiler("c", [terrace, "cc", "-c", "-O3", "-march=native", "-ffp-contract=fast"]),
        Compiler("OpenBLAS", ["cc", "-c"], libraries=["-lopenblas"], source=BENCH / "dgemm/openblas.c"),
    ]
    results = contest(kernel, compilers, options.runs, wall=False)
    if "OpenBLAS" not in results:
        sys.exit("error: cannot run OpenBLAS; install the package libopenblas-dev")
    size, peer = int(kernel.sizes["n"]), results["OpenBLAS"].seconds
    core = output_of([sys.executable, "-c", CORE_NAME]).strip()
    print(f"n = {size}; OpenBLAS runs its {core} kernel; medians of {options.runs} interleaved runs.\n")
    rows = [
        [name, f"{each.seconds:.3f}", f"{2e-9 * size**3 / each.seconds:.1f}", f"{peer / each.seconds:.0%}"]
        for name, each in results.items()
    ]
    print_table(["dgemm", "Seconds", "GFLOP/s", "Of OpenBLAS"], rows)
    print(f"Bits: {verdict(results, compilers)}\n")
    return 0 if verdict(results, compilers) == "same" else 1


if __name__ == "__main__":
    sys.exit(main())
