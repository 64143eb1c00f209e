"""The chance that a few cases come to nothing."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._common.arrays import Array, VectorLike
from ..._common.dates import checked_times
from ..._common.warnings import caution
from ...models._engine import Engine
from ...models.base import Model
from .._checks import require_engine
from ..schedules import Schedule, as_schedule
from ..states import State, as_state
from .branching import Period

# While the healthy keep changing, lines count as safe from chance once they have grown this
# many times, and as dead once their expected size is this share of what it was.
_SAFE = 1e3
_DEAD = 1e-12
_MOST_DOUBLINGS = 12
_WORTH_A_WARNING = 1e-3


def extinction_probability(
    model: Model | Schedule, initial: State | Mapping[str, VectorLike], start: Any = 0
) -> float:
    """The chance that the line of every first case ends, from the branching process.

    Cases act independently, as they do while few of the susceptible have been infected. So
    this is the chance of no major outbreak in a large population. Imports are ignored.

    The people who are not infected are followed through time, as when a vaccine is handed out.
    That goes on until a schedule's last change, and then until they come to rest or the
    expected number of cases has grown a thousandfold. From there on they are held as they are.

    Parameters
    ----------
    model
        A list of transitions, built in or not, or a :class:`Schedule` of one.
    initial
        The first cases. They meet the disease-free state of the model, as any earlier changes
        of a schedule have left it. If this also places people in compartments that are not
        infected, they meet the state from which :func:`simulate` would start. Half a case
        gives the square root of the chance for one.
    start
        For a schedule, the day or the date of the first cases.

    Warns
    -----
    RuntimeWarning
        If a run would start from another state, which gives another chance. Also if the
        outbreak could exhaust the population before a later change puts an end to it.

    Examples
    --------
    >>> model = mp.ResidenceSIR(residence=[[1]], beta=0.4, gamma=0.1, population=1000)
    >>> round(mp.extinction_probability(model, {"I": 2}), 9)  # (1 / R0) squared
    0.0625
    """
    reported = checked_times([start])
    schedule = as_schedule(model, reported)
    first_day = reported.days[0]
    base = schedule.model
    require_engine(base)

    infected = np.isin(base.compartments, base.infected)[:, None]
    cases = np.where(infected, as_state(base, initial, "initial"), 0.0)
    given = initial.to_frame() if isinstance(initial, State) else initial
    placed = {name: given[name] for name in given if name not in base.infected}
    as_in_a_run = as_state(base, placed, "initial")
    if placed:
        return _chance(schedule, first_day, as_in_a_run, cases)

    healthy = base.disease_free_state()
    for period in _periods(schedule, min([first_day, *schedule.days]), first_day, healthy):
        healthy = period.healthy_at(period.length)
    chance = _chance(schedule, first_day, healthy, cases)
    if not np.allclose(healthy, as_in_a_run, rtol=1e-9, atol=0):
        in_a_run = _chance(schedule, first_day, as_in_a_run, cases)
        if abs(in_a_run - chance) > _WORTH_A_WARNING * max(in_a_run, chance):
            caution(
                f"this chance, {chance:.3g}, is for cases that meet the disease-free state. "
                f"A run would start from another state, with everybody in "
                f"{base.compartments[0]!r} where population puts them, and there the chance is "
                f"{in_a_run:.3g}. To choose, give the uninfected compartments in initial."
            )
    return chance


def _chance(schedule: Schedule, first_day: float, healthy: Array, cases: Array) -> float:
    """Follow the healthy forwards in time, and then the chance of survival backwards."""
    if not cases.any():
        return 1.0
    last_change = max([first_day, *schedule.days])
    periods = _periods(schedule, first_day, last_change, healthy)
    if periods:
        healthy = periods[-1].healthy_at(periods[-1].length)
    lasting = require_engine(schedule.at(last_change))

    expected = cases
    everybody = max(healthy.sum(), 10 * cases.sum())
    for done, period in enumerate(periods):
        expected, outgrown_at = period.grow(expected, limit=everybody)
        if outgrown_at is not None:  # far beyond the point where a line is safe from chance
            chance = _all_lines_end(cases, periods, Period(lasting, healthy, np.inf))
            cut_short = Period(period.engine, period.healthy, outgrown_at)
            _warn_if_too_late(chance, cases, [*periods[:done], cut_short])
            return chance

    periods += _until_settled(lasting, healthy, expected, cases.sum())
    if periods:
        healthy = periods[-1].healthy_at(periods[-1].length)
    return _all_lines_end(cases, periods, Period(lasting, healthy, np.inf))


def _periods(schedule: Schedule, start: float, end: float, healthy: Array) -> list[Period]:
    """The stretches between the changes, each of which hands its healthy on to the next."""
    periods = []
    for begin, finish in schedule.periods(start, end):
        periods.append(Period(require_engine(schedule.at(begin)), healthy, finish - begin))
        healthy = periods[-1].healthy_at(finish - begin)
    return periods


def _until_settled(engine: Engine, healthy: Array, cases: Array, first: float) -> list[Period]:
    """Ever longer stretches, until the healthy rest or the fate of the lines is clear."""
    leaving = engine.leaving[engine.rates.infectious_rows]
    length = 1 / leaving[leaving > 0].min()  # the longest infectious stage
    periods: list[Period] = []
    for _ in range(_MOST_DOUBLINGS):
        period = Period(engine, healthy, length)
        if period.is_at_rest or not _DEAD < cases.sum() / first < _SAFE:
            break
        cases, safe_at = period.grow(cases, limit=_SAFE * first)
        if safe_at is not None:
            return [*periods, Period(engine, healthy, safe_at)]
        periods.append(period)
        healthy = period.healthy_at(length)
        length *= 2
    return periods


def _all_lines_end(cases: Array, periods: list[Period], for_ever: Period) -> float:
    """The product of 1 - u over the first cases, whose lines are independent."""
    survival = for_ever.lasting_survival()
    for period in reversed(periods):
        survival = period.survival_at_start(survival)
    return float(np.prod((1 - survival) ** cases))


def _warn_if_too_late(chance: float, cases: Array, periods: list[Period]) -> None:
    """By the end of these periods, a line that survives has outgrown the population."""
    last = periods[-1]
    frozen = Period(last.engine, last.healthy_at(last.length), np.inf)
    before = _all_lines_end(cases, periods, frozen)
    if chance > before + 0.01:
        days = sum(period.length for period in periods)
        caution(
            f"every line ends with a chance of {chance:.3g}, but some only through changes "
            f"that come after {days:.3g} days, when the outbreak would have reached everybody. "
            f"The chance that it dies out before then is {before:.3g}."
        )
