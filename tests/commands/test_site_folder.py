"""What `build` does to the folder of its site, and `build --only`."""

import json
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from bs4 import BeautifulSoup

from multipatch.cli import main
from multipatch.companion.site import build
from tiny_book import add_page, everything_in, multipatch

SITE = Path("_build/html")
HOSTING = {".git/HEAD": "main", "CNAME": "example.org"}

pytestmark = pytest.mark.usefixtures("book")


@pytest.fixture
def sphinx(monkeypatch):
    """A stand-in that writes the pages which a test puts in this dictionary, or else fails."""
    pages = {"index.html": "first", "book/tiny.html": "first"}

    def run_sphinx(root, site, settings):
        put(site, pages)
        return bool(pages)

    monkeypatch.setattr(build, "run_sphinx", run_sphinx)
    return pages


def put(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def texts(folder):
    found = {p.relative_to(folder).as_posix(): c for p, c in everything_in(folder).items()}
    return {name: text.decode() for name, text in found.items() if name != ".multipatch.json"}


def test_stale_pages_go_and_what_was_added_stays(sphinx):
    put(SITE, HOSTING)
    sphinx["old/page.html"] = "first"
    assert main(["build"]) == 0
    added = {"book/slides.html": "mine", "_static/mine.css": "mine"}
    put(SITE, added)
    del sphinx["old/page.html"]
    sphinx["index.html"] = "second"
    assert main(["build"]) == 0
    assert texts(SITE) == sphinx | HOSTING | added
    assert not (SITE / "old").exists()


def test_another_sphinx_site_is_refused_and_force_replaces_only_its_namesakes(sphinx, capsys):
    thesis = HOSTING | {".buildinfo": "# Sphinx", "index.html": "mine", "one.html": "mine"}
    put(Path("thesis/html"), thesis)
    assert main(["build", "-o", "thesis"]) == 1
    assert "--force" in capsys.readouterr().err
    assert texts(Path("thesis")) == {f"html/{name}": text for name, text in thesis.items()}
    assert main(["build", "-o", "thesis", "--force"]) == 0
    assert texts(Path("thesis/html")) == thesis | sphinx


@pytest.mark.parametrize("page", ["book/tiny.html", "book/later.html"])
def test_an_edited_page_or_one_in_a_new_pages_place_stops_it_at_once(
    book, sphinx, capsys, page
):
    assert main(["build"]) == 0
    put(SITE, {page: "mine"})
    add_page(book, "later", "# Later")
    before = everything_in(book)
    assert main(["build"]) == 1
    assert f"{Path(page)} exists" in capsys.readouterr().err
    assert everything_in(book) == before


def test_the_log_of_a_failed_jupyter_book_is_not_in_the_way(sphinx):
    put(SITE, {"reports/book/tiny.err.log": "ZeroDivisionError"})
    assert main(["build"]) == 0


def test_a_site_that_is_a_link_stays_one(sphinx):
    Path("www").mkdir()
    Path("_build").mkdir()
    SITE.symlink_to("../www")
    assert main(["build"]) == main(["build"]) == 0
    assert texts(Path("www")) == sphinx


def test_a_failed_draft_is_cleared_away_but_not_a_users_folder_of_that_name(sphinx):
    mine = {".buildinfo": "# Sphinx", "html/index.html": "mine"}
    put(Path("_build/draft"), mine)
    sphinx.clear()
    assert main(["build"]) == 1
    sphinx["index.html"] = "mended"
    assert main(["build"]) == 0
    assert sorted(path.name for path in SITE.parent.iterdir()) == ["draft", "html"]
    assert texts(Path("_build/draft")) == mine


@pytest.mark.release
def test_it_takes_turns_with_plain_jupyter_book(book):
    plain = [Path(sys.executable).with_name("jupyter-book"), "build", "."]
    for turn in range(2):
        add_page(book, f"page-{turn}", "# A page")
        subprocess.run(plain, check=True, capture_output=True)
        result = multipatch("build", cwd=book)
        assert result.returncode == 0, result.stderr


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("huge", "lists no page 'huge'. It has: index, tiny"),
        ("index", "build without --only"),
        ("twin", "could be book/a/twin or book/b/twin"),
    ],
)
def test_a_preview_of_no_single_chapter_is_explained(book, capsys, name, message):
    for folder in "ab":
        (book / "book" / folder).mkdir()
        add_page(book, f"{folder}/twin", "# Twin")
    assert main(["build", "--only", name]) == 1
    assert message in capsys.readouterr().err


@pytest.mark.notebooks
def test_a_preview_runs_one_chapter_and_leaves_the_whole_site_alone(book):
    add_page(book, "unbuilt", "(far)=\n# Far")
    assert main(["new", "broken"]) == 0
    Path("book/related/broken.ipynb").write_text(json.dumps("no notebook"))
    notebook = nbformat.read("book/tiny.ipynb", 4)
    links = (
        "(near)=\n## Near\n\n[Built](index.md#tiny), [unbuilt](unbuilt.md), {doc}`unbuilt`, "
        "{ref}`far`, [label](#far), {cite}`akuno2022`, {py:func}`multipatch.r0`, "
        "{prf:ref}`theorem`, {eq}`sum`, {numref}`exercise`, {ref}`near`."
    )
    notebook.cells.append(nbformat.v4.new_markdown_cell(links))
    nbformat.write(notebook, "book/tiny.ipynb")
    put(SITE, {"book/index.html": "whole"})

    result = multipatch("build", "--only", "tiny", "-p", "rate", "3/4", cwd=book)
    assert (result.returncode, result.stderr) == (0, "")
    assert texts(SITE) == {"book/index.html": "whole"}
    path = Path(result.stdout.splitlines()[-1].removeprefix("The chapter is at "))
    page = BeautifulSoup(path.read_bytes(), "html.parser").article
    assert "2.50000" in page.text
    assert "Built, unbuilt, unbuilt, far, label, akuno2022, " in page.text
    addresses = [link["href"] for link in page.select("p")[-1].select("a")]
    assert addresses == ["../../../html/book/index.html#tiny", "#near"]


@pytest.mark.release
@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("rate / 0.3", "rate / 0.4", "differs"), ("Four times", "[Four](lost.md)", "lost.md")],
)
def test_a_preview_still_fails_on_a_verdict_or_a_missing_file(book, old, new, message):
    notebook = Path("book/tiny.ipynb")
    notebook.write_text(notebook.read_text().replace(old, new))
    result = multipatch("build", "--only", notebook, cwd=book)
    assert result.returncode == 1
    assert message in result.stderr
