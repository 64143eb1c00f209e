"""Refuse random runs that would take too long, or too much memory, before they start.

The costs are rough ones for one core. They are fixed, so the answer is the same everywhere.
"""

from typing import NamedTuple

import numpy as np

from ..._common.arrays import Array
from ...models.base import Model
from ..simulation import simulate
from ..states import State
from .events import Events

_MOST_BYTES = 4e9
_MOST_SECONDS = 3600


class Stretch(NamedTuple):
    """A span of time under one model."""

    span: tuple[float, float]
    model: Model
    events: Events


def refuse_too_much(
    start: Array, moments: Array, stretches: list[Stretch], runs: int, step: float | None
) -> None:
    """Raise a ``ValueError`` that says what to ask for instead."""
    kinds = max((s.events.rates.nnz + s.events.sources.size for s in stretches), default=0)
    # In numbers of 8 bytes for each run: two copies of the result, and the working arrays.
    counters = 1 + max((len(s.events.counted) for s in stretches), default=0)
    reported = 2 * moments.size * (start.size + counters * start.shape[1])
    working = 3 * kinds if step is None else 8 * start.size
    size = 8.0 * runs * (reported + working)
    if size > _MOST_BYTES:
        raise ValueError(
            f"these runs would take {size / 1e9:,.0f} GB, and the limit is "
            f"{_MOST_BYTES / 1e9:.0f} GB. Ask for fewer runs or fewer times."
        )

    # A turn advances all the runs. It costs a fixed time for its calls, and some for each run.
    if step is None:
        turns = _expected_events(start, stretches) + moments.size
        seconds_per_turn = 8e-5 + runs * (5e-8 + 6e-9 * kinds)
        cure = "leaps, as with step=0.25"
    else:
        turns = float(np.ptp(moments)) / step + 2 * moments.size
        seconds_per_turn = 2e-4 + runs * (1e-7 * start.size + 1e-8 * kinds)
        if counters > 1:  # each leap then takes several draws
            seconds_per_turn *= 4
        cure = "a longer step"
    seconds = turns * seconds_per_turn
    if seconds > _MOST_SECONDS:
        raise ValueError(
            f"these runs would take about {seconds / 3600:,.0f} h. Ask for {cure}, fewer "
            "runs or a shorter time."
        )


def _expected_events(start: Array, stretches: list[Stretch]) -> float:
    """As many as the differential equations have, where the outbreak never fails."""
    total = 0.0
    for span, model, events in stretches:
        state = State(start, model.compartments, model.groups.names)
        run = simulate(model, state, np.linspace(*span, 30), rtol=1e-2, atol=1e-3)
        mean_counts = np.append(run.values.mean(axis=0), 1)  # and the world outside
        fixed_per_day = mean_counts @ events.rates.sum(axis=1)
        total += fixed_per_day * np.ptp(span) + run.new_cases.sum()
        start = run.final.values
    return total
