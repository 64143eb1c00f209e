"""The first lines of the page: how likely an outbreak is, and then how large."""

import numpy as np

from .. import ResidenceSEIRS, calibrate, local_reproduction_numbers
from .outbreak import Outbreak, follow, has_fallen
from .rounding import about, percent
from .study import Study


def how_likely(study: Study, chance: float | None) -> str:
    """A sentence on the chance that the first cases start an outbreak."""
    total = float(study.first_cases.sum())
    source = "From 1 first case" if total == 1 else f"From {total:,.10g} first cases"
    if chance is None:
        return f"{source}, the chance of an outbreak is not known."
    if chance == 0:
        return f"{source}, the infection dies out: it cannot sustain an outbreak."
    verdict = "an outbreak is likely" if chance >= 0.5 else "the infection usually dies out"
    return f"{source}, {verdict}: the chance of an outbreak is {percent(chance)}."


def how_large(study: Study, outbreak: Outbreak, chance: float | None) -> str:
    """A sentence on its size. Where people can be infected twice, that is the number ill."""
    model, ill = study.model, outbreak.totals.I
    residents = about(model.population.sum())
    days = f"{ill.index[-1]:,.0f}"
    infections = about(outbreak.zones.infections.sum())
    if chance == 0:
        return f"About {infections} more infections are expected by day {days}."
    if is_one_wave(model):
        size = f"about {infections} of the {residents} residents are infected by day {days}"
    elif has_fallen(ill.iloc[-1], ill.max()):
        size = f"up to about {about(ill.max())} of the {residents} residents are ill at once"
    else:
        size = f"about {about(ill.iloc[-1])} of the {residents} residents are ill on day {days}"
    return f"If there is one, {size}."


def is_one_wave(model: ResidenceSEIRS) -> bool:
    """Whether nobody is born and nobody is infected twice."""
    return not (model.tau.any() or model.mu.any())


def on_scaled_beta(study: Study, outbreak: Outbreak) -> str:
    """What it does to the result that a column of unequal betas was scaled to a given R0."""
    model, target = study.model, study.target_r0
    if not target or study.sources["beta"] != "column" or not np.ptp(model.beta):
        return ""
    sustaining = int((local_reproduction_numbers(model) > 1).sum())
    alike = calibrate(model.replace(beta=1.0), target)
    course = follow(alike, study.initial, int(outbreak.totals.index[-1]))
    return (
        "The column beta makes some zones riskier than others, and the riskiest weigh most "
        f"in R₀. With R₀ set to {target:g}, {sustaining:,} of the {model.beta.size:,} zones "
        "could sustain the infection alone. If every zone had the same beta, that R₀ would "
        f"give about {about(course.zones.infections.sum())} infections in place of "
        f"{about(outbreak.zones.infections.sum())}. Leave the column out to see that case."
    )
