"""The site's search, which knows the papers' numbers and leads to a passage.

Sphinx's own drops numbers, finds only whole pages, and fetches them for its snippets, which a
browser refuses to do from a folder. Ours reads one script that is written here.
"""

import json
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from ..numbering import KINDS
from ..printed import papers
from . import place_index, places
from .passages import read_passages

_DATA = "_static/search/data.js"


class Search:
    """Reads each page as it is written, and then writes what the search page loads."""

    def __init__(self) -> None:
        self._pages: dict[str, Any] = {}
        self._index: str | None = None

    def connect(self, app: Sphinx) -> None:
        """Register with Sphinx."""
        app.connect("config-inited", self._add_template)
        app.connect("html-page-context", self._read_page)
        app.connect("build-finished", self._write)

    def _add_template(self, app: Sphinx, config: Any) -> None:
        config.templates_path = [
            *config.templates_path,
            str(Path(__file__).with_name("templates")),
        ]

    def _read_page(
        self, app: Sphinx, docname: str, template: str, context: Any, doctree: Any
    ) -> str | None:
        if docname == "search":
            return "multipatch-search.html"
        if doctree is not None and "body" in context:
            if f'<ul class="{place_index.INDEX_CLASS}">' in context["body"]:
                self._index = app.builder.get_target_uri(docname)
            context["body"], passages = read_passages(context["body"])
            self._pages[docname] = {
                "address": app.builder.get_target_uri(docname),
                "passages": [[p.anchor, p.kind, p.text] for p in passages],
            }
        return None

    def _write(self, app: Sphinx, error: Exception | None) -> None:
        if error is not None or not self._pages:
            return
        entries = places.gather(app)
        paper_of = {place.docname: place.paper for found in entries for place in found}
        # In the order of the contents, which settles ties between hits.
        order = list(app.env.collect_relations())
        docnames = [
            name for name in dict.fromkeys([*order, *self._pages]) if name in self._pages
        ]
        data = {
            "kinds": KINDS,
            "index": self._index,
            "papers": [
                {"key": key, "title": paper.title, "source": " ".join(paper.source.split())}
                for key, paper in papers(Path(app.srcdir)).items()
            ],
            "items": [_item(app, place) for place, *_ in entries],
            "pages": [self._pages[name] | {"paper": paper_of.get(name)} for name in docnames],
        }
        target = Path(app.outdir) / _DATA
        target.parent.mkdir(parents=True, exist_ok=True)
        text = json.dumps(data, ensure_ascii=False, separators=(",", ":"))
        target.write_text(f"const SEARCH_DATA = {text};\n", encoding="utf-8")


def _item(app: Sphinx, place: places.Place) -> dict[str, str]:
    return {
        "paper": place.paper,
        "kind": place.item.kind,
        "number": place.item.number.lower(),
        "name": place.item.name,
        "address": f"{app.builder.get_target_uri(place.docname)}#{place.anchor}",
        "chapter": place.chapter,
        "about": place.about,
        "label": place_index.LABELS.get(place.rank, ""),
    }
