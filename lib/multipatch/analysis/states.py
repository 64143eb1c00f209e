"""Head counts by compartment and group, at one moment or along a run."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..mobility.arrays import Array, VectorLike
from ..mobility.inputs import as_vector
from ..models.base import Model


@dataclass(frozen=True, eq=False)
class _Counts:
    values: Array = field(repr=False)
    compartments: tuple[str, ...]
    groups: tuple[Hashable, ...] = field(repr=False)

    def __getitem__(self, compartment: str) -> Array:
        if compartment not in self.compartments:
            raise KeyError(f"{compartment!r} is none of the compartments {self.compartments}.")
        return self.values[..., self.compartments.index(compartment), :]

    def __getattr__(self, name: str) -> Array:
        compartments = vars(self).get("compartments", ())
        if name not in compartments:
            raise AttributeError(f"{name!r} is none of the compartments {compartments}.")
        return self[name]

    @property
    def N(self) -> Array:
        """The head count of each group, over all compartments."""
        return np.asarray(self.values.sum(axis=-2))


@dataclass(frozen=True, eq=False)
class State(_Counts):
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
        index = pd.Index(self.groups, name="group", tupleize_cols=False)
        return pd.DataFrame(self.values.T, index=index, columns=list(self.compartments))


@dataclass(frozen=True, eq=False)
class Trajectory(_Counts):
    """A run. Each compartment is an attribute, such as ``I``, of shape (time, group).

    Attributes
    ----------
    t
        The times.
    values
        All the counts, with shape (time, compartment, group).
    compartments
        The names of the compartments.
    groups
        The labels of the groups, or their positions if they have none.
    """

    t: Array = field(repr=False)

    @property
    def final(self) -> State:
        """The last state, from which another run can start."""
        return State(self.values[-1].copy(), self.compartments, self.groups)

    def to_frame(self) -> pd.DataFrame:
        """A tidy table: a row for each time and group, a column for each compartment."""
        groups = pd.Index(self.groups, tupleize_cols=False)
        return pd.DataFrame(
            {
                "t": np.repeat(self.t, len(groups)),
                "group": np.tile(groups.to_numpy(), len(self.t)),
                **{name: self[name].ravel() for name in self.compartments},
            }
        )


def as_state(model: Model, given: State | Mapping[str, VectorLike], argument: str) -> Array:
    """A checked state. A missing compartment is empty, but the first takes who is left."""
    if isinstance(given, State):
        labels = given.groups
        given = {c: dict(zip(labels, given[c], strict=True)) for c in given.compartments}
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
        state[row] = as_vector(counts, f"{argument}[{name!r}]", model.groups, absent=0.0)
    if model.compartments[0] not in given:
        start = model.starting_state()
        for row, name in enumerate(model.compartments[1:], start=1):
            if name not in given:
                state[row] = start[row]
        population, placed = start.sum(axis=0), state.sum(axis=0)
        too_many = placed > population * (1 + 1e-12)
        if too_many.any():
            group = int(too_many.argmax())
            raise ValueError(
                f"{argument} puts {placed[group]:.12g} people in {model.groups.name(group)}, "
                f"whose population is {population[group]:.12g}."
            )
        state[0] = np.maximum(population - placed, 0)
    return state
