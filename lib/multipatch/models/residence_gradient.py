"""How the next-generation matrix of a residence model responds to each argument."""

from collections.abc import Mapping

import numpy as np

from ..mobility.arrays import Array, divide_or_zero
from .mixing import Mixing
from .progression import infectious_time, infectious_time_gradient


def residence_gradient(
    mixing: Mixing,
    rates: Mapping[str, Array],
    population: Array,
    left: Array,
    right: Array,
    *,
    fixed_births: bool,
    has_homes: bool,
) -> dict[str, Array]:
    """The derivatives of ``left @ K @ right``, which is a sum over the patches.

    Each patch adds ``targets * beta / crowd * sources``: the susceptible who are present,
    weighted by ``left``, meet the infectious, weighted by ``right``.
    """
    meet, shed = mixing.residence[0], mixing.residence[mixing.infectious]
    time, susceptibility = infectious_time(rates), mixing.susceptibility
    at_risk, cases = left * susceptibility * population, right * time
    targets, sources, crowd = meet.T @ at_risk, shed.T @ cases, meet.T @ population
    by_frequency = mixing.incidence == "frequency"
    per_head = divide_or_zero(1.0, crowd) if by_frequency else np.ones_like(crowd)
    force, harm = mixing.beta * per_head * sources, mixing.beta * per_head * targets
    dilution = force * targets * per_head * by_frequency
    force_met, harm_done, dilution_caused = meet @ force, shed @ harm, meet @ dilution

    by_time = infectious_time_gradient(rates)
    gradient = {name: right * harm_done * by_time.get(name, 0.0) for name in rates}
    gradient["beta"] = targets * per_head * sources
    gradient["susceptibility"] = left * population * force_met
    if fixed_births:  # the population is then recruitment / mu
        gradient["mu"] -= (at_risk * force_met - population * dilution_caused) / rates["mu"]
    if has_homes:
        # Row i of P - I is proportional to alpha[i], so it is its own logarithmic derivative.
        gradient["log_alpha"] = (
            at_risk * (force_met - force)
            + cases * (harm_done - harm)
            - population * (dilution_caused - dilution)
        )
        # The first to stay behind in an empty home meet only one another, at the full rate.
        deserted = by_frequency & (crowd == 0)
        gradient["log_alpha"] -= deserted * left * susceptibility * mixing.beta * cases
    return gradient
