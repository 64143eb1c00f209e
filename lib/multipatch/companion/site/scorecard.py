"""The evidence of the whole book: every claim, folded by chapter, with filters and as CSV."""

import html
import json
import posixpath
from collections import Counter
from collections.abc import Mapping
from itertools import groupby

import pandas as pd

from ..._common.spreadsheets import csv_bytes
from ..claims.findings import LABELS, Finding
from ..claims.markdown import (
    PROVED,
    anchor,
    badge,
    claims_table,
    folded,
    kind_badge,
    literal,
    pipe_table,
    tally_with_proofs,
)
from ..printed import VERDICTS, Claim, papers
from .results import Results, link

_DOWNLOAD = "_downloads/scorecard.csv"


def headline(results: Results, docname: str) -> str:
    """The verdicts, counted."""
    return tally_with_proofs([outcome for _, outcome in results.audit.results])


def scorecard(results: Results, docname: str) -> str:
    """Every claim, by paper and chapter, under a table of counts and the filters."""

    def place(claim: Claim) -> str:
        return f'<a href="{link(docname, claim.page, anchor(claim))}">{claim.where}</a>'

    def cause(finding: Finding) -> str:
        return f'<a href="{results.link_to(finding, docname)}">{kind_badge(finding)}</a>'

    titles, counts, sections = {}, [], []
    for key, paper in papers(results.root).items():
        pairs = [pair for pair in results.audit.results if pair[0].paper == key]
        if not pairs:
            continue
        titles[key] = paper.title
        count = Counter(outcome.verdict for _, outcome in pairs)
        proved = sum(bool(outcome.proof) for _, outcome in pairs)
        numbers = [*(count[verdict] for verdict in VERDICTS), proved]
        counts.append([literal(paper.title), *map(str, numbers)])
        sections.append(f"## {literal(paper.title)}")
        sections.append(f'<div class="scorecard" data-paper="{html.escape(key)}">')
        for page, group in groupby(pairs, key=lambda pair: pair[0].page):
            chapter = list(group)
            verdicts = tally_with_proofs([outcome for _, outcome in chapter])
            line = f'{results.title(page)} <span class="tally">{verdicts}</span>'
            table = claims_table(chapter, results.audit.findings, place, cause)
            sections.append(folded(line, table))
        sections.append("</div>")
    overview = pipe_table(["Paper", *map(badge, VERDICTS), PROVED], counts)
    filters = _filters(titles, results.audit.findings, _write_csv(results, docname))
    return "\n\n".join([overview, filters, *sections])


def _filters(titles: Mapping[str, str], findings: Mapping[str, Finding], download: str) -> str:
    def menu(name: str, choices: Mapping[str, str]) -> str:
        options = "".join(
            f'<option value="{html.escape(value)}">{html.escape(text)}</option>'
            for value, text in {"": "all", **choices}.items()
        )
        return f'<label>{name.capitalize()} <select name="{name}">{options}</select></label>'

    menus = (
        menu("paper", titles)
        + menu("verdict", {verdict: verdict for verdict in VERDICTS})
        + menu("kind", LABELS)
        + menu("proof", {"proved": "proved"})
    )
    places = {
        name: f"{titles[finding.paper]}, {finding.where}"
        for name, finding in findings.items()
        if finding.paper in titles
    }
    return (
        f'<form id="scorecard-filters" data-findings="{html.escape(json.dumps(places))}">'
        f'{menus}<button type="reset">Show all</button>'
        f'<output></output><a href="{download}" download>Download all as CSV</a></form>'
    )


def _write_csv(results: Results, docname: str) -> str:
    """Write what ``check --json`` prints as a table, and return its address."""
    target = results.site / _DOWNLOAD
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_bytes(csv_bytes(pd.DataFrame(results.audit.as_json(), dtype=object)))
    return posixpath.relpath(_DOWNLOAD, posixpath.dirname(docname))
