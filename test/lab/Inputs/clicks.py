"""What a reader does with the page of `terrace lab interactions`."""

from playwright.sync_api import Page, expect


def check_matrix_opens_examples_and_reasons(page: Page) -> None:
    expect(page.locator("#conflicts")).to_contain_text("move-invariants before loop-interchange")
    page.get_by_label("affine-loop-fusion can enable loop-interchange").click()
    enabling = page.locator("#detail .card.enable")
    expect(enabling).to_contain_text("after 1 of 1 application")
    expect(enabling).to_contain_text("any outer, inner: tight")
    expect(enabling.locator(".removed").nth(1)).to_contain_text("affine.for")

    for key in ("ArrowDown", "ArrowDown", "ArrowRight"):
        page.keyboard.press(key)
    disabling = page.locator("#detail .card.disable")
    expect(disabling.locator("h3")).to_contain_text("loop-interchange cannot disable propagate-constants")
    expect(disabling).to_contain_text("replace a constant operand")
    page.keyboard.press("Escape")
    expect(page.locator("#order")).to_contain_text("move-invariants,")


def check_matrix_follows_the_theme(page: Page) -> None:
    page.emulate_media(color_scheme="light")
    mark = page.locator("td .mark.seen").first
    light = mark.evaluate("mark => getComputedStyle(mark).backgroundColor")
    page.emulate_media(color_scheme="dark")
    expect(mark).not_to_have_css("background-color", light)


def check_markup_stays_text(page: Page) -> None:
    page.get_by_label("drop-prints can enable drop-unused-sums").click()
    expect(page.locator("#detail")).to_contain_text("<img src=x id=injected>")
    expect(page.locator("#detail .removed")).to_contain_text("</script><b id=injected>")
    expect(page.locator("#injected")).to_have_count(0)
