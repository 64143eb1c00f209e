"""Every page of the built site, as a reader's browser shows it."""

import re
from functools import cache
from urllib.parse import unquote, urlsplit

import pytest
from bs4 import BeautifulSoup

from examples import ROOT, SITE
from multipatch.companion.layout import pages

pytestmark = pytest.mark.site

PAGES = [f"{name}.html" for name in pages(ROOT)]

INSPECT = r"""() => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const prose = document.querySelector("article").cloneNode(true);
  prose.querySelectorAll("pre, code, dl.py, mjx-container, script").forEach((e) => e.remove());
  const scrolls = (e) => e && (
    ["auto", "scroll"].includes(getComputedStyle(e).overflowX) && e.closest("article")
    || scrolls(e.parentElement));
  return {
    untypeset: all("article .math:not(:has(mjx-container))").map((e) => e.textContent),
    brokenTex: all("mjx-merror, [mathcolor=red]").map((e) => e.textContent),
    rawMarkup: prose.textContent.match(/.{0,30}(\$|\\[a-z(]|\{eval\}|\*\*|:::).{0,30}/g) ?? [],
    brokenImages: all("img").filter((i) => !i.naturalWidth).map((i) => i.src),
    withoutAlt: all("article img").filter((i) => !/ .+ /.test(i.alt)).map((i) => i.src),
    pageOverflow: document.documentElement.scrollWidth > innerWidth ? ["html"] : [],
    overflowing: all("article :is(p, img, svg, table, pre, input, button, div.math)")
      .filter((e) => e.getBoundingClientRect().right > innerWidth + 1)
      .filter((e) => !scrolls(e.parentElement) && !e.closest(".miniature"))
      .map((e) => e.outerHTML.slice(0, 80)),
  };
}"""

ALL_THAT_SCROLLS_SAYS_SO = """() =>
  [...document.querySelectorAll("article *:not(.miniature *)")]
  .filter((e) => e.scrollWidth > e.clientWidth + 6)
  .filter((e) => ["auto", "scroll"].includes(getComputedStyle(e).overflowX))
  .every((e) => e.tabIndex === 0 && getComputedStyle(e).maskImage !== "none")"""


@cache
def parsed(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


@cache
def anchors(path):
    return {element["id"] for element in parsed(path).select("[id]")}


@pytest.mark.parametrize("path", PAGES)
def test_a_page_shows_properly_on_a_phone(visit, path):
    page = visit(path, width=390)
    page.evaluate('document.querySelectorAll("details").forEach((fold) => fold.open = true)')
    page.wait_for_function('!document.querySelector(".tex")')  # typeset as their folds open
    page.wait_for_function(ALL_THAT_SCROLLS_SAYS_SO)
    found = page.evaluate(INSPECT)
    assert {fault: cases for fault, cases in found.items() if cases} == {}


@pytest.mark.usefixtures("site")
def test_no_link_within_the_site_is_broken():
    broken = []
    for source in (SITE / path for path in PAGES):
        for link in parsed(source).select("a[href]"):
            address = urlsplit(link["href"])
            if address.scheme:
                continue
            target = (
                (source.parent / unquote(address.path)).resolve() if address.path else source
            )
            if not target.is_file() or (
                address.fragment and address.fragment not in anchors(target)
            ):
                broken.append((source.name, link["href"]))
    assert not broken


def test_search_finds_the_perron_complement(visit):
    page = visit("search.html?q=Perron+complement")
    result = page.locator("#search-results a[href*='3-4-type-reproduction']").first
    result.wait_for()
    assert result.is_visible()


def test_the_index_of_figures_has_a_thumbnail_for_each(visit):
    page = visit("book/figures.html")
    targets = page.locator(".gallery a:has(img)").evaluate_all("all => all.map(a => a.hash)")
    assert targets == [f"#figure-{number}" for number in range(1, 23)]
    cards = page.locator(".gallery a:has(img)").all_inner_texts()
    assert len({re.sub(r"Figure \d+", "", card) for card in cards}) == 22


def test_a_solution_is_folded_until_it_is_asked_for(visit):
    page = visit("book/paper/3-3-bounds.html")
    code = page.locator("details.solution .cell_input").first
    assert not code.is_visible()
    page.locator("details.solution > summary").first.click()
    assert code.is_visible()


@pytest.mark.usefixtures("site")
def test_the_site_states_its_versions_and_commit():
    footer = parsed(SITE / "book" / "index.html").select_one(".extra_footer").text
    assert re.search(r"NumPy \d", footer)
    assert "commit" in footer
