"""What ``<!-- multipatch: NAME -->`` stands for, from the outputs that the notebooks store.

The website fills these in from a fresh run. Nothing is executed here.
"""

import re
from collections.abc import Callable, Iterable
from itertools import groupby
from pathlib import Path
from typing import Any

from ..claims.audit import Audit
from ..claims.evidence import Outcome
from ..claims.findings import all_findings
from ..claims.markdown import LAB_SETTINGS, anchor, finding_anchor, literal, pipe_table
from ..layout import notebooks
from ..notebooks.parameters import read_notebook
from ..numbering import NUMBER, Item, items_in
from ..printed import page_data, papers
from ..site import findings, reference, scorecard
from ..site.results import Results, link
from .ordinary import substitute_in_prose

_MARKER = re.compile(r"<!-- multipatch: ([a-z-]+) -->")
_STATEMENT = re.compile(r"\{prf:(\w+)\} (.+)")
_TAG = re.compile(rf"\\tag\{{({NUMBER})\}}")
_EXPLORER = Path(__file__).with_name("explorer.txt")
ONLY_ON_THE_SITE = "*This part works only on the book's website.*"


def stored_results(root: Path) -> Results:
    """The book's verdicts and findings, as its records and stored outputs have them."""
    stored = {page: read_notebook(path) for page, path in notebooks(root).items()}
    audit = Audit(findings=all_findings(root))
    for page, notebook in stored.items():
        notebook.cells[0].source = notebook.cells[0].source.removeprefix(LAB_SETTINGS)
        shown = shown_markdown(notebook.cells)
        for claim in page_data(root, page).claims.values():
            outcome = Outcome(claim.key, claim.verdict, "", None, "", proof=claim.proof or None)
            audit.results.append((claim, outcome))
        for name, finding in audit.findings.items():
            if f'id="{finding_anchor(finding)}"' in shown:
                audit.chapters[name] = page
    return Results(root, stored, audit, pictures=root, site=root)


def filled_in(text: str, results: Results, docname: str) -> str:
    """A page with each of its markers replaced."""

    def summary(marker: re.Match[str]) -> str:
        write = _SUMMARIES.get(marker[1])
        return write(results, docname) if write else ONLY_ON_THE_SITE

    return substitute_in_prose(_MARKER, summary, text)


def shown_markdown(cells: Iterable[Any]) -> str:
    """All the Markdown that some cells put out."""
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    return "\n".join(output.get("data", {}).get("text/markdown", "") for output in outputs)


def stated_items(cell: Any) -> list[Item]:
    """The numbered statements and equations in a cell's prose."""
    if cell.cell_type != "markdown":
        return []
    boxes = [items_in(f"{kind} {title}") for kind, title in _STATEMENT.findall(cell.source)]
    statements = [item for items in boxes for item in items if item.kind != "equation"]
    return statements + [Item("equation", number) for number in _TAG.findall(cell.source)]


def _scorecard(results: Results, docname: str) -> str:
    """The rows that the chapters show, by paper and chapter."""
    header = pipe_table(["Where", "Printed", "Recomputed", "Verdict"], [])
    parts = []
    for key, paper in papers(results.root).items():
        claims = [claim for claim, _ in results.audit.results if claim.paper == key]
        if claims:
            parts.append(f"## {literal(paper.title)}")
        for page in dict.fromkeys(claim.page for claim in claims):
            marks = [f'id="{anchor(claim)}"' for claim in claims if claim.page == page]
            lines = shown_markdown(results.executed[page].cells).splitlines()
            rows = [line for line in lines if any(mark in line for mark in marks)]
            parts.append(f"### {results.title(page)}")
            parts.append(f"[Open the chapter]({link(docname, page)})")
            parts.append("\n".join([header, *rows]) if rows else "It has not been run yet.")
    return "\n\n".join(parts)


def _exhibits(kind: str) -> Callable[[Results, str], str]:
    def listing(results: Results, docname: str) -> str:
        places = [
            (number, page)
            for page in results.executed
            for number in getattr(page_data(results.root, page), f"{kind}s")
        ]
        return "\n".join(
            f"- [{kind.capitalize()} {number}]({link(docname, page, f'{kind}-{number}')}), "
            f"in {results.title(page)}"
            for number, page in sorted(places)
        )

    return listing


def _places(results: Results, docname: str) -> str:
    """What the papers number, each with the first chapter that has it."""
    shown, recorded, checked = [], [], []
    for page, notebook in results.executed.items():
        data = page_data(results.root, page)
        own = [item for cell in notebook.cells for item in stated_items(cell)]
        own += [Item("figure", str(number)) for number in data.figures]
        own += [Item("table", str(number)) for number in data.tables]
        shown += [(data.paper, item, page) for item in own]
        recorded += [(data.paper, i, page) for names in data.places for i in items_in(names)]
        for claim in data.claims.values():
            checked += [(claim.paper, item, page) for item in items_in(claim.where)]

    parts = []
    for key, paper in papers(results.root).items():
        chapters: dict[Item, str] = {}
        for _, item, page in (p for p in (*shown, *recorded, *checked) if p[0] == key):
            chapters.setdefault(item, page)
        parts += [f"## {literal(paper.title)}"] if chapters else []
        in_order = sorted(chapters, key=lambda item: item.order)
        for _, items in groupby(in_order, key=lambda item: item.kind):
            links = (f"[{i.name}]({link(docname, chapters[i], i.anchor)})" for i in items)
            parts.append(" · ".join(links))
    return "\n\n".join(parts)


def _explorer(results: Results, docname: str) -> str:
    """Code to run, in place of the sliders."""
    return _EXPLORER.read_text(encoding="utf-8")


_SUMMARIES: dict[str, Callable[[Results, str], str]] = {
    "commands": reference.commands,
    "errata": findings.errata,
    "exercises": reference.exercises,
    "explorer-inputs": _explorer,
    "figures": _exhibits("figure"),
    "findings": findings.findings,
    "headline": scorecard.headline,
    "leading-findings": findings.leading_findings,
    "parameters": reference.parameters,
    "places": _places,
    "scorecard": _scorecard,
    "tables": _exhibits("table"),
}
