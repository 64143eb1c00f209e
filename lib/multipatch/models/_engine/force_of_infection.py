"""The force of infection among groups that meet in patches.

In the paper's model (5) it is

    lambda = P* diag(beta) diag(P*^T N)^-1 P*^T I

Read from the right: count the infectious who are present in each patch, divide by everybody
who is present, multiply by the patch's beta, and average over where a group spends its time.
Here each compartment may have a matrix of its own, and several compartments may transmit.
Each strain has its own I, and so its own lambda.

A model with strata has a patch for each pair of a stratum and a place. Its contacts C then
carry the risk from the infectious of one stratum to the people of another:

    lambda = P* C diag(beta) diag(P*^T N)^-1 P*^T I
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..._common.arrays import Array, Matrix, divide_or_zero, kron, side_by_side, stacked
from .operators import Linearisation
from .rates import Rates
from .travel import Travel

INCIDENCES = ("frequency", "density")


class Shared(NamedTuple):
    """A matrix, and the rows of the state that all follow it. It need be applied only once."""

    matrix: Matrix
    rows: list[int]


def rows_by_matrix(matrices: Sequence[Matrix], rows: Iterable[int]) -> list[Shared]:
    """Each distinct matrix among those of some rows, with the rows that follow it."""
    found: dict[int, Shared] = {}
    for row in rows:
        found.setdefault(id(matrices[row]), Shared(matrices[row], [])).rows.append(row)
    return list(found.values())


@dataclass(frozen=True, eq=False)
class ForceOfInfection:
    """The risk that people meet where they spend their time.

    A state here may have a middle dimension, which runs over several states.

    Attributes
    ----------
    beta
        By patch.
    susceptibility, imports
        By group.
    incidence
        Whether risk follows the share of those present who are infectious ("frequency"), or
        their number ("density").
    mixing
        Sparse, patch by patch: C. Without strata it is None.
    """

    travel: Travel
    rates: Rates
    beta: Array
    susceptibility: Array
    imports: Array
    incidence: str
    mixing: Matrix | None = None

    def per_head(self, state: Array) -> list[Array]:
        """For each infection, the rate at which it befalls one person in each group."""
        per_case = self.risk_per_case(state)
        force_on = {}
        for strain, at_risk in enumerate(self._at_risk):
            # diag(beta) diag(P*^T N)^-1 P*^T I
            risk = self.mixed(per_case * self.infectious_present(state, strain, at_least=0.0))
            for P, rows in at_risk:
                force = _times(P, risk)  # lambda = P* risk
                if self.has_imports:
                    force += divide_or_zero(self.imports, state.sum(axis=0))
                for row in rows:
                    force_on[strain, row] = force
        return [
            factor * force_on[infection.strain, infection.source]
            for infection, factor in zip(self.rates.infections, self.factors, strict=True)
        ]

    def mixed(self, risk: Array) -> Array:
        """C risk: from the risk that each stratum causes to that which each meets."""
        return risk if self.mixing is None else _times(self.mixing, risk)

    def mixed_back(self, targets: Array) -> Array:
        """C^T targets: from the people of each stratum to those whom each stratum meets."""
        return targets if self.mixing is None else _times(self.mixing.T, targets)

    def people_present(self, state: Array) -> Array:
        """P*^T N: the effective population of each patch."""
        if len(self._present) == 1:
            return _times(self._present[0].matrix, state.sum(axis=0))
        return _total(
            [
                _times(P_transposed, state[rows].sum(axis=0))
                for P_transposed, rows in self._present
            ]
        )

    def infectious_present(self, state: Array, strain: int, at_least: float = -np.inf) -> Array:
        """P*^T I: a strain's infectious in each patch, weighted by their infectiousness.

        Counts are raised to ``at_least``. The rate of change sets that to 0, because a solver
        may dip below it and negative cases must not breed. Derivatives take them as they are.
        """
        weight = self.rates.strains[strain]
        present = []
        for P_transposed, rows in self.transmitting[strain]:
            I = _total([weight[row] * np.maximum(state[row], at_least) for row in rows])
            present.append(_times(P_transposed, I))
        return _total(present)

    def risk_per_case(self, state: Array) -> Array:
        """beta / P*^T N: what one infectious person adds to the risk in each patch."""
        if self.frequency_dependent:
            return divide_or_zero(self.beta, self.people_present(state))
        return self.beta

    def linearise(self, state: Array, linear_terms: Matrix) -> Linearisation:
        """The Jacobian of the linear terms plus the infections.

        An infection moves lambda * X people out of a compartment X. By the product rule, its
        change has a part from X, which is local, and a part from the risk in the patches.
        """
        rows = np.eye(len(state))
        local = linear_terms
        strains = range(len(self.rates.strains))
        effects: list[list[Matrix]] = [[] for _ in strains]
        for (source, target, _, strain), factor, force in zip(
            self.rates.infections, self.factors, self.per_head(state), strict=True
        ):
            transfer = (rows[target] - rows[source])[:, None]
            at_risk = factor * state[source]
            # lambda dX
            local = local + kron(transfer * rows[source], sparse.diags_array(force))
            # X P* d(risk)
            exposure = sparse.diags_array(at_risk) @ self.travel.contact[source]
            effects[strain].append(kron(transfer, exposure))
            if self.has_imports:
                # X d(imports / N) = -X imports / N^2 dN, where every row counts in N
                thinning = divide_or_zero(self.imports * at_risk, state.sum(axis=0) ** 2)
                by_every_row = transfer.repeat(len(state), axis=1)
                local = local - kron(by_every_row, sparse.diags_array(thinning))
        return Linearisation(
            local=sparse.csr_array(local),
            effect=side_by_side([_total(own) for own in effects]),
            cause=stacked([self._risk_slopes(state, strain) for strain in strains]),
            mixing=self.mixing_of_every_strain,
        )

    def _risk_slopes(self, state: Array, strain: int) -> Matrix:
        """The derivative of a strain's risk in each patch by each entry of the state.

        d(risk) = beta / P*^T N * P*^T dI - risk / P*^T N * P*^T dN
        """
        per_case = self.risk_per_case(state)
        dilution = np.zeros(self.beta.size)
        if self.frequency_dependent:
            risk = per_case * self.infectious_present(state, strain)
            dilution = divide_or_zero(risk, self.people_present(state))

        diag = sparse.diags_array
        by_row = [diag(-dilution) @ P.T for P in self.travel.presence]
        for row, weight in self.rates.strains[strain].items():
            by_row[row] += diag(per_case) @ self.travel.shedding[row].T @ diag(weight)
        return side_by_side(by_row)

    @property
    def frequency_dependent(self) -> bool:
        """Whether the infectious are divided by the people present."""
        return self.incidence == "frequency"

    @cached_property
    def factors(self) -> list[Array]:
        """For each infection, the group's susceptibility times the infection's own."""
        return [self.susceptibility * step.susceptibility for step in self.rates.infections]

    @cached_property
    def has_imports(self) -> bool:
        """Whether any infections come from outside."""
        return bool(self.imports.any())

    @cached_property
    def transmitting(self) -> list[list[Shared]]:
        """For each strain, its rows by the transposed matrix that says where they are."""
        shedding = self.travel.shedding
        return [_transposed(rows_by_matrix(shedding, rows)) for rows in self.rates.strains]

    @property
    def mixing_of_every_strain(self) -> Matrix | None:
        """C for vectors that run through the patches once for each strain."""
        if self.mixing is None or len(self.rates.strains) == 1:
            return self.mixing
        return sparse.block_diag([self.mixing] * len(self.rates.strains), "csr")

    @cached_property
    def _present(self) -> list[Shared]:
        presence = self.travel.presence
        return _transposed(rows_by_matrix(presence, range(len(presence))))

    @cached_property
    def _at_risk(self) -> list[list[Shared]]:
        sources: list[list[int]] = [[] for _ in self.rates.strains]
        for infection in self.rates.infections:
            sources[infection.strain].append(infection.source)
        return [rows_by_matrix(self.travel.contact, rows) for rows in sources]


def _transposed(shared: list[Shared]) -> list[Shared]:
    return [Shared(matrix.T, rows) for matrix, rows in shared]


def _total(arrays: list[Array]) -> Array:
    return sum(arrays[1:], start=arrays[0])


def _times(matrix: Matrix, vectors: Array) -> Array:
    """A matrix times one vector, or times each row of several."""
    product: Array = (matrix @ vectors.T).T
    return product
