"""K, the next-generation matrix of a list of transitions, in factors.

For the paper's model it is the matrix in equation (8), with G from (7):

    K = diag(S) P* diag(beta / P*^T N) P*^T diag(D)

Read from the right: a new case is infectious for D days. It spends them in the patches by
P*^T. In each it adds beta / P*^T N to the risk, which the S susceptible of each group meet by
P*. R0 is the spectral radius of K.

With strata, the contacts C stand after the first P*. With several strains, the factors in the
middle run through the patches once for each. If no strain's cases cause another's, K then has a
block on its diagonal for each, and R0 is the greatest of their radii.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from ..._common.arrays import Array, Matrix, divide_or_zero, kron, side_by_side, stacked
from .force_of_infection import ForceOfInfection, rows_by_matrix
from .operators import Product
from .sojourn import Sojourn

_DENSE_SIZE = 400


class Exposure(NamedTuple):
    """From the risk in each patch to new cases, which is diag(S) P* in the paper.

    K has one block of rows, with a row for each group. Only if infections draw on people who
    travel differently, or are of several strains, has it such a block for each compartment that
    new cases enter.

    Attributes
    ----------
    factors
        Their product has a row for each row of K, and a column for each strain and patch.
    entering
        For each block, the share of its cases that enter each compartment, by (row, group).
    """

    factors: tuple[Matrix, ...]
    entering: list[Array]


class NextGeneration:
    """K among the people of a state."""

    def __init__(
        self, force: ForceOfInfection, sojourn: Sojourn, infected: list[int], state: Array
    ) -> None:
        self.force = force
        self.sojourn = sojourn
        self.state = state
        self._infected = infected
        sources = [infection.source for infection in force.rates.infections]
        travel_alike = len(rows_by_matrix(force.travel.contact, sources)) == 1
        if travel_alike and len(force.rates.strains) == 1:
            self.exposure = self._exposure_in_one_block()
        else:
            self.exposure = self._exposure_by_compartment()

    def matrix(self) -> Product:
        """K itself."""
        force = self.force
        strains = len(force.rates.strains)
        risk_per_case = np.tile(force.risk_per_case(self.state), strains)
        mixing = () if force.mixing is None else (force.mixing_of_every_strain,)
        per_infectious_day = (*self.exposure.factors, *mixing, risk_per_case)
        if force.travel.moves and self._days_need_a_matrix():
            return Product((*per_infectious_day, self._days_by_group_reached()))
        if len(self.exposure.entering) > 1 or strains > 1 or len(force.transmitting[0]) > 1:
            return Product((*per_infectious_day, self._days_by_patch()))

        ((P_transposed, rows),) = force.transmitting[0]
        (entering,) = self.exposure.entering
        D = self._infectious_days(entering, 0, rows)
        # K = diag(S) P* diag(beta / P*^T N) P*^T diag(D), equation (8)
        factors = (*per_infectious_day, P_transposed, D)
        if mixing or self.exposure.factors[-1] is not force.travel.shedding[rows[0]]:
            return Product(factors)
        # The susceptible and the infectious travel alike, so K is similar to a symmetric
        # matrix, whose eigenvalues are quicker to find.
        S, P = self.exposure.factors
        root = np.sqrt(S * D)
        return Product(
            factors, symmetric_form=Product((root, P, risk_per_case, P_transposed, root))
        )

    def _exposure_in_one_block(self) -> Exposure:
        """All who are at risk travel alike, so a group's cases always divide in one way."""
        infections = self.force.rates.infections
        at_risk = np.zeros(self.state.shape)  # by the compartment that they would enter
        for source, target, susceptibility, _ in infections:
            at_risk[target] += susceptibility * self.state[source]
        total = at_risk.sum(axis=0)
        entering = divide_or_zero(at_risk, total)
        entering[infections[0].target, total == 0] = 1

        S = self.force.susceptibility * total
        P = self.force.travel.contact[infections[0].source]
        return Exposure((S, P), [entering])

    def _exposure_by_compartment(self) -> Exposure:
        force = self.force
        blocks: dict[int, Matrix] = {}
        for (source, target, _, strain), factor in zip(
            force.rates.infections, force.factors, strict=True
        ):
            block = (
                sparse.diags_array(factor * self.state[source]) @ force.travel.contact[source]
            )
            if len(force.rates.strains) > 1:
                of_its_strain = np.eye(len(force.rates.strains))[[strain]]
                block = kron(of_its_strain, block)
            blocks[target] = blocks[target] + block if target in blocks else block

        targets = [row for row in self._infected if row in blocks]
        entering = [np.zeros(self.state.shape) for _ in targets]
        for shares, row in zip(entering, targets, strict=True):
            shares[row] = 1
        return Exposure((stacked([blocks[row] for row in targets]),), entering)

    def _infectious_days(self, entering: Array, strain: int, rows: list[int]) -> Array:
        """D: a new case's days in some infectious rows, each weighted by its infectiousness."""
        days = self.sojourn.days(entering)
        weight = self.force.rates.strains[strain]
        return np.asarray(sum(weight[row] * days[row] for row in rows))

    def _days_by_patch(self) -> Matrix:
        """P*^T diag(D), summed over the infectious who travel differently.

        It has such rows for each strain, and such columns for each block of K.
        """

        def days(entering: Array, strain: int) -> Matrix:
            return sum(
                P_transposed @ sparse.diags_array(self._infectious_days(entering, strain, rows))
                for P_transposed, rows in self.force.transmitting[strain]
            )

        return stacked(
            [
                side_by_side([days(entering, strain) for entering in self.exposure.entering])
                for strain in range(len(self.force.rates.strains))
            ]
        )

    def _days_need_a_matrix(self) -> bool:
        """Among people who move. A large model keeps a vector if its cases stay put."""
        groups = self.state.shape[1]
        return groups <= _DENSE_SIZE or self.force.travel.any_move(self._infected)

    def _days_by_group_reached(self) -> Matrix:
        """D as a matrix: the infectious days in each group, by that in which the case began.

        People who move are in the patch of their group, so this needs no P*.
        """
        entering = np.array(self.exposure.entering)
        strains = self.force.rates.strains
        weight = np.zeros((len(strains), *self.state.shape))
        for strain, by_row in enumerate(strains):
            for row, infectiousness in by_row.items():
                weight[strain, row] = infectiousness

        def forward(cases: Array) -> Array:
            days = self.sojourn.days(_over_rows(entering, cases))
            return _summed_over_rows(weight, days)

        def transposed(per_day: Array) -> Array:
            totals = self.sojourn.lifetime_total(_over_rows(weight, per_day))
            return _summed_over_rows(entering, totals)

        n = self.state.shape[1]
        shape = (len(weight) * n, len(entering) * n)
        if n <= _DENSE_SIZE:
            return np.maximum(forward(np.eye(shape[1])), 0)
        return LinearOperator(shape, forward, rmatvec=transposed, matmat=forward, dtype=float)


def _over_rows(shares: Array, values: Array) -> Array:
    """Values by block and group, shared out among the rows by (block, row, group).

    A last dimension may run over several problems.
    """
    by_block = values.reshape(len(shares), -1, *values.shape[1:])
    return np.asarray(np.einsum("brg,bg...->rg...", shares, by_block))


def _summed_over_rows(weights: Array, by_row: Array) -> Array:
    by_block = np.einsum("brg,rg...->bg...", weights, by_row)
    return np.asarray(by_block.reshape(-1, *by_row.shape[2:]))
