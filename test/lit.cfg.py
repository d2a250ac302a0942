"""Terrace's additions to the defaults of `cargo lit`; see docs/testing.md."""

import os
import shlex
import shutil
import sys
from typing import Any

# Lit defines both before it runs this file.
config: Any = globals()["config"]
lit_config: Any = globals()["lit_config"]

if config.test_exec_root is None:
    lit_config.fatal("run this suite with `cargo lit`")

config.name = "terrace"
config.suffixes |= {".c", ".f90", ".ll"}
config.substitutions.append(("%{path}", shlex.quote(config.environment["PATH"])))

config.substitutions.append(("%python", shlex.quote(sys.executable)))

checks = os.path.join(config.test_source_root, "checks.py")
for check in ("roundtrip", "same-as-mlir", "check-run", "check-c"):
    config.substitutions.append((f"%{check}", shlex.join([sys.executable, checks, check])))

# `scripts/setup test` puts Playwright there.
python = os.path.join(
    config.test_source_root, "..", os.environ.get("CARGO_TARGET_DIR", "target"), "venv/bin/python"
)
config.substitutions.append(
    ("%browser", shlex.join([python, os.path.join(config.test_source_root, "browser.py")]))
)
for name in {"CHROMIUM", "CARGO_HOME", "RUSTUP_HOME", "RUSTUP_TOOLCHAIN"} & os.environ.keys():
    config.environment[name] = os.environ[name]

# The runner's library is installed beside its real folder.
runner = os.path.realpath(shutil.which("mlir-runner-22") or "mlir-runner-22")
utilities = os.path.join(os.path.dirname(runner), "..", "lib", "libmlir_c_runner_utils.so.22.1")
config.substitutions.append(("%{mlir-runner-utils}", shlex.quote(utilities)))
