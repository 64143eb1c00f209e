"""The notebooks of a course: a first one, the chapters, and every page that they link to.

The chapters keep their places under ``book/``, beside the sources of the other pages. So a
course is still a book, which ``multipatch check`` and ``build`` take.
"""

import sys
from itertools import pairwise
from pathlib import Path
from typing import Any

import nbformat

from ..claims.markdown import LAB_SETTINGS
from ..layout import FIRST_NOTEBOOK, pages
from ..notebooks.parameters import read_notebook
from ..site.launch import told_repository
from . import chapters, first_notebook, links, reading
from .citations import References
from .sections import split_into_sections
from .summaries import stored_results


def course_notebooks(root: Path, *, solutions: bool, plain: bool) -> dict[str, bytes]:
    """Each notebook's content, by its file in the course."""
    results = stored_results(root)
    convert = reading.converter(References(root))
    notebooks, sources = {}, {}
    for page in pages(root):
        if (root / f"{page}.ipynb").is_file():
            file = source = f"{page}.ipynb"
            notebook = as_in_the_book(read_notebook(root / file), file)
            split_into_sections(notebook)
            notebooks[file] = (
                notebook if solutions else chapters.without_tagged(notebook, "solution")
            )
        elif (root / f"{page}.md").is_file():
            file = links.reading_notebook(page)
            source = f"{page}.md"
            text = reading.readable(page, results, convert)
            notebooks[file] = reading.as_notebook(text if plain else LAB_SETTINGS + text)
        else:
            continue
        sources[file] = source

    # This comes first, as a link may lead to an output or a label that is about to go.
    for file, notebook in notebooks.items():
        redirect_cells(notebook, sources[file], file, links.among(notebooks))

    in_order = [file for file in notebooks if sources[file] == file]
    following = dict(pairwise(in_order))
    for file, notebook in notebooks.items():
        way_on = first_notebook.way_on(file, following.get(file), notebooks)
        notebook.cells.append(chapters.added_cell(notebook, "markdown", way_on, "way-on"))
        if file in in_order and plain:
            _warn_of_missing_values(notebook, file)
            chapters.prepare_as_plain(notebook, convert, told_repository())
        elif file in in_order:
            chapters.prepare_for_jupyterlab(notebook)
    notebooks[FIRST_NOTEBOOK] = reading.as_notebook(first_notebook.contents(root, notebooks))
    return {file: f"{nbformat.writes(book)}\n".encode() for file, book in notebooks.items()}


def as_in_the_book(notebook: Any, file: str) -> Any:
    """A chapter without what a course has added to it. Any other is returned as it is."""
    original = chapters.without_tagged(notebook, chapters.ADDED)
    if len(original.cells) < len(notebook.cells):
        redirect_cells(original, file, file, links.back_in_the_book)
    return original


def redirect_cells(
    notebook: Any, source: str, target: str, destination: links.Destination
) -> None:
    """Change the links in a notebook's prose."""
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = links.redirect(cell.source, source, target, destination)


def _warn_of_missing_values(notebook: Any, file: str) -> None:
    if chapters.lacks_values(notebook):
        print(
            f"{file} stores no value for a number in its prose, so the plain form shows the "
            f"code. Run `multipatch refresh {Path(file).stem}`, and then this command again.",
            file=sys.stderr,
        )
