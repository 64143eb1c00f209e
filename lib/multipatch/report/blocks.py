"""What the notebook shows. All text is escaped here, so that no name is taken for markup."""

import base64
import html
import io
from collections.abc import Iterable, Mapping

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from .rounding import about

MISSING = "–"
_COLUMNS_ON_A_PHONE = 3


def heading(title: str) -> None:
    """The line under the page's title."""
    _show(f'<p class="subject">{_text(title)}</p>')


def headline(sentences: str) -> None:
    """The paragraph that a reader would repeat."""
    _show(f'<p class="headline">{_text(sentences)}</p>')


def say(*sentences: str) -> None:
    """A paragraph."""
    _show(f"<p>{_text(' '.join(filter(None, sentences)))}</p>")


def caution(sentence: str) -> None:
    """A paragraph that stands out."""
    _show(f'<p class="caution">{_text(sentence)}</p>')


def bullets(sentences: Iterable[str]) -> None:
    """A list."""
    _show(f"<ul>{''.join(f'<li>{_text(s)}</li>' for s in sentences)}</ul>")


def key_numbers(numbers: Mapping[str, str | tuple[str, str]]) -> None:
    """A few values in large type, each under its label and perhaps over a remark."""
    cards = []
    for label, entry in numbers.items():
        value, remark = (entry, "") if isinstance(entry, str) else entry
        small = f"<small>{_text(remark)}</small>" if remark else ""
        cards.append(f"<div><dt>{_text(label)}</dt><dd>{_text(value)}{small}</dd></div>")
    _show(f"<dl>{''.join(cards)}</dl>")


def table(frame: pd.DataFrame, caption: str, formats: Mapping[str, str] | None = None) -> None:
    """A table whose index heads the rows. ``formats`` go by column, as in ``",.0f"``."""
    formats = formats or {}
    kinds = ["" if name in formats else ' class="words"' for name in frame]
    head = "".join(
        f'<th scope="col"{kind}>{_text(name)}</th>'
        for name, kind in zip([frame.index.name, *frame], ["", *kinds], strict=True)
    )
    rows = [
        f'<tr><th scope="row">{_text(label)}</th>'
        + "".join(
            f'<td{kind} data-column="{_text(name)}">'
            f"{_text(cell(value, formats.get(name, '')))}</td>"
            for name, value, kind in zip(frame, values, kinds, strict=True)
        )
        + "</tr>"
        for label, *values in frame.itertuples()
    ]
    wide = ' class="wide"' if len(kinds) > _COLUMNS_ON_A_PHONE else ""
    _show(
        f'<figure><figcaption>{_text(caption)}</figcaption><div class="scroll" tabindex="0">'
        f"<table{wide}><thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table>"
        "</div></figure>"
    )


def cell(value: float | str, form: str) -> str:
    """A number in a format, or a dash if it is missing. ``"about"`` rounds a head count."""
    if isinstance(value, str):
        return value
    if np.isinf(value):
        return "∞"
    if np.isnan(value):
        return MISSING
    return about(value) if form == "about" else format(value, form)


def pictures(*items: tuple[Figure, str, str]) -> None:
    """Figures, side by side where there is room. Each comes with its caption and alt text."""
    parts = []
    for figure, caption, alt in items:
        buffer = io.BytesIO()
        figure.savefig(buffer, format="png", dpi=170, metadata={"Software": None})
        plt.close(figure)
        picture = base64.b64encode(buffer.getvalue()).decode()
        parts.append(
            f'<figure><img src="data:image/png;base64,{picture}" alt="{_text(alt)}">'
            f"<figcaption>{_text(caption)}</figcaption></figure>"
        )
    _show(f'<div class="pictures">{"".join(parts)}</div>')


def _text(value: object) -> str:
    # A file's name may hold bytes that are no Unicode.
    return html.escape(str(value).encode(errors="replace").decode())


def _show(markup: str) -> None:
    display({"text/html": markup}, raw=True)
