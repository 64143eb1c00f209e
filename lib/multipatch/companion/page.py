"""What a notebook uses to show its claims, figures and tables, and to mark exercises."""

import copy
import hashlib
import io
import os
from collections.abc import Iterable, Mapping, MutableMapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from . import plots
from .claims import markdown
from .claims.answers import mark
from .claims.evidence import (
    Controlled,
    Corrected,
    Evidence,
    Exact,
    OnThePage,
    Proved,
    Spread,
    StandIn,
    Statement,
    Trials,
    changed_verdicts,
    judge,
)
from .claims.findings import all_findings
from .claims.front_ends import FRONT_END, PLAIN, for_front_end
from .claims.records import EXPORT_FIGURE, KEEP_GOING, RECORD, changed_inputs
from .explorer import Setting
from .layout import BookError, find_book
from .printed import page_data
from .ranges import check_finite
from .sampling import sampling_faults

__all__ = [
    "Controlled",
    "Corrected",
    "Exact",
    "OnThePage",
    "Page",
    "Proved",
    "Setting",
    "Spread",
    "StandIn",
    "Statement",
    "Trials",
    "VerdictChanged",
]


class VerdictChanged(BookError):
    """Recomputing a claim came to another verdict than the recorded one."""


class Mark:
    """Whether an answer was right. It has said so already, so a cell does not show it again."""

    def __init__(self, right: bool) -> None:
        self._right = right

    def __bool__(self) -> bool:
        return self._right

    def _ipython_display_(self) -> None:
        pass


class Page:
    """One notebook's link to its record in ``data/claims``. It also sets the plot style.

    Parameters
    ----------
    name
        The notebook's path under ``book/``, such as ``"paper/3-3-bounds"``.
    namespace
        The notebook's ``globals()``. A parameter there that is outside its range is an error,
        and one number in place of a list becomes that list. If a parameter is not the one under
        which the verdicts were recorded, the page says so at once, and gives no verdicts.
        If ``shown_in`` is "jupyterlab" or "plain" there, evidence folds in that editor.

    Attributes
    ----------
    changed
        The names of the parameters that differ from the recorded ones.
    answers
        The last value that :meth:`answer` was given for each exercise. Otter marks these.
    """

    def __init__(self, name: str, namespace: MutableMapping[str, Any]) -> None:
        root = find_book()
        self._data = page_data(root, name)
        self._findings = all_findings(root)
        self._name = name
        self._front_end = namespace.get(FRONT_END)
        self.answers: dict[str, Any] = {}
        self._check_parameters(namespace)
        self.changed = changed_inputs(self._data.inputs, namespace)
        self._warn_of_changes()
        plots.use_style()

    def check(self, evidence: Mapping[str, Evidence], *, fold: bool = False) -> None:
        """Show claims beside their recomputed values, and fail if a verdict has changed.

        Parameters
        ----------
        evidence
            By the key of each claim: a number, or a :class:`Statement`, :class:`Trials`,
            :class:`Controlled`, :class:`Spread`, :class:`StandIn`, :class:`Corrected`,
            :class:`Exact` or :class:`Proved`.
        fold
            Show one line, which opens to the table.
        """
        claims = [self._entry(self._data.claims, "claim", key) for key in evidence]
        pairs = [(claim, judge(claim, evidence[claim.key])) for claim in claims]
        if self.changed:
            pairs = [(claim, replace(outcome, verdict=None)) for claim, outcome in pairs]
        text = markdown.claims_table(pairs, self._findings)
        if fold:
            text = markdown.folded(markdown.evidence_line(pairs), text)
        if self.changed:
            text += f"\n\n*No verdicts: this run changes {', '.join(self.changed)}.*"
        self._show(text, {"outcomes": [asdict(o) for _, o in pairs], "changed": self.changed})
        broken = changed_verdicts(pairs)
        if broken and not os.environ.get(KEEP_GOING):
            raise VerdictChanged("\n".join(broken))

    def expect(
        self,
        what: str,
        found: ArrayLike,
        *,
        theory: ArrayLike,
        error: ArrayLike,
        bias: ArrayLike = 0,
    ) -> None:
        """Fail if random results lie more than four standard errors from their theory.

        It shows nothing. Like a verdict, it applies only under the recorded inputs.

        Parameters
        ----------
        what, found
            A name for the results, and their values.
        theory, error
            What each should be on average, and its standard error.
        bias
            How far the theory itself may be off, if it is an approximation.
        """
        if not self.changed and (faults := sampling_faults(found, theory, error, bias)):
            raise BookError(f"{what}: {'; '.join(faults)}.")

    def finding(self, *keys: str) -> None:
        """State findings or contributions from ``data/findings``, where the page shows them.

        Each is stated once in the book, and the page of findings links to that place.
        """
        own = {f.key: f for f in self._findings.values() if f.paper == self._data.paper}
        for key in keys:
            if key not in own:
                raise BookError(
                    f"data/findings has no {key!r} for the paper {self._data.paper}. "
                    f"It has {list(own)}."
                )
            self._show(
                markdown.callout(own[key], f"book/{self._name}"), {"finding": own[key].id}
            )

    def figure(
        self,
        figure: Figure,
        caption: str,
        *,
        alt: str,
        number: int | None = None,
        data: pd.DataFrame | None = None,
        title: str = "",
        explore: Iterable[Setting] = (),
    ) -> None:
        """Show a figure with its caption, and close it.

        Parameters
        ----------
        caption, alt
            What to see in it, in Markdown; and what it shows, for those who cannot see it.
        number, data, title
            For a figure of the main paper: its number there, the values that it plots, and
            a few words in Markdown for its card in the index of figures.
        explore
            For a figure on the two patches: the settings that it shows. The site links to
            each that the explorer can take.
        """
        if number is not None and data is None:
            raise BookError(f"Figure {number} needs `data`: the values that it plots.")
        wanted, _, target = os.environ.get(EXPORT_FIGURE, "").partition(" ")
        if data is not None and wanted == str(number):
            figure.savefig(target, dpi=300)
            table = markdown.with_index_as_columns(data)
            table.to_csv(Path(target).with_suffix(".csv"), index=False)
        buffer = io.BytesIO()
        figure.savefig(buffer, format="png")
        plt.close(figure)
        picture = buffer.getvalue()
        record = {
            "number": number,
            "alt": alt,
            "title": title,
            "sha256": hashlib.sha256(picture).hexdigest(),
            **_explorer_record(explore),
        }
        display(
            {"image/png": picture, "text/plain": f"<Figure: {alt}>"},
            metadata={"image/png": {"alt": alt}, RECORD: {"figure": record}},
            raw=True,
        )
        self._show(_caption("Figure", number, caption), {})

    def table(
        self,
        frame: pd.DataFrame,
        caption: str,
        *,
        number: int | None = None,
        decimals: int = 4,
        title: str = "",
        explore: Iterable[Setting] = (),
    ) -> None:
        """Show a table under its caption. The options are as for a figure."""
        header, *rows = cells = markdown.table_cells(frame, decimals)
        place = "" if number is None else f'<span id="table-{number}"></span>'
        text = _caption("Table", number, place + caption)
        text += f"\n\n{markdown.pipe_table(header, rows)}"
        record = {"number": number, "title": title, "caption": caption, "cells": cells}
        self._show(text, {"table": record | _explorer_record(explore)})

    def answer(self, exercise: str, value: Any) -> Mark:
        """Say whether a number, or a list of them, answers an exercise; hint if it does not."""
        right, message = mark(self._entry(self._data.answers, "answer", exercise), value)
        # A later exercise may change a list or an array in place.
        is_mutable = isinstance(value, list | np.ndarray | pd.Series)
        self.answers[exercise] = copy.deepcopy(value) if is_mutable else value
        print(message)
        return Mark(right)

    def _show(self, text: str, record: dict[str, Any]) -> None:
        shown = {"text/markdown": for_front_end(text, self._front_end)}
        display(shown, metadata={RECORD: record} if record else {}, raw=True)

    def _warn_of_changes(self) -> None:
        # A word chooses between data sets, and a chapter is written for each of them.
        names = [name for name in self.changed if not isinstance(self._data.inputs[name], str)]
        if names:
            whose = "the paper's values" if self._data.claims else "the chapter's own values"
            listed = ", ".join(f"`{name}`" for name in names)
            # In plain form, the numbers in the prose are part of its text.
            follow = "The outputs" if self._front_end == PLAIN else "The numbers and figures"
            text = (
                f"> **You have changed {listed}.** {follow} below follow your "
                f"values. The words still describe {whose}, and may no longer be true."
            )
            self._show(text, {})

    def _check_parameters(self, namespace: MutableMapping[str, Any]) -> None:
        for name in self._data.inputs:
            if name not in namespace:
                continue
            if allowed := self._data.ranges.get(name):
                namespace[name] = allowed.checked(name, namespace[name], self._name)
            else:
                check_finite(name, namespace[name])

    def _entry(self, entries: Mapping[str, Any], noun: str, key: str) -> Any:
        if key not in entries:
            raise BookError(
                f"data/claims/{self._name}.toml has no {noun} {key!r}. It has {list(entries)}."
            )
        return entries[key]


def _caption(kind: str, number: int | None, caption: str) -> str:
    label = "" if number is None else f"**{kind} {number}.** "
    text = " ".join(caption.split())
    return f'<span class="page-caption"></span>{label}{text}'


def _explorer_record(settings: Iterable[Setting]) -> dict[str, Any]:
    shown = [record for setting in settings if (record := setting.as_record())]
    return {"explorer": shown} if shown else {}
