"""The index of all that the papers number, by paper, kind and number."""

import html
import posixpath
from itertools import groupby

from ..claims.markdown import kind_badge, literal
from ..numbering import items_in
from ..printed import papers
from .places import Place, Rank
from .results import Results, link

INDEX_CLASS = "places"
LABELS = {Rank.CHECKED: "in the evidence", Rank.PASSED_OVER: "passed over"}


def index(results: Results, docname: str) -> str:
    """A section for each paper, and in it a list for each kind of item."""
    parts = []
    for key, paper in papers(results.root).items():
        own = [places for places in results.places if places[0].paper == key]
        if not own:
            continue
        parts.append(f"## {literal(paper.title)}")
        parts += [f"*{' '.join(paper.source.split())}*"] if paper.source else []
        for kind, entries in groupby(own, key=lambda places: places[0].item.kind):
            rows = [
                _row(results, list(alike), docname)
                for _, alike in groupby(entries, key=_shared_row)
            ]
            parts.append(f"### {kind.capitalize().replace('ary', 'arie')}s")
            parts.append(f'<ul class="{INDEX_CLASS}">{"".join(rows)}</ul>')
    return "\n\n".join(parts)


def _shared_row(places: list[Place]) -> object:
    """A run of equations that has one description, such as the steps of a proof, is one row."""
    first = places[0]
    if first.item.kind == "equation":
        return first.rank, first.about, [place.docname for place in places]
    return first.item


def _row(results: Results, entries: list[list[Place]], docname: str) -> str:
    first, *others = entries[0]
    names = " ".join(
        f'<a href="{_address(place, docname)}">{_short_name(place)}</a>'
        for place, *_ in entries
    )
    about = html.escape(first.about)
    if first.rank in LABELS:
        about += f' <span class="place-label">{LABELS[first.rank]}</span>'
    chapters = html.escape(first.chapter)
    for other in others:
        chapters += (
            f' · also <a href="{_address(other, docname)}">{html.escape(other.chapter)}</a>'
        )
    return (
        f'<li><span class="names">{names}</span> '
        f"<span>{about} {_findings(results, entries, docname)}"
        f'<small class="chapter">{chapters}</small></span></li>'
    )


def _short_name(place: Place) -> str:
    return place.item.label if place.item.kind == "equation" else place.item.name


def _findings(results: Results, entries: list[list[Place]], docname: str) -> str:
    """A label for each finding on the items of a row."""
    paper = entries[0][0].paper
    items = {places[0].item for places in entries}
    return " ".join(
        f'<a href="{results.link_to(finding, docname)}">{kind_badge(finding)}</a>'
        for finding in results.audit.findings.values()
        if finding.paper == paper and not items.isdisjoint(items_in(finding.where))
    )


def _address(place: Place, docname: str) -> str:
    return link(docname, posixpath.relpath(place.docname, "book"), place.anchor)
