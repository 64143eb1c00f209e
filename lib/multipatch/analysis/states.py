"""Head counts by compartment and group, at one moment or along a run."""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .._common import plotting
from .._common.arrays import Array, VectorLike
from .._common.dates import Zone
from .._common.display import as_html, as_text, time_index
from .._common.groups import group_columns, group_index
from .._common.phrases import counted
from ..mobility.inputs import as_vector
from ..mobility.labelled import by_label, last_labels, take_in_order
from ..mobility.labels import are_positions
from ..models.base import Model
from ._checks import require_model
from ._datasets import as_dataset


@dataclass(frozen=True, eq=False, repr=False)
class Counts:
    """Values whose last two dimensions are the compartments and the groups."""

    values: Array
    compartments: tuple[str, ...]
    groups: tuple[Hashable, ...]

    def __post_init__(self) -> None:
        vars(self)["values"] = self._by_group(self.values)

    def __setstate__(self, stored: dict[str, Any]) -> None:
        vars(self).update(stored)
        self.__post_init__()

    def __getitem__(self, compartment: str) -> Array:
        if compartment not in self.compartments:
            raise KeyError(f"{compartment!r} is none of the compartments {self.compartments}.")
        counts: Array = self.values[..., self.compartments.index(compartment), :]
        return counts

    def __getattr__(self, name: str) -> Array:
        compartments = vars(self).get("compartments", ())
        if name not in compartments:
            raise AttributeError(f"{name!r} is none of the compartments {compartments}.")
        return self[name]

    @property
    def N(self) -> Array:
        """The head count of each group, over all compartments."""
        counts: Array = self.values.sum(axis=-2)
        return counts

    def _by_compartment(self) -> dict[str, Array]:
        return {name: self[name] for name in self.compartments}

    def _by_group(self, counts: Array) -> Array:
        """Counts with the labels of the groups, and in their order."""
        groups = tuple(self.groups)
        counts = take_in_order(np.asarray(counts), [last_labels(counts)], [groups], "values")
        return counts if are_positions(groups) else by_label(counts, groups)

    def _summary(self) -> tuple[list[str], pd.DataFrame]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return as_text(*self._summary())

    def _repr_html_(self) -> str:
        return as_html(*self._summary())


@dataclass(frozen=True, eq=False, repr=False)
class State(Counts):
    """One moment. Each compartment is an attribute, such as ``I``, with a value by group.

    Attributes
    ----------
    values
        All the counts, with shape (compartment, group).
    compartments
        The names of the compartments.
    groups
        The labels of the groups, or their positions if they have none.
    """

    def to_frame(self) -> pd.DataFrame:
        """A table with a row for each group and a column for each compartment."""
        return pd.DataFrame(self.values.T, group_index(self.groups), list(self.compartments))

    def to_xarray(self) -> Any:
        """A dataset over ``group``, or over ``stratum`` and ``zone``. It needs xarray."""
        return as_dataset(self._by_compartment(), {}, self.groups)

    def _summary(self) -> tuple[list[str], pd.DataFrame]:
        return [f"State of {counted(len(self.groups), 'group')}"], self.to_frame()


@dataclass(frozen=True, eq=False, repr=False)
class CountsThroughTime(Counts):
    """Counts with the transitions that were counted on the way."""

    _flows: Mapping[str, Array] | None = field(default=None, kw_only=True)

    @property
    def flows(self) -> Any:
        """For each name in ``count``, the people since the time before, as ``new_cases``."""
        if "flows" in self.compartments:
            return self["flows"]
        return self._counted()

    def _counted(self) -> dict[str, Array]:
        return {name: self._by_group(flow) for name, flow in (self._flows or {}).items()}

    def _events(self, name: str) -> Array | None:
        """The new cases or the flow of that name. For a compartment it is None."""
        return self.new_cases if name == "new_cases" else self._counted().get(name)


@dataclass(frozen=True, eq=False, repr=False)
class Trajectory(CountsThroughTime):
    """A run. Each compartment is an attribute, such as ``I``, of shape (time, group).

    Attributes
    ----------
    t
        The times. If they were given as dates, these are the days since the first.
    dates
        Those dates, or None. They keep a time zone unless they are whole days apart.
    values
        All the counts, with shape (time, compartment, group).
    compartments
        The names of the compartments.
    groups
        The labels of the groups, or their positions if they have none.
    """

    t: Array
    dates: pd.DatetimeIndex | None = None
    _cases: Array | None = field(default=None, kw_only=True)
    _zone: Zone = field(default=None, kw_only=True)

    @property
    def new_cases(self) -> Array:
        """The infections since the time before, by (time, group). The first row is 0."""
        if "new_cases" in self.compartments:
            return self["new_cases"]
        if self._cases is None:
            raise ValueError("this run did not count its new cases. Simulate it again.")
        return self._by_group(self._cases)

    @property
    def final(self) -> State:
        """The last state, from which another run can start."""
        return State(self.values[-1].copy(), self.compartments, self.groups)

    def to_frame(self, new_cases: bool = False) -> pd.DataFrame:
        """A tidy table: a row for each time and group, a column for each compartment and flow.

        With strata, the columns ``stratum`` and ``zone`` take the place of ``group``.
        """
        groups = len(self.groups)
        columns = {"t": np.repeat(self.t, groups)}
        if self.dates is not None:
            columns["date"] = self.dates.repeat(groups)
        columns |= group_columns(self.groups, repeats=len(self.t))
        columns |= {name: array.ravel() for name, array in self._arrays(new_cases).items()}
        return pd.DataFrame(columns)

    def to_xarray(self) -> Any:
        """A dataset over ``time`` and ``group``, or ``time``, ``stratum`` and ``zone``.

        It has every compartment and flow, and the new cases. It needs xarray.
        """
        time = {"time": time_index(self.t, self.dates)}
        return as_dataset(self._arrays(self._cases is not None), time, self.groups)

    def _arrays(self, with_cases: bool) -> dict[str, Array]:
        cases = {"new_cases": self.new_cases} if with_cases else {}
        return self._by_compartment() | cases | self._counted()

    def plot(self, what: str | None = None, ax: Any = None) -> Any:
        """Draw the run, and return the matplotlib axes.

        Parameters
        ----------
        what
            A compartment, a flow or ``"new_cases"``, to draw for each group. By default, the
            total of every compartment.
        ax
            Axes to draw on.
        """
        x = self.t if self.dates is None else self.dates
        names: tuple[Hashable, ...] = self.groups
        colours: list[str] = []
        if what is None:
            names = self.compartments
            colours = plotting.compartment_colours(self.compartments)
            curves = self.values.sum(axis=2)
            label = "People"
        elif (events := self._events(what)) is not None:
            x = x[1:]
            curves = events[1:]
            label = what.replace("_", " ").capitalize()
        else:
            curves = self[what]
            label = f"People in {what}"
        ax = plotting.axes_for(ax, x, label)
        plotting.lines(ax, x, curves, names, colours)
        return ax

    def _summary(self) -> tuple[list[str], pd.DataFrame]:
        index = time_index(self.t, self.dates)
        totals = pd.DataFrame(self.values.sum(axis=2), index, list(self.compartments))
        if self._cases is not None:
            totals["new_cases"] = self.new_cases.sum(axis=1)
        for name, flow in self._counted().items():
            totals[name] = flow.sum(axis=1)
        groups = counted(len(self.groups), "group")
        times = counted(self.t.size, "time")
        return [f"Run of {groups} at {times}, in total"], totals


def as_state(model: Model, given: State | Mapping[str, VectorLike], argument: str) -> Array:
    """A checked state. Unless given, the susceptible of each species are who is left."""
    require_model(model)
    if isinstance(given, State):
        given = {
            name: dict(zip(given.groups, counts, strict=True))
            for name, counts in zip(given.compartments, np.asarray(given.values), strict=True)
        }
    if not isinstance(given, Mapping):
        raise ValueError(
            f"{argument} must map compartments to head counts, "
            f"as in {{{model.infected[-1]!r}: 10}}; it is a {type(given).__name__}."
        )
    state = np.zeros((len(model.compartments), model.groups.size))
    for name, counts in given.items():
        if name not in model.compartments:
            raise ValueError(
                f"{argument} names {name!r}, but the compartments are {model.compartments}."
            )
        row = model.compartments.index(name)
        title = f"{argument}[{name!r}]"
        state[row] = as_vector(counts, title, model.groups, absent=0.0, is_count=True)
    _fill_in(model, state, given.keys(), argument)
    return state


def _fill_in(model: Model, state: Array, given: Collection[str], argument: str) -> None:
    """Where a species' susceptible were not given, its people start as the model has them."""
    left_out = np.array([name not in given for name in model.compartments])
    donors = model.donors()
    for donor in dict.fromkeys(donors):
        if donor is not None and not left_out[donor]:
            continue
        start = model.starting_state()
        species = np.array([own == donor for own in donors])
        state[species & left_out] = start[species & left_out]
        if donor is None:  # such as water, which holds nobody
            continue
        state[donor] = 0
        population = start[species].sum(axis=0)
        placed = state[species].sum(axis=0)
        too_many = placed > population * (1 + 1e-12)
        if too_many.any():
            group = int(too_many.argmax())
            raise ValueError(
                f"{argument} puts {placed[group]:.12g} people in {model.groups.name(group)}, "
                f"whose population is {population[group]:.12g}."
            )
        state[donor] = np.maximum(population - placed, 0)
