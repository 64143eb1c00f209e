"""Carry a model's state across a span of time, by the solver that suits it."""

from collections.abc import Sequence

import numpy as np

from ..._common.arrays import Array, Indices
from ...models._engine.rates import entries_of
from ...models.base import Model
from .._checks import engine_of, require_engine
from . import lsoda
from .lsoda import Rate
from .stepping import Stepper
from .tolerances import Tolerances

_CALM = 1000  # the fastest rate times the span, below which stiffness costs little
_SHORT = 2  # the same product, for a span that is short
_MOST_ENTRIES_TO_COPY = 2e7
_FINEST_FOR_LSODA = 1e-11


def integrate(
    model: Model,
    start: Array,
    span: tuple[float, float],
    moments: Array,
    states: Array,
    method: str,
    tolerances: Tolerances,
    counted: Sequence[tuple[int, int | None]] = (),
) -> Array:
    """Return the vector at the end of a span, and fill ``states`` at the moments on the way.

    Each vector is the flat state, then each group's cases so far, and then its passages so far
    between each ``counted`` pair of rows.
    """
    begin, end = span
    rate = _with_counters(model, counted) if counted else model.counting_rate()
    absent = _absent_strains(model, start)
    if absent.size:
        rate = _without(absent, rate)

    found = None
    is_short = _is_short(model, end - begin)
    if (
        method == "auto"
        and not is_short
        and _suits_lsoda(model, end - begin, states, tolerances)
    ):
        found = lsoda.solve(rate, start, np.concatenate([[begin], moments, [end]]), tolerances)
    if found is None:
        stepper = Stepper(model, rate, end, method, tolerances, tries_one_step=is_short)
        last = stepper.run(begin, start, moments, states)
    else:
        states[:] = found[1:-1]
        last = np.asarray(found[-1])
    if absent.size:
        states[:, absent] = last[absent] = 0
    return last


def _with_counters(model: Model, counted: Sequence[tuple[int, int | None]]) -> Rate:
    engine = require_engine(model)
    own_rate = model.counting_rate()
    rows, groups = engine.shape

    def rate(t: float, flat: Array) -> Array:
        flows = engine.flows(flat[: rows * groups].reshape(rows, groups), counted)
        return np.append(own_rate(t, flat[: (rows + 1) * groups]), flows)

    return rate


def _absent_strains(model: Model, flat: Array) -> Indices:
    """The infected entries that must stay empty, because nobody has their strain."""
    engine = engine_of(model)
    if engine is None or len(engine.rates.strains) == 1:
        return np.array([], dtype=np.intp)
    rows, groups = engine.shape
    occupied = np.flatnonzero(flat[: rows * groups].reshape(rows, groups).any(axis=1))
    reachable = engine.rates.reachable({0, *occupied.tolist()})
    return entries_of([r for r in engine.infected_rows if r not in reachable], groups).ravel()


def _without(absent: Indices, rate: Rate) -> Rate:
    """A stiff solver's rounding would put a trace into those entries, and it would breed."""

    def masked(t: float, flat: Array) -> Array:
        flat = flat.copy()
        flat[absent] = 0
        return rate(t, flat)

    return masked


def _is_short(model: Model, length: float) -> bool:
    """Whether a step or two may do, as between daily changes.

    LSODA starts every span with dozens of tiny steps, which only a small model can afford.
    """
    engine = engine_of(model)
    return engine is not None and not engine.is_small and engine.fastest_rate * length <= _SHORT


def _suits_lsoda(model: Model, length: float, states: Array, tolerances: Tolerances) -> bool:
    """It is the fastest, but needs a second copy of the run, and a dense Jacobian if stiff."""
    engine = engine_of(model)
    if engine is None or tolerances.rtol < _FINEST_FOR_LSODA or tolerances.max_step < np.inf:
        return False
    if states.shape[1] <= lsoda.JACOBIAN_SIZE:
        return True
    return engine.fastest_rate * length < _CALM and states.size < _MOST_ENTRIES_TO_COPY
