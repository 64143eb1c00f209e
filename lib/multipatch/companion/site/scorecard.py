"""The verdicts of the whole book, counted and listed."""

from collections import Counter
from collections.abc import Iterable
from itertools import groupby

from ..markdown import anchor, badge, claims_table, folded, pipe_table
from ..printed import PAPERS, VERDICTS
from .results import Results, link


def tally(verdicts: Iterable[str | None]) -> str:
    """A count of verdicts in words.

    Examples
    --------
    >>> tally(["differs", "reproduced", "reproduced"])
    '3 claims: 2 reproduced, 1 differ'
    """
    counts = Counter(verdicts)
    words = {verdict: verdict for verdict in VERDICTS} | {"differs": "differ"}
    parts = [f"{counts[verdict]} {word}" for verdict, word in words.items() if counts[verdict]]
    parts += [f"{counts[None]} without a verdict"] if counts[None] else []
    return f"{counts.total()} claims: {', '.join(parts)}"


def headline(results: Results, docname: str) -> str:
    """The verdicts, counted."""
    return tally(outcome.verdict for _, outcome in results.audit.results)


def scorecard(results: Results, docname: str) -> str:
    """Every claim, by paper and chapter, under a table of counts."""
    by_paper = {
        title: pairs
        for paper, title in PAPERS.items()
        if (pairs := [pair for pair in results.audit.results if pair[0].paper == paper])
    }
    counts = {title: Counter(o.verdict for _, o in pairs) for title, pairs in by_paper.items()}
    rows = [[title, *(str(count[v]) for v in VERDICTS)] for title, count in counts.items()]
    parts = [pipe_table(["Paper", *map(badge, VERDICTS)], rows)]
    for title, pairs in by_paper.items():
        parts.append(f"## {title}")
        for page, group in groupby(pairs, key=lambda pair: pair[0].page):
            chapter = list(group)
            table = claims_table(
                chapter, lambda c: f'<a href="{link(docname, c.page, anchor(c))}">{c.where}</a>'
            )
            summary = tally(outcome.verdict for _, outcome in chapter)
            parts.append(f"### {results.title(page)}")
            parts.append(folded(summary, table) if len(chapter) > 40 else table)
    return "\n\n".join(parts)
