"""The course of an infection through S, E, I and R, whatever the mobility."""

from collections.abc import Mapping

import numpy as np
from scipy import sparse

from ..mobility.arrays import Array, Matrix, VectorLike
from ..mobility.inputs import Axis, as_vector
from .base import Model
from .demography import require_positive
from .mixing import Mixing


def checked_rates(
    rates: Mapping[str, VectorLike], groups: Axis, *, batch: bool = False
) -> dict[str, Array]:
    """Rates by group, such that every case leaves E and leaves I."""
    checked = {
        name: as_vector(value, name, groups, batch=batch) for name, value in rates.items()
    }
    kappa, gamma, psi, mu = (checked[name] for name in ("kappa", "gamma", "psi", "mu"))
    require_positive(kappa + mu, "kappa + mu", groups, "so the exposed stay exposed for ever")
    require_positive(gamma + psi + mu, "gamma + psi + mu", groups, "so a case never ends")
    return checked


class SEIRS(Model):
    """The part that all SEIRS models share. A subclass says who meets whom."""

    compartments = ("S", "E", "I", "R")
    infected = ("E", "I")

    beta: Array
    kappa: Array
    gamma: Array
    tau: Array
    psi: Array
    mu: Array
    recruitment: Array
    population: Array
    incidence: str
    _mixing: Mixing

    def derivative(self, state: Array, t: float = 0.0) -> Array:
        """The rate of change of a state."""
        S, E, I, R = state
        infection = S * self._mixing.force(state)
        onset, recovery, waning = self.kappa * E, self.gamma * I, self.tau * R
        change = -self.mu * state
        change[0] += self.recruitment - infection + waning
        change[1] += infection - onset
        change[2] += onset - recovery - self.psi * I
        change[3] += recovery - waning
        return change

    def _progression(self) -> Matrix:
        """The linear terms of :meth:`derivative`, as a matrix on the flattened state."""
        kappa, gamma, tau, psi, mu = map(
            sparse.diags_array, (self.kappa, self.gamma, self.tau, self.psi, self.mu)
        )
        return sparse.block_array(
            [
                [-mu, None, None, tau],
                [None, -kappa - mu, None, None],
                [None, kappa, -gamma - psi - mu, None],
                [None, None, gamma, -tau - mu],
            ]
        )

    def _all_susceptible(self, head_count: Array) -> Array:
        state = np.zeros((len(self.compartments), self.groups.size))
        state[0] = head_count
        return state
