"""Where the fixed rates take each person in a given time, one passage after another.

``passages.py`` draws only where people end up. To count a transition we need the way there too.
So this uses uniformisation. With r the fastest rate, everybody gets a Poisson number of turns,
with the mean r h. At each turn they take an arc with the chance rate / r, or else stay.
"""

import numpy as np
from scipy import sparse
from scipy.special import pdtrc

from ..._common.arrays import Indices, Matrix
from .events import NOT_COUNTED, Events, People

_NEGLIGIBLE = 1e-13
_MOST_TURNS = 2000
_MOST_CHANCES = 30_000_000


class Jumps:
    """The draws for one length of time, with the same distribution as ``Passages``."""

    def __init__(self, events: Events, length: float) -> None:
        size = events.size
        arcs = events.arcs
        is_birth = arcs.origins == size
        origins, ends, rates, counters = (column[~is_birth] for column in arcs)
        fastest = np.bincount(origins, rates, size).max() or 1 / length

        # more[k] is the chance of more than k turns.
        more = pdtrc(np.arange(_MOST_TURNS), fastest * length)
        if more[-1] > _NEGLIGIBLE:
            raise ValueError(
                "in one leap people would pass too many stages to count. Lower step."
            )
        more = more[more > _NEGLIGIBLE * more[0]]
        # The chance of another turn, for somebody who has had k.
        self._goes_on = more / np.append(1, more[:-1])
        # The newborn come at random moments. Per birth a day, more[k] / r have k turns left.
        self._born_into = arcs.ends[is_birth]
        self._births = np.outer(more / fastest, arcs.rates[is_birth])

        # Each entry's arcs are packed to the left of a table, whose last column means to stay.
        columns = np.arange(origins.size) - np.searchsorted(origins, origins)
        width = columns.max(initial=0) + 2
        self._chances = np.zeros((size, 1, width))
        self._chances[origins, 0, columns] = rates / fastest * (1 - 1e-14)
        destinations = np.tile(np.arange(size)[:, None], width)
        destinations[origins, columns] = ends
        cells = origins * width + columns
        is_counted = counters != NOT_COUNTED
        shape = (size + events.groups * (1 + len(events.counted)), destinations.size)
        self._arrivals = _sums(destinations.ravel(), np.arange(destinations.size), shape)[:size]
        self._counts = _sums(counters[is_counted], cells[is_counted], shape)

    def draw(self, state: People, rng: np.random.Generator) -> None:
        """Move the people of a state, and count them."""
        runs_at_once = max(_MOST_CHANCES // self._chances.size, 1)
        for first in range(0, state.shape[1], runs_at_once):
            self._draw_some(state[:, first : first + runs_at_once], rng)

    def _draw_some(self, state: People, rng: np.random.Generator) -> None:
        size = len(self._chances)
        moving = state[:size].copy()
        state[:size] = 0
        for goes_on in self._goes_on:
            taking_a_turn = rng.binomial(moving, goes_on)
            state[:size] += moving - taking_a_turn
            moving = self._turn(taking_a_turn, state, rng)
        state[:size] += moving

        newborn = np.zeros_like(moving)
        for births in self._births[::-1]:  # those with the most turns left come first
            newborn = self._turn(newborn, state, rng)
            newborn[self._born_into] += rng.poisson(
                births[:, None], (births.size, state.shape[1])
            )
        state[:size] += newborn

    def _turn(self, people: People, state: People, rng: np.random.Generator) -> People:
        """Where some people are after one turn. The state's counters take note."""
        if not people.any():
            return people
        placed = rng.multinomial(people, self._chances)  # by (entry, run, arc)
        by_cell = placed.swapaxes(1, 2).reshape(self._chances.size, -1)
        state += self._counts @ by_cell
        after: People = self._arrivals @ by_cell
        return after


def _sums(rows: Indices, cells: Indices, shape: tuple[int, int]) -> Matrix:
    """The matrix that adds each of some cells of the table to a row."""
    return sparse.csr_array((np.ones(cells.size, np.int64), (rows, cells)), shape)
