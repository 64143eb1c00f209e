"""Models that change on given days."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from .._common.arrays import VectorLike
from .._common.dates import (
    Moment,
    Times,
    Zone,
    as_dates,
    as_moment,
    day_number,
    in_one_zone,
    in_zone,
    is_date,
)
from .._common.warnings import caution
from ..models.base import Model
from ._change_tables import changes_in
from ._settings import FactorsInForce, warn_of_traps, with_settings


class Measure:
    """Factors that hold from one day until another. Where measures overlap, they multiply.

    Parameters
    ----------
    start, end
        Days or dates. The measure is in force on the first, and lifted on the second.
        Without an end it stays.
    **factors
        ``beta_factor``, ``mobility_factor``, or the same for any rate or parameter, such as
        ``gamma_factor``. Each multiplies the value then in force.

    Examples
    --------
    >>> model = mp.ResidenceSIR(residence=[[1]], beta=0.4, gamma=0.1, population=1000)
    >>> masks = mp.Measure(10, 40, beta_factor=0.8)
    >>> closure = mp.Measure(20, 30, beta_factor=0.5)
    >>> plan = mp.Schedule(model, [masks, closure])
    >>> [round(mp.r0(plan.at(day)), 9) for day in (0, 10, 20, 30, 40)]
    [4.0, 3.2, 1.6, 3.2, 4.0]
    """

    def __init__(self, start: Any, end: Any = None, **factors: VectorLike) -> None:
        self.start = start
        self.end = end
        self.factors = factors
        if not factors or not all(name.endswith("_factor") for name in factors):
            raise ValueError(
                f"a Measure takes factors such as beta_factor, not {list(factors)}."
            )
        first = as_moment(start, "start")
        if end is not None and not _precedes(first, as_moment(end, "end")):
            raise ValueError(f"{self} must end after it starts, and by the same calendar.")

    def __repr__(self) -> str:
        factors = ", ".join(f"{name}={value}" for name, value in self.factors.items())
        return f"Measure({self.start!r}, {self.end!r}, {factors})"


class Schedule:
    """A model whose arguments change on given days. :func:`simulate` takes it as a model.

    Parameters
    ----------
    model
        The model without measures, which holds until the first change.
    changes
        For each day, the settings that begin on it. Each holds until it is set again.
        A setting is any argument or parameter of the model, or a factor as in a
        :class:`Measure`. Here a factor always multiplies the value in ``model``, so factors
        do not compound, and 1 ends one. It is one number, or one for each patch (for
        movement, one number only).

        It may be a DataFrame, with a row for each day or date and a column for each setting.
        The days are its index, or a column called ``date`` or ``day``. An empty cell changes
        nothing. For values by patch, give the columns a second level that names the patch.
    measures
        Each a :class:`Measure`, taken on top of the changes. Without changes, the list may
        stand in their place.

    Notes
    -----
    The days may be dates, if the times of the run are too. Numbers then count the days from
    the run's first date. A date with a time zone is that instant, and one without is read on
    the run's clock. A run warns of a change that comes after its end, and of a measure that
    lies wholly outside it. A table may go on after the end.

    The models of a schedule share whatever a change leaves alone. Each distinct factor on
    mobility takes one more matrix.

    Warns
    -----
    RuntimeWarning
        If in ``changes`` a value and a factor undo one another, or ``population`` is set,
        which changes the births but adds nobody.

    Examples
    --------
    >>> model = mp.ResidenceSIR(residence=[[1]], beta=0.4, gamma=0.1, population=1000)
    >>> plan = mp.Schedule(model, {10: {"beta_factor": 0.5}, 30: {"beta_factor": 0.75}})
    >>> [round(mp.r0(plan.at(day)), 9) for day in (0, 10, 30)]
    [4.0, 2.0, 3.0]
    """

    # Pickles of earlier releases lack these.
    _dated = False
    _zone: Zone = None
    _change_days: tuple[tuple[float, str], ...] = ()
    _spans: tuple[tuple[float, float, str], ...] = ()

    def __init__(
        self,
        model: Model,
        changes: Mapping[Any, Mapping[str, Any]] | pd.DataFrame | list[Measure] | None = None,
        measures: Iterable[Measure] = (),
    ) -> None:
        if not isinstance(model, Model):
            raise ValueError(f"model must be a model, not a {type(model).__name__}.")
        is_table = isinstance(changes, pd.DataFrame | pd.Series)
        if is_table:
            changes = changes_in(pd.DataFrame(changes), model)
        changes, measures = _checked_arguments(changes, measures)
        edges = [day for m in measures for day in (m.start, m.end) if day is not None]
        written = [*changes, *edges]
        days, self._dated, self._zone = _day_numbers(written)
        as_written = dict(zip(days, written, strict=True))

        settings = dict(zip(days[: len(changes)], changes.values(), strict=True))
        if len(settings) < len(changes):
            raise ValueError(f"changes has the same day twice among {list(changes)}.")
        edge_days = iter(days[len(changes) :])
        spans = []
        for measure in measures:
            start = next(edge_days)
            end = np.inf if measure.end is None else next(edge_days)
            spans.append((start, end, measure))

        self._days = tuple(sorted(as_written))
        warned_of = list(settings)[:1] if is_table else settings
        self._change_days = tuple((day, str(as_written[day])) for day in warned_of)
        self._spans = tuple((start, end, repr(measure)) for start, end, measure in spans)
        self._models = [model, *_in_force(model, as_written, settings, spans)]

    @property
    def model(self) -> Model:
        """The model without measures."""
        return self._models[0]

    @property
    def days(self) -> tuple[Any, ...]:
        """The days or dates on which something changes, in order."""
        return tuple(as_dates(self._days, self._zone)) if self._dated else self._days

    def at(self, t: Any) -> Model:
        """The model in force on a day or a date. On that of a change, it is the new one."""
        moment = as_moment(t, "t")
        if self._days and is_date(moment) != self._dated:
            kind = "dates" if self._dated else "numbers of days"
            raise ValueError(f"t is {t!r}, but this schedule goes by {kind}.")
        if self._dated:
            moment = in_zone(moment, self._zone)
        return self._models[bisect_right(self._days, day_number(moment))]

    def periods(self, start: float, end: float) -> list[tuple[float, float]]:
        """The time from start to end, cut at every change."""
        changes = [day for day in self._days if start < day < end]
        return list(pairwise(sorted({start, end, *changes})))

    def __repr__(self) -> str:
        days = [f"{d:%Y-%m-%d}" if self._dated else f"{d:g}" for d in self.days]
        return f"Schedule with changes on days [{', '.join(days)}], for a {self.model!r}"


def as_schedule(model: Model | Schedule, times: Times) -> Schedule:
    """A schedule in the days of a run. For a plain model it has no changes."""
    if not isinstance(model, Schedule):
        return Schedule(model)
    if not model._dated:
        return model
    if times.dates is None:
        raise ValueError("this schedule goes by dates, so the times must be dates too.")
    if model._zone is not None and times.zone is None:
        caution(
            f"this schedule's dates are in {model._zone}, but the times have no zone. They are "
            "taken to be in that one too."
        )
    in_run = {
        day: times.day_of(date) for day, date in zip(model._days, model.days, strict=True)
    }
    in_run[np.inf] = np.inf
    counted = Schedule(model.model)
    counted._days = tuple(in_run[day] for day in model._days)
    counted._models = model._models
    counted._change_days = tuple((in_run[day], name) for day, name in model._change_days)
    counted._spans = tuple((in_run[a], in_run[b], name) for a, b, name in model._spans)
    return counted


def schedule_of_run(model: Model | Schedule, times: Times) -> Schedule:
    """As :func:`as_schedule`, with a warning if any part of it misses the run."""
    schedule = as_schedule(model, times)
    first = times.days[0]
    last = times.days[-1]
    missed = [name for start, end, name in schedule._spans if start >= last or end <= first]
    missed += [f"the change on day {name}" for day, name in schedule._change_days if day > last]
    if missed and first < last:
        ends = times.dates[[0, -1]] if times.dates is not None else (f"{first:g}", f"{last:g}")
        others = f", nor has any of {len(missed) - 1} more" if missed[1:] else ""
        caution(f"{missed[0]} has no effect on a run from {ends[0]} to {ends[1]}{others}.")
    return schedule


def _in_force(
    model: Model,
    as_written: Mapping[float, Any],
    settings: Mapping[float, Mapping[str, Any]],
    spans: list[tuple[float, float, Measure]],
) -> Iterator[Model]:
    """The model from each day on, in order."""
    beginning = defaultdict(list)
    ending = defaultdict(list)
    for number, (start, end, _) in enumerate(spans):
        beginning[start].append(number)
        ending[end].append(number)

    current = model  # under the changes alone
    factors = FactorsInForce()
    set_by: dict[str, str] = {}
    for day in sorted(as_written):
        try:
            if day in settings:
                current = with_settings(model, current, settings[day])
                warn_of_traps(model, settings[day], set_by, as_written[day])
            for number in beginning[day]:
                factors.begin(number, spans[number][2].factors, current)
            for number in ending[day]:
                factors.end(number)
            in_force = factors.on(current)
        except (TypeError, ValueError) as error:
            cause = re.sub(
                r"^(\w+)\.__init__.* keyword argument", r"\1 has no setting", str(error)
            )
            raise ValueError(f"on day {as_written[day]}: {cause}") from None
        yield in_force


def _precedes(first: Moment, second: Moment) -> bool:
    if is_date(first) != is_date(second):
        return False
    return bool(first < (in_zone(second, first.tz) if is_date(first) else second))


def _checked_arguments(changes: Any, measures: Any) -> tuple[Mapping[Any, Any], list[Measure]]:
    """The changes and the measures, of which the second may stand in the first's place."""
    if isinstance(changes, Measure | list | tuple) and not measures:
        measures = changes
        changes = None
    if changes is None:
        changes = {}
    if not isinstance(changes, Mapping):
        raise ValueError("changes must map days to settings: {30: {'beta_factor': 0.5}}.")
    listed = list(measures) if isinstance(measures, Iterable) else [measures]
    if not all(isinstance(measure, Measure) for measure in listed):
        raise ValueError(
            "changes must map days to settings, as in {30: {'beta_factor': 0.5}}, and "
            f"measures must each be a Measure, not {listed}."
        )
    return changes, listed


def _day_numbers(written: list[Any]) -> tuple[list[float], bool, Zone]:
    """Each day as a number, whether they are dates, and their time zone."""
    moments = [as_moment(given, "a day of changes") for given in written]
    for given, moment in zip(written, moments, strict=True):
        if not np.isfinite(day_number(moment)):
            raise ValueError(f"changes has the day {given!r}, but needs finite numbers.")
        if is_date(moment) != is_date(moments[0]):
            raise ValueError(f"{given!r} and {written[0]!r} mix dates with numbers of days.")
    moments, zone = in_one_zone(moments, "this schedule")
    return list(map(day_number, moments)), any(map(is_date, moments)), zone
