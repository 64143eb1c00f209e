"""The practice chapters on Denver and Italy, and the build that chooses those."""

import os
import re

import nbformat
import pytest

from examples import REFERENCE, ROOT
from multipatch.companion.claims.audit import cell_failure
from multipatch.companion.layout import notebooks
from multipatch.companion.notebooks import running
from multipatch.companion.notebooks.parameters import declared, read_notebook
from multipatch.companion.printed import page_data
from tiny_book import multipatch, write_book

DENVER = next(case for case in REFERENCE["regions"] if case["name"] == "denver")
# The seed with which the reference drew its made-up beta.
REFERENCE_SEED = 2022

pytestmark = pytest.mark.release


@pytest.fixture
def real_data(monkeypatch):
    if folder := os.environ.get("MULTIPATCH_DATA"):
        monkeypatch.setenv("MULTIPATCH_DATA", os.path.abspath(folder))
    elif not os.environ.get("MULTIPATCH_DOWNLOAD"):
        pytest.skip("neither MULTIPATCH_DATA nor MULTIPATCH_DOWNLOAD is set")


def shown(notebook):
    """The text of all outputs, and of the numbers computed in prose."""
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    outputs += [
        value["result"]
        for cell in notebook.cells
        for value in cell.metadata.get("user_expressions", [])
    ]
    kinds = ("text/markdown", "text/plain")
    texts = [o.get("text", "") for o in outputs]
    return " ".join(texts + [o.get("data", {}).get(k, "") for o in outputs for k in kinds])


def run_chapter(chapter, parameters, folder):
    source = ROOT / "book" / "practice" / f"{chapter}.ipynb"
    notebook = read_notebook(running.run(source, parameters, folder / "real.ipynb"))
    assert cell_failure(chapter, notebook) is None
    text = shown(notebook)
    assert not re.search(r"\bnan\b|Warning", text)
    return text


@pytest.mark.usefixtures("real_data")
@pytest.mark.parametrize("chapter", ["your-region", "control"])
def test_a_chapter_runs_on_denver_and_finds_the_reference_r0(chapter, tmp_path):
    text = run_chapter(chapter, {"city": "denver", "seed": REFERENCE_SEED}, tmp_path)
    assert {f"{DENVER['r0']:.{places}f}" for places in (3, 4)} & set(
        re.findall(r"[\d.]*\d", text)
    )


@pytest.mark.usefixtures("real_data")
def test_the_chapter_on_italy_runs_on_italy_and_credits_its_data(tmp_path):
    text = run_chapter("italy", {"country": "italy"}, tmp_path)
    for part in ("Protezione Civile", "ISTAT", " of 107"):
        assert part in text
    assert "In Italy a random matrix will not do: it loses to gravity and to the census" in text
    assert "The rule does not separate the census from gravity" in text
    assert "synthetic" not in text.lower()


@pytest.mark.usefixtures("real_data")
def test_the_chapter_on_ages_runs_on_denver_and_credits_its_contacts(tmp_path):
    text = run_chapter("ages", {"city": "denver"}, tmp_path)
    for part in ("Census Bureau", "Mistry et al. (2021)", "Apache License 2.0"):
        assert part in text
    assert "synthetic" not in text.lower()


def test_only_the_chapters_tried_here_take_a_place_and_none_has_a_claim():
    pages = {
        p for p, path in notebooks(ROOT).items() if {"city", "country"} & {*declared(path)}
    }
    assert pages == {f"practice/{name}" for name in ("your-region", "control", "ages", "italy")}
    assert not any(page_data(ROOT, page).claims for page in pages)


def book_with_places(root):
    """The tiny book, and a second chapter that takes a city and a country."""
    notebook = read_notebook(write_book(root) / "book" / "tiny.ipynb")
    places = 'city = "synthetic"  # a city\ncountry = "synthetic"  # a country'
    notebook.cells = [
        nbformat.v4.new_markdown_cell("# Places"),
        nbformat.v4.new_code_cell(places, metadata={"tags": ["parameters"]}),
        nbformat.v4.new_code_cell('print(f"From {city} to {country}.")'),
    ]
    nbformat.write(notebook, root / "book" / "places.ipynb")
    with (root / "_toc.yml").open("a") as contents:
        contents.write("\n- file: book/places")
    return root


@pytest.mark.usefixtures("real_data")
def test_a_build_on_real_data_keeps_its_verdicts_and_has_no_banner(tmp_path):
    result = multipatch("build", "--real-data", "-o", "site", cwd=book_with_places(tmp_path))
    assert result.returncode == 0, result.stderr
    site = tmp_path / "site" / "html" / "book"
    pages = {path.stem: path.read_text(encoding="utf-8") for path in site.glob("*.html")}
    assert "From denver to italy." in pages["places"]
    assert "verdict reproduced" in pages["tiny"]
    assert not any("Built under other parameters" in text for text in pages.values())


def test_a_build_without_its_data_stops_at_once_and_says_what_to_fetch(tmp_path, monkeypatch):
    monkeypatch.setenv("MULTIPATCH_DATA", str(tmp_path))
    options = ["--real-data", "-p", "city", "synthetic"]
    result = multipatch("build", *options, cwd=book_with_places(tmp_path))
    assert result.returncode == 1
    assert "Italy needs these files" in result.stderr
    assert not (tmp_path / "_build").exists()


def test_real_data_cannot_switch_a_verdict_off(tmp_path, monkeypatch):
    monkeypatch.setenv("MULTIPATCH_DATA", str(tmp_path))
    notebook = write_book(tmp_path) / "book" / "tiny.ipynb"
    notebook.write_text(notebook.read_text().replace("rate = 1 / 2", "city = 1 / 2"))
    result = multipatch("build", "--real-data", cwd=tmp_path)
    assert result.returncode == 1
    assert "book/tiny.ipynb would lose its verdicts" in result.stderr
