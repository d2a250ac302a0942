"""Terrace's additions to the defaults of `cargo lit`; see docs/testing.md."""

import os
import shlex
import sys
from typing import Any

# Lit defines both before it runs this file.
config: Any = globals()["config"]
lit_config: Any = globals()["lit_config"]

if config.test_exec_root is None:
    lit_config.fatal("run this suite with `cargo lit`")

config.name = "terrace"
config.substitutions.append(("%{path}", shlex.quote(config.environment["PATH"])))

checks = os.path.join(config.test_source_root, "checks.py")
for check in ("roundtrip", "same-as-mlir", "check-run"):
    config.substitutions.append((f"%{check}", shlex.join([sys.executable, checks, check])))
