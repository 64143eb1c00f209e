"""Gillespie's direct method, with all runs advanced together.

Each kind of event has a propensity a: its rate per head times the people that it draws on. The
time until the next event is exponential with the rate sum(a), and its kind is drawn with the
chances a / sum(a).
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from ..._common.arrays import Array, Indices
from .events import NOT_COUNTED, Events, People

_FEW_KINDS = 100
_EVENTS_PER_REPORT = 64


def advance(
    events: Events,
    state: People,
    stops: Array,
    rng: np.random.Generator,
    report: Callable[[float], None],
) -> People:
    """The state at each stop after the first, by (stop, row, run).

    ``report`` hears of the time that all runs have reached.
    """
    kinds = _Kinds(events)
    found = np.empty((stops.size - 1, *state.shape), np.int64)
    # These four cover the runs that are still going.
    now = kinds.workspace(state)
    runs = np.arange(state.shape[1])
    t = np.full(runs.size, stops[0])
    next_stop = np.ones(runs.size, np.intp)

    turns = 0
    while runs.size:
        running_totals = kinds.cumulative_propensities(now)
        total = running_totals[-1]
        with np.errstate(divide="ignore"):  # where nothing can happen, the wait is infinite
            t += rng.standard_exponential(runs.size) / total
        chosen = kinds.choose(running_totals, rng.random(runs.size) * total)

        # A run whose next event comes too late waits at the stop, and draws again from there.
        # That is exact, because an exponential wait has no memory.
        late = np.flatnonzero(~(t < stops[next_stop]))
        kinds.carry_out(now, chosen, except_in=late)
        if late.size:
            found[next_stop[late] - 1, :, runs[late]] = now[: len(state), late].T
            t[late] = stops[next_stop[late]]
            next_stop[late] += 1
            going = next_stop < stops.size
            if not going.all():
                now = now.compress(going, axis=1)
                runs = runs[going]
                t = t[going]
                next_stop = next_stop[going]

        turns += 1
        if runs.size and turns % _EVENTS_PER_REPORT == 0:
            report(t.min())
    return found


class _Kinds:
    """Every kind of event: first those at fixed rates, and then the infections.

    They work on an array with a column for each run. Its rows are the state with its counters,
    a 1 for the world outside, and the propensity of each infection.
    """

    def __init__(self, events: Events) -> None:
        self._events = events
        self._outside = events.size + events.groups * (1 + len(events.counted))
        fixed = events.arcs
        origins = np.where(fixed.origins == events.size, self._outside, fixed.origins)
        destinations = np.where(fixed.ends == events.size, self._outside, fixed.ends)
        self._at_risk = events.sources.ravel()
        infections = self._at_risk.size

        # Each propensity is a factor times one row of the workspace.
        factors = np.append(fixed.rates, np.ones(infections))
        rows_read = np.append(origins, self._outside + 1 + np.arange(infections))
        self._propensities = sparse.csr_array(
            (factors, (np.arange(factors.size), rows_read)),
            shape=(factors.size, self._outside + 1 + infections),
        )
        # For a few kinds, one dense product gives their running totals at once.
        self._are_few = factors.size <= _FEW_KINDS
        if self._are_few:
            self._totals = self._propensities.toarray().cumsum(axis=0)

        # Each event takes 1 from a row and adds 1 to the others. Where it has none to add to,
        # as when it is no case, that goes to the outside.
        loses = np.append(origins, self._at_risk)
        gains = np.append(destinations, events.targets)
        case_counters = events.size + self._at_risk % events.groups
        changed = [loses, gains, np.append(np.full(origins.size, self._outside), case_counters)]
        if events.counted:
            counters = np.append(fixed.counters, events.counters)
            changed.append(np.where(counters == NOT_COUNTED, self._outside, counters))
        self._changed_rows = np.array(changed)
        self._changes = np.array([[-1.0], [1.0], [1.0], [1.0]])[: len(changed)]

    def workspace(self, state: People) -> Array:
        """The array that the other methods work on. They write to it as one flat vector."""
        below = np.ones((1 + self._at_risk.size, state.shape[1]))
        return np.ascontiguousarray(np.vstack([state, below]))

    def cumulative_propensities(self, now: Array) -> Array:
        """The running totals of a, by (kind, run)."""
        forces = self._events.forces(now).reshape(-1, now.shape[1])
        now[self._outside + 1 :] = now[self._at_risk] * forces
        if self._are_few:
            return np.asarray(self._totals @ now)
        return np.asarray((self._propensities @ now).cumsum(axis=0))

    def choose(self, running_totals: Array, marks: Array) -> Indices:
        """For each run, the first kind whose running total passes its mark."""
        below = running_totals[:-1] <= marks
        return np.asarray(below.sum(axis=0, dtype=np.uint8 if self._are_few else np.intp))

    def carry_out(self, now: Array, chosen: Indices, except_in: Indices) -> None:
        """Let one event happen in each run."""
        rows = self._changed_rows.take(chosen, axis=1)
        rows[:, except_in] = self._outside
        runs = now.shape[1]
        now.reshape(-1)[rows * runs + np.arange(runs)] += self._changes
        now[self._outside] = 1
