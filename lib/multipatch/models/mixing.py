"""The force of infection among groups that meet in patches."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..mobility.arrays import (
    Array,
    Matrix,
    divide_or_zero,
)
from .operators import Linearisation, Product

INCIDENCES = ("frequency", "density")


def check_incidence(incidence: str) -> str:
    """The name of a known form of incidence."""
    if incidence not in INCIDENCES:
        raise ValueError(f"incidence is {incidence!r}, but must be one of {INCIDENCES}.")
    return incidence


@dataclass(frozen=True, eq=False)
class Mixing:
    """Where each compartment spends its time, and the risk that it meets there.

    Attributes
    ----------
    residence
        A group-by-patch matrix for each compartment, the susceptible first.
    beta
        The transmission rate of each patch.
    susceptibility
        A factor on the risk of each group.
    incidence
        Whether risk follows the share (``"frequency"``) or the number (``"density"``) of
        infectious people present.
    infectious
        The row of the state that transmits.
    contact, shedding
        Where the susceptible meet risk and where the infectious cause it, if these are
        not their residence matrices.
    """

    residence: tuple[Matrix, ...]
    beta: Array
    susceptibility: Array
    incidence: str
    infectious: int
    contact: Matrix | None = None
    shedding: Matrix | None = None

    @cached_property
    def _contact(self) -> Matrix:
        return self.residence[0] if self.contact is None else self.contact

    @cached_property
    def _shedding(self) -> Matrix:
        return self.residence[self.infectious] if self.shedding is None else self.shedding

    @cached_property
    def _presence(self) -> list[tuple[Matrix, list[int]]]:
        """Each distinct matrix, transposed, with the compartments that follow it."""
        followers: dict[int, list[int]] = {}
        for row, matrix in enumerate(self.residence):
            followers.setdefault(id(matrix), []).append(row)
        return [(self.residence[rows[0]].T, rows) for rows in followers.values()]

    @cached_property
    def _infectious_presence(self) -> Matrix:
        return self._shedding.T

    @cached_property
    def _moves_as_one(self) -> bool:
        """Whether one dense matrix gives both the crowd and the cases in it."""
        shared = all(matrix is self._shedding for matrix in self.residence)
        return shared and self.incidence == "frequency" and not sparse.issparse(self._shedding)

    def _crowd(self, state: Array) -> Array:
        """The number of people present in each patch."""
        if len(self._presence) == 1:
            return np.asarray(self._presence[0][0] @ state.sum(axis=0))
        return np.asarray(sum(at @ state[rows].sum(axis=0) for at, rows in self._presence))

    def _risk_per_case(self, state: Array) -> Array:
        """The force of infection that one infectious person adds to each patch."""
        if self.incidence == "density":
            return self.beta
        return divide_or_zero(self.beta, self._crowd(state))

    def force(self, state: Array) -> Array:
        """The rate at which one susceptible member of each group is infected."""
        # A solver may dip below 0, and negative cases must not breed.
        infectious = np.maximum(state[self.infectious], 0)
        if self._moves_as_one:  # a single pass over the matrix counts both
            crowd, cases = np.array([state.sum(axis=0), infectious]) @ self._shedding
            risk = divide_or_zero(self.beta * cases, crowd)
        else:
            risk = self._risk_per_case(state) * (self._infectious_presence @ infectious)
        return np.asarray(self.susceptibility * (self._contact @ risk))

    def linearise(self, state: Array, linear: Matrix) -> Linearisation:
        """The Jacobian of ``linear`` plus infection from the first row into the second."""
        transfer = sparse.csr_array(([-1.0, 1.0], ([0, 1], [0, 0])), shape=(len(state), 1))
        from_first = transfer @ sparse.eye_array(1, len(state))
        local = linear + sparse.kron(from_first, sparse.diags_array(self.force(state)))
        exposed_time = sparse.diags_array(self.susceptibility * state[0]) @ self._contact
        risk = self._risk_per_case(state)
        dilution = np.zeros_like(risk)
        if self.incidence == "frequency":
            cases = self._infectious_presence @ state[self.infectious]
            dilution = divide_or_zero(risk * cases, self._crowd(state))
        cause = [sparse.diags_array(-dilution) @ matrix.T for matrix in self.residence]
        cause[self.infectious] += sparse.diags_array(risk) @ self._infectious_presence
        if sparse.issparse(exposed_time):
            return Linearisation(
                sparse.csr_array(local),
                sparse.kron(transfer, exposed_time, format="csr"),
                sparse.hstack(cause, format="csr"),
            )
        effect = np.kron(transfer.toarray(), exposed_time)
        return Linearisation(sparse.csr_array(local), effect, np.hstack(cause))

    def next_generation(self, disease_free: Array, infectious_time: Matrix) -> Product:
        """K, given the infectious time that follows a new case.

        That time is a vector when cases keep their group, and otherwise a matrix whose
        entry ``[i, j]`` is the time spent in group i by a case that began in group j.
        """
        meet, source = self._contact, self._infectious_presence
        at_risk = self.susceptibility * disease_free[0]
        risk = self._risk_per_case(disease_free)
        symmetric = None
        if meet is self._shedding and infectious_time.ndim == 1:
            scale = np.sqrt(at_risk * infectious_time)
            symmetric = Product((scale, meet, risk, source, scale))
        return Product((at_risk, meet, risk, source, infectious_time), symmetric)
