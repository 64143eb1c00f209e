"""A reader with a paper in hand: the index by number, the search, and where they lead."""

import re
from collections import defaultdict
from functools import cache

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from examples import SITE
from numbered import ITEMS

pytestmark = pytest.mark.site

SEARCH = """(queries) => queries.map((query) => {
  const form = document.querySelector(".bd-search-container form");
  form.elements.q.value = query;
  form.requestSubmit();
  return [...document.querySelectorAll("#search-results .hits > li")].map((hit) => ({
    title: hit.querySelector("a").textContent,
    address: hit.querySelector("a").getAttribute("href"),
    snippet: hit.querySelector("p").textContent,
  }));
})"""


@cache
def parsed(path):
    return BeautifulSoup((SITE / path).read_text(encoding="utf-8"), "html.parser")


@pytest.fixture
def index(site):
    """The address of each entry, by its paper and name."""
    entries = {}
    for link in parsed("book/places.html").select(".places .names a"):
        paper = link.find_previous("h2").text.rstrip("#")
        name = f"Equation {link.text}" if link.text.startswith("(") else link.text
        assert (paper, name) not in entries
        entries[paper, name] = f"book/{link['href']}"
    return entries


@pytest.fixture
def search(visit):
    """The hits of each of some queries, all typed into one page."""
    page = visit("search.html")

    def hits(*queries):
        found = []
        for start in range(0, len(queries), 150):
            if start:  # a browser lets one page change its address only so often
                page.reload()
            found += page.evaluate(SEARCH, queries[start : start + 150])
        return found

    return hits


@cache
def by_id(path):
    elements = defaultdict(list)
    for element in parsed(path).find_all(id=True):
        elements[element["id"]].append(element)
    return elements


def target(address):
    path, _, anchor = address.partition("#")
    (element,) = by_id(path)[anchor]
    return element


def settled(page):
    page.evaluate("async () => { await MathJax.startup.promise; await document.fonts.ready; }")
    return page


def test_the_index_has_all_that_the_papers_number_and_nothing_else(index):
    assert sorted(index) == sorted(ITEMS)


def test_every_entry_leads_to_one_element_under_its_own_name(index):
    for (_, name), address in index.items():
        assert target(address)["id"] == "-".join(re.findall(r"\w+", name.lower()))


def test_a_box_or_a_formula_with_its_number_is_the_place_of_an_item(index):
    main = {name: address for (paper, name), address in index.items() if "Akuno" in paper}
    boxes, tags = [], []
    for path in {address.partition("#")[0] for address in main.values()}:
        boxes += parsed(path).select(".proof > .admonition-title")
        tags += re.findall(r"\\tag\{(\w+)\}", parsed(path).text)
    names = [" ".join(box.text.split()) for box in boxes if re.search(r"\d", box.text)]
    assert names
    for name in names:
        title = target(main[name]).parent.select_one(".admonition-title")
        assert " ".join(title.text.split()) == name
    assert tags
    for number in tags:
        assert rf"\tag{{{number}}}" in target(main[f"Equation ({number})"]).text


def test_what_the_book_passes_over_is_labelled_so(search):
    rows = parsed("book/places.html").select(".places > li")
    labels = {
        link["href"]: bool(row.find(string="passed over"))
        for row in rows
        for link in row.select(".names a")
    }
    assert labels["paper/4-2-endemic.html#equation-40"]
    assert not labels["paper/4-2-endemic.html#equation-38"]
    assert "passed over" in search("(40)")[0][0]["snippet"]


def test_every_name_with_its_paper_is_the_first_hit(search, index):
    found = search(*(f"{paper} {name}" for paper, name in ITEMS))
    firsts = [(hits[0]["title"], hits[0]["address"]) for hits in found]
    assert firsts == [(f"{name} of {paper}", index[paper, name]) for paper, name in ITEMS]


def test_every_name_alone_lists_its_papers_first_and_in_order(search):
    names = list(dict.fromkeys(name for _, name in ITEMS))
    for name, hits in zip(names, search(*names), strict=True):
        wanted = [f"{name} of {paper}" for paper, other in ITEMS if other == name]
        assert [hit["title"] for hit in hits[: len(wanted)]] == wanted


def test_names_are_understood_as_people_type_them(search):
    typed = {
        "Fig. 17": "5-2-maps.html#figure-17",
        "fig 17": "5-2-maps.html#figure-17",
        "FIG17": "5-2-maps.html#figure-17",
        "Figure 15a": "5-2-maps.html#figure-15",
        "thm 4.3": "4-2-endemic.html#theorem-4-3",
        "proof of Theorem 4.3.": "4-2-endemic.html#theorem-4-3",
        "eq. (17)": "3-4-type-reproduction.html#equation-17",
        "(17)": "3-4-type-reproduction.html#equation-17",
        "model (5)": "2-1-model.html#equation-5",
        "Equation 33c": "4-2-endemic.html#equation-33c",
        "(33)": "4-2-endemic.html#equation-33a",
        "table 2": "5-2-curves.html#table-2",
        "Tables 3 and 2": "5-2-curves.html#table-3",
        "Arino Theorem 3.9": "arino-species.html#theorem-3-9",
        "theorem 3.3 in Arino's paper": "arino-seirs.html#theorem-3-3",
        "Iggidr fig 3": "bichara-iggidr-groups.html#figure-3",
        "Bichara 2015 (14)": "bichara-2015-sis.html#equation-14",
        "Yin, Theorem 1.2(iv)": "yin-r0.html#theorem-1-2",
        "3.18": "arino-species-and-visitors.html#corollary-3-18",
        "section 3.4": "3-4-type-reproduction.html#a-reproduction-number-for-each-patch",
    }
    firsts = [hits[0]["address"].rpartition("/")[2] for hits in search(*typed)]
    assert dict(zip(typed, firsts, strict=True)) == typed


@pytest.mark.parametrize(
    ("query", "answer"),
    [
        ("Theorem 99.9", "There is no Theorem 99.9 in our copy of any of the papers."),
        ("Yin Theorem 3.9", "There is no Theorem 3.9 in our copy of Yin, Wu and Song (2023)."),
        ("(33d)", "There is no Equation (33d)"),
        ("<img src=x> zebra", "No section has all the words of “<img src=x> zebra”."),
    ],
)
def test_what_does_not_exist_is_said_not_to(visit, query, answer):
    results = visit(f"search.html?q={query}").locator("#search-results")
    expect(results).to_contain_text(answer)
    assert results.locator(".hits, img").count() == 0


def test_a_word_leads_to_a_passage_that_has_it(search):
    words = ["Krasnosel", "Gershgorin", "Lipschitz", "3.9633"]
    for word, hits in zip(words, search(*words), strict=True):
        assert hits
        for hit in hits:
            element = target(hit["address"])
            own = element.find(re.compile("h[1-6]")) if element.name == "section" else element
            assert word.lower() in own.text.lower()


def test_snippets_show_neither_tex_nor_folded_code(search):
    folded = " ".join(
        code.text for code in parsed("book/paper/5-2-maps.html").select("details.hide pre")
    )
    assert "set_box_aspect" in folded
    common, symbol, code = search("patch", "beta", "set_box_aspect")
    assert len(common) > 100
    assert any("β" in hit["snippet"] for hit in symbol)
    in_chapters = [hit for hit in common + symbol if "/reference/" not in hit["address"]]
    assert not [hit for hit in in_chapters if re.search(r"\\|\$|[_^]\{", hit["snippet"])]
    assert not code


@pytest.mark.parametrize("width", [1280, 390])
@pytest.mark.parametrize("query", ["Equation 33c", "Arino Theorem 3.19", "fig 20"])
def test_a_hit_opens_at_its_place_from_a_folder_too(browser, site, query, width):
    page = browser.new_page(viewport={"width": width, "height": 800})
    page.goto((SITE / "search.html").resolve().as_uri() + f"?q={query}")
    with page.expect_navigation():
        page.locator(".hits a").first.click()
    place = settled(page).locator(".landed")
    expect(place).to_be_in_viewport()
    header = page.locator(".bd-header-article").bounding_box()
    assert header["y"] + header["height"] <= place.bounding_box()["y"] < 200
    page.close()


def test_a_hit_in_a_solution_opens_that_fold_alone(visit):
    path = "book/paper/3-3-bounds.html"
    anchor = parsed(path).select("details.solution p[id]")[-1]["id"]
    page = visit(f"{path}#{anchor}")
    expect(page.locator(f"#{anchor}")).to_be_in_viewport()
    assert page.locator("details.solution[open]").count() == 1


def test_back_returns_to_the_earlier_search(visit):
    page = visit("search.html?q=table+2")
    page.fill(".bd-search-container input", "table 3")
    page.keyboard.press("Enter")
    expect(page.locator(".hits a").first).to_contain_text("Table 3")
    page.go_back()
    expect(page.locator(".hits a").first).to_contain_text("Table 2")
