"""The course of an infection through its stages, whatever the mobility."""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..mobility.arrays import Array, Matrix, VectorLike
from ..mobility.inputs import Axis, as_vector
from .base import Model
from .demography import require_positive
from .mixing import Mixing
from .operators import Linearisation


class Passage(NamedTuple):
    """People leave ``source`` at the named rate, for ``target`` or, if it is None, by death."""

    rate: str
    source: str
    target: str | None


SEIRS_PASSAGES = (
    Passage("kappa", "E", "I"),
    Passage("gamma", "I", "R"),
    Passage("psi", "I", None),
    Passage("tau", "R", "S"),
)


def checked_rates(
    rates: Mapping[str, VectorLike], groups: Axis, *, batch: bool = False
) -> dict[str, Array]:
    """Rates by group, such that every case comes to an end."""
    checked = {k: as_vector(value, k, groups, batch=batch) for k, value in rates.items()}
    if "kappa" in checked:
        leaving = checked["kappa"] + checked["mu"]
        require_positive(leaving, "kappa + mu", groups, "so the exposed stay so for ever")
    leaving = checked["gamma"] + checked["psi"] + checked["mu"]
    require_positive(leaving, "gamma + psi + mu", groups, "so a case never ends")
    return checked


def infectious_time(rates: Mapping[str, Array]) -> Array:
    """The chance of living through any latent period, times the mean infectious period."""
    survival = rates["kappa"] / (rates["kappa"] + rates["mu"]) if "kappa" in rates else 1.0
    return survival / (rates["gamma"] + rates["psi"] + rates["mu"])


def infectious_time_gradient(rates: Mapping[str, Array]) -> dict[str, Array]:
    """The derivative of :func:`infectious_time` by each rate that it depends on."""
    time, leaving = infectious_time(rates), rates["gamma"] + rates["psi"] + rates["mu"]
    gradient = dict.fromkeys(("gamma", "psi", "mu"), -time / leaving)
    if "kappa" in rates:
        onward = rates["kappa"] + rates["mu"]
        gradient["kappa"] = rates["mu"] / onward**2 / leaving
        gradient["mu"] = gradient["mu"] - time / onward
    return gradient


class StagedModel(Model):
    """Birth into the first compartment, infection into the second, then fixed rates.

    The stages are S, E, I and R unless a subclass says otherwise. It also says who meets whom.
    """

    compartments: tuple[str, ...] = ("S", "E", "I", "R")
    infected: tuple[str, ...] = ("E", "I")
    _passages: tuple[Passage, ...] = SEIRS_PASSAGES

    beta: Array
    gamma: Array
    psi: Array
    mu: Array
    recruitment: Array
    population: Array
    incidence: str
    patches: Axis
    _mixing: Mixing

    def derivative(self, state: Array, t: float = 0.0) -> Array:
        """The rate of change of a state."""
        infection = state[0] * self._mixing.force(state)
        change = (self._stage_terms @ state.ravel()).reshape(state.shape)
        change[0] += self.recruitment - infection
        change[1] += infection
        return np.asarray(change)

    def linearise(self, state: Array, t: float = 0.0) -> Linearisation:
        """The Jacobian of :meth:`derivative` at a state."""
        return self._mixing.linearise(state, self._stage_terms)

    @cached_property
    def _stage_terms(self) -> Matrix:
        """Death and the passage between stages, on the flattened state."""
        count, n = len(self.compartments), self.groups.size
        start = {name: row * n for row, name in enumerate(self.compartments)}
        entries = [(name, name, -self.mu) for name in self.compartments]
        for rate, source, target in self._passages:
            entries.append((source, source, -getattr(self, rate)))
            entries += [(target, source, getattr(self, rate))] if target else []
        rows = np.concatenate([start[target] + np.arange(n) for target, _, _ in entries])
        columns = np.concatenate([start[source] + np.arange(n) for _, source, _ in entries])
        values = np.concatenate([value for _, _, value in entries])
        return sparse.csr_array((values, (rows, columns)), shape=(count * n, count * n))

    def _all_susceptible(self, head_count: Array) -> Array:
        state = np.zeros((len(self.compartments), self.groups.size))
        state[0] = head_count
        return state
