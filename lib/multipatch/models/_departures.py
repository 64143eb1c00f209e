"""Where the equations of a user's subclass depart from its list of transitions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from .._common.arrays import Array, Matrix, group_sizes, to_dense
from ._differences import differentiate
from ._engine import Engine
from ._engine.operators import Linearisation


class InfectionsDiffer(ValueError):
    """A subclass has no reproduction numbers, because its infected depart from the list."""


@dataclass(frozen=True)
class Departures:
    """The subclass's ``name`` and its rate of change, beside the list's ``engine``."""

    name: str
    rate_of_change: Callable[[Array, float], Array]
    engine: Engine

    def linearise(self, state: Array, t: float) -> Linearisation:
        """The subclass's Jacobian: the list's if they agree, and otherwise by differences."""
        listed = self.engine.linearise(state)
        if self._slopes_agree(state, t, rows=range(len(state))):
            return listed
        whole = differentiate(lambda x: self.rate_of_change(x, t), state)
        local = whole - listed._through_force().dense("The Jacobian")
        return Linearisation(
            local, to_dense(listed.effect), to_dense(listed.cause), listed.mixing
        )

    def conservation_laws(self) -> Matrix:
        """Those of the list that the subclass keeps too."""
        laws = self.engine.conservation_laws()
        somewhere = self._uneven() * group_sizes(self.engine.demography.state)
        change = self.rate_of_change(somewhere, 0.0).ravel()
        return laws[np.abs(laws @ change) <= 1e-10 * (laws @ np.abs(change))]

    def require_same_equilibrium(self) -> None:
        """Refuse equations that move people out of the list's disease-free state."""
        state = self.engine.demography.state.copy()
        gap = self.rate_of_change(state, 0.0) - self._listed(state)
        if (np.abs(gap) > 1e-9 * self.engine.fastest_rate * state.sum(axis=0)).any():
            raise ValueError(
                f"the equations of {self.name} do not rest in the disease-free state of its "
                "list of transitions. Override disease_free_state too, or write the change as "
                "a Transition or a CustomModel."
            )

    def require_same_infections(self, state: Array) -> None:
        """K comes from the list, so the infected must behave as the list says."""
        if not self._slopes_agree(state, 0.0, self.engine.infected_rows):
            raise InfectionsDiffer(
                f"{self.name} changes how the infected come and go, and does not say which of "
                "its terms are new infections, so it has no reproduction numbers. Write the "
                "change as a Transition or a CustomModel, or ask for growth_rate."
            )

    def _slopes_agree(self, state: Array, t: float, rows: Sequence[int]) -> bool:
        """Whether the equations of some rows have the list's slopes by those rows.

        One small step, of another size in every entry, shows a difference in any slope.
        """
        sizes = state + np.minimum(group_sizes(state), 1)
        stepped = state.copy()
        stepped[rows] += 1e-6 * (self._uneven() * sizes)[rows]

        own = self.rate_of_change(stepped, t) - self.rate_of_change(state, t)
        here = self._listed(state)
        listed = self._listed(stepped) - here
        curvature = 1e-5 * np.abs(listed[rows]).max(axis=0)
        rounding = 1e-13 * np.abs(here[rows])
        return bool((np.abs(own - listed)[rows] <= curvature + rounding).all())

    def _listed(self, state: Array) -> Array:
        return self.engine.derivative_and_cases(state)[0]

    def _uneven(self) -> Array:
        return np.random.default_rng(0).uniform(0.5, 1, self.engine.shape)
