"""The one-word checks of the lit suite: `checks.py CHECK FILE [FLAGS]`; see docs/testing.md."""

import difflib
import shlex
import shutil
import subprocess
import sys
import tempfile

GENERIC = "--mlir-print-op-generic"
RUN_MODES = ("--interpret", "-O0", "-O3")
STRICT_GCC = (
    "gcc",
    "-std=c11",
    "-Wall",
    "-Werror",
    "-fsanitize=address,undefined",
    "-fno-sanitize-recover=all",
)
FILECHECK_FLAGS = ("--check-prefix", "--match-full-lines", "--implicit-check-not")


def output_of(command: list[str], stdin: bytes = b"", about: str = "") -> bytes:
    """Runs a command that must succeed. `about` says what its standard input is."""
    try:
        result = subprocess.run(command, input=stdin, stdout=subprocess.PIPE, check=False)
    except FileNotFoundError:
        sys.exit(f"error: cannot find {command[0]}; is it built or installed?")
    if result.returncode != 0:
        subject = f" on {about}" if about else ""
        sys.exit(f"error: `{shlex.join(command)}` ended with status {result.returncode}{subject}")
    return result.stdout


def expect_same(expected: bytes, expected_name: str, actual: bytes, actual_name: str) -> None:
    if expected != actual:
        old, new = (text.decode(errors="replace").splitlines(True) for text in (expected, actual))
        sys.stderr.writelines(difflib.unified_diff(old, new, expected_name, actual_name))
        sys.exit(f"error: {actual_name} differs from {expected_name}")


def roundtrip(file: str, flags: list[str]) -> None:
    opt = ["terrace-opt", *flags]
    custom = output_of([*opt, file])
    generic = output_of([*opt, GENERIC, file])
    for name, text in (("the custom form", custom), ("the generic form", generic)):
        expect_same(custom, "the first print", output_of(opt, text, name), f"{name} read back")


def same_as_mlir(file: str, flags: list[str]) -> None:
    mlir_opt = shutil.which("mlir-opt-22") or shutil.which("mlir-opt")
    if mlir_opt is None:
        sys.exit("error: cannot find mlir-opt-22; install the package mlir-22-tools")
    for name, form in (("custom", []), ("generic", [GENERIC])):
        theirs = output_of([mlir_opt, *flags, *form, file])
        ours = output_of(["terrace-opt", *flags, *form, file])
        expect_same(theirs, f"mlir-opt's {name} form", ours, f"our {name} form")


def check_run(file: str, flags: list[str]) -> None:
    check_flags = [flag for flag in flags if flag.startswith(FILECHECK_FLAGS)]
    run_flags = [flag for flag in flags if flag not in check_flags]
    for mode in RUN_MODES:
        printed = output_of(["terrace", "run", mode, *run_flags, file])
        output_of(["FileCheck", *check_flags, file], printed, f"the output of `terrace run {mode}`")


def check_c(file: str, flags: list[str]) -> None:
    check_flags = [flag for flag in flags if flag.startswith(FILECHECK_FLAGS)]
    build_flags = [flag for flag in flags if flag not in check_flags]
    with tempfile.TemporaryDirectory() as folder:
        for level in ("-O0", "-O2"):
            text = output_of(["terrace", "build", "--emit=c", level, *build_flags, file, "-o", "-"])
            output_of(
                [*STRICT_GCC, level, "-xc", "-", "-lm", "-o", f"{folder}/program"], text, f"the C of {level}"
            )
            printed = output_of(["env", "ASAN_OPTIONS=detect_leaks=0", f"{folder}/program"])
            output_of(["FileCheck", *check_flags, file], printed, f"the output of the C of {level}")


CHECKS = {"roundtrip": roundtrip, "same-as-mlir": same_as_mlir, "check-run": check_run, "check-c": check_c}


def main() -> None:
    check, *arguments = sys.argv[1:]
    files = [argument for argument in arguments if not argument.startswith("-")]
    if len(files) != 1:
        sys.exit(f"usage: %{check} FILE [--flag[=value]...]")
    CHECKS[check](files[0], [argument for argument in arguments if argument.startswith("-")])


if __name__ == "__main__":
    main()
