"""A new chapter enters the index by number with no further work."""

import nbformat
import pytest
from bs4 import BeautifulSoup

from tiny_book import add_page, multipatch, write_book

pytestmark = pytest.mark.notebooks

PROSE = r"""## A result

:::{prf:lemma} 7.1 and Corollary 7.2
:nonumber:
It holds.
:::

$$
x = 1 \tag{12b}
$$

The author's proof is short.
"""


def book_with(root, places):
    write_book(root)
    add_page(root, "places", "# Index\n\n<!-- multipatch: places -->\n")
    chapter = nbformat.read(root / "book" / "tiny.ipynb", as_version=4)
    chapter.cells.append(nbformat.v4.new_markdown_cell(PROSE))
    nbformat.write(chapter, root / "book" / "tiny.ipynb")
    with (root / "data" / "claims" / "tiny.toml").open("a") as record:
        record.write(f"\n[places]\n{places}\n")
    return root


def test_the_index_follows_from_the_chapter_and_its_record(tmp_path):
    places = '"(13)" = { at = "author\'s proof", about = "<b>A step</b>", passed_over = true }'
    result = multipatch("build", cwd=book_with(tmp_path, places))
    assert result.returncode == 0, result.stderr
    index, chapter = (
        BeautifulSoup((tmp_path / f"_build/html/book/{name}.html").read_bytes(), "html.parser")
        for name in ("places", "tiny")
    )
    links = {link.text: link["href"] for link in index.select(".places .names a")}
    names = ["Corollary 7.2", "Lemma 7.1", "Figure 1", "Table 1", "Table 9", "(12b)", "(13)"]
    assert list(links) == names
    assert all(chapter.find(id=address.partition("#")[2]) for address in links.values())
    assert "proof is short" in chapter.find(id="equation-13").text
    assert "<b>A step</b> passed over" in index.select(".places > li")[-1].text


def test_a_place_that_the_chapter_lacks_fails_its_preview(tmp_path):
    book = book_with(tmp_path, '"(13)" = { at = "A lost heading" }')
    result = multipatch("build", "--only", "tiny", cwd=book)
    assert result.returncode == 1
    assert "puts (13) at 'A lost heading'" in result.stdout + result.stderr
