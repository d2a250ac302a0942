"""Prints the text after a step of a report: `listing.py PAGE STEP`."""

import base64
import json
import re
import sys
import zlib
from pathlib import Path

page, wanted = sys.argv[1:]
parts = re.findall(r'id="data-(\w+)">(.*?)</script>', Path(page).read_text(encoding="utf-8"))
data = {name: json.loads(text) for name, text in parts}
step = next(step for step in data["report"]["steps"] if step["name"] == wanted)
parcel = data["report"]["listings"][step["listing"]]["text"]
sys.stdout.buffer.write(zlib.decompress(base64.b64decode(data[str(parcel)])))
