"""Whether small departures from an equilibrium die away."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import null_space

from ..mobility.arrays import Array, VectorLike, to_dense
from ..models.base import Model
from .states import State, Trajectory, as_state


@dataclass(frozen=True, eq=False)
class Stability:
    """The verdict of the Jacobian on an equilibrium.

    Attributes
    ----------
    eigenvalues
        Those of the Jacobian, by falling real part. The zeros that belong to a conserved
        head count are left out, as no departure can change that count.
    growth_rate
        The largest real part.
    stable
        Whether that is negative by more than rounding. At a threshold it is not, and the
        Jacobian alone cannot decide.
    """

    eigenvalues: NDArray[np.complex128]
    growth_rate: float
    stable: bool


def jacobian(model: Model, state: State | Mapping[str, VectorLike]) -> Array:
    """The Jacobian at a state, ordered by compartment and within that by group.

    Examples
    --------
    >>> model = mp.ResidenceSEIRS(residence=[[1]], beta=3, kappa=2, gamma=1, population=10)
    >>> mp.jacobian(model, mp.disease_free_equilibrium(model))[1:3, 1:3]
    array([[-2.,  3.],
           [ 2., -1.]])
    """
    return model.linearise(as_state(model, state, "state")).dense("The Jacobian")


def stability(model: Model, equilibrium: State | Mapping[str, VectorLike]) -> Stability:
    """The local stability of an equilibrium, from the eigenvalues of its Jacobian.

    Examples
    --------
    >>> model = mp.ResidenceSEIRS(
    ...     residence=[[1]], beta=0.3, kappa=0.2, gamma=0.1, tau=0.05, population=1000
    ... )
    >>> mp.stability(model, mp.disease_free_equilibrium(model)).stable
    False
    >>> mp.stability(model, mp.endemic_equilibrium(model)).stable
    True
    """
    state = as_state(model, equilibrium, "equilibrium")
    matrix = model.linearise(state).dense("The stability of an equilibrium")
    change = model.derivative(state)
    turnover = (np.abs(matrix) @ state.ravel()).reshape(state.shape).sum(axis=0)
    moving = np.abs(change) > 1e-4 * turnover + 1e-12 * state.sum(axis=0)
    if moving.any():
        row, group = np.argwhere(moving)[0]
        raise ValueError(
            f"this state is no equilibrium: {model.compartments[row]} of "
            f"{model.groups.name(group)} changes at a rate of {change[row, group]:g}."
        )
    rounding = 1e-15 * np.abs(matrix.diagonal()).max() * np.sqrt(len(matrix))
    laws = model.conservation_laws()
    if laws.shape[0]:
        basis = null_space(to_dense(laws))
        matrix = basis.T @ matrix @ basis
    eigenvalues = np.sort_complex(np.linalg.eigvals(matrix))[::-1].astype(np.complex128)
    growth_rate = float(eigenvalues[0].real)
    return Stability(eigenvalues, growth_rate, bool(growth_rate < -rounding))


def lyapunov_function(model: Model) -> Callable[[State | Trajectory], Array]:
    r"""The weighted count of the infected that proves Theorem 4.1 of Akuno et al.

    .. math:: L = z V^{-1} x, \qquad z V^{-1} F = \mathcal{R}_0 z

    Here :math:`x` lists the infected compartments. The weights :math:`z V^{-1}` are a left
    eigenvector of :math:`F V^{-1}`, scaled so that the largest is 1. When
    :math:`\mathcal{R}_0 \le 1`, :math:`L` never rises along a run of the limit system (22).

    Returns
    -------
    function
        Gives :math:`L` for a state, or at each time of a run.

    Examples
    --------
    >>> model = mp.ResidenceSEIRS(residence=[[1]], beta=0.5, kappa=1, gamma=1, population=99)
    >>> run = mp.simulate(model, {"I": 10}, range(10))
    >>> bool((np.diff(mp.lyapunov_function(model)(run)) < 0).all())
    True
    """
    new, transitions = model.infection_matrices()
    values, vectors = np.linalg.eig(np.linalg.solve(transitions.T, new.T))
    # Without transmission every vector is an eigenvector, and the plain count will do.
    weights = np.abs(vectors[:, values.real.argmax()]) if new.any() else np.ones(len(new))
    weights, infected = weights / weights.max(), model.infected_positions()

    def weighted_count(counts: State | Trajectory) -> Array:
        flat = counts.values.reshape(*counts.values.shape[:-2], -1)
        return np.asarray(flat[..., infected] @ weights)[()]

    return weighted_count
