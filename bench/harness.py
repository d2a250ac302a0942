"""What the benchmarks share: finding tools, measuring commands side by side, and printing tables."""

import os
import shlex
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TARGET = ROOT / os.environ.get("CARGO_TARGET_DIR", "target")
RELEASE = TARGET / "release"
SCRATCH = TARGET / "bench"

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Cost:
    """Wall time, peak resident memory, and the length of the output."""

    seconds: float
    megabytes: float
    lines: int


def find_tool(name: str | Path, remedy: str) -> str:
    """The path of a program, given as a path or as a name on PATH."""
    return shutil.which(str(name)) or sys.exit(f"error: cannot find {name}; {remedy}")


def measure(command: Command, output: Path) -> Cost:
    """Runs a command that must succeed, with its standard output going to a file.

    A child's peak memory starts from this process's own, so callers keep large data out of it.
    """
    with output.open("wb") as file:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=file)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode != 0:
        sys.exit(f"error: `{shlex.join(map(str, command))}` ended with status {child.returncode}")
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    with output.open("rb") as written:
        lines = sum(chunk.count(b"\n") for chunk in iter(lambda: written.read(1 << 16), b""))
    return Cost(seconds, usage.ru_maxrss * bytes_per_unit / 1e6, lines)


def side_by_side(commands: Sequence[Command], runs: int) -> tuple[list[Cost], bool]:
    """The median cost of each command, and whether they all print the same bytes.

    The commands take turns, so that a change in the machine's load falls on all of them alike.
    """
    SCRATCH.mkdir(parents=True, exist_ok=True)
    outputs = [SCRATCH / f"output-{os.getpid()}-{index}" for index in range(len(commands))]
    rounds = []
    identical = True
    try:
        for _ in range(runs):
            rounds.append([measure(*pair) for pair in zip(commands, outputs, strict=True)])
            identical &= all(same_bytes(outputs[0], other) for other in outputs[1:])
    finally:
        for output in outputs:
            output.unlink(missing_ok=True)
    return [median(costs) for costs in zip(*rounds, strict=True)], identical


def same_bytes(first: Path, second: Path) -> bool:
    return subprocess.run(["cmp", "-s", first, second], check=False).returncode == 0


def median(costs: Sequence[Cost]) -> Cost:
    return Cost(
        statistics.median(cost.seconds for cost in costs),
        statistics.median(cost.megabytes for cost in costs),
        costs[0].lines,
    )


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Prints a Markdown table, with every column but the first aligned to the right."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    rule = ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])]
    for row in (header, rule, *rows):
        cells = [row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]
        print(f"| {' | '.join(cells)} |")
    print()
