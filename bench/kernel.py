"""A kernel's arguments, as its IR file states them, and the C that calls it with them.

The file has the function `@kernel`, and two comments such as these:

    // sizes: n = 501, alpha = 1.5, rounds = 3
    // data: a[n][n] in -1..1 dominant, x[n]

`sizes` gives each scalar, and how many calls are timed. `data` gives each array's shape, unless its type
does, and the range of its random contents, by default 0..1. driver.h explains `whole` and `dominant`.
The C file of the same name has a function `kernel` with the same arguments in the same order.
"""

import math
import re
import sys
from dataclasses import dataclass
from pathlib import Path

C_TYPES = {"index": "intptr_t", "i32": "int32_t", "i64": "int64_t", "f32": "float", "f64": "double"}
ARRAY = re.compile(r"(\w+)((?:\[\w+\])*)(?: in (-?\d+)\.\.(-?\d+))?( whole)?( dominant)?")


@dataclass(frozen=True)
class Scalar:
    c_type: str
    value: str


@dataclass(frozen=True)
class Array:
    shape: list[int]
    initialiser: str
    """Its `struct array`."""


class Kernel:
    def __init__(self, ir: Path) -> None:
        self.name, self.ir, self.c = ir.stem, ir, ir.with_suffix(".c")
        self.sizes = dict(re.findall(r"(\w+) = ([^,]+)", find(ir, r"// sizes: (.*)")))
        self.data = {match[1]: match for match in ARRAY.finditer(find(ir, r"// data: (.*)"))}
        signature = re.findall(r"%(\w+): ([\w<?>]+)", find(ir, r"@kernel\(([^)]*)\)"))
        try:
            self.rounds = int(self.sizes["rounds"])
            self.arguments = [self.argument(name, type_) for name, type_ in signature]
        except KeyError as missing:
            sys.exit(f"error: {ir} says nothing of {missing}")

    def argument(self, name: str, type_: str) -> Scalar | Array:
        if type_ in C_TYPES:
            return Scalar(C_TYPES[type_], self.sizes[name])
        *fixed, element = type_.removeprefix("memref<").removesuffix(">").split("x")
        _, stated, low, high, whole, dominant = self.data[name].groups()
        extents = re.findall(r"\w+", stated) or fixed
        if len(extents) != len(fixed) or "?" in extents:
            sys.exit(f"error: {self.ir} needs {len(fixed)} extents for '{name}'")
        shape = [int(extent if extent.isdigit() else self.sizes[extent]) for extent in extents]
        fields = [element.upper(), shape[0], math.prod(shape), low or 0, high or 1]
        fields += [int(bool(whole)), int(bool(dominant))]
        return Array(shape, f"{{{', '.join(map(str, fields))}}}")

    def caller(self, of_ir: bool) -> str:
        """The C that joins driver.c to the kernel. The IR's takes each array as a descriptor's fields."""
        arrays: list[str] = []
        passed: list[Scalar] = []
        for argument in self.arguments:
            if isinstance(argument, Scalar):
                passed.append(argument)
                continue
            pointer = Scalar("void *", f"data[{len(arrays)}]")
            arrays.append(argument.initialiser)
            passed.append(pointer)
            if of_ir:
                strides = [math.prod(argument.shape[axis + 1 :]) for axis in range(len(argument.shape))]
                passed += [pointer, *(Scalar("intptr_t", str(n)) for n in (0, *argument.shape, *strides))]
        types = ", ".join(each.c_type for each in passed)
        parameters = types if of_ir else find(self.c, r"void kernel\(([^)]*)\)")
        return (
            f'#include "driver.h"\n'
            f"const struct array arrays[] = {{{', '.join(arrays)}}};\n"
            f"const int array_count = {len(arrays)}, rounds = {self.rounds};\n"
            f"void kernel({parameters});\n"
            f"void call_kernel(void **data) {{ kernel({', '.join(each.value for each in passed)}); }}\n"
        )


def find(file: Path, pattern: str) -> str:
    match = re.search(pattern, file.read_text())
    return match[1] if match else sys.exit(f"error: nothing in {file} matches `{pattern}`")
