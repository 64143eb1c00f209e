"""Whether small departures from an equilibrium die away."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from operator import matmul

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg import null_space
from scipy.sparse.linalg import aslinearoperator

from .._common.arrays import Array, VectorLike, to_dense
from ..mobility.inputs import ordered_numbers
from ..models._engine.operators import Product
from ..models.base import Model
from ._checks import require_model
from ._numerics.spectral_radius import spectral_radius
from .states import State, Trajectory, as_state


@dataclass(frozen=True, eq=False, repr=False)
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
        Whether that is negative by more than rounding. It is ``neutral`` instead at a
        threshold, and where immunity is for ever, since a small outbreak then leaves its mark.
    """

    eigenvalues: NDArray[np.complex128]
    growth_rate: float
    stable: bool

    @property
    def neutral(self) -> bool:
        """Whether the growth rate is 0, so that the Jacobian cannot decide."""
        rounding = 1e-9 * float(np.abs(self.eigenvalues).max())
        return not self.stable and self.growth_rate <= rounding

    def __repr__(self) -> str:
        verdict = "Stable" if self.stable else "Unstable"
        if self.neutral:
            verdict = "Neutral (at a threshold, or one of a range of equilibria)"
        leading = self.eigenvalues[:6].round(12) + 0.0  # which turns -0 into 0
        listed = [f"{z if z.imag else z.real:.4g}" for z in leading]
        if self.eigenvalues.size > leading.size:
            listed.append("…")
        return f"{verdict}, with eigenvalues {', '.join(listed)}"


def growth_rate(model: Model) -> float:
    """The rate at which a small outbreak grows, at the disease-free state.

    It is the leading eigenvalue of F - V, and negative exactly when R0 is below 1. Cases
    double in ``log(2) / growth_rate``.

    Examples
    --------
    >>> model = mp.ResidenceSIR(residence=[[1]], beta=0.3, gamma=0.1, population=1000)
    >>> round(mp.growth_rate(model), 9)
    0.2
    """
    require_model(model)
    jacobian = model.disease_free_linearisation()
    infected = model.infected_positions()
    # F - V = effect @ cause + local, among the infected
    local = jacobian.local[infected][:, infected]
    F = jacobian._through_force(infected)
    effect, *mixing, cause = F.factors

    # F - V + shift I has no negative entry, so its leading eigenvalue is its spectral radius.
    identity = sparse.eye_array(infected.size)
    shift = 1.5 * np.abs(local.diagonal()).max()
    shifted = local + shift * identity
    if sparse.issparse(effect):
        # The sum as a product of two sparse factors: [shifted, effect] @ [I; cause]
        left = sparse.csr_array(sparse.hstack([shifted, effect]))
        right = sparse.csr_array(sparse.vstack([identity, cause]))
        between = [sparse.block_diag([identity, matrix], "csr") for matrix in mixing]
        whole = Product((left, *between, right))
    else:
        new_infections = reduce(matmul, map(aslinearoperator, F.factors))
        whole = Product((aslinearoperator(shifted) + new_infections,))
    return float(spectral_radius(whole) - shift)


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
    model.warn_of_time()
    change = model._rate_of_change(state)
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
    if laws.shape[0]:  # keep to the departures that leave the conserved totals as they are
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
    require_model(model)
    F, V = model.infection_matrices()
    if F.any():
        values, vectors = np.linalg.eig(np.linalg.solve(V.T, F.T))  # of (F V^-1)^T
        weights = np.abs(vectors[:, values.real.argmax()])
        weights /= weights.max()
    else:  # every vector is an eigenvector, and the plain count will do
        weights = np.ones(len(F))
    infected = model.infected_positions()

    def weighted_count(counts: State | Trajectory) -> Array:
        if counts.compartments != model.compartments:
            raise ValueError(f"these counts are of {counts.compartments}, not of this model.")
        values = ordered_numbers(counts.values, "the counts", model.groups)
        flat = values.reshape(*values.shape[:-2], -1)
        return np.asarray(flat[..., infected] @ weights)[()]

    return weighted_count
