"""Measures that start and end on given days, and the reproduction number under them."""

from bisect import bisect_right
from collections.abc import Mapping
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np

from ..mobility.arrays import Array
from ..models.base import Model
from .perron import spectral_radius
from .states import Trajectory


class Schedule:
    """A model whose arguments change on given days. :func:`simulate` takes it as a model.

    Parameters
    ----------
    model
        The model without measures, which holds until the first change.
    changes
        For each day, the settings that begin on it. Each holds until it is set again.
        A setting is any argument of the model, or ``"beta_factor"`` or
        ``"mobility_factor"``. A factor always multiplies the value in ``model``, so factors
        do not compound, and 1 ends the measure. It is one number, or one for each patch
        (for movement, one number only).

    Examples
    --------
    >>> model = mp.ResidenceSIR(residence=[[1]], beta=0.4, gamma=0.1, population=1000)
    >>> plan = mp.Schedule(model, {10: {"beta_factor": 0.5}, 30: {"beta_factor": 0.75}})
    >>> [round(mp.r0(plan.at(day)), 9) for day in (0, 10, 30)]
    [4.0, 2.0, 3.0]
    """

    def __init__(self, model: Model, changes: Mapping[float, Mapping[str, Any]]) -> None:
        if not isinstance(model, Model):
            raise ValueError(f"model must be a model, not a {type(model).__name__}.")
        if not isinstance(changes, Mapping):
            raise ValueError("changes must map days to settings: {30: {'beta_factor': 0.5}}.")
        for day in changes:
            if not (isinstance(day, Real) and np.isfinite(float(day))):
                raise ValueError(f"changes has the day {day!r}, but needs finite numbers.")
        self._days, self._models = tuple(map(float, sorted(changes))), [model]
        for day in sorted(changes):
            try:
                self._models.append(_changed(model, self._models[-1], changes[day]))
            except (TypeError, ValueError) as error:
                raise ValueError(f"on day {day}: {error}") from None

    @property
    def model(self) -> Model:
        """The model without measures."""
        return self._models[0]

    @property
    def days(self) -> tuple[float, ...]:
        """The days on which something changes, in order."""
        return self._days

    def at(self, t: float) -> Model:
        """The model in force at a time. On the day of a change, it is the new one."""
        return self._models[bisect_right(self._days, t)]

    def periods(self, start: float, end: float) -> list[tuple[float, float]]:
        """The time from start to end, cut at every change."""
        return list(pairwise(sorted({start, end, *(d for d in self._days if start < d < end)})))

    def __repr__(self) -> str:
        return f"<Schedule for {self.model!r}, changing on days {list(self._days)}>"


def as_schedule(model: Model | Schedule) -> Schedule:
    """A schedule, which for a plain model has no changes."""
    return model if isinstance(model, Schedule) else Schedule(model, {})


def calibrate(model: Model, r0: float) -> Model:
    """The model with ``beta`` scaled by one factor everywhere, so that R0 takes a given value.

    Calibrate first, and add vaccination or a :class:`Schedule` afterwards. In the other order
    a higher ``beta`` would make up for the measures, so a schedule is refused.

    Examples
    --------
    >>> model = mp.ResidenceSIR(residence=np.eye(2), beta=[0.4, 0.2], gamma=0.1, population=9)
    >>> mp.calibrate(model, r0=2).beta
    array([0.2, 0.1])
    """
    if not isinstance(model, Model):
        raise ValueError(
            f"calibrate takes a model, not a {type(model).__name__}. Calibrate the model "
            "first and then add the measures, so that calibration cannot cancel them."
        )
    if np.ndim(r0) or not 0 <= r0 < np.inf:
        raise ValueError(f"r0 is {r0}, but must be one number, finite and not negative.")
    present = spectral_radius(model.next_generation())
    if present == 0:
        raise ValueError("R0 of this model is 0, and no factor on beta can change that.")
    scaled = model.replace(**model.scaled_rate("beta", r0 / present))
    reached = spectral_radius(scaled.next_generation())
    if abs(reached - r0) > 1e-6 * (r0 or present):
        raise ValueError(
            f"R0 of this model is not proportional to beta: scaling gave {reached:g} and "
            f"not {r0:g}."
        )
    return scaled


def effective_reproduction_numbers(model: Model | Schedule, run: Trajectory) -> Array:
    """R(t) at each time of a run: what R0 would be if that moment's conditions lasted.

    K is built from the people then susceptible, the crowds then present and the measures
    then in force. Each time costs as much as :func:`r0`.

    Parameters
    ----------
    model
        The model or schedule that gave the run. A :class:`CustomModel` is refused.
    run
        The result of :func:`simulate`.

    Examples
    --------
    >>> model = mp.ResidenceSIR(residence=[[1]], beta=0.2, gamma=0.1, population=1000)
    >>> run = mp.simulate(model, {"I": 1}, [0, 500])
    >>> mp.effective_reproduction_numbers(model, run).round(2)
    array([2.  , 0.41])
    """
    schedule = as_schedule(model)
    base = schedule.model
    if (run.compartments, run.groups) != (base.compartments, base.groups.names):
        raise ValueError("run has other compartments or groups than this model.")
    moments = zip(run.t, run.values, strict=True)
    return np.array([spectral_radius(schedule.at(t).next_generation_at(x)) for t, x in moments])


def _changed(base: Model, current: Model, settings: Mapping[str, Any]) -> Model:
    """The current model under one day's settings, with factors taken on the base."""
    if not isinstance(settings, Mapping):
        raise ValueError(f"the settings are {settings!r}, and not like {{'beta_factor': 0.5}}.")
    arguments = dict(settings)
    scaled: dict[str, Any] = {}
    if "beta_factor" in arguments:
        scaled |= base.scaled_rate("beta", arguments.pop("beta_factor"))
    if "mobility_factor" in arguments:
        scaled |= base.scaled_mobility(arguments.pop("mobility_factor"))
    if twice := arguments.keys() & scaled.keys():
        raise ValueError(f"{min(twice)} is set both directly and by a factor. Give one.")
    changed = current.replace(**arguments, **scaled)
    if (changed.compartments, changed.groups) != (base.compartments, base.groups):
        raise ValueError("a schedule cannot change the compartments or the groups.")
    return changed
