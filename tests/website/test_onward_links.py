"""From a figure to the explorer, and from a finding to its evidence."""

from urllib.parse import parse_qs, urlsplit

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

import multipatch as mp
from examples import ROOT, SITE
from multipatch.companion.claims.findings import all_findings
from multipatch.companion.claims.markdown import anchor, finding_anchor
from multipatch.companion.layout import notebooks
from multipatch.companion.printed import all_page_data
from multipatch.companion.scenarios import akuno, two_patch

pytestmark = pytest.mark.site

CHAPTERS = ("5-1-partial-mobility", "5-2-curves", "5-2-maps")
TABLE_2, TABLE_3 = (akuno("two_patch_tables")[name] for name in ("table_2", "table_3"))
PARTIAL = [[0.3, 0.9], [0.5, 0.5], [0.9, 0.3], [1, 1]]
MIDDLE = [0.5, 0.5]


def cases(alphas, *stays):
    return [(alpha, [p, p]) for p in stays for alpha in alphas]


# The (alpha, p) of each, from the paper's captions. A map is entered at its middle.
SETTINGS = {
    "Figure 2": cases(PARTIAL, 0.5),
    "Figure 3": cases(PARTIAL, 1),
    "Figure 4": cases(PARTIAL, 0.5, 1),
    "Table 2": cases(TABLE_2, 0.5, 1),
    "Table 3": cases(TABLE_3, 0.5, 1),
    **dict.fromkeys(["Figure 5", "Figure 14"], cases([[0, 0]], 0)),
    **dict.fromkeys(["Figure 6", "Figure 7"], cases(TABLE_2, 0.5)),
    **dict.fromkeys(["Figure 8", "Figure 9", "Figure 19"], cases(TABLE_3, 0.5)),
    **dict.fromkeys(["Figure 10", "Figure 11"], cases(TABLE_2, 1)),
    **dict.fromkeys(["Figure 12", "Figure 13", "Figure 20"], cases(TABLE_3, 1)),
    "Figure 15": [(MIDDLE, [0.1, 0.9]), (MIDDLE, [0.9, 0.1])],
    "Figure 16": [([0.1, 0.9], MIDDLE), ([0.9, 0.1], MIDDLE)],
    "Figure 17": cases([MIDDLE], 0.5),
    "Figure 18": cases([MIDDLE], 1),
}
MAPS = {14: "beta", 15: "alpha", 16: "p", 17: "alpha", 18: "alpha", 19: "beta", 20: "beta"}


def parsed(page):
    text = (SITE / "book" / f"{page}.html").read_text(encoding="utf-8")
    return BeautifulSoup(text, "html.parser")


def links_by_caption(chapter):
    for mark in parsed(f"paper/{chapter}").select(".page-caption"):
        line = mark.parent.find_next_sibling("p", class_="explore")
        if not mark.find_parent("details", class_="solution"):
            links = line.select("a") if line else []
            yield mark.parent.text.partition(".")[0], [link["href"] for link in links]


def pair(address, name):
    return [float(x) for x in parse_qs(urlsplit(address).query)[name][0].split(",")]


@pytest.mark.usefixtures("site")
def test_each_figure_and_table_on_the_two_patches_links_to_its_settings():
    links = dict(found for chapter in CHAPTERS for found in links_by_caption(chapter))
    assert not [caption for caption, addresses in links.items() if not addresses]
    for name, wanted in SETTINGS.items():
        assert [(pair(link, "alpha"), pair(link, "p")) for link in links[name]] == wanted, name
    for number, over in MAPS.items():
        assert all(link.endswith(f"map={over}") for link in links[f"Figure {number}"])


def test_each_link_opens_the_explorer_at_the_r0_of_the_library(visit):
    page = visit("book/paper/5-2-maps.html")
    with page.expect_navigation():
        page.locator(".explore a").first.click()
    explorer = page.url.partition("?")[0]
    links = {
        link["href"]
        for name in notebooks(ROOT)
        if name.startswith("paper/")
        for link in parsed(name).select(".explore a")
    }
    assert len(links) > len(SETTINGS)
    page.route("**/mathjax/**", lambda route: route.fulfill(body=""))  # most of the loading
    for link in links:
        page.goto(f"{explorer}?{urlsplit(link).query}")
        model = two_patch(pair(link, "alpha"), pair(link, "p"))
        expect(page.locator("#explorer-r0")).to_have_text(f"{mp.r0(model):.4f}")
        expect(page.locator("#explorer-refused")).to_be_hidden()


@pytest.mark.usefixtures("site")
def test_every_finding_in_a_chapter_links_to_its_claims():
    claims = [claim for data in all_page_data(ROOT).values() for claim in data.claims.values()]
    boxes = {
        mark["id"]: mark.parent
        for name in notebooks(ROOT)
        if not name.startswith("practice/")
        for mark in parsed(name).select(".finding")
    }
    for finding in all_findings(ROOT).values():
        box = boxes[finding_anchor(finding)]
        behind = [claim for claim in claims if claim.finding_id == finding.id]
        if not behind:
            assert box.select("a[href$='.py']")
            continue
        allowed = [f"../scorecard.html?finding={finding.id}"]
        if len(behind) == 1:
            allowed.append(f"#{anchor(behind[0])}")
        assert box.select_one("a.evidence")["href"] in allowed


def test_the_link_from_a_finding_unfolds_its_evidence(visit):
    page = visit("book/related/arino-species-and-visitors.html")
    page.locator("blockquote:has(#finding-arino-2009-corollary-3-18) a.evidence").click()
    row = page.locator("tr:has([data-finding='arino-2009/corollary-3-18'])")
    expect(row).to_be_in_viewport()
