"""Measures writing a report of a large module, against compiling it, and opening that in Chromium.

It needs Playwright, so run it with target/venv/bin/python. Times are processor time.
"""

import argparse
import resource
import shutil
from collections.abc import Callable
from pathlib import Path

from compile_time import generator_in_use, module_file
from generate_module import SHAPES
from harness import RELEASE, SCRATCH, Command, find_tool, measure, print_table
from playwright.sync_api import Browser, sync_playwright

SETTLED = 'body[aria-busy="false"]'


def processor_seconds(command: Command, output: Path) -> float:
    def spent() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = spent()
    measure(command, output)
    return spent() - before


def use_page(browser: Browser, file: Path) -> list[float]:
    """The seconds that the browser's processes spend on opening the page, on a pass, and on a selection."""
    page, session = browser.new_page(), browser.new_browser_cdp_session()
    page.set_default_timeout(300_000)

    def spent() -> float:
        return float(
            sum(each["cpuTime"] for each in session.send("SystemInfo.getProcessInfo")["processInfo"])
        )

    def timed(act: Callable[[], object], result: str) -> float:
        before = spent()
        act()
        page.wait_for_selector(result)
        return spent() - before

    times = [
        timed(lambda: page.goto(file.as_uri()), SETTLED),
        timed(lambda: page.keyboard.press("]"), f"{SETTLED} .row:is(.added, .removed, .changed, .moved)"),
        timed(lambda: page.keyboard.press("n"), "#source .origin"),
    ]
    page.close()
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shapes", nargs="+", choices=SHAPES, default=SHAPES)
    parser.add_argument("--size", type=int, default=100_000, metavar="OPS")
    parser.add_argument("--flags", default="-O2", help="for both commands")
    parser.add_argument("--terrace", default=RELEASE / "terrace", metavar="PROGRAM")
    arguments = parser.parse_args()
    terrace, report = find_tool(arguments.terrace, "run `make build`"), SCRATCH / "report.html"

    rows = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for shape in arguments.shapes:
            shared = [
                module_file(generator_in_use(), shape, arguments.size),
                *arguments.flags.split(),
                "-o",
                "-",
            ]
            build = processor_seconds([terrace, "build", "--emit=asm", *shared], report)
            explain = processor_seconds([terrace, "explain", *shared], report)
            times = [f"{seconds:.2f}" for seconds in use_page(browser, report)]
            size = f"{report.stat().st_size / 1e6:.1f}"
            rows.append([shape, f"{build:.1f}", f"{explain:.1f}", f"{explain / build:.1f}x", size, *times])
    print_table(["shape", "build s", "explain s", "ratio", "MB", "open s", "next pass s", "select s"], rows)


if __name__ == "__main__":
    main()
