"""Changes to a page once it has been executed and parsed."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from ..claims.markdown import FOLD
from ..claims.records import records


def describe_pictures(app: Sphinx, doctree: nodes.document) -> None:
    """Give figures their alt text, and the main paper's an anchor."""
    if not str(app.env.doc2path(app.env.docname)).endswith(".ipynb"):
        return
    figures = {
        r["sha256"]: r for r in records(executed_notebook(app, app.env.docname), "figure")
    }
    for image in doctree.findall(nodes.image):
        if figure := figures.get(Path(image["uri"]).stem):
            image["alt"] = figure["alt"]
            if figure["number"] is not None:
                image["ids"].append(f"figure-{figure['number']}")


def allow_equation_numbers(app: Sphinx, doctree: nodes.document) -> None:
    """Sphinx wraps a formula of several lines in ``split``, where TeX allows no tag."""
    for formula in list(doctree.findall(nodes.math_block)):
        if r"\tag" in formula.astext() and not formula.get("nowrap"):
            formula["nowrap"] = True
            formula[:] = [nodes.Text(rf"\[{formula.astext()}\]")]


def keep_punctuation_with_formulas(app: Sphinx, doctree: nodes.document) -> None:
    """A browser may break a line after any formula, which strands a full stop."""
    for formula in list(doctree.findall(nodes.math)):
        after = formula.next_node(descend=False, siblings=True)
        if isinstance(after, nodes.Text) and after[:1] in tuple(".,;:"):
            formula[:] = [nodes.Text(rf"{formula.astext()}\text{{{after[0]}}}")]
            formula.parent.replace(after, nodes.Text(after[1:]))


def fold_tables(app: Sphinx, doctree: nodes.document) -> None:
    """Make a line that is marked for it open the table below."""

    def html(text: str) -> nodes.raw:
        return nodes.raw(text=text, format="html")

    for marker in list(doctree.findall(nodes.raw)):
        if marker.astext() and FOLD.startswith(marker.astext()):
            line = marker.parent
            parent = marker.parent.parent
            place = parent.index(line)
            opening = html('<details class="fold"><summary>')
            middle = html("</summary>")
            parent.insert(place + 2, html("</details>"))
            parent[place : place + 1] = [opening, *line.children, middle]


def raw_html(within: nodes.Element, text: str) -> Iterator[nodes.raw]:
    """The pieces of HTML that hold a text, such as the ``span`` with a certain id."""
    return (piece for piece in within.findall(nodes.raw) if text in piece.astext())


def executed_notebook(app: Any, docname: str) -> Any:
    """The notebook with its fresh outputs, as MyST-NB left it."""
    path = Path(app.env.mystnb_config.output_folder) / f"{docname}.ipynb"
    return json.loads(path.read_text(encoding="utf-8"))
