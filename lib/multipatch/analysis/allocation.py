"""Share a budget of vaccine among the groups so that R0 falls far."""

import numpy as np

from ..mobility.arrays import Array, divide_or_zero
from ..models.base import Model
from ..models.operators import Product
from .perron import spectral_radius

# How many generations ahead each stage of the search looks, and how many steps it takes.
_STAGES = ((4, 30), (8, 30), (16, 30), (32, 25), (64, 20), (128, 12))
_MOMENTUM = 0.8


def allocate_doses(model: Model, doses: float) -> Array:
    """Doses of a perfect vaccine for each group, chosen to lower R0.

    Following the sensitivity of R0 works badly, because a good allocation leaves many
    hot spots almost tied. So the search lowers the number of cases some generations ahead,
    which counts all of them, and looks further ahead as it goes. The result is near the
    best in practice, without a guarantee. It is checked against allocation by population,
    which is returned if it does as well.

    Parameters
    ----------
    model
        Any model. A group can take one dose for each susceptible member of the
        disease-free state.
    doses
        The budget. All of it is used, unless it exceeds the population.

    Returns
    -------
    array
        Doses by group, not rounded. Divide by the population for :func:`vaccinated`.

    Examples
    --------
    >>> model = mp.ResidenceSIR(
    ...     residence=[[0.9, 0.1], [0.1, 0.9]], beta=[0.4, 0.05], gamma=0.1, population=1000
    ... )
    >>> mp.allocate_doses(model, 500).round()
    array([500.,   0.])
    """
    if np.ndim(doses) or not doses >= 0:
        raise ValueError(f"doses is {doses}, but must be one number, and not negative.")
    people, product = model.disease_free_state()[0], model.next_generation()
    if doses >= people.sum():
        return np.array(people)
    by_population = np.asarray(people * (doses / people.sum()))
    even = 1 - doses / people.sum()
    if even == 1:
        return by_population
    left_out = _search(product, people, even)
    reached = spectral_radius(product.scale_rows(np.resize(left_out, product.size)))
    if not reached < even * spectral_radius(product) * (1 - 1e-10):
        return by_population
    given = people * (1 - left_out)
    return np.asarray(given * (doses / max(given.sum(), doses)))


def _search(product: Product, people: Array, even: float) -> Array:
    """The share of each group to leave unvaccinated, starting from the same in all."""
    left_out, total = np.full(people.size, even), even * people.sum()
    for generations, steps in _STAGES:
        before = left_out
        for _ in range(steps):
            ahead = np.clip(left_out * (left_out / before) ** _MOMENTUM, 1e-12, 1)
            gain = _gain_per_dose(product, people, ahead, generations)
            # In a group on its own the gain grows as this power of the share left out, so
            # the step would make all gains equal at once.
            wanted = ahead / np.maximum(gain, 1e-300) ** (1 / generations)
            before, left_out = left_out, _fill(wanted, people, total)
    return left_out


def _gain_per_dose(product: Product, people: Array, left_out: Array, generations: int) -> Array:
    """How far one dose in each group lowers the logarithm of the last generation's size."""
    # K has several rows for a group if new cases enter several compartments.
    share, cases = np.resize(left_out, product.size), np.resize(people, product.size)
    exposures = []
    for _ in range(generations):
        exposures.append(product.apply(cases))
        cases = share * exposures[-1]
        cases /= cases.sum() or 1.0
    backward = product.transpose()
    descendants, gain = np.ones(product.size), np.zeros(product.size)
    for exposure in reversed(exposures):
        through = descendants * exposure
        gain += through / ((through @ share) or 1.0)
        descendants = backward.apply(share * descendants)
        descendants /= descendants.sum() or 1.0
    return divide_or_zero(gain.reshape(-1, people.size).sum(axis=0), people)


def _fill(wanted: Array, people: Array, total: float) -> Array:
    """A multiple of ``wanted``, capped at 1, that leaves ``total`` people out."""
    order = np.argsort(-wanted)
    order = order[people[order] > 0]
    capped = np.cumsum(people[order]) - people[order]
    others = np.cumsum((people * wanted)[order][::-1])[::-1]
    # Capping too many groups or too few overstates the total, and so understates the multiple.
    return np.asarray(np.clip(wanted * ((total - capped) / others).max(), 1e-300, 1))
