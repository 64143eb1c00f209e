"""Solve a model's equations through time."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import DOP853, OdeSolver, Radau

from ..mobility.arrays import Array, Indices, VectorLike
from ..mobility.inputs import as_numbers
from ..models.base import Model
from .schedules import Schedule, as_schedule
from .states import State, Trajectory, as_state

_METHODS = ("auto", "explicit", "stiff")
_DENSE_JACOBIAN_SIZE = 1200
_STEPS_PER_REVIEW = 40
_MOST_STEPS = 200_000


class _Tolerances(NamedTuple):
    """The error allowed in a step; ``infected`` is given if theirs follows their number."""

    rtol: float
    atol: float
    infected: Indices | None

    def absolute(self, flat: Array) -> Array | float:
        if self.infected is None or not 0 < (most := np.abs(flat[self.infected]).max()) < 1:
            return self.atol
        allowed = np.full(flat.size, self.atol)
        allowed[self.infected] = min(self.atol, max(100 * self.rtol * most, 1e-200))
        return allowed


def simulate(
    model: Model | Schedule,
    initial: State | Mapping[str, VectorLike],
    times: Iterable[float],
    *,
    rtol: float = 1e-8,
    atol: float | None = None,
    method: str = "auto",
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
        Increasing times at which to report the state. They do not affect the steps taken.
    rtol, atol
        The error allowed in a step: relative, and in people. By default ``atol`` is 1e-10
        of a person. For the infected it shrinks with their largest count once that is
        tiny, down to 1e-200, so that a wave which follows a deep trough comes on time.
    method
        ``"explicit"`` is DOP853 and ``"stiff"`` is Radau. ``"auto"`` starts with the first,
        and changes when rates that lie far apart hold its steps short.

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
    """
    schedule = as_schedule(model)
    model = schedule.model
    start, moments = as_state(model, initial, "initial"), checked_times(times)
    if method not in _METHODS:
        raise ValueError(f"method is {method!r}, but must be one of {_METHODS}.")
    follow_troughs = atol is None
    if atol is None:
        atol = 1e-10 * min(start.max() or 1.0, 1.0)
    for name, tolerance in (("rtol", rtol), ("atol", atol)):
        if not 0 < tolerance < np.inf:
            raise ValueError(f"{name} is {tolerance}, but must be positive and finite.")
    values = np.empty((moments.size, *start.shape))
    values[0] = start
    state, tolerances = (
        start,
        _Tolerances(rtol, atol, model.infected_positions() if follow_troughs else None),
    )
    for span in schedule.periods(moments[0], moments[-1]):
        due = slice(*np.searchsorted(moments, span, side="right"))
        in_force = schedule.at(span[0])
        state = _integrate(in_force, state, span, moments[due], values[due], method, tolerances)
    _clear_rounding_below_zero(model, moments, values, 1e3 * atol + rtol * start.sum())
    return Trajectory(values, model.compartments, model.groups.names, moments)


def checked_times(times: Iterable[float]) -> Array:
    """Finite, increasing times."""
    moments = as_numbers(list(times) if isinstance(times, Iterable) else times, "times")
    if moments.ndim != 1 or not moments.size:
        raise ValueError(f"times must list the times to report, as in range(101), not {times}.")
    bad = ~np.isfinite(moments) | np.append(False, moments[1:] <= moments[:-1])
    if bad.any():
        where = int(bad.argmax())
        raise ValueError(
            f"times[{where}] is {moments[where]:g}, but times must be finite and increasing."
        )
    return moments


def _integrate(
    model: Model,
    state: Array,
    span: tuple[float, float],
    moments: Array,
    values: Array,
    method: str,
    tolerances: _Tolerances,
) -> Array:
    """Carry a state across a span of time, and fill ``values`` at the moments on the way."""
    shape, end = state.shape, span[1]

    def rate(t: float, flat: Array) -> Array:
        return model.derivative(flat.reshape(shape), t).ravel()

    def jacobian(t: float, flat: Array) -> Any:
        linear = model.linearise(flat.reshape(shape), t)
        # The fast rates are local, and Newton's method tolerates leaving out the rest.
        return (
            linear.dense("A stiff run") if flat.size <= _DENSE_JACOBIAN_SIZE else linear.local
        )

    def start(stiff: bool, t: float, flat: Array) -> OdeSolver:
        if not np.isfinite(rate(t, flat)).all():
            raise RuntimeError(f"the equations give no finite rate of change at t = {t:g}.")
        allowed = {"rtol": tolerances.rtol, "atol": tolerances.absolute(flat)}
        if stiff:
            return Radau(rate, t, flat, end, jac=jacobian, **allowed)
        return DOP853(rate, t, flat, end, **allowed)

    solver, filled = start(method == "stiff", span[0], state.ravel()), 0
    for step in range(1, _MOST_STEPS):
        solver.atol = tolerances.absolute(solver.y)
        with np.errstate(over="ignore", invalid="ignore"):  # such a step is rejected
            failure = solver.step()
        if solver.status == "failed" or not np.isfinite(solver.y).all():
            raise RuntimeError(f"the solver failed at t = {solver.t:g}: {failure}")
        reached = int(np.searchsorted(moments, solver.t, side="right"))
        if reached > filled:
            between = solver.dense_output()(moments[filled:reached])
            values[filled:reached] = between.T.reshape(-1, *shape)
            filled = reached
        if solver.status == "finished":
            return np.asarray(solver.y.reshape(shape))
        if method == "auto" and step % _STEPS_PER_REVIEW == 0 and _is_stiff(solver, rate):
            solver, method = start(True, solver.t, solver.y), "stiff"
    raise RuntimeError(f"the solver took {_MOST_STEPS:,} steps to reach t = {solver.t:g}.")


def _is_stiff(solver: OdeSolver, rate: Any) -> bool:
    """Whether stability and not accuracy limits the step, with many steps still to go."""
    if (solver.t_bound - solver.t) / solver.step_size < 500 + solver.n / 2:
        return False
    # A few power iterations on differences of the rate estimate the fastest mode.
    direction = np.random.default_rng(0).normal(size=solver.n)
    nudge, here = 1e-7 * (np.linalg.norm(solver.y) or 1.0), rate(solver.t, solver.y)
    for _ in range(8):
        direction *= nudge / (np.linalg.norm(direction) or 1.0)
        direction = rate(solver.t, solver.y + direction) - here
    return bool(solver.step_size * np.linalg.norm(direction) / nudge > 3.0)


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
