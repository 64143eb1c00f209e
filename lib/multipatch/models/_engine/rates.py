"""The numbers of a list of transitions, by row of the state and by group.

A state has a row for each compartment and a column for each group. Flattened, it lists the
groups of the first compartment, then those of the second, and so on. Each is an *entry*.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..._common.arrays import Array, Indices, Matrix


class Passage(NamedTuple):
    """People pass from one row to another at a rate per head. A target of None is death."""

    source: int
    target: int | None
    rate: Array


class Contagion(NamedTuple):
    """People pass from one row to another at a strain's force of infection times a factor."""

    source: int
    target: int
    susceptibility: Array
    strain: int


class Rates(NamedTuple):
    """Each of ``strains`` has the infectiousness, by group, of each row that transmits it."""

    passages: list[Passage]
    infections: list[Contagion]
    strains: list[dict[int, Array]]
    mu: Array

    @property
    def infectious_rows(self) -> list[int]:
        """The rows that transmit any strain."""
        return sorted({row for strain in self.strains for row in strain})

    def between(self, source: int, target: int | None) -> Array:
        """The rate per head at which the listed passages lead from one row to another."""
        rates = [rate for *ends, rate in self.passages if ends == [source, target]]
        return sum(rates, start=np.zeros(self.mu.size))

    def reachable(self, occupied: set[int]) -> set[int]:
        """The rows that can come to hold anybody, if these do now. Imports are left out."""
        reached = set(occupied)
        while True:
            present = [
                any(row in reached and weight.any() for row, weight in strain.items())
                for strain in self.strains
            ]
            steps = [*self.passages, *(s[:3] for s in self.infections if present[s.strain])]
            further = {
                b for a, b, rate in steps if a in reached and b is not None and rate.any()
            }
            if further <= reached:
                return reached
            reached |= further

    def leaving(self, rows: int) -> Array:
        """The rate at which a person leaves each row and group, other than by infection."""
        total = np.tile(self.mu, (rows, 1))
        for passage in self.passages:
            total[passage.source] += passage.rate
        return total

    def dying(self, rows: int) -> Array:
        """The part of :meth:`leaving` that is death."""
        deaths = [passage for passage in self.passages if passage.target is None]
        return self._replace(passages=deaths).leaving(rows)


def entries_of(rows: Sequence[int], groups: int) -> Indices:
    """Where some rows stand in a flattened state, by (row, group)."""
    return np.add.outer(np.array(rows, dtype=np.intp) * groups, np.arange(groups))


def passage_matrix(passages: Sequence[Passage], shape: tuple[int, int]) -> Matrix:
    """The rates from each entry of a flattened state to each other, with the origin as row."""
    rows, groups = shape
    living = [(source, target, rate) for source, target, rate in passages if target is not None]
    origins = entries_of([source for source, _, _ in living], groups)
    destinations = entries_of([target for _, target, _ in living], groups)
    rates = np.array([rate for _, _, rate in living], dtype=float)
    size = rows * groups
    return sparse.csr_array(
        (rates.ravel(), (origins.ravel(), destinations.ravel())), (size, size)
    )
