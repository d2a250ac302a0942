"""Reading the manual: its pages, and the code blocks in them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FENCED = re.compile(r"^(?:<!-- ([^\n]*?) -->\n)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


class Stale(Exception):
    """The manual says what is not so."""


@dataclass
class Block:
    place: str
    # The comment on the line before it, which says how it is checked.
    note: str
    language: str
    text: str

    def noted(self, start: str) -> str | None:
        """The rest of the note, if it starts with these words."""
        return self.note.removeprefix(start).strip() if self.note.startswith(start) else None


def written_pages() -> list[Path]:
    """All but the generated reference."""
    return [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page: Path) -> Iterator[Block]:
    text = page.read_text()
    for found in FENCED.finditer(text):
        line = text.count("\n", 0, found.start(3))
        yield Block(f"{page.relative_to(ROOT)}:{line}", found[1] or "", found[2], found[3])


def prose(page: Path) -> str:
    return FENCED.sub("", page.read_text())


def quoted(page: Path) -> Iterator[tuple[str, str]]:
    """The place and the text of each piece of code that stands in a sentence or a table."""
    text = FENCED.sub(lambda block: "\n" * block[0].count("\n"), page.read_text())
    for found in re.finditer(r"`([^`]+)`", text):
        line = text.count("\n", 0, found.start()) + 1
        yield f"{page.relative_to(ROOT)}:{line}", " ".join(found[1].split())
