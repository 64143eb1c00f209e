"""Runs of whole people, drawn at random."""

from collections.abc import Iterable, Mapping
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np
from tqdm import tqdm

from ..._common.arrays import Array, VectorLike
from ..._common.dates import as_duration, checked_times
from ...models.base import Model
from .._checks import require_engine
from .._counting import checked_counting
from ..ensembles import Ensemble
from ..schedules import Schedule, schedule_of_run
from ..states import State, as_state
from . import exact, leaps
from .cost import Stretch, refuse_too_much
from .events import Events
from .rounding import whole_people

_BAR = "{l_bar}{bar}| {elapsed}<{remaining}"


def simulate_stochastic(
    model: Model | Schedule,
    initial: State | Mapping[str, VectorLike],
    times: Iterable[Any],
    *,
    runs: int = 1,
    seed: int | np.random.Generator | None = None,
    step: float | None = None,
    progress: bool = True,
    count: Mapping[str, Any] | None = None,
) -> Ensemble:
    """Run a list of transitions, built in or not, as random events among whole people.

    Parameters
    ----------
    model, initial, times
        As for :func:`simulate`. Counts in a mapping must be whole. Each group's total
        is rounded, and the fractions in a :class:`State` are rounded at random for each run,
        so as to keep that total and the expected number in each compartment.
    runs
        How many independent runs to draw.
    seed
        The same seed and arguments give the same runs under one version of NumPy, which
        does not promise the same draws from one version to the next.
    step
        By default every event is drawn, which is exact. For large populations give the
        longest leap, such as 0.25 days. Its error falls as the square of the step.
    progress
        Show a bar on standard error, once the work has taken a few seconds.
    count
        As for :func:`simulate`. Leaps that count are slower, and take other draws from the
        seed, because they follow each person through every stage.

    Raises
    ------
    ValueError
        At once, if the work would take more than about an hour, or more than 4 GB.

    Examples
    --------
    >>> model = mp.ResidenceSIR(residence=[[1]], beta=0.2, gamma=0.1, population=100)
    >>> runs = mp.simulate_stochastic(model, {"I": 1}, range(0, 201, 10), runs=500, seed=1)
    >>> runs.I.shape
    (500, 21, 1)
    >>> bool(0.4 < (runs.new_cases.sum(axis=(1, 2)) < 10).mean() < 0.6)  # about 1 / R0 fail
    True
    """
    reported = checked_times(times)
    moments = reported.days
    schedule = schedule_of_run(model, reported)
    base = schedule.model
    infected = require_engine(base).infected_rows
    if isinstance(runs, bool) or not isinstance(runs, Integral) or runs < 1:
        raise ValueError(f"runs is {runs!r}, but must be a whole number, at least 1.")
    if step is not None:
        step = as_duration(step, "step")
        if not step > 0:
            raise ValueError(f"step is {step:g}, but must be positive, or None for exact runs.")
    start = _checked_start(base, initial)
    counting = checked_counting(count, schedule)

    stretches = []
    for span in schedule.periods(moments[0], moments[-1]):
        in_force = schedule.at(span[0])
        events = Events(require_engine(in_force), counting.pairs)
        stretches.append(Stretch(span, in_force, events))
    refuse_too_much(start, moments, stretches, runs, step)

    rng = np.random.default_rng(seed)
    advance = exact.advance if step is None else partial(leaps.advance, step=step)
    # By (run, time, row, group). Further rows count the cases so far, and each transition.
    rows, groups = start.shape
    values = np.zeros((runs, moments.size, rows + 1 + len(counting.pairs), groups), np.int64)
    values[:, 0, :rows] = whole_people(start, infected, runs, rng)
    state = values[:, 0].reshape(runs, -1).T.copy()
    length = moments[-1] - moments[0]
    with tqdm(
        desc="Drawing", total=length, bar_format=_BAR, delay=3, disable=not progress
    ) as bar:

        def report(t: float) -> None:
            bar.update(t - moments[0] - bar.n)

        for span, _, events in stretches:
            first, last = np.searchsorted(moments, span, side="right")
            stops = np.union1d(span, moments[first:last])
            found = advance(events, state, stops, rng, report)
            state = found[-1]
            by_run = found[: last - first].transpose(2, 0, 1)
            values[:, first:last] = by_run.reshape(values[:, first:last].shape)
        report(moments[-1])

    counters = values[:, :, rows:]
    counters[:, 1:] = np.diff(counters, axis=1)
    return Ensemble(
        values[:, :, :rows],
        base.compartments,
        base.groups.names,
        moments,
        reported.dates,
        new_cases=counters[:, :, 0],
        _flows=counting.by_name(counters[:, :, 1:]),
    )


def _checked_start(model: Model, initial: State | Mapping[str, VectorLike]) -> Array:
    """Fractions in a :class:`State` come from the equations. In a mapping they are a slip."""
    state = as_state(model, initial, "initial")
    if isinstance(initial, State):
        return state
    for name in initial:
        counts = state[model.compartments.index(name)]
        is_fraction = np.abs(counts - counts.round()) > 1e-6
        if is_fraction.any():
            group = int(is_fraction.argmax())
            raise ValueError(
                f"initial[{name!r}] of {model.groups.name(group)} is {counts[group]:g}, "
                "but must be a whole number of people."
            )
    return state
