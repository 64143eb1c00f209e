"""The first cases as a branching process, among people whom they are too few to deplete.

Arrays here have the shape of a state, and are 0 in the compartments that are not infected.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.sparse.linalg import LinearOperator, gmres, splu

from ..._common.arrays import Array
from ...models._engine import Engine
from ...models._engine.rates import entries_of
from .._numerics.spectral_radius import spectral_radius

_IMPLICIT_SIZE = 200  # Radau copes with stiffness, but by a dense Jacobian
_STIFF = 1e4  # the fastest rate times the length of a period
_NEWTON_STEPS = 200


class Period:
    """A stretch of time under one model, which begins with some ``healthy`` people."""

    def __init__(self, engine: Engine, healthy: Array, length: float) -> None:
        self.engine = engine
        self.healthy = healthy
        self.length = length
        self._linear = engine.linear_terms
        self._births = engine.demography.in_first(engine.demography.births).ravel()
        self._infected = entries_of(engine.infected_rows, healthy.shape[1]).ravel()
        self._is_infected = self._spread_out(np.ones(self._infected.size))

    @cached_property
    def is_at_rest(self) -> bool:
        """Whether the healthy stay as they are."""
        counts = self.healthy.ravel()
        change = self._linear @ counts + self._births
        turnover = abs(self._linear) @ counts + self._births
        return bool((np.abs(change) <= 1e-8 * turnover + 1e-14 * turnover.max()).all())

    def healthy_at(self, t: float) -> Array:
        """Where births, deaths, movement and the transitions have taken the healthy."""
        if self.is_at_rest:
            return self.healthy
        return np.asarray(np.maximum(self._path(t), 0).reshape(self.healthy.shape))

    def grow(self, cases: Array, limit: float) -> tuple[Array, float | None]:
        """The expected cases at the end, or when their total reaches a limit, and that time."""

        def rate(t: float, flat: Array) -> Array:
            # x' = (F - V) x
            new = self._new_cases(self.healthy_at(t), flat.reshape(cases.shape))
            onward = (self._linear @ flat).reshape(cases.shape)
            return np.asarray(((new + onward) * self._is_infected).ravel())

        def room(t: float, flat: Array) -> float:
            return float(limit - flat.sum())

        room.terminal = True  # type: ignore[attr-defined]
        end = [self.length]
        solved = self._solve(rate, cases, rtol=1e-6, atol=1e-15, t_eval=end, events=room)
        if solved.t_events[0].size:
            return solved.y_events[0][0].reshape(cases.shape), float(solved.t_events[0][0])
        return solved.y[:, -1].reshape(cases.shape), None

    def survival_at_start(self, at_end: Array) -> Array:
        """The chance u that the line of a case survives, from that for a case at the end."""

        def rate(before_end: float, flat: Array) -> Array:
            healthy = self.healthy_at(self.length - before_end)
            return self._backward(healthy, flat.reshape(at_end.shape)).ravel()

        solved = self._solve(rate, at_end, rtol=1e-9, atol=1e-13, t_eval=[self.length])
        return np.asarray(solved.y[:, -1].reshape(at_end.shape).clip(0, 1))

    def lasting_survival(self) -> Array:
        """u if the healthy stayed for ever as they begin: the largest root of the backward
        equation. Newton's method falls steadily to it from 1."""
        if spectral_radius(self.engine.next_generation(self.healthy).matrix()) <= 1 + 1e-14:
            return np.zeros(self.healthy.shape)
        u = self._is_infected
        for _ in range(_NEWTON_STEPS):
            step = self._spread_out(self._newton_step(u))
            u = np.clip(u + step, 0, 1)
            # The steps of a linear solver that has stalled are small too.
            residual = np.abs(self._backward(self.healthy, u)).max()
            turnover = (
                self.engine.fastest_rate + self._surviving_offspring(self.healthy, u).max()
            )
            if np.abs(step).max() < 1e-12 and residual < 1e-9 * turnover:
                return u
        raise RuntimeError("the search for the chance of extinction did not converge.")

    def _backward(self, healthy: Array, u: Array) -> Array:
        """Kolmogorov's backward equation: how u changes as the case appears earlier.

        u' = -V^T u + (1 - u) F^T u

        A case passes on to another stage or place, and takes on the chance that holds there.
        Or it infects somebody whose line survives, which matters if its own would not have.
        """
        onward = (self._linear.T @ u.ravel()).reshape(u.shape) * self._is_infected
        return np.asarray(onward + (1 - u) * self._surviving_offspring(healthy, u))

    def _new_cases(self, healthy: Array, cases: Array) -> Array:
        """F x: the rate at which some cases cause new ones."""
        force = self.engine.force
        strains = range(len(force.rates.strains))
        infectious = np.array([force.infectious_present(cases, strain) for strain in strains])
        risk = force.mixed(force.risk_per_case(healthy) * infectious)
        new = np.zeros(cases.shape)
        for source, target, factor, strain in force.rates.infections:
            at_risk = force.susceptibility * factor * healthy[source]
            new[target] += at_risk * (force.travel.contact[source] @ risk[strain])
        return new

    def _surviving_offspring(self, healthy: Array, u: Array) -> Array:
        """F^T u: the rate at which one case starts lines that survive."""
        force = self.engine.force
        targets = np.zeros((len(force.rates.strains), force.beta.size))
        for source, target, factor, strain in force.rates.infections:
            at_risk = force.susceptibility * factor * healthy[source]
            targets[strain] += force.travel.contact[source].T @ (at_risk * u[target])
        harms = force.risk_per_case(healthy) * force.mixed_back(targets)
        offspring = np.zeros(u.shape)
        for by_row, harm in zip(force.rates.strains, harms, strict=True):
            for row, infectiousness in by_row.items():
                offspring[row] += infectiousness * (force.travel.shedding[row] @ harm)
        return offspring

    def _newton_step(self, u: Array) -> Array:
        """Solve (diag(F^T u) + V^T - diag(1 - u) F^T) step = u', on the infected entries."""
        infected = self._infected

        def offspring(chances: Array) -> Array:
            everywhere = self._surviving_offspring(self.healthy, self._spread_out(chances))
            return everywhere.ravel()[infected]

        now = u.ravel()[infected]
        # The first two terms are sparse. Their factors precondition the whole.
        V = self.engine.transition_matrix()
        solve_local = splu(sparse.csc_array(sparse.diags_array(offspring(now)) + V.T)).solve
        operator = LinearOperator(
            V.shape, lambda v: v - solve_local((1 - now) * offspring(v)), dtype=float
        )
        target = solve_local((1 - now) * offspring(now) - V.T @ now)
        step, _ = gmres(operator, target, rtol=1e-10, restart=100, maxiter=20)
        return np.asarray(step)

    def _spread_out(self, on_infected: Array) -> Array:
        whole = np.zeros(self.healthy.size)
        whole[self._infected] = on_infected
        return whole.reshape(self.healthy.shape)

    @cached_property
    def _path(self) -> Callable[[float], Array]:
        def rate(t: float, flat: Array) -> Array:
            return np.asarray(self._linear @ flat + self._births)

        atol = 1e-12 * self.healthy.max(initial=1.0)
        solved = self._solve(rate, self.healthy, rtol=1e-9, atol=atol, dense_output=True)
        path: Callable[[float], Array] = solved.sol
        return path

    def _solve(
        self, rate: Callable[[float, Array], Array], start: Array, **options: Any
    ) -> Any:
        stiff = self.engine.fastest_rate * self.length > _STIFF
        method = "Radau" if stiff and start.size <= _IMPLICIT_SIZE else "RK45"
        solved = solve_ivp(rate, (0, self.length), start.ravel(), method, **options)
        if not solved.success:
            raise RuntimeError(f"the branching process could not be followed: {solved.message}")
        return solved
