"""The states at which a model comes to rest."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, gmres, splu

from ..mobility.arrays import Array, to_dense
from ..models.base import Model
from .reproduction import r0
from .simulation import simulate
from .stability import stability
from .states import State

_DENSE_SIZE = 400
_WARM_UP_STEPS = 12
_NEWTON_STEPS = 120


class NoEndemicEquilibrium(ValueError):
    """The infection cannot persist in this model. The message says why."""


def disease_free_equilibrium(model: Model) -> State:
    """The equilibrium in which nobody is infected.

    Examples
    --------
    >>> model = mp.ResidenceSEIRS(
    ...     residence=np.eye(2), beta=1, kappa=1, gamma=1, mu=[0.1, 0.5], recruitment=9
    ... )
    >>> mp.disease_free_equilibrium(model).S
    array([90., 18.])
    """
    return _labelled(model, model.disease_free_state())


def endemic_equilibrium(model: Model) -> State:
    """The equilibrium in which the infection persists.

    The search comes down from heavy infection in every group. So a group is free of
    disease in the result only if nothing sustains it there, and an equilibrium below the
    threshold (a backward bifurcation) is found as well. :func:`stability` says whether
    runs approach the result.

    Raises
    ------
    NoEndemicEquilibrium
        If the infection dies out.
    RuntimeError
        If the search does not converge.

    Examples
    --------
    >>> model = mp.ResidenceSEIRS(
    ...     residence=[[1]], beta=0.4, kappa=0.2, gamma=0.1, tau=0.05, population=1000
    ... )
    >>> mp.endemic_equilibrium(model).S.round(6)  # N / R0
    array([250.])
    """
    number = r0(model)
    # Just above the threshold a true equilibrium has very few cases.
    search = _Search(model, extinct_below=1e-18 if number > 1 + 1e-14 else 1e-11)
    found, died_out = None, False
    for guess in search.guesses():
        state = search.newton(guess)
        if state is None:
            continue
        if search.is_extinct(state):
            died_out = True
            if number <= 1 + 1e-14:
                break
            continue
        found = _labelled(model, state)
        if state.size > _DENSE_SIZE or stability(model, found).growth_rate < 1e-9:
            break
    if found is not None:
        return found
    if not died_out:
        raise RuntimeError(f"the search for an equilibrium did not converge (R0 = {number:g}).")
    if number <= 1 + 1e-14:
        raise NoEndemicEquilibrium(
            f"R0 is {number:.6g}, not above 1: the infection dies out, and there is no "
            "endemic equilibrium."
        )
    raise NoEndemicEquilibrium(
        f"R0 is {number:.6g}, but there is no endemic equilibrium: the outbreak burns out, "
        "because births and loss of immunity do not replace the people that it removes."
    )


def _labelled(model: Model, values: Array) -> State:
    return State(values, model.compartments, model.groups.names)


class _Search:
    """Newton's method on a model's equations, holding its conserved totals fixed."""

    def __init__(self, model: Model, extinct_below: float) -> None:
        self.model, self.extinct_below = model, extinct_below
        self.healthy = model.disease_free_state()
        self.head_count = self.healthy.sum(axis=0)
        # What counts as few people in a group, even in one that starts empty.
        self.size = np.where(self.head_count > 0, self.head_count, self.head_count.max() or 1.0)
        self.laws = sparse.csr_array(model.conservation_laws())
        self.infected = [model.compartments.index(name) for name in model.infected]

    def is_extinct(self, state: Array) -> bool:
        share = state[self.infected] / self.size
        return bool(share.max() < self.extinct_below)

    def guesses(self) -> Iterator[Array]:
        """Starting points above the equilibrium, the cheaper one first."""
        heavy = 0.1 * self.healthy
        heavy[self.infected] = 0.9 * self.head_count / len(self.infected)
        state = heavy
        # Letting everybody settle under a fixed force of infection cannot overshoot
        # into a trough between waves, as a run through time does.
        for _ in range(_WARM_UP_STEPS):
            state = np.maximum(state + self._step(state, coupled=False), 0)
        yield state
        if heavy.size <= _DENSE_SIZE:
            rates = np.abs(self.model.linearise(self.healthy).local.diagonal())
            times = np.linspace(0, 20 / rates[rates > 0].min(), 400)
            run = simulate(self.model, _labelled(self.model, heavy), times, rtol=1e-6)
            yield run.values[200:].mean(axis=0)

    def newton(self, state: Array) -> Array | None:
        """The equilibrium that the method reaches from a guess, if any."""
        previous = np.inf
        for _ in range(_NEWTON_STEPS):
            if not np.isfinite(state).all():
                return None
            if self.is_extinct(state):
                return state
            step = self._step(state, coupled=True)
            state = np.maximum(state + step, 1e-3 * state)
            floor = 1e-21 * self.size
            change = float((np.abs(step) / (state + floor)).max())
            # Close to the threshold, rounding stops the steps from shrinking any further.
            if change < 1e-11 or (previous <= change < 1e-2 and self._is_balanced(state)):
                return np.where(state > 1e-8 * floor, state, 0.0)
            previous = change
        return state if self._is_balanced(state) else None

    def _is_balanced(self, state: Array) -> bool:
        turnover = abs(self.model.linearise(state).local) @ (state + 1e-9 * self.size).ravel()
        return bool((np.abs(self.model.derivative(state)).ravel() <= 1e-13 * turnover).all())

    def _step(self, state: Array, coupled: bool) -> Array:
        """Solve J step = -f. Unless ``coupled``, J holds the force of infection fixed."""
        jacobian, size = self.model.linearise(state), state.size
        # A trace of damping keeps J invertible where a compartment has no way out.
        damping = 1e-16 * np.abs(jacobian.local.diagonal()).max()
        local = jacobian.local - damping * sparse.eye_array(size)
        # Rounding breaks the laws slightly. The repair goes where people are, or it would
        # swamp a compartment that is nearly empty.
        repair = sparse.diags_array((state / self.size + 1e-21).ravel()) @ self.laws.T
        bordered = sparse.block_array([[local, repair], [self.laws, None]], format="csc")
        drift = self.laws @ (self.healthy - state).ravel()
        target = np.concatenate([-self.model.derivative(state).ravel(), drift])
        if coupled and size <= _DENSE_SIZE:
            matrix = to_dense(bordered)
            matrix[:size, :size] += to_dense(jacobian.effect @ jacobian.cause)
            bordered = sparse.csc_array(matrix)
        try:
            solve = splu(bordered).solve
        except RuntimeError:
            return np.full(state.shape, np.nan)
        step = solve(target)[:size]
        if coupled and size > _DENSE_SIZE:
            # Measuring in shares of each count makes a village matter as much as a city.
            scale = (state + 1e-12 * self.size).ravel()

            def preconditioned(shares: Array) -> Array:
                response = jacobian.effect @ (jacobian.cause @ (shares * scale))
                return np.asarray(
                    shares + solve(np.pad(response, (0, drift.size)))[:size] / scale
                )

            operator = LinearOperator((size, size), matvec=preconditioned, dtype=float)
            step = scale * gmres(operator, step / scale, rtol=1e-6, restart=80, maxiter=5)[0]
        return np.asarray(step).reshape(state.shape)
