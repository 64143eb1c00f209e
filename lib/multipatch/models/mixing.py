"""Infection among groups that meet in patches, for every model with a residence matrix."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ..mobility.arrays import (
    Array,
    Matrix,
    MatrixLike,
    VectorLike,
    divide_or_zero,
    read_only,
)
from ..mobility.inputs import Axis, as_numbers, axes_of
from .operators import Linearisation, Product

INCIDENCES = ("frequency", "density")


def by_status(value: Any, argument: str, compartments: Sequence[str]) -> dict[str, MatrixLike]:
    """The matrices in an argument, each under the name that a message should use."""
    if not isinstance(value, Mapping):
        matrices = {argument: value}
    elif set(value) == set(compartments):
        matrices = {f"{argument}[{status!r}]": value[status] for status in compartments}
    else:
        raise ValueError(
            f"{argument} needs one matrix for each of {list(compartments)}, "
            f""
            f"but has {list(value)}."
        )
    return {
        name: matrix if hasattr(matrix, "shape") else as_numbers(matrix, name)
        for name, matrix in matrices.items()
    }


def mobility_axes(
    matrices: Mapping[str, MatrixLike],
    groups: Iterable[Hashable] | None,
    patches: Iterable[Hashable] | None,
    by_group: Mapping[str, VectorLike],
    by_patch: Mapping[str, VectorLike],
) -> tuple[Axis, Axis]:
    """The groups and the patches, labelled by whichever argument has labels."""
    name, matrix = max(matrices.items(), key=lambda item: hasattr(item[1], "columns"))
    rows, columns = axes_of(matrix, name, groups, patches)
    if rows == columns:
        rows = rows.labelled_by({**by_group, **by_patch})
        return rows, rows
    lengths = [np.shape(value) for value in by_patch.values()]
    if rows.size != columns.size and (rows.size,) in lengths and rows.size > 1:
        raise ValueError(
            f"{name} has {rows.size} rows and {columns.size} columns, but "
            f"{', '.join(by_patch)} has shape {(rows.size,)} and needs a value for each "
            "column: is the matrix transposed? Rows are groups and columns are patches."
        )
    return rows.labelled_by(by_group), columns.labelled_by(by_patch)


def share_equal_matrices(matrices: Sequence[Matrix], count: int) -> tuple[Matrix, ...]:
    """One matrix for each of ``count`` compartments, with equal ones the same object.

    The faster paths recognise statuses that move alike by identity.
    """
    if any(sparse.issparse(matrix) for matrix in matrices):
        matrices = [
            m if sparse.issparse(m) else read_only(sparse.csr_array(m)) for m in matrices
        ]
    shared: list[Matrix] = []
    for matrix in matrices:
        shared.append(next((m for m in shared if (m != matrix).sum() == 0), matrix))
    return tuple(shared * (count // len(shared)))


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
    """

    residence: tuple[Matrix, ...]
    beta: Array
    susceptibility: Array
    incidence: str
    infectious: int

    @cached_property
    def _presence(self) -> list[tuple[Matrix, list[int]]]:
        """Each distinct matrix, transposed, with the compartments that follow it."""
        followers: dict[int, list[int]] = {}
        for row, matrix in enumerate(self.residence):
            followers.setdefault(id(matrix), []).append(row)
        return [(self.residence[rows[0]].T, rows) for rows in followers.values()]

    @cached_property
    def _infectious_presence(self) -> Matrix:
        return self.residence[self.infectious].T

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
        cases = self._infectious_presence @ np.maximum(state[self.infectious], 0)
        risk = self._risk_per_case(state) * cases
        return np.asarray(self.susceptibility * (self.residence[0] @ risk))

    def linearise(self, state: Array, linear: Matrix) -> Linearisation:
        """The Jacobian of ``linear`` plus infection from the first row into the second."""
        transfer = sparse.csr_array(([-1.0, 1.0], ([0, 1], [0, 0])), shape=(len(state), 1))
        from_first = transfer @ sparse.eye_array(1, len(state))
        local = linear + sparse.kron(from_first, sparse.diags_array(self.force(state)))
        exposed_time = sparse.diags_array(self.susceptibility * state[0]) @ self.residence[0]
        risk = self._risk_per_case(state)
        dilution = np.zeros_like(risk)
        if self.incidence == "frequency":
            cases = self._infectious_presence @ state[self.infectious]
            dilution = divide_or_zero(risk * cases, self._crowd(state))
        cause = [
            sparse.diags_array((row == self.infectious) * risk - dilution) @ matrix.T
            for row, matrix in enumerate(self.residence)
        ]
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
        meet, source = self.residence[0], self._infectious_presence
        at_risk = self.susceptibility * disease_free[0]
        risk = self._risk_per_case(disease_free)
        symmetric = None
        if meet is self.residence[self.infectious] and infectious_time.ndim == 1:
            scale = np.sqrt(at_risk * infectious_time)
            symmetric = Product((scale, meet, risk, source, scale))
        return Product((at_risk, meet, risk, source, infectious_time), symmetric)
