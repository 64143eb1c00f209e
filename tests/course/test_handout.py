"""What `exercises` and `lab` write, read without JupyterLab."""

import re
import sys
from functools import cache
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from examples import ROOT
from multipatch import __all__ as PUBLIC_NAMES
from multipatch.cli import main
from multipatch.companion.layout import notebooks
from multipatch.companion.notebooks.parameters import read_notebook
from multipatch.companion.printed import all_page_data
from tiny_book import add_page, everything_in, multipatch, write_book

FIRST = "START-HERE.ipynb"
MARKDOWN = MarkdownIt().enable("table").use(dollarmath_plugin)
BOTH_FORMS = pytest.mark.parametrize("form", ["course", "plain_course"])


def prose(path):
    return [cell.source for cell in read_notebook(path).cells if cell.cell_type == "markdown"]


def pieces(path):
    """What a viewer without extensions makes of a notebook's Markdown."""
    for block in (block for text in prose(path) for block in MARKDOWN.parse(text)):
        yield from block.children or [block]


def addresses(path):
    found = [piece.attrs.get("href") or piece.attrs.get("src") for piece in pieces(path)]
    return [urlsplit(address) for address in found if address and "://" not in address]


def has_place(path, fragment):
    return fragment in cell_links(path)


@cache
def cell_links(path):
    return [f"cell-id={cell.id}" for cell in read_notebook(path).cells]


def test_the_first_notebook_lists_the_chapters_in_order(course):
    linked = [address.path for address in addresses(course / FIRST)]
    chapters = [f"book/{page}.ipynb" for page in notebooks(ROOT)]
    assert linked[: len(chapters)] == chapters


@BOTH_FORMS
def test_every_link_leads_to_a_place_in_a_notebook_or_to_a_script(form, request):
    folder = request.getfixturevalue(form)
    links = {
        ((path.parent / unquote(address.path)).resolve(), unquote(address.fragment))
        for path in folder.rglob("*.ipynb")
        for address in addresses(path)
    }
    assert {path.suffix for path, _ in links} == {".ipynb", ".py", ".svg"}
    assert not [path for path, _ in links if not path.is_file()]
    places = [(path, fragment) for path, fragment in links if fragment]
    assert len(places) > 100
    assert not [place for place in places if not has_place(*place)]


def test_no_link_loses_its_place(course):
    before = (ROOT / "book/reference/glossary.md").read_text("utf-8").count(".ipynb#")
    after = addresses(course / "reading/reference/glossary.ipynb")
    assert sum(bool(address.fragment) for address in after) == before


def test_the_plain_form_has_no_markup_that_needs_an_extension(plain_course):
    raw = re.compile(r":::|\{[a-z:-]+\}$|^:\w+:|numbering:|multipatch: |\.\. |:\w+:$")
    for path in plain_course.rglob("*.ipynb"):
        nbformat.validate(read_notebook(path))
        assert not any("\n: " in text for text in prose(path)), path  # a definition list
        for piece in pieces(path):
            is_text = piece.type in ("text", "html_block", "html_inline")
            assert not (is_text and raw.search(piece.content)), (path, piece.content)
            assert "<a " not in piece.content * is_text, path
            assert not piece.info.startswith("{"), path


def test_the_plain_form_has_the_computed_numbers_in_its_prose(plain_course):
    text = " ".join(prose(plain_course / "book/paper/3-3-bounds.ipynb"))
    assert r"$\mathcal{R}_0$ is 1.0108. Could" in text  # as the paper prints it
    assert "**Theorem 3.2**" in text


def test_the_pages_to_read_are_filled_in(course):
    def text(page):
        return "\n".join(prose(course / f"reading/{page}.ipynb"))

    works = (ROOT / "book/references.bib").read_text("utf-8").count("\n@") + 1
    assert text("reference/bibliography").count("\n- ") == works
    assert "recomputes Akuno et al. (2022)" in text("reference/bibliography")
    assert "<https://doi.org/10.21203/rs.3.rs-1954140/v1>" in text("reference/bibliography")
    claims = sum(len(page.claims) for page in all_page_data(ROOT).values())
    assert text("scorecard").count('class="claim"') == claims
    for page in ("scorecard", "figures", "instructors"):
        assert "5.2 Two patches: curves and tables" in text(page)
    assert "[Theorem 4.3](../book/paper/4-2-endemic.ipynb#cell-id=" in text("places")
    assert "transpose" in text("findings")
    for name in PUBLIC_NAMES:
        assert f"### {name}\n" in text("reference/api").replace("\\_", "_")
    for path in (course / "reading").rglob("*.ipynb"):
        assert "only on the book's website" not in path.read_text("utf-8"), path


@BOTH_FORMS
def test_no_chapter_looks_as_if_it_had_run(form, request):
    for path in notebooks(request.getfixturevalue(form)).values():
        code = [cell for cell in read_notebook(path).cells if cell.cell_type == "code"]
        assert not any(cell.outputs or cell.execution_count for cell in code)
        assert "Run all cells first" in prose(path)[1]
        assert "**Solution" not in path.read_text("utf-8")


def test_a_course_of_a_course_is_the_same(course, tmp_path, monkeypatch):
    monkeypatch.chdir(course)
    assert main(["exercises", str(tmp_path)]) == 0
    chapter = "book/paper/5-2-curves.ipynb"
    assert (tmp_path / chapter).read_bytes() == (course / chapter).read_bytes()


@pytest.mark.release
def test_a_course_still_builds_as_a_website(tmp_path, monkeypatch):
    monkeypatch.chdir(book := write_book(tmp_path / "book"))
    add_page(book, "notes", "# Notes\n\n## What, and why?\n")
    chapter = read_notebook(book / "book/tiny.ipynb")
    chapter.cells[0].source += "\n\nSee [the notes](notes.md#what-and-why)."
    nbformat.write(chapter, book / "book/tiny.ipynb")
    assert main(["exercises", "../course"]) == 0
    result = multipatch("build", cwd=tmp_path / "course")
    assert result.returncode == 0, result.stdout + result.stderr
    page = (tmp_path / "course/_build/html/book/tiny.html").read_text("utf-8")
    assert 'href="notes.html#what-and-why"' in page
    assert "Run all cells first" not in page


def test_a_plain_course_says_that_it_has_no_website(plain_course, monkeypatch, capsys):
    monkeypatch.chdir(plain_course)
    assert main(["build"]) == 1
    assert "plain form has no website" in capsys.readouterr().err


def test_a_value_that_was_never_stored_is_pointed_out(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(write_book(tmp_path / "book"))
    assert main(["exercises", "../course", "--plain"]) == 0
    assert "multipatch refresh tiny" in capsys.readouterr().err


def test_without_the_extra_a_course_is_still_written(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(write_book(tmp_path / "book"))
    monkeypatch.setitem(sys.modules, "multipatch.companion.course.handout", None)
    assert main(["exercises", "../course"]) == 0
    assert (tmp_path / "course/book/tiny.ipynb").is_file()
    assert "no first notebook" in capsys.readouterr().err
    assert main(["exercises", "../plain", "--plain"]) == 1
    assert not (tmp_path / "plain").exists()


def test_a_working_copy_follows_its_book_and_keeps_the_readers_changes(tmp_path, monkeypatch):
    monkeypatch.chdir(book := write_book(tmp_path))
    assert main(["lab", "--no-start"]) == 0
    (book / "workbook/book/tiny.ipynb").write_text("my work")
    for heading in ("Newer", "Newest"):
        (book / "book/index.md").write_text(f"# {heading}")
        assert main(["lab", "--no-start"]) == 0
        assert prose(book / "workbook/reading/index.ipynb")[0].endswith(f"# {heading}")
        assert (book / "workbook/book/tiny.ipynb").read_text() == "my work"


def test_lab_changes_neither_a_course_nor_a_folder_of_the_users(course, tmp_path, monkeypatch):
    (tmp_path / "notes.txt").write_text("mine")
    before = everything_in(course), everything_in(tmp_path)
    assert main(["lab", str(tmp_path), "--no-start"]) == 1
    assert main(["lab", str(course), "--no-start"]) == 0
    monkeypatch.chdir(course / "book")
    assert main(["lab", "--no-start"]) == 0
    assert (everything_in(course), everything_in(tmp_path)) == before
