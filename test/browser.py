"""Clicks through pages in headless Chromium: `%browser CHECKS.py NAME=PAGE.html...`.

Each function `check_NAME` or `check_NAME_...` of CHECKS.py is given the page NAME, freshly opened. A check
also fails if the page logs an error or asks for anything beyond its own file.
"""

import os
import runpy
import shutil
import sys
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

# Patience for a loaded machine; nothing waits this long unless it fails.
TIMEOUT_MS = 30_000


def run_check(page: Page, check: Callable[[Page], None], url: str) -> None:
    faults: list[str] = []
    page.set_default_timeout(TIMEOUT_MS)
    page.on("pageerror", lambda error: faults.append(error.stack or error.message))
    page.on("console", lambda message: faults.append(message.text) if message.type == "error" else None)
    page.on("request", lambda request: faults.append(request.url) if request.url != url else None)
    try:
        page.goto(url)
        check(page)
    finally:
        page.close()
        assert not faults, "\n".join(faults)


def main(script: str, *pages: str) -> None:
    urls = {name: Path(path).resolve().as_uri() for name, path in (page.split("=", 1) for page in pages)}
    checks = {name: check for name, check in runpy.run_path(script).items() if name.startswith("check_")}
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium or not checks:
        sys.exit(f"{script} has no checks" if chromium else "cannot find chromium; run `scripts/setup test`")
    expect.set_options(timeout=TIMEOUT_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-gpu", "--disable-quic"]
        )
        context = browser.new_context(viewport={"width": 1400, "height": 800}, offline=True)
        for name, check in checks.items():
            print(name, flush=True)
            run_check(context.new_page(), check, urls[name.split("_")[1]])
        browser.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
