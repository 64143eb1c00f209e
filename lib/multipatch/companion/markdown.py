"""Tables in Markdown, which both the website and JupyterLab typeset with their formulas.

JupyterLab loses a formula that stands inside an HTML element. So nothing here is wrapped
in one, and the website finds what to style by a ``span`` beside it.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .evidence import Outcome
from .printed import Claim

# Opens a notebook, so that JupyterLab adds no equation numbers beside the papers' own.
LAB_SETTINGS = "---\nnumbering: false\n---\n"
FOLD = '<span class="fold-next"></span>'


def anchor(claim: Claim) -> str:
    """The fragment that leads to a claim on its page."""
    return "claim-" + re.sub(r"[^a-z0-9]+", "-", claim.id.lower())


def badge(verdict: str | None) -> str:
    """A verdict as a coloured label."""
    return f'<span class="verdict {verdict or "none"}">{verdict or "no verdict"}</span>'


def pipe_table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    """A table from cells that are already Markdown."""

    def line(cells: Iterable[str]) -> str:
        return "| " + " | ".join(" ".join(c.split()).replace("|", r"\|") for c in cells) + " |"

    names = list(header)
    return "\n".join([line(names), line("---" for _ in names), *map(line, rows)])


def claims_table(pairs: Sequence[tuple[Claim, Outcome]], place: Callable[[Claim], str]) -> str:
    """Printed beside recomputed. ``place`` gives the first column of a row."""
    rows, last_note = [], ""
    for claim, outcome in pairs:
        printed, shown = claim.what, outcome.shown
        if claim.printed is not None:
            printed += f": **{claim.printed.replace('inf', '∞')}**"
        if claim.note not in ("", last_note) and outcome.verdict is not None:
            shown += f"<br>*Note:* {claim.note}"
        last_note = claim.note
        where = f'<span class="claim" id="{anchor(claim)}">{place(claim)}</span>'
        rows.append([where, printed, shown, badge(outcome.verdict)])
    return pipe_table(["Where", "Printed", "Recomputed", "Verdict"], rows)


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
