"""The Sphinx extension. It makes every build execute, audit and summarise the notebooks."""

import itertools
import json
import re
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.errors import SphinxError

from ..audit import audit
from ..layout import BookError, notebooks
from ..parameters import declared, inject
from ..records import records
from ..running import prepare_kernels
from . import gallery, reference, scorecard
from .results import Results

_MARKER = re.compile(r"<!-- multipatch: ([a-z-]+) -->")
_UNLABELLED = re.compile(r"\{prf:(?!proof|ref)\w+\}.*\n(?!(:\w+:.*\n)*:label:)")
_SUMMARIES = {
    "commands": reference.commands,
    "exercises": reference.exercises,
    "explorer-inputs": reference.explorer_inputs,
    "figures": gallery.figures,
    "headline": scorecard.headline,
    "parameters": reference.parameters,
    "scorecard": scorecard.scorecard,
    "tables": gallery.tables,
}


class AuditError(SphinxError):
    """A notebook failed, or a verdict no longer holds."""

    category = "The book does not hold"


def setup(app: Sphinx) -> dict[str, Any]:
    """Register with Sphinx."""
    app.add_config_value("multipatch_parameters", {}, "env")
    app.add_config_value("multipatch_announcement", "", "html")
    prepare_kernels()
    summaries = _Summaries()
    app.connect("config-inited", _label_every_page)
    app.connect("env-get-outdated", _everything)
    app.connect("env-before-read-docs", summaries.hold_back)
    app.connect("source-read", _prepare_notebook)
    app.connect("source-read", summaries.fill_in)
    app.connect("doctree-read", _describe_pictures)
    app.connect("doctree-read", _allow_equation_numbers)
    app.connect("env-updated", summaries.read, priority=100)
    return {"parallel_read_safe": True, "parallel_write_safe": True}


class _Summaries:
    """Pages with a marker report on the notebooks, so they are read after all of them."""

    def __init__(self) -> None:
        self.held: list[str] = []
        self.results: Results | None = None

    def hold_back(self, app: Sphinx, env: Any, docnames: list[str]) -> None:
        paths = {name: Path(env.doc2path(name)) for name in docnames}
        self.held = [
            name
            for name, path in paths.items()
            if path.suffix == ".md" and _MARKER.search(path.read_text(encoding="utf-8"))
        ]
        # The longest first, so that parallel workers finish together.
        waiting = (name for name in docnames if name not in self.held)
        docnames[:] = sorted(waiting, key=lambda name: -paths[name].stat().st_size)
        if app.config.root_doc in self.held:
            env.all_docs[app.config.root_doc] = 0  # Sphinx looks for it before we read it

    def read(self, app: Sphinx, env: Any) -> list[str]:
        root = Path(app.srcdir)
        try:
            executed = {name: _executed(app, f"book/{name}") for name in notebooks(root)}
            checked = audit(root, executed, overridden=app.config.multipatch_parameters)
        except BookError as error:
            raise AuditError(str(error)) from None
        if checked.problems and app.config.nb_execution_mode != "off":
            raise AuditError("\n".join(checked.problems))
        self.results = Results(
            root, executed, checked, Path(env.mystnb_config.output_folder), Path(app.outdir)
        )
        for name in self.held:
            app.emit("env-purge-doc", env, name)
            env.clear_doc(name)
            app.builder.read_doc(name)
        return self.held

    def fill_in(self, app: Sphinx, docname: str, source: list[str]) -> None:
        if (results := self.results) is not None and docname in self.held:
            source[0] = _MARKER.sub(
                lambda found: _SUMMARIES[found[1]](results, docname), source[0]
            )


def _label_every_page(app: Sphinx, config: Any) -> None:
    config.html_theme_options["extra_footer"] += f"<br>{reference.provenance(Path(app.srcdir))}"
    if config.multipatch_announcement:
        config.html_theme_options["announcement"] = config.multipatch_announcement


def _everything(app: Sphinx, env: Any, *known: set[str]) -> list[str]:
    """An unchanged notebook may rest on a changed library or record, so none is reused."""
    return sorted(env.found_docs)


def _prepare_notebook(app: Sphinx, docname: str, source: list[str]) -> None:
    path = Path(app.env.doc2path(docname))
    if path.suffix != ".ipynb":
        return
    notebook, own = nbformat.reads(source[0], as_version=4), declared(path)
    inject(notebook, {n: v for n, v in app.config.multipatch_parameters.items() if n in own})
    cells, in_solution = [], False
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        if ("solution" in tags) != in_solution:
            in_solution = not in_solution
            cells.append(_solution_edge(opening=in_solution))
        if "starter" in tags:
            tags.append("remove-output")
        if cell.cell_type == "code" and app.config.nb_execution_mode != "off":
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


def _describe_pictures(app: Sphinx, doctree: nodes.document) -> None:
    """Give figures their alt text, and the main paper's an anchor."""
    if not str(app.env.doc2path(app.env.docname)).endswith(".ipynb"):
        return
    figures = {r["sha256"]: r for r in records(_executed(app, app.env.docname), "figure")}
    for image in doctree.findall(nodes.image):
        if figure := figures.get(Path(image["uri"]).stem):
            image["alt"] = figure["alt"]
            if figure["number"] is not None:
                image["ids"].append(f"figure-{figure['number']}")


def _allow_equation_numbers(app: Sphinx, doctree: nodes.document) -> None:
    """Sphinx wraps a formula of several lines in ``split``, where TeX allows no tag."""
    for formula in list(doctree.findall(nodes.math_block)):
        if r"\tag" in formula.astext() and not formula.get("nowrap"):
            formula["nowrap"] = True
            formula[:] = [nodes.Text(rf"\[{formula.astext()}\]")]


def _executed(app: Any, docname: str) -> Any:
    path = Path(app.env.mystnb_config.output_folder) / f"{docname}.ipynb"
    return json.loads(path.read_text(encoding="utf-8"))
