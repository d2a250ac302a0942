"""Builds one kernel with several compilers, and times the programs in turns."""

import copy
import functools
import math
import resource
import shlex
import signal
import statistics
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from harness import SCRATCH, Command
from kernel import Kernel

BENCH = Path(__file__).resolve().parent
PROGRAMS = SCRATCH / "kernels"
PATIENCE = 120
"""Processor seconds after which a compiler or a kernel is taken to hang."""
PATIENCE_BEFORE_FALLBACK = 5


class Failure(Exception):
    """A compiler or a kernel did not succeed."""


@dataclass(frozen=True)
class Compiler:
    name: str
    compile: Command
    """Makes an object, given a source and `-o`."""
    reads_ir: bool = False
    linker: Command = ("cc",)
    libraries: Sequence[str] = ("-lm",)
    source: Path | None = None
    """What to compile in place of the kernel's own file."""
    fallback: Sequence[str] = ()
    """More flags, for a kernel on which it hangs without them."""


@dataclass(frozen=True)
class Result:
    seconds: float
    compile_seconds: float
    hashes: frozenset[str]


def output_of(command: Command, patience: int = PATIENCE) -> str:
    limit = functools.partial(resource.setrlimit, resource.RLIMIT_CPU, (patience, patience))
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True, preexec_fn=limit, check=False)
    shown = shlex.join(map(str, command))
    if done.returncode == -signal.SIGKILL:
        raise Failure(f"`{shown}` was killed; it may take {patience} s")
    if done.returncode != 0:
        raise Failure(f"`{shown}` ended with status {done.returncode}")
    return done.stdout


def processor_seconds(command: Command, patience: int = PATIENCE) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    output_of(command, patience)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


@functools.cache
def driver() -> Path:
    PROGRAMS.mkdir(parents=True, exist_ok=True)
    output_of(["cc", "-O2", "-c", BENCH / "driver.c", "-o", PROGRAMS / "driver.o"])
    return PROGRAMS / "driver.o"


@functools.cache
def caller(kernel: Kernel, of_ir: bool) -> Path:
    source = PROGRAMS / f"{kernel.name}.calls-{'ir' if of_ir else 'c'}.c"
    source.write_text(kernel.caller(of_ir))
    output_of(["cc", "-I", BENCH, "-c", source, "-o", source.with_suffix(".o")])
    return source.with_suffix(".o")


def build(kernel: Kernel, compiler: Compiler) -> tuple[Path, float]:
    """The program, and the time to compile the kernel. That is compiled alone, so it sees no sizes."""
    program = PROGRAMS / f"{kernel.name}.{compiler.name}.run"
    objects = [driver(), caller(kernel, compiler.reads_ir), program.with_suffix(".o")]
    source = compiler.source or (kernel.ir if compiler.reads_ir else kernel.c)
    command = [*compiler.compile, source, "-o", objects[-1]]
    try:
        seconds = processor_seconds(command, PATIENCE_BEFORE_FALLBACK if compiler.fallback else PATIENCE)
    except Failure:
        if not compiler.fallback:
            raise
        print(f"{kernel.name}: {compiler.name} needs `{shlex.join(compiler.fallback)}` to finish.\n")
        seconds = processor_seconds([*command, *compiler.fallback])
    output_of([*compiler.linker, *objects, *compiler.libraries, "-o", program])
    return program, seconds


def contest(kernel: Kernel, compilers: Sequence[Compiler], runs: int, wall: bool) -> dict[str, Result]:
    """Each compiler's median time, by the wall clock or the processor's. One that fails is left out."""
    built: dict[str, tuple[Path, float]] = {}
    samples: dict[str, list[list[str]]] = {compiler.name: [] for compiler in compilers}
    for run in range(runs):
        for compiler in compilers:
            name = compiler.name
            try:
                if run == 0:
                    built[name] = build(kernel, compiler)
                if name in built:
                    samples[name].append(output_of([built[name][0]]).split())
            except Failure as failure:
                print(f"error: {failure}", file=sys.stderr)
                built.pop(name, None)
    return {
        name: Result(
            statistics.median(float(sample[1 if wall else 2]) for sample in samples[name]),
            compile_seconds,
            frozenset(sample[0] for sample in samples[name]),
        )
        for name, (_, compile_seconds) in built.items()
    }


def lengthened(kernel: Kernel, compiler: Compiler, seconds: float) -> Kernel:
    """The kernel with enough rounds to take about so long under this compiler."""
    longer = copy.copy(kernel)
    for result in contest(kernel, [compiler], runs=1, wall=False).values():
        longer.rounds *= math.ceil(seconds / result.seconds)
    return longer


def verdict(results: dict[str, Result], compilers: Sequence[Compiler]) -> str:
    """`same`, or who failed, or who disagrees with the last compiler."""
    if failed := [compiler.name for compiler in compilers if compiler.name not in results]:
        return f"FAILED: {' '.join(failed)}"
    expected = {min(results[compilers[-1].name].hashes)}
    different = [name for name, result in results.items() if result.hashes != expected]
    return f"DIFFERENT: {' '.join(different)}" if different else "same"
