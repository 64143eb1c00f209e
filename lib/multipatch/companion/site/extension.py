"""The Sphinx extension. It makes every build execute, audit and summarise the notebooks."""

import re
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.errors import SphinxError

from ... import __all__ as PUBLIC_NAMES
from ..claims.audit import audit
from ..layout import BookError, notebooks
from ..notebooks.kernels import prepare_kernels
from . import (
    doctrees,
    findings,
    gallery,
    launch,
    onward,
    parallel,
    place_index,
    places,
    reference,
    scorecard,
    sources,
)
from .folders import LedgerKeeper
from .live import connect as connect_live_figures
from .preview import LinksToOtherPages
from .results import Results
from .search import Search

_MARKER = re.compile(r"<!-- multipatch: ([a-z-]+) -->")
_SUMMARIES = {
    "commands": reference.commands,
    "errata": findings.errata,
    "exercises": reference.exercises,
    "explorer-inputs": reference.explorer_inputs,
    "figures": gallery.figures,
    "findings": findings.findings,
    "headline": scorecard.headline,
    "leading-findings": findings.leading_findings,
    "parameters": reference.parameters,
    "places": place_index.index,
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
    app.add_config_value("multipatch_only", "", "env")
    app.add_config_value("multipatch_whole_site", "", "env")
    app.add_post_transform(LinksToOtherPages)
    prepare_kernels()
    keeper = LedgerKeeper()
    app.connect("config-inited", keeper.start)
    app.connect("build-finished", keeper.finish, priority=999)  # after all else is written
    summaries = _Summaries()
    app.connect("config-inited", _label_every_page)
    app.connect("config-inited", _add_static_files)
    app.connect("config-inited", launch.check_repository)
    app.connect("builder-inited", parallel.allow)
    app.connect("html-page-context", _drop_thebe)
    app.connect("html-page-context", launch.add_links, priority=502)  # after the theme's
    app.connect("env-get-outdated", _everything)
    app.connect("env-before-read-docs", summaries.hold_back)
    app.connect("source-read", sources.prepare_notebook)
    app.connect("source-read", summaries.fill_in)
    app.connect("doctree-read", doctrees.describe_pictures)
    app.connect("doctree-read", doctrees.fold_tables)
    app.connect("doctree-read", doctrees.keep_punctuation_with_formulas)
    app.connect("doctree-read", doctrees.allow_equation_numbers)
    connect_live_figures(app)
    app.connect("doctree-read", places.mark)
    app.connect("doctree-read", onward.add_links)
    Search().connect(app)
    app.connect("env-updated", summaries.read, priority=100)
    app.setup_extension("multipatch.companion.course.extension")
    app.connect("missing-reference", _newer_name, priority=900)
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
        docnames[:] = [name for name in docnames if name not in self.held]
        if app.config.root_doc in self.held:
            env.all_docs[app.config.root_doc] = 0  # Sphinx looks for it before we read it

    def read(self, app: Sphinx, env: Any) -> list[str]:
        root = Path(app.srcdir)
        only = app.config.multipatch_only
        try:
            executed = {
                name: doctrees.executed_notebook(app, f"book/{name}")
                for name in notebooks(root)
                if not only or only == f"book/{name}"
            }
            changed = app.config.multipatch_parameters
            checked = audit(root, executed, overridden=changed, whole_book=not only)
        except BookError as error:
            raise AuditError(str(error)) from None
        if checked.problems and app.config.nb_execution_mode != "off":
            raise AuditError("\n".join(checked.problems))
        self.results = Results(
            root,
            executed,
            checked,
            Path(env.mystnb_config.output_folder),
            Path(app.outdir),
            places.gather(app),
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


def _add_static_files(app: Sphinx, config: Any) -> None:
    config.html_static_path.append(str(Path(__file__).with_name("static")))
    app.add_css_file("multipatch.css", priority=900)
    app.add_js_file("multipatch.js", priority=400, loading_method="defer")  # before MathJax
    app.add_js_file("narrow-screens.js", priority=400, loading_method="defer")


def _drop_thebe(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    """No page runs a kernel, and Jupyter Book's script for that raises an error."""
    scripts = context["script_files"]
    scripts[:] = [s for s in scripts if "thebe" not in f"{s.filename}{s.attributes}".lower()]


def _newer_name(app: Sphinx, env: Any, node: Any, text: Any) -> Any:
    """An older copy of the book does not list every name that the docstrings now link to."""
    return text if node.get("refdomain") == "py" and node["reftarget"] in PUBLIC_NAMES else None


def _everything(app: Sphinx, env: Any, *known: set[str]) -> list[str]:
    """An unchanged notebook may rest on a changed library or record, so none is reused."""
    return sorted(env.found_docs)
