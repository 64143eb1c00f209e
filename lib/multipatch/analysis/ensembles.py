"""Many random runs of one model."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._common import plotting
from .._common.arrays import Array
from .._common.display import time_index
from .._common.groups import group_columns, members
from .._common.phrases import counted
from ._datasets import as_dataset
from .states import CountsThroughTime


@dataclass(frozen=True, eq=False, repr=False)
class Ensemble(CountsThroughTime):
    """Each compartment is an attribute, such as ``I``: whole people by (run, time, group).

    Attributes
    ----------
    t
        The times. These, ``dates``, ``compartments`` and ``groups`` are as in a run of
        :func:`simulate`.
    values
        All the counts, with shape (run, time, compartment, group).
    new_cases
        The infections since the time before, by (run, time, group).
    """

    values: Any
    t: Array
    dates: pd.DatetimeIndex | None
    new_cases: Any

    def __post_init__(self) -> None:
        super().__post_init__()
        vars(self)["new_cases"] = self._by_group(self.new_cases)

    def quantiles(
        self,
        q: float | Sequence[float] = (0.05, 0.25, 0.5, 0.75, 0.95),
        what: str | None = None,
        group: Hashable | None = None,
    ) -> pd.DataFrame:
        """A row for each time, and a column for each quantile over the runs.

        ``what`` is a compartment, a flow or ``"new_cases"``; by default ``"I"``, if there is
        one. It is summed over the groups, unless ``group`` names one, a stratum or a zone.
        """
        name = self._chosen(what)
        events = self._events(name)
        counts = self[name] if events is None else events
        if group is not None:
            if not (chosen := members(self.groups, group)):
                raise ValueError(f"group is {group!r}, but the groups begin {self.groups[:5]}.")
            counts = counts[..., chosen]
        counts = counts.sum(axis=2)
        levels = np.atleast_1d(q)
        if levels.dtype.kind not in "fi":
            raise ValueError(f"q is {q!r}, but must be shares. Name a compartment as what=.")
        index = time_index(self.t, self.dates)
        return pd.DataFrame(np.quantile(counts, levels, axis=0).T, index, levels)

    def to_frame(self) -> pd.DataFrame:
        """A tidy table, with a row for each run, time and group."""
        run, time, _ = np.indices(self.new_cases.shape).reshape(3, -1)
        columns = {"run": run, "t": self.t[time]}
        if self.dates is not None:
            columns["date"] = self.dates[time]
        columns |= group_columns(self.groups, repeats=len(self.values) * len(self.t))
        columns |= {name: array.ravel() for name, array in self._arrays().items()}
        return pd.DataFrame(columns)

    def to_xarray(self) -> Any:
        """As for a run of :func:`simulate`, with a first dimension ``run``."""
        leading = {"run": np.arange(len(self.values)), "time": time_index(self.t, self.dates)}
        return as_dataset(self._arrays(), leading, self.groups)

    def _arrays(self) -> dict[str, Array]:
        return self._by_compartment() | {"new_cases": self.new_cases} | self._counted()

    def plot(
        self, what: str | None = None, group: Hashable | None = None, ax: Any = None
    ) -> Any:
        """Draw a fan chart of :meth:`quantiles`, and return the matplotlib axes."""
        name = self._chosen(what)
        table = self.quantiles(what=name, group=group)
        label = f"People in {name}"
        if self._events(name) is not None:
            table = table.iloc[1:]  # the first time has none
            label = name.replace("_", " ").capitalize()
        ax = plotting.axes_for(ax, table.index, label)
        (line,) = ax.plot(table.index, table[0.5], label="Median")
        for low, high, shade in ((0.25, 0.75, 0.35), (0.05, 0.95, 0.15)):
            style = {"color": line.get_color(), "alpha": shade, "linewidth": 0}
            label = f"{high - low:.0%} of runs"
            ax.fill_between(table.index, table[low], table[high], label=label, **style)
        ax.legend()
        return ax

    def _chosen(self, what: str | None) -> str:
        return what or ("I" if "I" in self.compartments else "new_cases")

    def _summary(self) -> tuple[list[str], pd.DataFrame]:
        runs = counted(len(self.values), "run")
        groups = counted(len(self.groups), "group")
        title = f"{runs} of {groups}: quantiles of the total of {self._chosen(None)}"
        return [title], self.quantiles()
