"""The equations of a list of transitions. The analyses reach them through :class:`Engine`.

The paper's own list is ``SEIRS``, in ``models/residence_seirs.py``. For that list:

- :meth:`Engine.derivative_and_cases` is model (5), with its force of infection in
  ``force_of_infection.py``. A small model runs on the same equations in ``dense_form.py``.
- :meth:`Engine.next_generation` is the matrix of (8), in ``next_generation.py``. We call it K,
  and the paper calls it M. ``r0``, in ``analysis/reproduction.py``, takes its spectral radius.

``multipatch/paper.py`` has both at their plainest.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ..._common.arrays import Array, Matrix, VectorLike
from ...mobility.graphs import closed_classes
from ...mobility.inputs import as_vector
from ...mobility.movement import Migration, absorption_probabilities, flow_operator
from .demography import Demography, given_demography
from .dense_form import DenseForm, dense_form
from .force_of_infection import INCIDENCES, ForceOfInfection
from .gradient import Gradient, r0_gradient
from .next_generation import NextGeneration
from .operators import Linearisation
from .rates import Rates, entries_of, passage_matrix
from .sojourn import Sojourn, WhileMoving, WithinGroups
from .transition_list import TransitionList
from .travel import Travel

HEAD_COUNTS = ("population", "recruitment", "imports")
_DENSE_FORM_SIZE = 160
# Movement this many times faster than every other rate needs its rounding errors taken out.
_FAST_MOVEMENT = 1e3


@dataclass(frozen=True, eq=False)
class Engine:
    """A checked list of transitions with all its numbers, as plain arrays.

    Attributes
    ----------
    transitions
        The list, as it was written.
    parameters
        What its amounts may ask for by name.
    rates
        Their values, by row of the state and by group.
    travel
        Where people are, and where they go.
    force
        The force of infection.
    demography
        Births, and the disease-free state.
    """

    transitions: TransitionList
    parameters: Mapping[str, Any]
    rates: Rates
    travel: Travel
    force: ForceOfInfection
    demography: Demography

    def derivative_and_cases(self, state: Array) -> tuple[Array, Array]:
        """The rate of change of a state, and that of new cases in each group: model (5)."""
        counts = state.ravel()
        # The passages and deaths, such as dI = kappa E - (gamma + psi + mu) I
        change = self._passages_and_deaths @ counts
        if self.travel.moves:
            change += self._migration.change(counts)
        change = change.reshape(state.shape)
        # dS = Lambda + ...
        change[0] += self.demography.births

        cases = np.zeros(state.shape[1])
        for infection, force in zip(
            self.rates.infections, self.force.per_head(state), strict=True
        ):
            # diag(S) lambda leaves S and enters E
            new = force * state[infection.source]
            change[infection.source] -= new
            change[infection.target] += new
            cases += new
        return change, cases

    def counting_rate(self) -> Callable[[float, Array], Array]:
        """The same for a solver, whose vector is the flat state and then the cases so far."""
        moves_fast = (
            self.travel.moves and self.fastest_rate > _FAST_MOVEMENT * self.leaving.max()
        )
        if self.is_small and not moves_fast:
            return self.dense_form.rate()
        shape = self.shape

        def rate(t: float, flat: Array) -> Array:
            state = flat[: -shape[1]].reshape(shape)
            return np.concatenate(self.derivative_and_cases(state), axis=None)

        return rate

    def flows(self, state: Array, pairs: Sequence[tuple[int, int | None]]) -> Array:
        """The people a day who pass between each of some pairs of rows, by (pair, group)."""
        per_head = np.array([self.rates.between(*pair) for pair in pairs])
        infections = self.rates.infections
        if any((step.source, step.target) in pairs for step in infections):
            for (source, target, _, _), force in zip(
                infections, self.force.per_head(state), strict=True
            ):
                if (source, target) in pairs:
                    per_head[pairs.index((source, target))] += force
        return np.asarray(per_head * state[[source for source, _ in pairs]])

    def with_beta(self, beta: Array) -> "Engine":
        """The engine under another beta. It shares all that does not depend on that."""
        changed = replace(self, force=replace(self.force, beta=beta))
        if not self.is_small:  # these would take more time and memory than the change itself
            vars(changed)["fastest_rate"] = self.fastest_rate
            vars(changed)["_passages_and_deaths"] = self._passages_and_deaths
        return changed

    def linearise(self, state: Array) -> Linearisation:
        """The Jacobian at a state."""
        if self.is_small:
            return self.dense_form.linearise(state)
        return self.force.linearise(state, self.linear_terms)

    def next_generation(self, state: Array) -> NextGeneration:
        """K among the people of a state. R0, equation (8), is its spectral radius."""
        return NextGeneration(self.force, self._sojourn(), self.infected_rows, state)

    def transition_matrix(self) -> Matrix:
        """V, among the infected entries, as a sparse matrix that can be inverted.

        The recovered count as infected if they can relapse. At a rate of 0 they may be left
        with no way out, and V is singular. They never transmit again, so they are given one.
        """
        entries = entries_of(self.infected_rows, self.shape[1]).ravel()
        if self.is_small:  # the columns of the state come first there too
            V = -sparse.csc_array(self.dense_form.change[np.ix_(entries, entries)])
        else:
            V = -sparse.csc_array(self.linear_terms[entries][:, entries])
        leaving = self.leaving.ravel()[entries]
        if leaving.all():
            return V
        classes = closed_classes(V.T)
        is_trapped = classes[classes @ leaving == 0].sum(axis=0)
        return V + sparse.diags_array(is_trapped)

    def r0_gradient(self, left: Array, right: Array) -> Gradient:
        """The derivatives of R0, from eigenvectors of K whose dot product is 1."""
        K = self.next_generation(self.demography.state)
        return r0_gradient(K, self.demography, left, right)

    def conservation_laws(self) -> Matrix:
        """A row for each set of groups that nobody leaves or dies in: who is bound for it."""
        if self.travel.moves:
            classes, bound_for = absorption_probabilities(
                sparse.csr_array(sum(self.travel.moves))
            )
        else:
            classes = bound_for = sparse.eye_array(self.shape[1], format="csr")
        dying = self.rates.dying(self.shape[0]).sum(axis=0)
        laws = bound_for[classes @ dying == 0]
        return sparse.hstack([laws] * self.shape[0], "csr")

    @property
    def shape(self) -> tuple[int, int]:
        """That of a state: the compartments by the groups."""
        return len(self.transitions.compartments), self.travel.groups.size

    @property
    def is_small(self) -> bool:
        """Whether the dense form is the quicker."""
        rows, groups = self.shape
        return max(rows * groups, self.travel.patches.size) <= _DENSE_FORM_SIZE

    @property
    def infected_rows(self) -> list[int]:
        """The rows of those who transmit, or may come to."""
        return [self.transitions.row[name] for name in self.transitions.infected]

    @property
    def leaving(self) -> Array:
        """The rate of leaving each row and group by a passage or by death."""
        return self.rates.leaving(self.shape[0])

    @cached_property
    def fastest_rate(self) -> float:
        """The highest rate of leaving a compartment or a patch, other than by infection."""
        moving = [moves.sum(axis=1).max() for moves in self.travel.moves]
        return float(max([self.leaving.max(), *moving]))

    @cached_property
    def linear_terms(self) -> Matrix:
        """Everything but births and infections, as a sparse matrix on the flat state."""
        if self.travel.moves:
            return self._passages_and_deaths + self._migration.operator
        return self._passages_and_deaths

    @cached_property
    def dense_form(self) -> DenseForm:
        """The equations as three dense matrices."""
        return dense_form(self.force, self.demography.births)

    @cached_property
    def _passages_and_deaths(self) -> Matrix:
        arriving = passage_matrix(self.rates.passages, self.shape).T
        return sparse.csr_array(arriving - sparse.diags_array(self.leaving.ravel()))

    @cached_property
    def _migration(self) -> Migration:
        return Migration(flow_operator(sparse.block_diag(self.travel.moves, "csr")))

    def _sojourn(self) -> Sojourn:
        if self.travel.any_move(self.infected_rows):
            return WhileMoving(self.transition_matrix(), self.infected_rows)
        return WithinGroups(self.rates, self.infected_rows, self.shape[0])


def by_group_arguments(given: Mapping[str, Any]) -> dict[str, VectorLike]:
    """Those of a model's arguments that every list has, and that have a value by group."""
    names = ("mu", "susceptibility", "imports")
    return {name: given[name] for name in names} | given_demography(given)


def build_engine(
    transitions: TransitionList,
    travel: Travel,
    parameters: Mapping[str, Any],
    given: Mapping[str, Any],
    mixing: Matrix | None = None,
) -> Engine:
    """Check the rest of a model's ``given`` arguments, and put the parts together."""
    by_group = {
        name: as_vector(value, name, travel.groups, is_count=name in HEAD_COUNTS)
        for name, value in by_group_arguments(given).items()
    }
    beta = as_vector(given["beta"], "beta", travel.patches)
    if given["incidence"] not in INCIDENCES:
        raise ValueError(
            f"incidence is {given['incidence']!r}, but must be one of {INCIDENCES}."
        )

    if len(transitions.strains) > 1 and by_group["imports"].any():
        raise ValueError(
            "imports does not say which infection comes from outside, and these are caught "
            "from different compartments. Give the first cases of each in initial."
        )

    parameters = {**parameters, "mu": by_group["mu"]}
    if "population" in by_group:
        parameters["population"] = by_group["population"]
    rates = transitions.rates(parameters, travel.groups)
    force = ForceOfInfection(
        travel=travel,
        rates=rates,
        beta=beta,
        susceptibility=by_group["susceptibility"],
        imports=by_group["imports"],
        incidence=given["incidence"],
        mixing=mixing,
    )
    head_counts = {name: by_group[name] for name in given_demography(given)}
    healthy = [row for name, row in transitions.row.items() if name not in transitions.infected]
    demography = Demography(head_counts, rates, travel, healthy)
    return Engine(transitions, parameters, rates, travel, force, demography)
