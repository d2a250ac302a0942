#!/usr/bin/env python3
"""Fills a fuzzing corpus with small pieces of the .mlir files in some folders.

usage: fuzz/seed.py CORPUS FOLDER...
"""

import hashlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

LARGEST_SEED = 2048


def pieces(text: bytes) -> Iterator[bytes]:
    """Yields each part of a split file, or each function of a part too large to mutate well."""
    for part in text.split(b"// -----"):
        code = re.sub(rb"(?m)^\s*//.*\n", b"", part)
        if len(code) <= LARGEST_SEED:
            yield code
        else:
            yield from re.split(rb'(?m)^(?= {0,2}"?func\.func)', code)


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    corpus, *folders = map(Path, sys.argv[1:])
    corpus.mkdir(parents=True, exist_ok=True)
    for folder in folders:
        for file in folder.rglob("*.mlir"):
            for piece in pieces(file.read_bytes()):
                if len(piece) <= LARGEST_SEED:
                    (corpus / hashlib.sha1(piece).hexdigest()).write_bytes(piece)


if __name__ == "__main__":
    main()
