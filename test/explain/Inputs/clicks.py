"""What a reader of a report does, and what they should then see."""

import re
from itertools import pairwise

from playwright.sync_api import Locator, Page, expect


def settle(page: Page) -> None:
    expect(page.locator("body")).to_have_attribute("aria-busy", "false")


def step(page: Page, name: str) -> Locator:
    return page.locator("#steps .step", has=page.get_by_text(name, exact=True)).first


def open_step(page: Page, name: str) -> None:
    settle(page)
    step(page, name).click()
    settle(page)


def select(page: Page, pane: str, text: str) -> None:
    """Finds the line as a user would, since only the rows in sight are there to click."""
    settle(page)
    page.locator(f"#{pane} .scroller").focus()
    page.fill("#search", text)
    page.press("#search", "Enter")
    expect(page.locator(f"#{pane} .selected")).to_contain_text(text)
    page.keyboard.press("Escape")


def check_mlir_timeline_and_difference(page: Page) -> None:
    expect(page.locator("#steps .landmark .name")).to_have_text(["parse", "LLVM IR", "assembly"])
    expect(step(page, "cse").locator(".time")).to_have_text(re.compile(r"[\d.]+ [µm]?s"))
    expect(step(page, "cse").locator(".change")).to_have_text("\N{MINUS SIGN}2")
    open_step(page, "cse")
    expect(page.locator("#before .row.removed")).to_have_text([re.compile("muli"), re.compile("xori")])
    # The values below are renumbered, but only the division has another operand.
    expect(page.locator("#after .row.changed")).to_contain_text("arith.divsi")
    expect(page.locator("#after mark")).to_have_text("%0")
    expect(page.locator("#before mark")).to_have_text("%1")

    page.locator("#after .row", has_text="arith.muli").click()
    expect(page.locator("#before .origin")).to_have_count(2)
    expect(page.locator("#source .origin")).to_have_text([re.compile("%first ="), re.compile("%again =")])
    expect(page.locator("#final .result")).to_contain_text("imul")

    page.locator("#before .row", has_text="arith.xori").click()
    expect(page.locator("#history .event").last).to_have_text("cseremoved")
    expect(page.locator("#final .result")).to_have_count(0)


def check_mlir_inlined_line_reaches_assembly_and_back(page: Page) -> None:
    select(page, "source", "arith.addf")
    expect(page.locator("#final .result").first).to_contain_text(re.compile("add[sp]d"))
    page.locator("#final .result").first.click()
    expect(page.locator("#source .origin")).to_have_text([re.compile("addf"), re.compile("call @twice")])
    page.locator("#history .event", has_text="inline").click()
    expect(page.locator("#heading h2")).to_have_text("inline")
    expect(page.locator("#after .origin.added")).to_contain_text("arith.addf")


def check_mlir_graph(page: Page) -> None:
    settle(page)
    page.get_by_role("tab", name="Graph").click()
    page.select_option("#function", "choose")
    expect(page.locator("#graph .node")).to_have_count(3)
    expect(page.locator("#graph .edge text")).to_have_text(["true", "false", ""])
    division = page.locator("#graph .node", has_text="arith.divsi")
    expect(division.locator(".fact").first).to_have_text("%arg2, %1")
    boxes = [node.bounding_box() for node in page.locator("#graph .node").all()]
    assert all(a and b and a["y"] + a["height"] < b["y"] for a, b in pairwise(boxes))
    page.select_option("#analysis", "available-expressions")
    expect(division.locator(".fact").first).to_have_text("%0, %2")
    division.get_by_text("arith.divsi").click()
    expect(page.locator("#source .origin")).to_contain_text("%quotient =")


def check_mlir_loops(page: Page) -> None:
    settle(page)
    page.get_by_role("tab", name="Loops").click()
    expect(page.locator("#heading h2")).to_have_text("optimize-loops")
    expect(page.locator(".nest .badge")).to_have_text(["L0 independent", "L1 carries 1"])
    expect(page.locator(".nest td")).to_contain_text(["flow", "store", "load", "memory", "(=, <)", "(0, 1)"])
    expect(page.locator(".nest .remark.done").first).to_contain_text("optimised the nest")


def check_mlir_keeps_text_as_text(page: Page) -> None:
    select(page, "source", '// </script><img id="markup" src="x"> <!-- &amp; naïve')
    select(page, "after", "<b id=")
    page.keyboard.press("2")
    expect(page.locator("#graph-function")).to_have_text('@</script><img id="markup">')
    expect(page.locator("#markup")).to_have_count(0)


def check_mlir_keys_theme_and_address(page: Page) -> None:
    open_step(page, "parse")
    page.keyboard.press("]")
    settle(page)
    page.keyboard.press("n")
    expect(page.locator("#before .selected")).to_contain_text("arith.muli")
    page.locator("#before .scroller").press("ArrowDown")
    expect(page.locator("#source .origin")).to_contain_text("%unused")
    expect(page).to_have_url(re.compile("step=2.*line=18"))
    page.emulate_media(color_scheme="dark")
    page.reload()
    expect(page.locator("#before .selected")).to_contain_text("arith.xori")
    expect(page.locator("body")).to_have_css("background-color", "rgb(20, 23, 28)")
    page.keyboard.press("t")
    expect(page.locator("body")).to_have_css("background-color", "rgb(255, 255, 255)")
    page.keyboard.press("?")
    expect(page.locator("#help")).to_be_visible()


def check_c(page: Page) -> None:
    select(page, "source", "puts(\"<b id='markup'>\")")
    expect(page.locator("#final .result", has_text="puts")).to_contain_text("call")
    page.keyboard.press("3")
    expect(page.locator(".nest .remark.declined")).to_contain_text("did not raise")
    page.keyboard.press("4")
    page.get_by_label("only what was declined").check()
    page.locator("#remarks .remark", has_text="did not raise").click()
    expect(page.locator("#heading h2")).to_have_text("raise")
    expect(page.locator("#source .origin").first).to_contain_text("for (int i")


def check_fortran(page: Page) -> None:
    select(page, "source", "a(i - 2)")
    expect(page.locator("#final .result", has_text="mul").first).to_be_visible()
    page.keyboard.press("3")
    expect(page.locator(".nest tr", has_text="memory")).to_contain_text("(2)")


def check_nested_pipeline_shows_a_pass_at_a_time(page: Page) -> None:
    expect(page.locator("#steps .name")).to_have_text(["source", "parse", "cse", "lower-affine"])
    open_step(page, "cse")
    expect(page.locator("#heading .badge")).to_have_text(["2 removed", "1 changed"])
    expect(page.locator("#before .row.removed")).to_have_count(2)
    open_step(page, "lower-affine")
    expect(page.locator("#after .row.added", has_text="scf.for")).to_have_count(2)


def check_long_function_is_drawn_only_in_sight(page: Page) -> None:
    settle(page)
    page.locator("#after .scroller").press("End")
    expect(page.locator("#after .row", has_text="return")).to_be_in_viewport()
    assert page.locator(".row").count() < 300
    page.keyboard.press("2")
    expect(page.locator("#graph")).to_contain_text("--function=long")
