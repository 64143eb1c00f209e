"""The way from the site to a running chapter, and what the repository tells other services."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import nbformat
import pytest
import yaml
from bs4 import BeautifulSoup
from sphinx.errors import ConfigError

from examples import ROOT
from git_snapshot import git, snapshot_url
from multipatch.companion.site.launch import BRANCH, REPOSITORY, Repository, told_repository
from tiny_book import multipatch, write_book

SOURCE = "https://github.com/OWNER/NAME/blob/main/book/"
CONTAINER = json.loads((ROOT / ".devcontainer/devcontainer.json").read_text("utf-8"))


def build(root: Path, monkeypatch: pytest.MonkeyPatch, repository: str) -> str:
    """Build, and return the note on what to install that the download adds."""
    monkeypatch.setenv(REPOSITORY, repository)
    monkeypatch.setenv(BRANCH, "main")
    source = root / "book/tiny.ipynb"
    before = source.read_bytes()
    result = multipatch("build", cwd=root)
    assert result.returncode == 0, result.stdout + result.stderr
    assert source.read_bytes() == before
    (offered,) = (link for link in links(root, "tiny") if link.startswith("../_sources"))
    download = nbformat.read(root / "_build/html/book" / offered, as_version=4)
    nbformat.validate(download)
    own = [cell.source for cell in nbformat.read(source, as_version=4).cells]
    assert [cell.source for cell in download.cells if cell.source in own] == own
    return download.cells[1].source


def links(root: Path, page: str) -> list[str]:
    html = (root / f"_build/html/book/{page}.html").read_text("utf-8")
    anchors = BeautifulSoup(html, "html.parser").select(".article-header-buttons a")
    return [anchor["href"] for anchor in anchors]


def outside(root: Path, page: str) -> list[str]:
    return [link for link in links(root, page) if "://" in link]


@pytest.fixture
def book(tmp_path: Path) -> Path:
    for folder in ("binder", ".devcontainer", ".github"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    return write_book(tmp_path)


@pytest.mark.release
def test_a_chapter_links_to_its_source_binder_colab_and_codespaces(book, monkeypatch):
    note = build(book, monkeypatch, "OWNER/NAME")
    assert outside(book, "tiny") == [
        f"{SOURCE}tiny.ipynb",
        "https://mybinder.org/v2/gh/OWNER/NAME/main?urlpath=lab/tree/book/tiny.ipynb",
        "https://colab.research.google.com/github/OWNER/NAME/blob/plain-notebooks/book/tiny.ipynb",
        "https://codespaces.new/OWNER/NAME/tree/main?quickstart=1",
    ]
    (plain,) = (link for link in links(book, "tiny") if link.startswith("../_plain"))
    first = nbformat.read(book / "_build/html/book" / plain, as_version=4).cells[0]
    assert "source = 'git+https://github.com/OWNER/NAME@main'" in first.source
    page = (book / "_build/html/_sources/book/index.md").read_text("utf-8")
    assert "(https://owner.github.io/NAME/book/tiny.html)" in page
    assert "<!--" not in page
    assert outside(book, "index") == [f"{SOURCE}index.md"]
    assert 'install "multipatch[book,lab] @ git+https://github.com/OWNER/NAME@main"' in note


@pytest.mark.release
def test_without_a_repository_there_is_no_link(book, monkeypatch):
    note = build(book, monkeypatch, "")
    assert outside(book, "tiny") == outside(book, "index") == []
    assert 'pip install ".[book,lab]"' in note
    assert "://" not in note


@pytest.mark.release
def test_a_copy_without_the_set_up_links_to_its_source_only(tmp_path, monkeypatch):
    note = build(write_book(tmp_path), monkeypatch, "OWNER/NAME")
    assert outside(tmp_path, "tiny") == [f"{SOURCE}tiny.ipynb"]
    assert "://" not in note


def test_addresses_take_any_branch_and_file():
    default, other = Repository("OWNER/NAME"), Repository("OWNER/NAME", "a/b")
    assert default.source("a b.md").endswith("/blob/HEAD/a%20b.md")
    assert default.codespace().endswith("/OWNER/NAME?quickstart=1")
    assert default.git_url().endswith("/OWNER/NAME")
    assert Repository("Me/me.github.io").website("a.html") == "https://me.github.io/a.html"
    assert other.binder("a b.ipynb").endswith("/a%2Fb?urlpath=lab/tree/a%2520b.ipynb")


@pytest.mark.parametrize("name", ["NAME", "https://github.com/OWNER/NAME", "OWNER/A NAME"])
def test_a_malformed_repository_is_refused(name, monkeypatch):
    monkeypatch.setenv(REPOSITORY, name)
    with pytest.raises(ConfigError, match="must be OWNER/NAME"):
        told_repository()


def test_the_set_up_commands_name_files_and_extras_that_exist():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    script = ROOT / "binder/postBuild"
    assert os.access(script, os.X_OK)
    (installs,) = (line for line in script.read_text("utf-8").splitlines() if " pip " in line)
    for command in (installs, CONTAINER["updateContentCommand"]):
        words = shlex.split(command, comments=True)
        assert (ROOT / words[words.index("-c") + 1]).is_file()
        assert set(re.findall(r"\w+", words[-1])) <= project["optional-dependencies"].keys()
    python = project["requires-python"].removeprefix(">=")
    assert (ROOT / "binder/runtime.txt").read_text("utf-8") == f"python-{python}\n"
    assert CONTAINER["image"].startswith(f"python:{python}-")


def test_the_workflow_tells_the_site_its_repository():
    workflow = yaml.safe_load((ROOT / ".github/workflows/book.yml").read_bytes())
    (step,) = (s for s in workflow["jobs"]["site"]["steps"] if s.get("run") == "make site")
    assert step["env"][REPOSITORY] == "${{ github.repository }}"
    assert step["env"][BRANCH] == "${{ github.ref_name }}"


def test_the_workflow_pushes_the_plain_notebooks_where_colab_looks(tmp_path):
    workflow = yaml.safe_load((ROOT / ".github/workflows/book.yml").read_bytes())
    shell, script, folder, branch = workflow["jobs"]["plain"]["steps"][-1]["run"].split()
    git("init", "--bare", "origin", cwd=tmp_path)
    git("clone", "origin", "clone", cwd=tmp_path)
    clone = tmp_path / "clone"
    git("commit", "--allow-empty", "--message", "The book", cwd=clone)
    for name in ("old.ipynb", "new.ipynb"):
        shutil.rmtree(clone / folder, ignore_errors=True)
        (clone / folder / "book").mkdir(parents=True)
        (clone / folder / "book" / name).write_text("{}")
        subprocess.run([shell, ROOT / script, folder, branch], cwd=clone, check=True)
    assert f"/blob/{branch}/book/new.ipynb" in Repository("OWNER/NAME").colab("book/new.ipynb")
    for commit, files in ((branch, b"book/new.ipynb\n"), (f"{branch}^", b"book/old.ipynb\n")):
        assert git("ls-tree", "-r", "--name-only", commit, cwd=tmp_path / "origin") == files


def test_the_workflow_tests_and_builds_once_a_week():
    workflow = yaml.load((ROOT / ".github/workflows/book.yml").read_bytes(), yaml.BaseLoader)
    (schedule,) = workflow["on"]["schedule"]
    assert re.fullmatch(r"\d+ \d+ \* \* [0-6]", schedule["cron"])
    assert "if" not in workflow["jobs"]["test"]
    assert workflow["jobs"]["site"]["if"] == "github.event_name != 'pull_request'"


def test_the_citation_offers_no_choice_of_licence():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_bytes())["license"] == "MIT"


def test_pip_can_fetch_the_snapshot_of_a_shallow_clone(tmp_path):
    full = tmp_path / "full"
    git("init", full, cwd=tmp_path)
    for text in ("old", "new"):
        (full / "file").write_text(text)
        git("add", "file", cwd=full)
        git("commit", "--message", text, cwd=full)
    git("clone", "--depth=1", full.as_uri(), "shallow", cwd=tmp_path)
    url = snapshot_url(tmp_path / "shallow", tmp_path / "a snapshot")
    assert not (tmp_path / "a snapshot/.git/shallow").exists()
    assert (tmp_path / "a snapshot/file").read_text() == "new"
    command = [sys.executable, "-m", "pip", "install", "--dry-run", "--no-index", f"x @ {url}"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    assert "does not appear to be a Python project" in result.stderr  # so it was fetched
