"""Tables in Markdown, which both the website and JupyterLab typeset with their formulas.

JupyterLab loses a formula that stands inside an HTML element. So nothing here is wrapped
in one, and the website finds what to style by a ``span`` beside it.
"""

import html
import posixpath
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd

from ..._common.phrases import counted
from ..printed import VERDICTS, Claim
from .evidence import Outcome, tick_step
from .findings import ERRATA, Finding

# Opens a notebook, so that JupyterLab adds no equation numbers beside the papers' own.
LAB_SETTINGS = "---\nnumbering: false\n---\n"
FOLD = '<span class="fold-next"></span>'
PROVED = '<span class="proved">proved</span>'


def anchor(claim: Claim) -> str:
    """The fragment that leads to a claim on its page."""
    return _fragment("claim", claim.id)


def finding_anchor(finding: Finding) -> str:
    """The fragment that leads to a finding, in its chapter and on the page of findings."""
    return _fragment("finding", finding.id)


def badge(verdict: str | None) -> str:
    """A verdict as a coloured label."""
    return f'<span class="verdict {verdict or "none"}">{verdict or "no verdict"}</span>'


def kind_badge(finding: Finding) -> str:
    """The weight of a finding as an outlined label."""
    return f'<span class="kind {finding.kind or finding.label}">{finding.label}</span>'


def finding_mark(finding: Finding) -> str:
    """A finding's label, as the place that links to it lead to."""
    return f'<span class="finding" id="{finding_anchor(finding)}"></span>{kind_badge(finding)}'


def script_link(finding: Finding, page: str) -> str:
    """A link from a page under ``book/`` that downloads the script of a finding, if any."""
    if finding.script is None:
        return ""
    address = posixpath.relpath(finding.script, posixpath.dirname(page))
    return f"[Check it with NumPy and SciPy alone]({address})"


def callout(finding: Finding, page: str) -> str:
    """A finding where its chapter has explained it; a misprint takes one line."""
    if finding.kind in ERRATA:
        text = f"{finding.where}: for {finding.printed}, read {finding.read}."
        if finding.kind == "copy":
            text += " This may be a fault of our copy."
    else:
        text = f"**{finding.title}**"
    parts = [finding_mark(finding), text, finding.consequence, finding.credit]
    parts.append(script_link(finding, page))
    return "> " + " ".join(" ".join(parts).split())


def literal(text: str) -> str:
    r"""Plain text as one line of Markdown that shows it unchanged.

    Examples
    --------
    >>> print(literal("One & Other (2020): <b>$5</b>"))
    One \& Other (2020): \<b\>\$5\</b\>
    """
    return re.sub(r"[\\`*_{}\[\]<>&$#]", r"\\\g<0>", " ".join(text.split()))


def pipe_table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    """A table from cells that are already Markdown."""

    def line(cells: Iterable[str]) -> str:
        return "| " + " | ".join(" ".join(c.split()).replace("|", r"\|") for c in cells) + " |"

    names = list(header)
    return "\n".join([line(names), line("---" for _ in names), *map(line, rows)])


def claims_table(
    pairs: Sequence[tuple[Claim, Outcome]],
    findings: Mapping[str, Finding],
    place: Callable[[Claim], str] = attrgetter("where"),
    cause: Callable[[Finding], str] = kind_badge,
) -> str:
    """Printed beside recomputed. ``place`` and ``cause`` may turn two labels into links."""
    rows, last_note = [], ""
    for claim, outcome in pairs:
        printed = claim.what
        shown = outcome.shown
        verdict = badge(outcome.verdict)
        if claim.printed is not None:
            about = "about " if claim.approximate else ""
            printed += f": {about}**{claim.printed.replace('inf', '∞')}**"
            if claim.read_off_plot:
                shown += f"<br>{_range_of_reading(claim.printed)}"
        if claim.note not in ("", last_note) and outcome.verdict is not None:
            shown += f"<br>*Note:* {claim.note}"
        last_note = claim.note
        if outcome.proof and outcome.verdict:
            verdict += f"<br>{PROVED}"
        finding = findings.get(claim.finding_id or "") if outcome.verdict else None
        if finding:
            verdict += f"<br>{cause(finding)}"
        rows.append(
            [_claim_mark(claim, outcome, finding, place(claim)), printed, shown, verdict]
        )
    return pipe_table(["Where", "Printed", "Recomputed", "Verdict"], rows)


def tally(verdicts: Iterable[str | None]) -> str:
    """A count of verdicts in words.

    Examples
    --------
    >>> tally(["differs", "reproduced", "reproduced"])
    '3 claims: 2 reproduced, 1 differs'
    """
    counts = Counter(verdicts)
    words = {verdict: verdict for verdict in VERDICTS} | {None: "without a verdict"}
    if counts["differs"] > 1:
        words["differs"] = "differ"
    parts = [f"{counts[verdict]} {word}" for verdict, word in words.items() if counts[verdict]]
    total = counted(counts.total(), "claim")
    return f"{total}: {', '.join(parts)}" if parts else total


def tally_with_proofs(outcomes: Sequence[Outcome]) -> str:
    """The same, and then how many of the claims are settled by a proof."""
    verdicts = tally(outcome.verdict for outcome in outcomes)
    proved = sum(bool(outcome.proof and outcome.verdict) for outcome in outcomes)
    return f"{verdicts}; {proved} proved" if proved else verdicts


def evidence_line(pairs: Sequence[tuple[Claim, Outcome]]) -> str:
    """What a folded table of claims is about, and how they came out."""
    places = list(dict.fromkeys(claim.where.split(", ")[0] for claim, _ in pairs))
    subject = ", ".join(places[:3]) + (" and more" if len(places) > 3 else "")
    if len({claim.where for claim, _ in pairs}) == 1:
        subject = pairs[0][0].where
    return f"Evidence on {subject} ({tally_with_proofs([outcome for _, outcome in pairs])})"


def folded(summary: str, body: str) -> str:
    """A line and a table. On the website the table opens by a click on the line."""
    return f"{FOLD}{summary}\n\n{body}"


def table_cells(frame: pd.DataFrame, decimals: int) -> list[list[str]]:
    """The header and the rows of a table as text. An index shows unless it only counts rows."""

    def text(value: Any) -> str:
        if isinstance(value, bool | np.bool_):
            return "yes" if value else "no"
        if not isinstance(value, float | np.floating):
            return str(value)
        if not np.isfinite(value):
            return "–" if np.isnan(value) else str(value).replace("inf", "∞")
        return f"{round(float(value), decimals) + 0.0:.{decimals}f}"

    flat = with_index_as_columns(frame)
    return [
        list(flat.columns),
        *([text(v) for v in row] for row in flat.itertuples(index=False)),
    ]


def with_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """A frame with a plain header of text and nothing left in its index."""
    flat = frame.set_axis(
        [", ".join(map(str, c)) if isinstance(c, tuple) else str(c) for c in frame.columns],
        axis=1,
    )
    if isinstance(frame.index, pd.RangeIndex) and frame.index.name is None:
        return flat
    return flat.reset_index(names=[n or " " for n in frame.index.names], allow_duplicates=True)


def _range_of_reading(printed: str) -> str:
    """What we allow a number off a plot. It is ours, so it stands outside "Printed"."""
    number = float(printed)
    half = tick_step(printed) / 2
    return f"*Read off a plot, so we allow* {number - half:g} to {number + half:g}."


def _fragment(noun: str, name: str) -> str:
    return f"{noun}-" + re.sub(r"[^a-z0-9]+", "-", name.lower())


def _claim_mark(claim: Claim, outcome: Outcome, finding: Finding | None, text: str) -> str:
    """The first cell of a claim's row, with its anchors and what a filter or a test reads."""
    facts = {
        "verdict": outcome.verdict,
        "kind": finding and finding.kind,
        "finding": finding and finding.id,
        "cases": outcome.cases,
        "control": outcome.control_fails and "fails",
        "proof": outcome.proof and "proved",
    }
    data = "".join(f' data-{k}="{html.escape(str(v))}"' for k, v in facts.items() if v)
    earlier = (_fragment("claim", f"{claim.paper}/{key}") for key in claim.formerly)
    marks = "".join(f'<span id="{fragment}"></span>' for fragment in earlier)
    return f'{marks}<span class="claim" id="{anchor(claim)}"{data}>{text}</span>'
