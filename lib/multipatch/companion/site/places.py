"""Where a chapter treats each numbered item of its paper. Each such place gets an anchor."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

from ..claims.markdown import anchor
from ..claims.records import records
from ..layout import BookError, pages
from ..numbering import NUMBER, Item, items_in
from ..printed import PageData, page_data, papers
from .doctrees import executed_notebook, raw_html
from .plain_math import plain_math

_KEY = "multipatch_places"
_TAG = re.compile(rf"\\tag\{{({NUMBER})\}}")
_LOGGER = logging.getLogger(__name__)


class Rank(IntEnum):
    """How a chapter has an item. The index leads to the place with the lowest rank."""

    SHOWN = 1  # as a statement, a formula with its tag, a figure or a table
    RECORDED = 2  # at a passage that [places] names
    CHECKED = 3  # in a claim
    PASSED_OVER = 4


@dataclass(frozen=True)
class Place:
    """An item of a paper on a page of the book. ``chapter`` and ``about`` are plain text."""

    paper: str
    item: Item
    rank: Rank
    about: str
    docname: str = ""
    chapter: str = ""
    anchor: str = ""


_Found = Iterator[tuple[Place, nodes.Element]]


def mark(app: Sphinx, doctree: nodes.document) -> None:
    """Put the anchors into a chapter, and keep a list of them."""
    docname = app.env.docname
    root = Path(app.srcdir)
    if not str(app.env.doc2path(docname)).endswith(".ipynb"):
        return
    try:
        data = page_data(root, docname.removeprefix("book/"))
        main_paper = next(iter(papers(root)), "")
    except BookError:
        return  # the audit reports a faulty record, in one line
    paper = data.paper or main_paper
    found = list(_exhibits(doctree, executed_notebook(app, docname), paper))
    if data.paper:  # without one, a chapter's numbers are its own
        found += [*_statements(doctree, paper), *_formulas(doctree, paper)]
    found += list(_recorded(doctree, data, paper, found, docname))
    found += _checked(doctree, data)

    title = doctree.next_node(nodes.title)
    chapter = _plain(title) if title else docname
    best: dict[tuple[str, Item], Place] = {}
    for place, node in sorted(found, key=lambda pair: pair[0].rank):
        if (place.paper, place.item) in best:
            continue
        name = place.item.anchor
        if place.paper != paper:
            name = nodes.make_id(f"{place.paper}-{name}")
        _add_anchor(doctree, node, name)
        best[place.paper, place.item] = replace(
            place, docname=docname, chapter=chapter, anchor=name
        )
    # Sphinx brings a page's metadata back from the process that read it.
    app.env.metadata[docname][_KEY] = list(best.values())


def gather(app: Sphinx) -> list[list[Place]]:
    """For each item, by paper and number, its best places in the order of the book."""
    root = Path(app.srcdir)
    by_item: dict[tuple[str, Item], list[Place]] = {}
    for docname in pages(root):
        for place in app.env.metadata.get(docname, {}).get(_KEY, []):
            by_item.setdefault((place.paper, place.item), []).append(place)
    entries = []
    for places in by_item.values():
        lowest = min(place.rank for place in places)
        entries.append([place for place in places if place.rank == lowest])
    known = list(papers(root))
    entries = [places for places in entries if places[0].paper in known]
    return sorted(entries, key=lambda p: (known.index(p[0].paper), p[0].item.order))


def _exhibits(doctree: nodes.document, notebook: Any, paper: str) -> _Found:
    pictures = {Path(image["uri"]).stem: image for image in doctree.findall(nodes.image)}
    for figure in records(notebook, "figure"):
        picture = pictures.get(figure["sha256"])
        if picture is None:
            continue
        if number := figure["number"] or _redrawn_number(picture):
            about = _plain_title(figure["title"]) or _heading(picture)
            yield Place(paper, Item("figure", str(number)), Rank.SHOWN, about), picture
    for table in records(notebook, "table"):
        for span in raw_html(doctree, f'id="table-{table["number"]}"'):
            about = _plain_title(table["title"]) or _heading(span)
            item = Item("table", str(table["number"]))
            yield Place(paper, item, Rank.SHOWN, about), span.parent


def _redrawn_number(picture: nodes.image) -> str | None:
    """A figure that follows one of a related paper names it at the start of its caption."""
    following = picture.findall(nodes.paragraph, siblings=True, ascend=True)
    caption = next(following, nodes.paragraph())
    found = re.match(rf"After Figure ({NUMBER})", _plain(caption))
    return found[1] if found else None


def _statements(doctree: nodes.document, paper: str) -> _Found:
    for box in doctree.findall(nodes.Element):
        if "realtype" in box:  # sphinx-proof's word for "theorem", "lemma" and so on
            for item in items_in(f"{box['realtype']} {box['title'].strip(' (')}"):
                if item.kind != "equation":
                    yield Place(paper, item, Rank.SHOWN, _heading(box)), box


def _formulas(doctree: nodes.document, paper: str) -> _Found:
    for formula in doctree.findall(nodes.math_block):
        for number in _TAG.findall(formula.astext()):
            yield Place(paper, Item("equation", number), Rank.SHOWN, _heading(formula)), formula


def _recorded(
    doctree: nodes.document,
    data: PageData,
    paper: str,
    shown: list[tuple[Place, nodes.Element]],
    docname: str,
) -> _Found:
    for names, passage in data.places.items():
        same = [pair for pair in shown if passage.at in (pair[0].item.name, pair[0].item.label)]
        node = same[0][1] if same else _passage(doctree, passage.at)
        if node is None:
            _LOGGER.warning(
                f"[places] in its record puts {names} at {passage.at!r}, but the chapter has "
                "no such item, heading or words.",
                location=docname,
            )
            continue
        rank = Rank.PASSED_OVER if passage.passed_over else Rank.RECORDED
        for item in items_in(names):
            yield Place(paper, item, rank, passage.about or _heading(node)), node


def _checked(doctree: nodes.document, data: PageData) -> _Found:
    for claim in data.claims.values():
        for span in raw_html(doctree, f'id="{anchor(claim)}"'):
            for item in items_in(claim.where):
                yield Place(claim.paper, item, Rank.CHECKED, _heading(span)), span.parent


def _passage(doctree: nodes.document, words: str) -> nodes.Element | None:
    """The section with this heading, or else the first paragraph with these words."""
    words = _straight(words)
    for title in doctree.findall(nodes.title):
        if isinstance(title.parent, nodes.section) and _straight(_plain(title)) == words:
            return title.parent
    for paragraph in doctree.findall(nodes.paragraph):
        if words in _straight(_plain(paragraph)):
            return paragraph
    return None


def _straight(text: str) -> str:
    """Sphinx has curled the apostrophes that the author typed."""
    return text.replace("’", "'")


def _add_anchor(doctree: nodes.document, node: nodes.Element, name: str) -> None:
    """A numbered figure or table has its anchor already, and so may a heading."""
    if name in doctree.ids or name in node["ids"] or any(raw_html(node, f'id="{name}"')):
        return
    node["ids"].append(name)


def _heading(node: nodes.Element) -> str:
    while node.parent is not None:
        if isinstance(node, nodes.section) and node and isinstance(node[0], nodes.title):
            return _plain(node[0])
        node = node.parent
    return ""


def _plain(node: nodes.Element) -> str:
    parts = []
    for text in node.findall(nodes.Text):
        if isinstance(text.parent, nodes.math):
            parts.append(plain_math(text.astext()))
        elif not isinstance(text.parent, nodes.raw):
            parts.append(text.astext())
    return " ".join("".join(parts).split())


def _plain_title(markdown: str) -> str:
    return " ".join(re.sub(r"\$(.+?)\$", lambda found: plain_math(found[1]), markdown).split())
