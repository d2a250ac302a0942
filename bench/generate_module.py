"""Prints a module of about OPS operations, some of them foldable, repeated or dead.

Its shape is `many` (small functions), `one` (a single function of loop nests) or `cfg` (a single
function of small blocks).
"""

import argparse
import random
from collections.abc import Iterator
from itertools import count

SHAPES = ("many", "one", "cfg")
SMALL_FUNCTION = 200
ARRAY = "memref<?x256xi64>"
MNEMONICS = ("addi", "andi", "minsi", "muli", "ori", "subi", "xori")

# Each piece of a function is a template, which reads `seed` and defines `%out{id}`.
# `{work}` stands for a run of arithmetic from `%in{id}` to `%mixed{id}`.
LOOP_NEST = """\
  affine.for %row = 0 to %rows {{
    affine.for %column = 1 to 256 {{
      %in{id} = affine.load %array[%row, %column - 1] : {array}
{work}
      affine.store %mixed{id}, %array[%row, %column] : {array}
    }}
  }}
  %out{id} = arith.xori {seed}, %key : i64"""

BRANCHING_LOOP = """\
  cf.br ^test{id}({seed} : i64)
^test{id}(%in{id}: i64):
  %small{id} = arith.cmpi ult, %in{id}, %key : i64
  cf.cond_br %small{id}, ^work{id}, ^latch{id}(%in{id} : i64)
^work{id}:
{work}
  cf.br ^latch{id}(%mixed{id} : i64)
^latch{id}(%out{id}: i64):
  %done{id} = arith.cmpi sge, %out{id}, %start : i64
  cf.cond_br %done{id}, ^after{id}, ^test{id}(%out{id} : i64)
^after{id}:"""

OPERATIONS_PER_TEMPLATE = {LOOP_NEST: 7, BRANCHING_LOOP: 6}


def arithmetic(piece: int, seed: str, steps: int, choices: random.Random) -> Iterator[str]:
    """Operations that lead from `%in{piece}` to `%mixed{piece}`."""
    values = [seed, "%key", f"%in{piece}"]
    for step in range(steps):
        name = f"%t{piece}_{step}"
        operand = choices.choice(values)
        if step % 5 == 1:
            yield f"{name}_c = arith.constant {choices.randrange(100)} : i64"
            yield f"{name}_folds = arith.addi {name}_c, {name}_c : i64"
            operand = f"{name}_folds"
        computation = f"arith.{choices.choice(MNEMONICS)} {values[-1]}, {operand} : i64"
        if step % 5 == 3:
            yield f"{name}_again = {computation}"
            values.append(f"{name}_again")
        yield f"{name} = {computation}"
        values.append(name)
    yield f"%mixed{piece} = arith.addi {values[-1]}, {seed} : i64"


def print_function(name: str, size: int, template: str, choices: random.Random) -> int:
    """Prints a function of at least `size` operations, and returns how many it has."""
    print(f"func.func @{name}(%start: i64, %key: i64, %rows: index, %array: {ARRAY}) -> i64 {{")
    seed, operations, pieces = "%start", 2, count()
    while operations < size:
        piece = next(pieces)
        steps = choices.randint(10, 30) if template == LOOP_NEST else choices.randint(2, 8)
        work = [f"    {line}" for line in arithmetic(piece, seed, steps, choices)]
        print(template.format(id=piece, seed=seed, array=ARRAY, work="\n".join(work)))
        operations += OPERATIONS_PER_TEMPLATE[template] + len(work)
        seed = f"%out{piece}"
    print(f"  return {seed} : i64\n}}")
    return operations


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shape", choices=SHAPES)
    parser.add_argument("size", type=int, metavar="OPS")
    arguments = parser.parse_args()

    template = BRANCHING_LOOP if arguments.shape == "cfg" else LOOP_NEST
    function_size = SMALL_FUNCTION if arguments.shape == "many" else arguments.size
    choices = random.Random(0)
    operations = 0
    while operations < arguments.size:
        operations += print_function(f"kernel{operations}", function_size, template, choices)


if __name__ == "__main__":
    main()
