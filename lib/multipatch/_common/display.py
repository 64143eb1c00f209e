"""A few lines and a table, as text for a terminal and as HTML for a notebook."""

import html
from collections.abc import Sequence
from typing import Any

import pandas as pd

from .arrays import Array

_TABLE: dict[str, Any] = {"max_rows": 10, "max_cols": 14, "float_format": "{:,.6g}".format}


def as_text(lines: Sequence[str], table: pd.DataFrame) -> str:
    """The lines, and under them the table with its middle rows left out if it is long."""
    return "\n".join([*lines, table.to_string(**_TABLE)])


def as_html(lines: Sequence[str], table: pd.DataFrame) -> str:
    """The same. Labels stay text, and MathJax leaves them alone."""
    title, *rest = (html.escape(line.strip()) for line in lines)
    details = "".join(f"<br><code>{line}</code>" for line in rest)
    body = f"<p><b>{title}</b>{details}</p>{table.to_html(border=0, **_TABLE)}"
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def time_index(t: Array, dates: pd.DatetimeIndex | None) -> pd.Index:
    """The times of a run as the index of a table: its dates, if it has any."""
    return pd.Index(t, name="t") if dates is None else dates.rename("date")
