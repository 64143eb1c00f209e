"""Changes to a notebook as Sphinx reads it. The file itself is never touched."""

import itertools
import re
from pathlib import Path
from typing import Any

import nbformat
from sphinx.application import Sphinx

from ..claims.markdown import LAB_SETTINGS
from ..notebooks.inline_values import with_stored_values
from ..notebooks.parameters import declared, inject

_UNLABELLED = re.compile(r"\{prf:(?!proof|ref)\w+\}.*\n(?!(:\w+:.*\n)*:label:)")


def prepare_notebook(app: Sphinx, docname: str, source: list[str]) -> None:
    """Inject the parameters of this build, drop stored outputs and fold the solutions."""
    path = Path(app.env.doc2path(docname))
    if path.suffix != ".ipynb":
        return
    notebook = nbformat.reads(source[0], as_version=4)
    own = declared(path)
    notebook.cells[0].source = notebook.cells[0].source.removeprefix(LAB_SETTINGS)
    inject(notebook, {n: v for n, v in app.config.multipatch_parameters.items() if n in own})
    cells, in_solution = [], False
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        if ("solution" in tags) != in_solution:
            in_solution = not in_solution
            cells.append(_solution_edge(opening=in_solution))
        if "starter" in tags:
            tags.append("remove-output")
        if app.config.nb_execution_mode == "off":
            cell.source = with_stored_values(cell)
        elif cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
        cells.append(cell)
    notebook.cells = cells + [_solution_edge(opening=False)] * in_solution
    _label_theorems(notebook, path.stem)
    source[0] = nbformat.writes(notebook)


def _label_theorems(notebook: Any, page: str) -> None:
    """The labels that sphinx-proof makes up would repeat from one page to the next."""
    labels = (f":label: {page}-statement-{number}\n" for number in itertools.count(1))
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = _UNLABELLED.sub(lambda found: found[0] + next(labels), cell.source)


def _solution_edge(opening: bool) -> Any:
    tag = '<details class="fold solution"><summary>Show the solution</summary>'
    return nbformat.v4.new_markdown_cell(
        tag if opening else "</details>", metadata={"tags": ["injected"]}
    )
