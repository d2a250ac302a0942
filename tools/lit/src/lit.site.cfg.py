"""The defaults of `cargo lit`, which the suite's own lit.cfg.py may then change."""

import os
import re
import shlex
from typing import Any

import lit.formats

# Lit defines both before it runs this file.
config: Any = globals()["config"]
lit_config: Any = globals()["lit_config"]

parameters: dict[str, str] = lit_config.params

config.name = parameters["suite_name"]
config.test_format = lit.formats.ShTest()
config.suffixes = {".mlir", ".test"}
config.excludes = {"Inputs"}
config.test_source_root = parameters["source_root"]
config.test_exec_root = os.path.dirname(__file__)
config.environment["PATH"] = os.pathsep.join([parameters["tool_folders"], config.environment["PATH"]])

config.substitutions.append((r"%cc\b", os.environ.get("CC", "cc")))
plugins = {name: path for name, path in parameters.items() if name.startswith("plugin:")}
for name, path in plugins.items():
    config.substitutions.append((re.escape(f"%{{{name}}}"), shlex.quote(path)))
    if len(plugins) == 1:
        config.substitutions.append((r"%plugin\b", shlex.quote(path)))

suite_config = os.path.join(config.test_source_root, "lit.cfg.py")
if os.path.exists(suite_config):
    lit_config.load_config(config, suite_config)
