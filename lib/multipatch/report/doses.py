"""How many doses of a perfect vaccine it takes to stop the spread."""

from collections.abc import Mapping

import numpy as np
from scipy.optimize import brentq

from .. import ResidenceSEIRS, allocate_doses, r0, vaccinated
from .._common.arrays import Array, divide_or_zero

_CLOSE_ENOUGH = 0.005


def r0_after(model: ResidenceSEIRS, doses: Array) -> float:
    """R0 once each zone has had its doses."""
    coverage = divide_or_zero(np.asarray(doses), np.asarray(model.population))
    return r0(vaccinated(model, np.minimum(coverage, 1)))


def enough_by_population(model: ResidenceSEIRS, r0_before: float) -> float:
    """The doses that bring R0 to 1 if every zone gets the same coverage, 1 - 1 / R0."""
    return float(model.population.sum()) * (1 - 1 / r0_before)


def fewest_doses(model: ResidenceSEIRS, known: Mapping[float, float]) -> float:
    """The smallest budget found that brings R0 from above 1 down to 1, when it is well aimed.

    ``known`` has R0 after some budgets, 0 among them. The search never contradicts them.
    """
    # For each budget tried, by how much it leaves R0 above 1.
    excess = {budget: left - 1 for budget, left in known.items()}

    def excess_after(budget: float) -> float:
        if budget not in excess:
            excess[budget] = r0_after(model, allocate_doses(model, budget)) - 1
        return excess[budget]

    def least_that_is_enough() -> float:
        found = [budget for budget, left in excess.items() if left <= 0]
        return min([enough_by_population(model, known[0]), *found])

    enough = least_that_is_enough()
    too_few = max(budget for budget in excess if budget < enough)
    if excess_after(enough) < 0:
        brentq(excess_after, too_few, enough, rtol=_CLOSE_ENOUGH)
    # The root itself may fall just short, so the answer is a budget that was seen to be enough.
    return least_that_is_enough()
