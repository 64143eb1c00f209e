"""What a narrow screen hides must say so, and be within reach."""

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.site

TABLE_2 = ".cell_output p:has(#table-2) ~ .pst-scrollable-table-container"


def test_a_wide_table_says_that_it_scrolls_and_does_so_by_keyboard(visit):
    page = visit("book/paper/5-2-curves.html#table-2", width=390)
    table = page.locator(TABLE_2).first
    hint = page.locator("p:has(#table-2) + .scroll-hint")
    last_column = table.locator("th").last
    expect(hint).to_be_in_viewport()
    expect(last_column).not_to_be_in_viewport()
    expect(table).to_have_attribute("tabindex", "0")
    table.focus()
    for _ in range(12):
        page.keyboard.press("ArrowRight")
    expect(last_column).to_be_in_viewport(ratio=0.9)

    page.set_viewport_size({"width": 1280, "height": 900})
    expect(hint).to_have_count(0)


def test_the_errata_fit(visit):
    table = visit("book/findings.html", width=390).locator("table:has(.finding)")
    assert table.evaluate("table => table.parentElement.scrollWidth") <= 390
    assert table.locator("td .kind").first.bounding_box()["x"] < 390


def test_the_contents_close_on_the_section_that_was_tapped(visit):
    page = visit("book/paper/3-3-bounds.html", width=390)
    for heading in ("The trace bound", "The trace bound", "Column sums"):
        page.evaluate("scrollTo({ top: 0, behavior: 'instant' })")
        page.locator(".secondary-toggle:visible").click()
        page.locator("dialog[open]").get_by_text(heading).click()
        expect(page.locator("dialog[open]")).to_have_count(0)
        expect(page.locator("h2", has_text=heading)).to_be_in_viewport()
