"""Adding a paper to a copy of the book, as its guide describes."""

import json
import re

import pytest
from bs4 import BeautifulSoup

from examples import ROOT
from multipatch.cli import main
from multipatch.companion.layout import book_files, pages
from multipatch.companion.notebooks.parameters import read_notebook
from multipatch.companion.printed import papers
from tiny_book import multipatch

GUIDE = (ROOT / "book" / "reference" / "extending.md").read_text(encoding="utf-8")


def snapshot(root):
    return {file: (root / file).read_bytes() for file in book_files(root)}


def test_a_chapter_follows_the_last_of_its_folder(tmp_path, monkeypatch):
    main(["init", str(tmp_path)])
    monkeypatch.chdir(tmp_path / "book")
    expected = pages(ROOT)
    expected.insert(expected.index("book/related/five-papers") + 1, "book/related/mine")
    expected.insert(expected.index("book/paper/6-status-dependent") + 1, "book/paper/7-end")
    assert main(["new", "mine", "--cite", "Author (2020)"]) == 0
    assert main(["new", "paper/7-end", "--paper", "akuno-2022"]) == 0
    assert pages(tmp_path) == expected
    assert list(papers(tmp_path)) == [*papers(ROOT), "mine"]


@pytest.mark.parametrize(
    "entry",
    [
        "- file: book/tiny  # mine",
        '- file: "book/tiny.ipynb"\r\n  title: Mine\r\n',
        "    - file: book/tiny\n      sections:\n      - url: https://example.org/mine\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_contents_as_people_write_them_keep_every_line(book, entry, encoding):
    toc = book / "_toc.yml"
    toc.write_bytes(f"format: jb-book\nroot: book/index\nchapters:\n{entry}".encode(encoding))
    assert main(["new", "mine"]) == 0
    assert pages(book) == ["book/index", "book/tiny", "book/related/mine"]
    assert toc.read_text().splitlines()[3:-1] == entry.splitlines()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["../out"], "letters, digits and hyphens"),
        (["my chapter"], "letters, digits and hyphens"),
        (["mine", "--paper", "Author (2020)"], "See --cite"),
        (["mine", "--paper", "arino-2009", "--cite", "Other"], "already cites arino-2009"),
        (["first", "--title", "Another"], "book/related/first.ipynb exists"),
    ],
)
def test_a_bad_request_writes_nothing(book, capsys, arguments, message):
    assert main(["new", "first"]) == 0
    before = snapshot(book)
    assert main(["new", *arguments]) == 1
    assert message in capsys.readouterr().err
    assert snapshot(book) == before


@pytest.mark.parametrize("command", [["new", "mine"], ["refresh"]])
def test_the_installed_book_is_never_written_to(tmp_path, monkeypatch, capsys, command):
    monkeypatch.chdir(tmp_path)
    assert main(command) == 1
    assert "not inside a book" in capsys.readouterr().err


@pytest.mark.release
def test_the_guides_claim_and_finding_reach_the_site_under_a_title_kept_as_text(book):
    cited = 'One & "Other" <b>$5</b> *(2020)*'
    assert main(["new", "my-paper", "--cite", cited]) == 0
    claim, finding = re.findall(r"```toml\n(\[(?:claims|findings).*?)```", GUIDE, re.DOTALL)
    for folder, text in (("claims/related", claim), ("findings", finding)):
        with (book / "data" / folder / "my-paper.toml").open("a", encoding="utf-8") as file:
            file.write(f"\n{text}")
    chapter = book / "book" / "related" / "my-paper.ipynb"
    added = (
        "; from multipatch.companion.page import Corrected; page.finding('recovery-rate')"
        "; page.check({'table-1-r0': Corrected(mp.r0(model.replace(gamma=0.2)), R0)})"
    )
    text = chapter.read_text(encoding="utf-8")
    chapter.write_text(text.replace(": R0})", ": R0})" + added), encoding="utf-8")
    with (book / "book" / "index.md").open("a") as index:
        index.write("\n<!-- multipatch: findings -->\n\n<!-- multipatch: errata -->\n")

    assert multipatch("refresh", "my-paper", cwd=book).returncode == 0
    assert all(c.execution_count for c in read_notebook(chapter).cells if c.cell_type == "code")
    last = json.loads(multipatch("check", "--json", cwd=book).stdout)[-1]
    assert (last["finding"], last["kind"]) == ("my-paper/recovery-rate", "slip")
    built = multipatch("build", cwd=book)
    assert built.returncode == 0, built.stderr
    site = BeautifulSoup((book / "_build/html/book/index.html").read_bytes(), "html.parser")
    assert site.select_one("#finding-my-paper-recovery-rate")
    assert site.select("option")[2].text == cited
    assert "<b>$5</b> *(2020)*" in site.select("article h2")[-1].text


@pytest.mark.parametrize("file", ["book/related/mine.ipynb", "data/claims/related/mine.toml"])
def test_a_chapter_is_started_again_only_while_it_is_blank(book, capsys, file):
    assert main(["new", "mine"]) == 0
    assert main(["new", "mine"]) == 0
    (book / file).write_text("")
    assert main(["new", "mine"]) == 0
    (book / file).write_text((book / file).read_text("utf-8").replace("0.4", "0.7"), "utf-8")
    before = snapshot(book)
    assert main(["new", "mine"]) == 1
    assert "--force" in capsys.readouterr().err
    assert snapshot(book) == before
    assert main(["new", "mine", "--force"]) == 0
    assert "0.7" not in (book / file).read_text("utf-8")
    assert pages(book).count("book/related/mine") == 1


def test_a_chapter_that_cannot_be_written_whole_leaves_the_contents_alone(book):
    (book / "data" / "findings").write_text("mine")
    before = snapshot(book)
    assert main(["new", "mine"]) == 1
    assert snapshot(book) == before
