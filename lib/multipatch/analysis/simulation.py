"""Solve a model's equations through time."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .._common.arrays import Array, VectorLike
from .._common.dates import as_duration, checked_times
from ..models.base import Model
from ._counting import checked_counting
from ._numerics.solvers import integrate
from ._numerics.tolerances import Tolerances
from .schedules import Schedule, schedule_of_run
from .states import State, Trajectory, as_state

_METHODS = ("auto", "explicit", "stiff")


def simulate(
    model: Model | Schedule,
    initial: State | Mapping[str, VectorLike],
    times: Iterable[Any],
    *,
    rtol: float = 1e-8,
    atol: float | None = None,
    method: str = "auto",
    max_step: float | None = None,
    count: Mapping[str, Any] | None = None,
) -> Trajectory:
    """Run a model from an initial state, with error control.

    Parameters
    ----------
    model
        Any model, or a :class:`Schedule`. The solver stops at each of its changes.
    initial
        Head counts by compartment at the first of ``times``. A missing compartment is
        empty, except ``"S"``, which is the rest of the population. Give ``"S"`` as well to
        start from another total.
    times
        Increasing times at which to report the state: days, durations, or dates. They do not
        affect the steps taken, unless the equations depend on time. Then no step passes
        one, so that anything is seen which lasts from one to the next. Dates with a time zone
        are instants, but if all have the same time of day, each day counts as one even when
        the clocks change.
    rtol, atol
        The error allowed in a step: relative, and in people. By default ``atol`` is 1e-10
        of a person. For the infected it shrinks with their largest count once that is
        tiny, down to 1e-200, so that a wave which follows a deep trough comes on time.
    method
        ``"explicit"`` is DOP853 and ``"stiff"`` is Radau. ``"auto"`` takes LSODA where that
        is safe and quick. Otherwise it starts with DOP853, and changes when rates that lie far
        apart hold its steps short.
    max_step
        The longest step, for equations with events that are shorter than that.
    count
        Transitions to count, each under a name, as in ``{"admissions": ("I", "H")}``. A
        target of None is death by a listed transition, and a list of pairs gives their sum.
        The run's ``flows`` then has each name.

    Raises
    ------
    RuntimeError
        If the solver fails. No partial run is returned.

    Examples
    --------
    >>> model = mp.ResidenceSEIRS(
    ...     residence=[[0.9, 0.1], [0.2, 0.8]], beta=[0.4, 0.1], kappa=0.2, gamma=0.1,
    ...     population=[1000, 500],
    ... )
    >>> run = mp.simulate(model, initial={"I": [5, 0]}, times=range(201))
    >>> run.I.shape
    (201, 2)
    >>> run.N[-1].round(6)
    array([1000.,  500.])
    >>> weeks = mp.simulate(model, {"I": [5, 0]}, [0, 7, 14], count={"onsets": ("E", "I")})
    >>> weeks.flows["onsets"].shape
    (3, 2)
    """
    reported = checked_times(times)
    moments = reported.days
    schedule = schedule_of_run(model, reported)
    base = schedule.model
    start = as_state(base, initial, "initial")
    if method not in _METHODS:
        raise ValueError(f"method is {method!r}, but must be one of {_METHODS}.")
    tolerances = _checked_tolerances(base, start, rtol, atol, max_step)

    counting = checked_counting(count, schedule)

    # By (time, row, group). Further rows count the cases so far, and then each transition.
    rows = len(start)
    values = np.zeros((moments.size, rows + 1 + len(counting.pairs), start.shape[1]))
    values[0, :rows] = start
    flat = values.reshape(moments.size, -1)
    state = flat[0]
    for span in schedule.periods(moments[0], moments[-1]):
        due = slice(*np.searchsorted(moments, span, side="right"))
        in_force = schedule.at(span[0])
        state = integrate(
            in_force, state, span, moments[due], flat[due], method, tolerances, counting.pairs
        )

    counts = values[:, :rows]
    slack = 1e3 * tolerances.atol + rtol * start.sum()
    _clear_rounding_below_zero(base, moments, counts, slack)
    counters = values[:, rows:]
    counters[1:] = np.maximum(np.diff(counters, axis=0), 0)
    counts_cases = base.derivative_and_cases(start, moments[0])[1] is not None
    return Trajectory(
        counts,
        base.compartments,
        base.groups.names,
        moments,
        reported.dates,
        _cases=counters[:, 0] if counts_cases else None,
        _flows=counting.by_name(counters[:, 1:]),
        _zone=reported.zone,
    )


def _checked_tolerances(
    model: Model, start: Array, rtol: float, atol: float | None, max_step: float | None
) -> Tolerances:
    infected = None
    if atol is None:
        infected = model.infected_positions()
        # Of a person, or of the largest count if the counts are shares.
        atol = 1e-10 * min(start.max() or 1.0, 1.0)
    for name, tolerance in (("rtol", rtol), ("atol", atol)):
        if not 0 < tolerance < np.inf:
            raise ValueError(f"{name} is {tolerance}, but must be positive and finite.")
    longest = np.inf if max_step is None else as_duration(max_step, "max_step")
    if not longest > 0:
        raise ValueError(f"max_step is {max_step}, but must be positive.")
    return Tolerances(rtol, atol, infected, longest)


def _clear_rounding_below_zero(
    model: Model, moments: Array, values: Array, slack: float
) -> None:
    if values.min() < -slack:
        time, row, group = np.unravel_index(values.argmin(), values.shape)
        raise RuntimeError(
            f"{model.compartments[row]} of {model.groups.name(int(group))} falls to "
            f"{values.min():g} at t = {moments[time]:g}. Check the equations, or lower atol."
        )
    np.maximum(values, 0, out=values)
