"""What chance does to an outbreak: whether it starts, and how far its course can stray."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .. import Ensemble, ResidenceSEIRS, extinction_probability, simulate_stochastic
from .._common.arrays import Array
from .outbreak import Outbreak
from .study import Study

# Work is counted in draws, one for each compartment, zone, run and leap. A draw takes about
# half a microsecond. No clock is read, so that the page is the same on every machine.
_USUAL_DRAWS = 1e7
_MOST_DRAWS = 4.8e7
_DRAWS_TO_START_A_LEAP = 100
_FEWEST_RUNS = 20
_MOST_RUNS = 200
_FEWEST_OUTBREAKS = 10
_SEED = 1


class NoBand(Exception):
    """There is no band, for the reason given."""


@dataclass(frozen=True, eq=False)
class Band:
    """The 5th and 95th percentile over the random runs that did not die out early.

    Attributes
    ----------
    runs, died_out
        How many were drawn, and how many of those are left out.
    infections, peak_day
        The two ends, for the whole region.
    arrival_day
        The two ends by zone. A day that the runs do not reach is infinite.
    infectious
        The two ends by day.
    """

    runs: int
    died_out: int
    infections: Array
    peak_day: Array
    arrival_day: Array
    infectious: pd.DataFrame


def outbreak_chance(study: Study) -> float:
    """That one infectious resident of the zone with most first cases starts an outbreak."""
    case = np.zeros(study.model.population.size)
    case[study.first_cases.argmax()] = 1
    return _chance_from(study, {"I": case})


def chance_from_first_cases(study: Study) -> float:
    """That at least one of the first cases starts an outbreak."""
    return _chance_from(study, {k: study.initial[k] for k in "EI" if k in study.initial})


def _chance_from(study: Study, cases: dict[str, Array]) -> float:
    population = study.model.population
    immune = study.initial.get("R", 0 * population)
    people = {"S": np.maximum(population - immune, 0), "R": immune} | cases
    # Below the threshold the chance is 0 but for the solver's last digits.
    return round(1 - extinction_probability(study.model, people), 9)


def band(study: Study, outbreak: Outbreak) -> Band:
    """Draw as many runs as the size of the region allows, or raise :class:`NoBand`."""
    model = study.model
    initial = {name: counts.round() for name, counts in study.initial.items()}
    if not any(initial[name].any() for name in "EI" if name in initial):
        raise NoBand("random runs need at least one whole first case.")
    initial["S"] = np.maximum(model.population.round() - sum(initial.values()), 0)
    ill = outbreak.totals.E + outbreak.totals.I
    # Twice the time to the last case leaves room for slow runs.
    days = int(min(ill.index[-1], 2 * max(ill.index[ill >= 0.1], default=0) + 1))
    runs, step = plan(model, days)
    times = np.union1d(np.arange(0, days, max(step, 1, days // 400)), days)
    drawn = simulate_stochastic(
        model, initial, times, runs=runs, seed=_SEED, step=step, progress=False
    )
    # Where the equations have no outbreak either, dying out is the usual course.
    expected = outbreak.zones.infections.sum()
    return _ends(drawn, expected / 10 if ill.max() > ill.iloc[0] else 0)


def plan(model: ResidenceSEIRS, days: int) -> tuple[int, float]:
    """The number of runs and their step, in whole days or an equal part of one."""
    longest = _longest_leap(model)
    daily = days * (model.disease_free_state().size + _DRAWS_TO_START_A_LEAP)
    if (model.tau + model.psi + model.mu).any():
        daily *= 2  # a draw has more outcomes
    step = min(longest, 1.0) if 50 * daily <= _USUAL_DRAWS else longest
    if _FEWEST_RUNS * daily / step > _MOST_DRAWS:
        raise NoBand(
            f"random runs of {model.population.size:,} zones at these rates would take too "
            "long. A shorter run, with --days, may have one."
        )
    return int(np.clip(_USUAL_DRAWS * step / daily, _FEWEST_RUNS, _MOST_RUNS)), step


def _longest_leap(model: ResidenceSEIRS) -> float:
    """At most 4 days, a third of a generation, and about one doubling time."""
    onset = model.kappa + model.mu
    end = model.gamma + model.psi + model.mu
    per_generation = onset * end / (onset + end)  # one over 1 / onset + 1 / end
    # The larger root r of (r + onset)(r + end) = onset * beta.
    growth = (np.sqrt((onset - end) ** 2 + 4 * onset * model.beta.max()) - onset - end) / 2
    leaps_a_day = max(1 / 4, 3 * per_generation.max(), 1.5 * growth.max())
    return float(1 // leaps_a_day if leaps_a_day <= 1 else 1 / np.ceil(leaps_a_day))


def _ends(drawn: Ensemble, few: float) -> Band:
    infections = drawn.new_cases.sum(axis=(1, 2))
    infectious = drawn.I.sum(axis=2)
    kept = (infections >= few) | (infectious[:, -1] + drawn.E[:, -1].sum(axis=1) > 0)
    if kept.sum() < _FEWEST_OUTBREAKS:
        raise NoBand(f"{(~kept).sum()} of {kept.size} random runs died out early.")
    # A short illness may begin and end between two reported days.
    seen = ((drawn.I > 0) | (drawn.R[:, :1] < drawn.R))[kept]
    arrival = np.where(seen.any(axis=1), drawn.t[seen.argmax(axis=1)], np.inf)

    def ends(values: Array) -> Array:
        return np.asarray(np.quantile(values, [0.05, 0.95], axis=0, method="nearest"))

    return Band(
        kept.size,
        int((~kept).sum()),
        ends(infections[kept]),
        ends(drawn.t[infectious[kept].argmax(axis=1)]),
        ends(arrival),
        pd.DataFrame(ends(infectious[kept]).T, drawn.t),
    )
