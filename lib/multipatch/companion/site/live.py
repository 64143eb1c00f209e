"""Live figures: a page gets their inputs and their scripts, and keeps its still pictures."""

import html
import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

from ..claims.records import RECORD
from .doctrees import executed_notebook

_STATIC = Path("book", "_static")
_STYLES = ("explorer/explorer.css", "live/live.css")
_SHARED = ("explorer/model.js", "explorer/drawing.js", "explorer/announcer.js", "live/panel.js")
_NEEDS = re.compile(r"^// Needs: (\S+)$", re.MULTILINE)
_logger = logging.getLogger(__name__)


def connect(app: Sphinx) -> None:
    """Register with Sphinx."""
    # Only by then has MyST-NB unwrapped the outputs, so that a caption follows its picture.
    app.connect("doctree-resolved", _place_inputs)
    app.connect("html-page-context", _load_scripts)


def _place_inputs(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """Put each live figure's inputs before its still picture, and mark that and its caption."""
    if not str(app.env.doc2path(page)).endswith(".ipynb"):
        return
    # A picture's file is named after its hash.
    pictures = {Path(image["uri"]).stem: image for image in doctree.findall(nodes.image)}
    for still, record in _attached(executed_notebook(app, page)):
        name = record["name"]
        if still not in pictures:
            message = f"the live figure {name!r} follows no page.figure in its cell"
            _logger.warning(message, location=page)
        elif not _script(app, name).is_file():
            message = f"the live figure {name!r} has no {_STATIC.as_posix()}/live/{name}.js"
            _logger.warning(message, location=page)
        else:
            _mark(pictures[still], name, record["inputs"])


def _attached(notebook: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Each live figure's record, with the hash of the picture before it in its cell."""
    for cell in notebook["cells"]:
        still = ""
        for output in cell.get("outputs", []):
            record = output.get("metadata", {}).get(RECORD, {})
            if "figure" in record:
                still = record["figure"]["sha256"]
            if "live" in record:
                yield still, record["live"]


def _mark(picture: nodes.image, name: str, inputs: Any) -> None:
    text = json.dumps(inputs).replace("<", r"\u003c")  # so that nothing in it ends the element
    tag = f'<script type="application/json" data-live="{html.escape(name)}">{text}</script>'
    place = picture.parent.index(picture)
    caption: Any = picture.parent[place + 1]
    picture["classes"].append("live-still")
    caption["classes"].append("live-caption")
    picture.parent.insert(place, nodes.raw(text=tag, format="html", live=name))


def _load_scripts(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    """Only a page with a live figure loads anything."""
    marks = doctree.findall(nodes.raw) if doctree else ()
    names = [mark["live"] for mark in marks if "live" in mark]
    if not names:
        return
    scripts = list(_SHARED)
    for name in names:
        needed = _NEEDS.findall(_script(app, name).read_text(encoding="utf-8"))
        scripts += [f"live/{file}" for file in (*needed, f"{name}.js")]
    for style in _STYLES:
        app.add_css_file(style, priority=900)
    for script in dict.fromkeys(scripts):
        app.add_js_file(script, priority=400, loading_method="defer")  # before MathJax


def _script(app: Sphinx, name: str) -> Path:
    return Path(app.srcdir) / _STATIC / "live" / f"{name}.js"
