"""A chapter as a student gets it: not yet run, and saying how to begin."""

import ast
import copy
import re
from dataclasses import replace
from typing import Any

import nbformat

from ..claims.front_ends import FRONT_END, LAB, PLAIN
from ..site.launch import Repository
from .ordinary import Converter

# The tag of each cell that is added here. A build leaves these cells out.
ADDED = "injected-course"
RUN_FIRST = (
    "> **Run all cells first** (in JupyterLab: *Run* > *Run All Cells*). That draws the "
    "figures and tables, and defines the names that the exercises use."
)
_RUN_ABOVE = "> The exercises use names from above. If one is not defined, run all cells."
_INSTALL = """\
# Install multipatch, unless it is here already. It is not on PyPI.
import importlib.util
import subprocess
import sys

source = {source!r}  # its git address, or the folder of a clone

if importlib.util.find_spec("multipatch") is None:
    if not source:
        raise RuntimeError("Set `source` in this cell to the folder of a clone of multipatch.")
    if "://" in source:
        wanted = f"multipatch[notebooks] @ {{source}}"
    else:
        wanted = f"{{source}}[notebooks]"
    pip = [sys.executable, "-m", "pip", "install", "--quiet", wanted]
    installed = subprocess.run(pip, capture_output=True, text=True)
    if installed.returncode:
        raise RuntimeError(f"pip could not install multipatch:\\n{{installed.stderr}}")
    importlib.invalidate_caches()

"""
_SHOWN_IN = {
    LAB: f'{FRONT_END} = "{LAB}"  # so that long tables fold; "{PLAIN}" in any other editor',
    PLAIN: f'{FRONT_END} = "{PLAIN}"  # tables in ordinary Markdown',
}


def without_tagged(notebook: Any, *tags: str) -> Any:
    """A copy of a notebook, less the cells that have any of these tags."""
    kept = copy.deepcopy(notebook)
    kept.cells = [cell for cell in kept.cells if not _has_tag(cell, *tags)]
    return kept


def prepare_for_jupyterlab(notebook: Any) -> None:
    """Clear the outputs, and say how to begin."""
    _start_afresh(notebook)
    # JupyterLab reads its settings from the first cell, so that stays in its place.
    notebook.cells.insert(2, shown_in_jupyterlab(notebook))


def shown_in_jupyterlab(notebook: Any) -> Any:
    """A cell that tells a chapter's ``Page`` where it is being read."""
    cell = added_cell(notebook, "code", _SHOWN_IN[LAB], "where-it-is-shown")
    cell.metadata["jupyter"] = {"source_hidden": True}
    return cell


def prepare_as_plain(notebook: Any, convert: Converter, repository: Repository | None) -> None:
    """The same in ordinary Markdown, under a first cell that installs the package."""
    _start_afresh(notebook)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = _with_values(convert, cell).convert(cell.source)
            cell.metadata.pop("user_expressions", None)
        elif _has_tag(cell, "hide-input"):
            cell.metadata["cellView"] = "form"  # how Colab folds a cell
    source = _INSTALL.format(source=repository.git_url() if repository else "")
    notebook.cells.insert(0, added_cell(notebook, "code", source + _SHOWN_IN[PLAIN], "install"))


def lacks_values(notebook: Any) -> bool:
    """Whether its prose has a computed value that ``multipatch refresh`` has not stored."""
    return any(
        _one_line(expression) not in _stored_values(cell)
        for cell in notebook.cells
        if cell.cell_type == "markdown"
        for expression in re.findall(r"\{eval\}`([^`]+)`", cell.source)
    )


def added_cell(notebook: Any, kind: str, source: str, name: str) -> Any:
    """A cell for this notebook, of the kind "code" or "markdown"."""
    new_cell = getattr(nbformat.v4, f"new_{kind}_cell")
    cell = new_cell(source, id=name, metadata={"tags": [ADDED]})
    if notebook.nbformat_minor < 5:  # before cells had ids
        del cell["id"]
    return cell


def _start_afresh(notebook: Any) -> None:
    """Stored outputs would make it look as if it had run."""
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
    starters = [place for place, cell in enumerate(notebook.cells) if _has_tag(cell, "starter")]
    if starters:
        reminder = added_cell(notebook, "markdown", _RUN_ABOVE, "run-above")
        notebook.cells.insert(starters[0], reminder)
    notebook.cells.insert(1, added_cell(notebook, "markdown", RUN_FIRST, "run-first"))


def _with_values(convert: Converter, cell: Any) -> Converter:
    values = _stored_values(cell)

    def value(expression: str) -> str:
        return values.get(_one_line(expression), f"`{expression}`")

    return replace(convert, roles={**convert.roles, "eval": value})


def _stored_values(cell: Any) -> dict[str, str]:
    values = {}
    for entry in cell.metadata.get("user_expressions", []):
        shown = entry["result"].get("data", {}).get("text/plain")
        if shown is not None:
            is_text = shown.startswith(("'", '"'))
            values[_one_line(entry["expression"])] = (
                ast.literal_eval(shown) if is_text else shown
            )
    return values


def _one_line(expression: str) -> str:
    return " ".join(expression.split())


def _has_tag(cell: Any, *tags: str) -> bool:
    return not set(tags).isdisjoint(cell.metadata.get("tags", []))
