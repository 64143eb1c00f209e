"""How R0 of a list of transitions responds to each of its numbers.

With the eigenvectors u and v of K, scaled so that u . v = 1,

    R0 = u^T K v = sum over the patches of  targets * beta / people * sources

``sources`` are the infectious days that the cases v spend in a patch, and ``targets`` are the
susceptible there, each weighted by u, the reproductive value of a case among them. To first
order the eigenvectors need not move, so each derivative is that of this sum. It runs over the
strains too, and with strata the contacts C stand between the targets and the rest.
"""

from typing import NamedTuple

import numpy as np

from ..._common.arrays import Array, divide_or_zero
from .demography import Demography
from .next_generation import NextGeneration
from .operators import Product


class Gradient(NamedTuple):
    """The derivatives of R0.

    Attributes
    ----------
    terms
        By each of the list's terms, in their order.
    arguments
        By ``beta``, ``mu`` and ``susceptibility``, and by ``log_alpha`` if groups have homes.
    exposed, risk
        By strain. That by ``contact[group, patch]`` is ``exposed[group] * risk[patch]``.
    targets, caused
        By strain. That by ``mixing[patch, other]`` is ``targets[patch] * caused[other]``.
    """

    terms: list[Array]
    arguments: dict[str, Array]
    exposed: Array
    risk: Array
    targets: Array
    caused: Array


class _Outbreak(NamedTuple):
    """One generation of a growing outbreak, and what each part of it is worth to R0.

    Attributes
    ----------
    days
        By (row, group): the days that the cases v spend there.
    by_beta
        By patch: targets * sources / people.
    targets
        By (strain, patch).
    caused, risk
        By (strain, patch): what those cases cause, beta * sources / people; and C times that.
    harm
        By (strain, patch): the worth of one infectious day, beta * targets / people.
    dilution
        By patch: what R0 loses through one more person in the crowd.
    """

    days: Array
    by_beta: Array
    targets: Array
    caused: Array
    risk: Array
    harm: Array
    dilution: Array
    r0: float


def r0_gradient(K: NextGeneration, demography: Demography, u: Array, v: Array) -> Gradient:
    """From the left and right eigenvectors of K, whose dot product is 1."""
    force = K.force
    state = K.state
    travel = force.travel
    rates = force.rates
    outbreak = _outbreak(K, u, v)

    # A day in an infectious row does the harm of the patches where it is spent.
    by_infectiousness = []
    harm_per_day = np.zeros(state.shape)
    for by_row, harm in zip(rates.strains, outbreak.harm, strict=True):
        for row, infectiousness in by_row.items():
            harm_met = travel.shedding[row] @ harm
            harm_per_day[row] += infectiousness * harm_met
            by_infectiousness.append(outbreak.days[row] * harm_met)
    harm_to_come = K.sojourn.lifetime_total(harm_per_day)

    # One more person dilutes the crowd, and may also be infected.
    diluting = np.array([P @ outbreak.dilution for P in travel.presence])
    by_people = -diluting
    by_infection = []
    by_susceptibility = np.zeros(state.shape[1])
    exposed = np.zeros((len(rates.strains), state.shape[1]))
    for source, target, own_susceptibility, strain in rates.infections:
        worth_of_a_case = harm_to_come[target] / outbreak.r0
        worth_at_risk = worth_of_a_case * (travel.contact[source] @ outbreak.risk[strain])
        factor = force.susceptibility * own_susceptibility
        by_people[source] += factor * worth_at_risk
        by_infection.append(force.susceptibility * state[source] * worth_at_risk)
        by_susceptibility += own_susceptibility * state[source] * worth_at_risk
        exposed[strain] += factor * state[source] * worth_of_a_case
    among_the_healthy = demography.response(by_people)

    def by_rate(source: int, target: int | None) -> Array:
        """A faster passage moves cases on sooner, and shifts the disease-free state."""
        after = 0.0 if target is None else harm_to_come[target]
        among_cases = outbreak.days[source] * (after - harm_to_come[source])
        return np.asarray(among_cases + among_the_healthy.slope(source, target))

    arguments = {
        "beta": outbreak.by_beta,
        "mu": np.sum([by_rate(row, None) for row in range(len(state))], axis=0),
        "susceptibility": by_susceptibility,
    }
    if not travel.moves and travel.groups == travel.patches:
        # Row i of P* - I is proportional to alpha[i], so it is its own derivative by
        # log alpha[i]: what the group adds to R0 where it is, less what it would add at home.
        as_targets = force.susceptibility * by_susceptibility
        as_sources = (outbreak.days * harm_per_day).sum(axis=0)
        as_crowd = (state * diluting).sum(axis=0)
        where_it_is = as_targets + as_sources - as_crowd
        arguments["log_alpha"] = where_it_is - _worth_at_home(K, outbreak, exposed)

    by_passage = [by_rate(source, target) for source, target, _ in rates.passages]
    terms = by_passage + by_infection + by_infectiousness
    return Gradient(terms, arguments, exposed, outbreak.risk, outbreak.targets, outbreak.caused)


def _outbreak(K: NextGeneration, u: Array, v: Array) -> _Outbreak:
    force = K.force
    state = K.state
    cases = np.zeros(state.shape)
    for entering, block in zip(K.exposure.entering, v.reshape(-1, state.shape[1]), strict=True):
        cases += entering * block
    days = K.sojourn.days(cases)
    strains = range(len(force.rates.strains))
    sources = np.array([force.infectious_present(days, strain) for strain in strains])
    targets = Product(K.exposure.factors).transpose().apply(u).reshape(sources.shape)
    met = force.mixed_back(targets)

    if force.frequency_dependent:
        per_head = divide_or_zero(1.0, force.people_present(state))
    else:
        per_head = np.ones(force.beta.size)
    caused = force.beta * per_head * sources
    share_of_r0 = (met * caused).sum(axis=0)
    return _Outbreak(
        days=days,
        by_beta=(met * per_head * sources).sum(axis=0),
        targets=targets,
        caused=caused,
        risk=force.mixed(caused),
        harm=force.beta * per_head * met,
        dilution=share_of_r0 * per_head if force.frequency_dependent else 0 * per_head,
        r0=float(share_of_r0.sum()),
    )


def _worth_at_home(K: NextGeneration, outbreak: _Outbreak, exposed: Array) -> Array:
    """What each group would add to R0, as targets, sources and crowd, in its own patch."""
    force = K.force
    residents = K.state.sum(axis=0)
    days = np.array(
        [
            sum(weight * outbreak.days[row] for row, weight in by_row.items())
            for by_row in force.rates.strains
        ]
    )
    worth = (exposed * outbreak.risk + days * outbreak.harm).sum(axis=0)
    worth -= residents * outbreak.dilution
    if force.frequency_dependent:
        # The first to stay behind in an empty home meet only one another, at the full rate.
        contacts = 1.0 if force.mixing is None else force.mixing.diagonal()
        share = divide_or_zero((days * exposed).sum(axis=0), residents)
        worth += np.where(force.people_present(K.state) == 0, force.beta * contacts * share, 0)
    return np.asarray(worth)
