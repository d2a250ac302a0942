"""Holds the workspace's crates to the table in docs/architecture.md."""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass

from pages import ROOT, prose

ROW = r"^\| `([\w-]+)` \| `([\w/-]+)` \| (public|internal|program|fixture) \| [^|]+ \|([^|]*)\|$"
INTERNAL = "This crate is internal to Terrace"
FOLDERS = ("ir-core", "ir-core/*", "dialects", "passes/*", "tools/*")


@dataclass
class Row:
    crate: str
    folder: str
    kind: str
    never_uses: str

    def dependencies(self) -> set[str]:
        """Those that it is built with, and not those of its tests."""
        sections = re.split(r"^\[", (ROOT / self.folder / "Cargo.toml").read_text(), flags=re.MULTILINE)
        wanted = [it for it in sections if it.startswith(("dependencies]", "build-dependencies]"))]
        return set(re.findall(r"^([\w-]+)(?:\.workspace)? =", "".join(wanted), re.MULTILINE))


def faults(rows: list[Row]) -> Iterator[str]:
    manifests = {path for folder in FOLDERS for path in ROOT.glob(f"{folder}/Cargo.toml")}
    for manifest in manifests - {ROOT / row.folder / "Cargo.toml" for row in rows}:
        yield f"the table has no row for {manifest.parent.relative_to(ROOT)}"
    reached: dict[str, set[str]] = {}
    for row in rows:
        if f'name = "{row.crate}"' not in (ROOT / row.folder / "Cargo.toml").read_text():
            yield f"{row.folder} does not hold {row.crate}"
        own = row.dependencies()
        for later in own & ({other.crate for other in rows} - reached.keys()):
            yield f"{row.crate} depends on {later}, which is below it"
        reached[row.crate] = own.union(*(reached.get(crate, set()) for crate in own))
        for banned in reached[row.crate] & set(re.findall(r"`([\w-]+)`", row.never_uses)):
            yield f"{row.crate} must never use {banned}"
        if "inkwell" in own and row.crate != "terrace-llvm":
            yield f"{row.crate} uses LLVM other than through terrace-llvm"
        library = ROOT / row.folder / "src/lib.rs"
        if (library.exists() and INTERNAL in library.read_text()) != (row.kind == "internal"):
            yield f"{row.crate} is {row.kind}, but only internal crates, and all of them, say '{INTERNAL}'"


if __name__ == "__main__":
    table = [Row(*cells) for cells in re.findall(ROW, prose(ROOT / "docs/architecture.md"), re.MULTILINE)]
    sys.exit("\n".join(f"docs/architecture.md: error: {fault}" for fault in faults(table)) or None)
