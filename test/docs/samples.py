#!/usr/bin/env python3
"""Runs the commands and checks the code samples of the manual; see docs/testing.md.

usage: samples.py [--slow] [PAGE...]
"""

import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from builds import check_build, expect_flags
from pages import ROOT, Block, Stale, blocks, quoted, written_pages

# A campaign or an experiment is cut down to one program.
SHORTENED = [(r"(?<= )--(count|programs)=\d\d+\b", r"--\1=1"), (r"(?<= )--time=\S+", "--count=1")]
# Commands that the text names, and that are not for this checkout.
OF_OTHER_PROJECTS = {"make teststatic"}
# What a command may wait for before it counts as hung.
TIMEOUT_SECONDS = 900


def commands(text: str) -> Iterator[str]:
    """The commands of a block, each of which may go on after a `\\` or a `|`."""
    joined = re.sub(r"\\\n|(?<=\|)\n", " ", text)
    lines = (re.sub(r"(^|\s+)#( .*)?$", "", line) for line in joined.splitlines())
    return (line for line in lines if line.strip())


def shows(text: str, sample: str) -> bool:
    """Whether the sample is part of the text, apart from spacing. `...` stands for anything."""
    text, position = "".join(text.split()), 0
    for piece in "".join(sample.split()).split("..."):
        position = text.find(piece, position)
        if position < 0:
            return False
        position += len(piece)
    return True


def without_value_names(text: str) -> str:
    return re.sub(r"%[\w.#]+", "%", text)


class Reader:
    """Follows one page, in a folder that looks like the checkout."""

    def __init__(self, folder: Path, is_slow: bool) -> None:
        self.home = self.folder = folder
        self.is_slow = is_slow
        self.output = ""
        shutil.copytree(ROOT / "examples", folder / "examples", ignore=shutil.ignore_patterns("target"))
        for name in ("bench", "passes", "test"):
            (folder / name).symlink_to(ROOT / name)

    def run(self, command: str, stdin: str = "", may_fail: bool = False) -> None:
        record = self.home / ".folder"
        script = f"set -o pipefail; export OMP_WAIT_POLICY=passive\n{command} && pwd > '{record}'"
        result = subprocess.run(
            ["bash", "-c", script],
            cwd=self.folder,
            input=stdin,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            timeout=TIMEOUT_SECONDS,
            check=False,
        )
        self.output = result.stdout
        if result.returncode == 0:
            self.folder = Path(record.read_text().rstrip("\n"))
        elif not (may_fail and result.returncode == 1):
            raise Stale(f"`{command}` ended with status {result.returncode}:\n{self.output[-2000:]}")

    def expect_output(self, sample: str) -> None:
        if not shows(without_value_names(self.output), without_value_names(sample)):
            raise Stale(f"this was not printed:\n{sample}\nbut this:\n{self.output[:4000]}")

    def follow_transcript(self, text: str) -> None:
        for part in re.split(r"^\$ ", text.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
            command, sample = part.split("\n", 1)
            self.run(command, may_fail="error:" in sample)
            self.expect_output(sample)

    def follow_commands(self, block: Block) -> None:
        for command in commands(block.text):
            for long, short in SHORTENED:
                command = re.sub(long, short, command)
            if test := block.noted("run by"):
                tests = (it.read_text() for it in (ROOT / test).iterdir() if it.is_file())
                expect_flags(command, "".join(tests), test)
            elif block.note == "slow" or not check_build(command):
                self.run(command)

    def follow(self, block: Block) -> None:
        if self.is_slow != (block.note == "slow") or block.noted("not checked:"):
            return
        if source := block.noted("from"):
            text = re.sub(r"^\s*//[!/]", "", (ROOT / source).read_text(), flags=re.MULTILINE)
            if not shows((ROOT / source).read_text(), block.text) and not shows(text, block.text):
                raise Stale(f"this is no longer in {source}:\n{block.text}")
        elif name := block.noted("file"):
            (self.folder / name).write_text(block.text)
        elif block.note == "output":
            self.expect_output(block.text)
        elif block.text.startswith("$ "):
            self.follow_transcript(block.text)
        elif block.language == "sh":
            self.follow_commands(block)
        elif block.language == "mlir":
            self.run("terrace-opt --verify-diagnostics -o /dev/null", block.text)
        elif block.language == "text" and re.match(r"(///.*\n)*(rule|define) ", block.text):
            (self.home / ".rules").write_text(block.text)
            self.run(f"terrace-opt --rules='{self.home}/.rules' -o /dev/null")
        elif block.language != "text":
            raise Stale("nothing checks this block; docs/testing.md lists the ways")


def faults_of(page: Path, is_slow: bool) -> list[str]:
    faults = []
    with tempfile.TemporaryDirectory() as folder:
        reader = Reader(Path(folder), is_slow)
        for block in blocks(page):
            try:
                reader.follow(block)
            except (Stale, OSError, subprocess.TimeoutExpired) as fault:
                faults.append(f"{block.place}: error: {fault}")
    for place, code in [] if is_slow else quoted(page):
        try:
            if code not in OF_OTHER_PROJECTS and re.match(r"(make|cargo)( |$)|\.ci/|\w+/\S+\.py ", code):
                check_build(code)
        except Stale as fault:
            faults.append(f"{place}: error: {fault}")
    return faults


def main() -> None:
    is_slow = "--slow" in sys.argv
    pages = [Path(name).resolve() for name in sys.argv[1:] if name != "--slow"] or written_pages()
    with ThreadPoolExecutor(2) as pool:
        faults = [fault for own in pool.map(lambda page: faults_of(page, is_slow), pages) for fault in own]
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
