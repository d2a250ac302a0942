"""Checks that the manual's links and paths lead somewhere, and that the README lists every page."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

from pages import ROOT, prose, written_pages

CHECKED_IN = r"`((?:bench|dialects|docs|examples|ir-core|passes|scripts|tools)/[\w./-]+)`"


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def faults_of(page: Path) -> Iterator[str]:
    text = prose(page)
    for link in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", text)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if "://" not in link and (not target.exists() or (anchor and anchor not in anchors(target))):
            yield f"the link {link} leads nowhere"
    for path in re.findall(CHECKED_IN, text):
        if not (ROOT / path).exists():
            yield f"there is no {path}"
    if page.parent.name == "docs" and f"(docs/{page.name})" not in prose(ROOT / "README.md"):
        yield "the README does not list this page"


if __name__ == "__main__":
    faults = [f"{page}: error: {fault}" for page in written_pages() for fault in faults_of(page)]
    sys.exit("\n".join(faults) or None)
