"""Follow an outbreak day by day, keeping only what the report shows of it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import ResidenceSEIRS, State, Trajectory, simulate
from .._common.arrays import Array, divide_or_zero

# A whole run of a country's census tracts would take gigabytes, so it is made in pieces.
_VALUES_AT_ONCE = 10_000_000
_ARRIVAL_SHARE = 0.01
RTOL = 1e-6


@dataclass(frozen=True, eq=False)
class Outbreak:
    """The course of an outbreak.

    Attributes
    ----------
    totals
        People in each compartment, by day.
    spread
        The 5th, 50th and 95th percentile over inhabited zones of the share infectious, by day.
    zones
        Each zone's ``arrival_day``, ``peak_day``, ``peak_infectious`` and ``infections``. A
        day is missing if the run ends before it.
    order
        The positions of the zones that are reached, the earliest first, even within a day.
    """

    totals: pd.DataFrame
    spread: pd.DataFrame
    zones: pd.DataFrame
    order: NDArray[np.intp]


def follow(model: ResidenceSEIRS, initial: Mapping[str, Array], days: int) -> Outbreak:
    """Run a model. Arrival takes one infectious resident, or 1% if that is less."""
    inhabited = model.population > 0
    landmarks = _Landmarks(model.population)
    totals = []
    spread = []
    for run in _pieces(model, initial, days):
        totals.append(pd.DataFrame(run.values.sum(axis=2), run.t, list(run.compartments)))
        shares = run.I[:, inhabited] / model.population[inhabited]
        spread.append(pd.DataFrame(np.percentile(shares, [5, 50, 95], axis=1).T, run.t))
        landmarks.add(run)
    zones = pd.DataFrame(landmarks.columns(), list(model.groups.names))
    return Outbreak(_by_day(totals), _by_day(spread), zones, landmarks.order())


def _by_day(pieces: list[pd.DataFrame]) -> pd.DataFrame:
    """Each piece begins on the day on which the one before it ends."""
    return pd.concat(pieces).groupby(level=0).first()


class _Landmarks:
    """Each zone's arrival, peak and infections so far, as the pieces of a run come in."""

    def __init__(self, population: Array) -> None:
        noticed = np.minimum(1, _ARRIVAL_SHARE * population)
        self.noticed = np.where(population > 0, noticed, np.inf)
        self.arrival = np.full(population.size, np.nan)
        self.lead = np.zeros(population.size)  # the share of a day by which it came earlier
        self.peak_day = np.zeros(population.size)
        self.peak = np.zeros(population.size)
        self.last = np.zeros(population.size)
        self.infections = np.zeros(population.size)

    def add(self, run: Trajectory) -> None:
        present = self.noticed <= run.I
        reached = np.flatnonzero(np.isnan(self.arrival) & present.any(axis=0))
        day = present.argmax(axis=0)[reached]
        now = run.I[day, reached]
        before = run.I[np.maximum(day - 1, 0), reached]
        self.arrival[reached] = run.t[day]
        self.lead[reached] = divide_or_zero(now - self.noticed[reached], now - before)

        highest = run.I.max(axis=0)
        self.peak_day = np.where(
            highest > self.peak, run.t[run.I.argmax(axis=0)], self.peak_day
        )
        self.peak = np.maximum(self.peak, highest)
        self.last = run.I[-1]
        self.infections += run.new_cases.sum(axis=0)

    def columns(self) -> dict[str, Array]:
        has_peaked = np.isfinite(self.arrival) & has_fallen(self.last, self.peak)
        return {
            "arrival_day": self.arrival,
            "peak_day": np.where(has_peaked, self.peak_day, np.nan),
            "peak_infectious": self.peak,
            "infections": self.infections,
        }

    def order(self) -> NDArray[np.intp]:
        reached = np.isfinite(self.arrival).sum()
        return np.argsort(self.arrival - self.lead, kind="stable")[:reached]


def has_fallen(last: Array, peak: Array) -> NDArray[np.bool_]:
    """Whether a curve has left its peak, by more than the error of the solver."""
    return np.asarray(last < peak * (1 - 100 * RTOL))


def _pieces(
    model: ResidenceSEIRS, initial: Mapping[str, Array], days: int
) -> Iterator[Trajectory]:
    length = max(1, _VALUES_AT_ONCE // model.disease_free_state().size)
    state: State | Mapping[str, Array] = initial
    for start in range(0, days, length):
        times = range(start, min(start + length, days) + 1)
        run = simulate(model, state, times, rtol=RTOL, atol=1e-9)
        yield run
        state = run.final
