"""SEIRS among groups that keep their home and divide their time between patches."""

from collections.abc import Hashable, Iterable, Mapping
from types import MappingProxyType
from typing import Any, Self

import numpy as np
from scipy import sparse

from ..mobility.arrays import (
    Array,
    Matrix,
    MatrixLike,
    VectorLike,
    divide_or_zero,
    to_dense,
)
from ..mobility.inputs import Axis, as_vector
from ..mobility.residence import as_residence
from .demography import balance, checked_demography, given_demography
from .mixing import Mixing, by_status, check_incidence, mobility_axes, share_equal_matrices
from .operators import Linearisation, Product
from .progression import SEIRS, checked_rates

_RATES = ("kappa", "gamma", "tau", "psi", "mu", "susceptibility")


class ResidenceSEIRS(SEIRS):
    r"""Models (5) and (46) of Akuno et al., and (2) and (9) of Bichara and Iggidr.

    With a residence matrix :math:`P_X` for each status :math:`X`, the force of infection is

    .. math::

        \lambda = P_S \operatorname{diag}(\beta)
        \operatorname{diag}\Big(\sum_X P_X^T X\Big)^{-1} P_I^T I .

    Parameters
    ----------
    residence
        ``residence[i, j]`` is the share of group i's time spent in patch j. It may be
        rectangular or sparse, and its rows may sum to less than 1. A mapping gives one
        matrix for each of ``"S"``, ``"E"``, ``"I"`` and ``"R"``.
    beta
        Transmission rate of each patch.
    kappa, gamma, tau
        Rates at which each group's exposed turn infectious, recover, and lose immunity.
    psi, mu
        Rates of death from the disease, and from other causes.
    recruitment, population
        Births per unit of time, or the disease-free head count. Give one of the two.
    susceptibility
        A factor on the risk of each group.
    incidence
        ``"density"`` drops the division by the number of people present.
    groups, patches
        Labels for the rows and columns of a matrix that has none. Labelled arguments
        (a DataFrame, a Series, a mapping) are joined by label.

    Examples
    --------
    >>> model = ResidenceSEIRS(
    ...     residence=[[0.9, 0.1], [0.2, 0.8]], beta=[0.4, 0.1], kappa=0.2, gamma=0.1,
    ...     mu=0.01, recruitment=[10, 5],
    ... )
    >>> model.population
    array([1000.,  500.])
    >>> model.replace(mu=0.02).population
    array([500., 250.])
    """

    residence: Matrix | Mapping[str, Matrix]
    susceptibility: Array
    patches: Axis

    def __init__(
        self,
        *,
        residence: MatrixLike | Mapping[str, MatrixLike],
        beta: VectorLike,
        kappa: VectorLike,
        gamma: VectorLike,
        tau: VectorLike = 0.0,
        psi: VectorLike = 0.0,
        mu: VectorLike = 0.0,
        recruitment: VectorLike | None = None,
        population: VectorLike | None = None,
        susceptibility: VectorLike = 1.0,
        incidence: str = "frequency",
        groups: Iterable[Hashable] | None = None,
        patches: Iterable[Hashable] | None = None,
    ) -> None:
        given = dict(zip(_RATES, (kappa, gamma, tau, psi, mu, susceptibility), strict=True))
        named = by_status(residence, "residence", self.compartments)
        by_group = given | given_demography(recruitment, population)
        rows, columns = mobility_axes(named, groups, patches, by_group, {"beta": beta})
        matrices = share_equal_matrices(
            [as_residence(matrix, name, rows, columns) for name, matrix in named.items()], 4
        )
        rates = checked_rates(given, rows) | {"beta": as_vector(beta, "beta", columns)}
        demography = checked_demography(recruitment, population, rows)
        births, head_count = balance(demography, rates["mu"], rows)
        stored = dict(zip("SEIR", matrices, strict=True)) if len(named) > 1 else matrices[0]
        self._set(
            **rates,
            residence=MappingProxyType(stored) if len(named) > 1 else stored,
            recruitment=births,
            population=head_count,
            incidence=check_incidence(incidence),
            groups=rows,
            patches=columns,
            _mixing=Mixing(matrices, rates["beta"], rates["susceptibility"], incidence, 2),
            _arguments={
                **rates,
                **demography,
                "residence": stored,
                "incidence": incidence,
                "groups": rows.labels,
                "patches": columns.labels,
            },
        )

    def linearise(self, state: Array, t: float = 0.0) -> Linearisation:
        """The Jacobian of :meth:`derivative` at a state."""
        return self._mixing.linearise(state, self._progression())

    def disease_free_state(self) -> Array:
        """Everybody susceptible, with births and deaths in balance."""
        return self._all_susceptible(self.population)

    def conservation_laws(self) -> Matrix:
        """The head count of each group in which nobody is born and nobody dies."""
        closed = sparse.eye_array(self.groups.size, format="csr")[self.mu + self.psi == 0]
        return sparse.hstack([closed] * 4, format="csr")

    def next_generation(self) -> Product:
        """K, whose entry ``[i, j]`` counts the cases in group i from one case in group j."""
        time = _infectious_time(self._arguments)
        return self._mixing.next_generation(self.disease_free_state(), time)

    def next_generation_stack(self, grids: Mapping[str, Any]) -> Array:
        """K at every point of a grid of arguments, by broadcasting."""
        if not grids.keys() <= {*_RATES, "residence", "beta", "population", "recruitment"}:
            return super().next_generation_stack(grids)
        rows, columns = self.groups, self.patches
        given = {**self._arguments, **grids}
        rates = checked_rates({name: given[name] for name in _RATES}, rows, batch=True)
        source = grids if grids.keys() & {"population", "recruitment"} else given
        demography = given_demography(source.get("recruitment"), source.get("population"))
        demography = {k: as_vector(v, k, rows, batch=True) for k, v in demography.items()}
        _, head_count = balance(demography, rates["mu"], rows)
        named = by_status(given["residence"], "residence", self.compartments)
        matrices = [
            to_dense(as_residence(matrix, name, rows, columns, batch=True))
            for name, matrix in named.items()
        ] * (4 // len(named))
        risk = as_vector(given["beta"], "beta", columns, batch=True)
        if self.incidence == "frequency":
            risk = divide_or_zero(risk, (head_count[..., None] * matrices[0]).sum(axis=-2))
        at_risk = (rates["susceptibility"] * head_count)[..., None] * matrices[0]
        spread = _infectious_time(rates)[..., None] * matrices[2]
        return np.asarray((at_risk * risk[..., None, :]) @ spread.swapaxes(-1, -2))

    def without_mobility(self) -> Self:
        """The same model with each group in its own patch all of the time."""
        if self.groups != self.patches:
            raise ValueError(
                f"the {self.groups.size} groups and {self.patches.size} patches of this "
                "model are not the same places, so no group has a patch of its own."
            )
        return self.replace(residence=sparse.eye_array(self.groups.size))


def _infectious_time(rates: Mapping[str, Array]) -> Array:
    """The chance of living through latency, times the mean infectious period."""
    kappa, mu = rates["kappa"], rates["mu"]
    return kappa / (kappa + mu) / (rates["gamma"] + rates["psi"] + mu)
