"""The top of the page in words: how likely, how many, when, and where first."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._common.arrays import Array
from .chance import Band, NoBand, band, chance_from_first_cases, outbreak_chance
from .diseases import Disease
from .first_cases import labels
from .headline import how_large, how_likely, is_one_wave
from .outbreak import Outbreak, has_fallen
from .rounding import about, percent
from .study import DEFAULT_RATES, Study

_PAPER_PERIODS = {
    "mu": "a life lasts {:.0f} days",
    "tau": "immunity lasts {:.0f} days",
    "kappa": "a case turns infectious after {:.0f} days",
    "gamma": "recovery takes {:.0f} days",
    "psi": "one in {:.0f} of the ill dies of it each day",
}


@dataclass(frozen=True, eq=False)
class Answers:
    """Each card is a value and a line under it. ``arrivals`` has a row for each zone."""

    headline: str
    cards: dict[str, tuple[str, str]]
    sentences: list[str]
    arrivals: pd.DataFrame
    band: Band | None


def answers(study: Study, outbreak: Outbreak) -> Answers:
    """The values come from the equations, and their ranges from random runs."""
    ends, on_runs = _random_runs(study, outbreak)
    arrivals = _arrivals(study, outbreak, ends)
    days = int(outbreak.totals.index[-1])
    infections = outbreak.zones.infections.sum()
    day, course = peak(outbreak)
    try:
        chance = chance_from_first_cases(study)
    except RuntimeError:  # the card on one case gives the reason
        chance = None
    cards = {
        "Chance that one case starts an outbreak": _chance(study),
        f"Infections by day {days:,}": _infections_card(study, infections, ends),
        "Peak": _peak_card(day, ends),
        "Arrives first in": _arrival_card(arrivals),
    }
    sentences = [_start(study), _total(study, infections), course, on_runs]
    headline = f"{how_likely(study, chance)} {how_large(study, outbreak, chance)}"
    return Answers(headline, cards, sentences, arrivals, ends)


def _random_runs(study: Study, outbreak: Outbreak) -> tuple[Band | None, str]:
    """Their band, and what it means or why there is none."""
    try:
        ends = band(study, outbreak)
    except NoBand as reason:
        return None, f"There is no band, because {reason}"
    runs = f"{ends.runs - ends.died_out} random runs"
    if ends.died_out:
        runs += f", after leaving out {ends.died_out} that died out early"
    return ends, (
        f"Each range holds nine in ten of {runs}. It shows chance alone, not the doubt about "
        "the rates. The other numbers come from equations that count fractions of people, and "
        "can lie outside it."
    )


def _infections_card(study: Study, infections: float, ends: Band | None) -> tuple[str, str]:
    remarks = []
    if not is_one_wave(study.model):
        remarks.append("Repeats and the newly born count too")
    if ends:
        remarks.append(f"Random runs: {_span(*map(about, ends.infections))}")
    return about(infections), ". ".join(remarks)


def _peak_card(day: int, ends: Band | None) -> tuple[str, str]:
    if not day:
        return "No peak", ""
    return f"Day {day:,}", f"Random runs: day {_days(ends.peak_day)}" if ends else ""


def _arrival_card(arrivals: pd.DataFrame) -> tuple[str, str]:
    if arrivals.empty:
        return "No other zone", ""
    return arrivals.index[0], f"On day {arrivals.iloc[0, 0]}"


def peak(outbreak: Outbreak) -> tuple[int, str]:
    """The day of the region's peak, or 0 if the run has none, and a sentence on it."""
    cases = outbreak.totals.I
    day = int(cases.idxmax())
    most = about(cases.max())
    if day == 0:
        return 0, f"The number infectious never exceeds the {most} at the start."
    if has_fallen(cases.iloc[-1], cases.max()):
        return day, f"The region peaks on day {day:,}, with about {most} infectious."
    return 0, (
        f"On day {cases.index[-1]:,.0f}, when the run ends, about {most} are infectious and "
        "the region has not passed a peak. --days makes the run longer."
    )


def on_the_rates(study: Study, endemic: float) -> str:
    """What a reader must know of the rates, given the number who stay infectious."""
    if study.disease:
        return _on_the_disease(study, study.disease)
    periods = [
        words.format(1 / DEFAULT_RATES[name])
        for name, words in _PAPER_PERIODS.items()
        if study.sources[name] == "default"
    ]
    if not periods:
        return ""
    which = "The" if len(periods) == len(DEFAULT_RATES) else "Some of the"
    *first, last = periods
    listed = f"{', '.join(first)} and {last}" if first else last
    sentences = [
        f"{which} rates are the defaults, from Akuno et al. (2022), and describe no real "
        f"disease: {listed}."
    ]
    if endemic > 0:
        share = percent(endemic / study.model.population.sum())
        sentences.append(f"With them, {share} of the residents are ill at any time, for ever.")
    return " ".join([*sentences, "For a real disease, give --disease or your own rates."])


def _on_the_disease(study: Study, disease: Disease) -> str:
    changed = [f"--{name}" for name, source in study.sources.items() if source == "option"]
    if study.target_r0 not in (None, disease.r0):
        changed.append("--r0")
    rates = f"The rates are those of {disease.title}"
    if changed:
        rates += f", changed by {', '.join(changed)}"
    if "R" in study.initial:
        return f"{rates}. Nobody takes precautions."
    return (
        f"{rates}. Nobody takes precautions, and nobody is immune or vaccinated at the start. "
        "A column R in the zones table counts those who are."
    )


def _start(study: Study) -> str:
    zones = np.flatnonzero(study.first_cases)
    where = labels(study.region)[zones[0]] if zones.size == 1 else f"{zones.size:,} zones"
    return f"Day 0 has {study.first_cases.sum():,.10g} infected, in {where}."


def _total(study: Study, infections: float) -> str:
    model = study.model
    share = infections / study.model.population.sum()
    if is_one_wave(model):
        return f"In all, {percent(share)} of the residents are infected."
    return (
        f"Infections come to {about(100 * share) if share >= 0.01 else 'under 1'} per 100 "
        "residents, counting those of the newly born and of people who lost their immunity."
    )


def _chance(study: Study) -> tuple[str, str]:
    try:
        chance = outbreak_chance(study)
    except RuntimeError as reason:
        return "Not known", str(reason).capitalize()
    zone = labels(study.region)[study.first_cases.argmax()]
    return percent(chance), f"For a resident of {zone}"


def _arrivals(study: Study, outbreak: Outbreak, ends: Band | None) -> pd.DataFrame:
    order = [zone for zone in outbreak.order if not study.first_cases[zone]]
    columns = {"Day": [f"{day:,.0f}" for day in outbreak.zones.arrival_day.iloc[order]]}
    if ends:
        columns["Day in random runs"] = [_days(ends.arrival_day[:, zone]) for zone in order]
    return pd.DataFrame(columns, pd.Index(labels(study.region), name="Zone")[order])


def _days(ends: Array) -> str:
    first, last = (f"{day:,.0f}" if np.isfinite(day) else "never" for day in ends)
    return _span(first, last)


def _span(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"
