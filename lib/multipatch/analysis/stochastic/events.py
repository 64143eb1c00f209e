"""A list of transitions as events among whole people, for many runs at once.

A state here has a row for each entry, that is, each compartment and group, and a column for
each run. Below those rows stands one for each group's cases so far, and then one for each
group's passages so far by each transition that is counted.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ..._common.arrays import Array, Indices, Matrix
from ...models._engine import Engine
from ...models._engine.rates import entries_of
from .._counting import Pair

People: TypeAlias = NDArray[np.int64]


NOT_COUNTED = -1


class Arcs(NamedTuple):
    """The fixed rates one by one, sorted by origin, each with the row that counts it."""

    origins: Indices
    ends: Indices
    rates: Array
    counters: Indices


class Events:
    """The fixed rates of a model, and its infections.

    Attributes
    ----------
    size
        The number of entries.
    rates
        Sparse, per head, from the row's entry to the column's. One entry more stands for
        the world outside: births come from it, as if it held one person, and deaths go there.
    is_infectious
        Whether each entry transmits.
    sources, targets
        By (infection, group): the entry that loses a person, and the one that gains.
    counters
        In the same shape: the row that counts it, besides the cases, or ``NOT_COUNTED``.
    """

    def __init__(self, engine: Engine, counted: Sequence[Pair] = ()) -> None:
        self._engine = engine
        self.counted = counted
        rows, self.groups = engine.shape
        self.size = rows * self.groups

        between = engine.linear_terms.T
        between = between - sparse.diags_array(between.diagonal())
        deaths = engine.rates.dying(rows).reshape(-1, 1)
        births = engine.demography.in_first(engine.demography.births).reshape(1, -1)
        self.rates: Matrix = sparse.block_array(
            [[between, deaths], [births, None]], format="csr"
        )
        self.rates.eliminate_zeros()

        self.is_infectious = np.zeros(self.size, dtype=bool)
        self.is_infectious[entries_of(engine.rates.infectious_rows, self.groups)] = True
        infections = engine.rates.infections
        self.sources = entries_of([infection.source for infection in infections], self.groups)
        self.targets = entries_of([infection.target for infection in infections], self.groups)
        self.counters = np.array([self._counters_of((s.source, s.target)) for s in infections])

    @cached_property
    def arcs(self) -> Arcs:
        """A counted rate is an arc of its own, since deaths by two causes have the same end."""
        parts = []
        rest = self.rates
        for source, target in self.counted:
            (origins,) = entries_of([source], self.groups)
            outside = np.full(self.groups, self.size)
            ends = outside if target is None else entries_of([target], self.groups)[0]
            rates = self._engine.rates.between(source, target)
            parts.append(Arcs(origins, ends, rates, self._counters_of((source, target))))
            rest = rest - sparse.csr_array((rates, (origins, ends)), shape=rest.shape)
        rest = rest.tocoo()
        parts.append(Arcs(rest.row, rest.col, rest.data, np.full(rest.nnz, NOT_COUNTED)))

        every = Arcs(*map(np.concatenate, zip(*parts, strict=True)))
        order = np.lexsort((every.ends, every.origins))
        order = order[every.rates[order] > 0]
        return Arcs._make(column[order] for column in every)

    def _counters_of(self, pair: Pair) -> Indices:
        if pair not in self.counted:
            return np.full(self.groups, NOT_COUNTED)
        return self.size + entries_of([1 + self.counted.index(pair)], self.groups).ravel()

    def forces(self, state: People | Array) -> Array:
        """The rate per head of each infection, by (infection, group, run)."""
        counts = state[: self.size].astype(float, copy=False)
        by_row_run_group = counts.reshape(-1, self.groups, state.shape[1]).swapaxes(1, 2)
        return np.array([force.T for force in self._engine.force.per_head(by_row_run_group)])

    @cached_property
    def force_is_steady(self) -> bool:
        """Whether an infection leaves the force of infection as it was."""
        infectious = self._engine.rates.infectious_rows
        presence = self._engine.travel.presence
        return all(
            source not in infectious
            and target not in infectious
            and presence[source] is presence[target]
            for source, target, _, _ in self._engine.rates.infections
        )
