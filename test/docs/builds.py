"""Checks the commands that build, test or time the checkout, as far as that can be done without a build."""

import json
import os
import re
import shlex
import subprocess
import tempfile
from functools import cache
from itertools import pairwise

from pages import ROOT, Stale

FLAG = r"(?<![\w-])--[a-z][\w-]*"


@cache
def output_of(*words: str) -> str:
    """Runs a command in the checkout, with a target folder of its own so as not to disturb the suite."""
    with tempfile.TemporaryDirectory() as target:
        environment = {**os.environ, "CARGO_TARGET_DIR": target}
        result = subprocess.run(words, cwd=ROOT, env=environment, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        output = (result.stdout + result.stderr)[-2000:]
        raise Stale(f"`{shlex.join(words)}` ended with status {result.returncode}:\n{output}")
    return result.stdout


def expect_flags(command: str, text: str, source: str) -> None:
    # What is in quotes is another program's business.
    for flag in re.findall(FLAG, re.sub(r"'[^']*'", "", command)):
        if flag not in re.findall(FLAG, text):
            raise Stale(f"`{command}` has {flag}, which is not in {source}")


def values(words: list[str], *flags: str) -> list[str]:
    """What is given to any of these flags."""
    return [value for flag, value in pairwise(words) if flag in flags]


def check_targets(words: list[str], manifest: str) -> None:
    """The packages that are named exist, and have the tests, benchmarks and programs that are named."""
    metadata = output_of("cargo", "metadata", "--no-deps", "--format-version=1", "--manifest-path", manifest)
    packages = {it["name"]: it["targets"] for it in json.loads(metadata)["packages"]}
    named = values(words, "-p", "--package")
    if missing := set(named) - packages.keys():
        raise Stale(f"there is no package {min(missing)}")
    targets = [target for package in named or packages for target in packages[package]]
    for kind in ("test", "bench", "bin"):
        known = {target["name"] for target in targets if kind in target["kind"]}
        if missing := set(values(words, f"--{kind}")) - known:
            raise Stale(f"there is no {kind} target {min(missing)}")


def check_cargo(command: str, words: list[str]) -> None:
    if command == "fuzz":
        # The suite does not need cargo-fuzz, so only the target is looked up.
        check_targets(["--bin", words[-1]], "fuzz/Cargo.toml")
        return
    check_targets(words, "Cargo.toml")
    if command != "lit":
        expect_flags(shlex.join(words), output_of("cargo", command, "--help"), f"`cargo {command} --help`")
    elif "--no-build" in words:
        output_of("cargo-lit", *words, "--order=lexical", "--max-tests=2")
    else:
        output_of("cargo-lit", *words, "--no-build", "--show-tests")


def check_build(command: str) -> bool:
    """Checks the command if it is one of those, and says whether it is."""
    words = [word for word in shlex.split(command) if not re.fullmatch(r"[A-Z_]+=.*|\+\w+", word)]
    program, *rest = words[1:] if words[0].endswith(("python", "python3")) else words
    if program == "make":
        # Given a file that no rule makes, such as a folder, make has nothing to do and succeeds.
        recipes = output_of("make", "--dry-run", "--silent", *rest).replace("\\\n", " ").splitlines()
        if not recipes:
            raise Stale(f"`{command}` does nothing")
        for recipe in recipes:
            check_build(recipe)
    elif program == "cargo":
        if own := rest[: rest.index("--")] if "--" in rest else rest:
            check_cargo(own[0], own[1:])
    elif program.startswith(("bench/", "scripts/", "fuzz/", ".ci/")):
        if not (ROOT / program).is_file():
            raise Stale(f"there is no {program}")
        scripts = (ROOT / program).parent.glob("*.py")
        expect_flags(command, "".join(it.read_text() for it in {ROOT / program, *scripts}), program)
    elif program not in ("git", "perf"):
        return False
    return True
