"""The part of the Sphinx extension that deals in notebooks to take away."""

import posixpath
from functools import cache, partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat
from sphinx.application import Sphinx

from ..notebooks.parameters import read_notebook
from ..site.launch import Repository, publishing_repository, told_repository
from . import chapters, links, reading
from .citations import References
from .handout import as_in_the_book, redirect_cells
from .ordinary import Converter
from .summaries import stored_results

_PLAIN = "_plain"


def setup(app: Sphinx) -> dict[str, Any]:
    """Register with Sphinx."""
    app.connect("source-read", _undo_course, priority=400)  # before parameters are injected
    app.connect("html-page-context", _offer_plain_form, priority=502)  # after the theme's
    app.connect("build-finished", _write_downloads)
    return {"parallel_read_safe": True, "parallel_write_safe": True}


def _undo_course(app: Sphinx, docname: str, source: list[str]) -> None:
    """A course builds as the book that it was made from."""
    if chapters.ADDED in source[0] and str(app.env.doc2path(docname)).endswith(".ipynb"):
        notebook = nbformat.reads(source[0], as_version=4)
        source[0] = nbformat.writes(as_in_the_book(notebook, f"{docname}.ipynb"))


def _offer_plain_form(
    app: Sphinx, page: str, template: str, context: Any, doctree: Any
) -> None:
    if context.get("page_source_suffix") != ".ipynb":
        return
    button = {
        "type": "link",
        "url": context["pathto"](f"{_PLAIN}/{page}.ipynb", 1),
        "text": "Plain .ipynb",
        "icon": "fas fa-file",
        "tooltip": "For VS Code or Colab: ordinary Markdown, and no solutions",
        "label": "download-plain-button",
    }
    for menu in context["header_buttons"]:
        if menu.get("label") == "download-buttons":
            menu["buttons"].insert(1, button)


def _write_downloads(app: Sphinx, error: Exception | None) -> None:
    """Make each page that the site offers readable by itself."""
    if error is not None:
        return
    root = Path(app.srcdir)
    site = Path(app.outdir)
    results = cache(partial(stored_results, root))  # a preview reads no other chapter
    convert = reading.converter(References(root))
    destination = partial(_on_the_website, publishing_repository(root))
    for page in sorted(app.env.found_docs):
        file = page + Path(app.env.doc2path(page)).suffix
        offered = site / "_sources" / file
        if not offered.is_file():
            continue
        if file.endswith(".md"):
            text = reading.readable(page, results(), convert)
            text = links.redirect(text, file, file, destination)
            offered.write_text(f"{text}\n", encoding="utf-8")
        elif file.endswith(".ipynb"):
            notebook = as_in_the_book(read_notebook(root / file), file)
            redirect_cells(notebook, file, file, destination)
            _write_plain(notebook, convert, site / _PLAIN / file)
            _write_for_jupyterlab(notebook, root, offered)


def _write_plain(notebook: Any, convert: Converter, path: Path) -> None:
    plain = chapters.without_tagged(notebook, "solution")
    chapters.prepare_as_plain(plain, convert, told_repository())
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(plain, path)


def _write_for_jupyterlab(notebook: Any, root: Path, path: Path) -> None:
    chapters.prepare_for_jupyterlab(notebook)
    note = _install_note(root, told_repository())
    notebook.cells.insert(1, chapters.added_cell(notebook, "markdown", note, "what-to-install"))
    nbformat.write(notebook, path)


def _on_the_website(repository: Repository | None, file: str, fragment: str) -> str | None:
    """A download lies alone, so its links lead to the website, if its address is known."""
    if repository is None:
        return None
    page, suffix = posixpath.splitext(file)
    if suffix not in (".md", ".html", ".ipynb"):
        return repository.source(file)
    return repository.website(f"{page}.html") + (fragment and f"#{quote(fragment)}")


def _install_note(root: Path, repository: Repository | None) -> str:
    if repository is not None and (root / "pyproject.toml").is_file():
        where = "run"
        what = f"multipatch[book,lab] @ {repository.git_url()}"
    else:
        where = "run this in a clone of the multipatch repository"
        what = ".[book,lab]"
    return (
        "**To run this notebook**, install multipatch, which is not on PyPI. "
        f"With Python 3.11 or later, {where}:\n\n"
        f'```bash\npip install "{what}"\n```\n\n'
        "Then open the notebook with `jupyter lab`. If its chapter did not come with "
        "multipatch, keep it inside a copy of its book, whose `data` folder it reads."
    )
