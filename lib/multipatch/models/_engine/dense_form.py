"""A small model's equations as three dense matrices.

With few patches, the time goes on calling NumPy and not on arithmetic. This form of model (5)
needs six calls, whatever the list of transitions:

    infectious, people, at_risk = gather @ z      beta P*^T I,  P*^T N,  S
    infections = at_risk * (contact @ (infectious / people))      diag(S) lambda
    rate of change = change @ z

The vector z lists the flat state, the cases so far, the infections, and a 1.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._common.arrays import Array, Indices, to_dense
from .force_of_infection import ForceOfInfection
from .operators import Linearisation
from .rates import entries_of

_NOBODY = 1e-200  # added to every crowd, so that an empty patch infects nobody


class DenseForm(NamedTuple):
    """The three matrices.

    A *place* is a patch, once for each strain. If there are imports, each group has one more
    place of its own, where the imports are the infectious and its own people are the crowd.
    """

    gather: Array
    contact: Array
    change: Array

    def rate(self) -> Callable[[float, Array], Array]:
        """The right-hand side. It reuses its arrays, so it serves one solver at a time."""
        gather, contact, change = self
        size = len(change)
        zeros = np.zeros(size)

        # These are views, so writing to one fills in a part of z or reads a part of gathered.
        z = np.ones(change.shape[1])
        counts = z[:size]
        infections = z[size:-1]
        gathered = np.empty(len(gather))
        infectious, people, at_risk = self.split(gathered)

        def rate(t: float, flat: Array) -> Array:
            # A solver may dip below 0, and negative cases must not breed.
            np.maximum(flat, zeros, out=counts)
            gather.dot(z, gathered)
            np.multiply(contact.dot(infectious / people), at_risk, infections)
            counts[:] = flat
            result: Array = change.dot(z)
            return result

        return rate

    def linearise(self, state: Array) -> Linearisation:
        """The Jacobian at a state, by the product rule on at_risk * (contact @ risk)."""
        size = state.size
        by_state = self.gather[:, :size]
        gathered = by_state @ np.maximum(state.ravel(), 0) + self.gather[:, -1]
        infectious, people, at_risk = self.split(gathered[:, None])
        d_infectious, d_people, d_at_risk = self.split(by_state)

        per_head = np.where(people > _NOBODY, 1 / people, 0.0)
        risk = infectious * per_head
        linear_terms = self.change[:size, :size]
        transfer = self.change[:size, len(self.change) : -1]
        return Linearisation(
            local=linear_terms + transfer @ ((self.contact @ risk) * d_at_risk),
            effect=transfer @ (at_risk * self.contact),
            cause=per_head * (d_infectious - risk * d_people),
        )

    def split(self, gathered: Array) -> tuple[Array, Array, Array]:
        """The rows of ``gather``, or of its product, as infectious, people and at_risk."""
        places = self.contact.shape[1]
        return gathered[:places], gathered[places : 2 * places], gathered[2 * places :]


def dense_form(force: ForceOfInfection, births: Array) -> DenseForm:
    """Write the three matrices out."""
    groups = births.size
    places = len(force.rates.strains) * force.beta.size + (groups if force.has_imports else 0)
    counts = (len(force.travel.presence) + 1) * groups
    infections = len(force.rates.infections) * groups
    width = counts + infections + 1
    form = DenseForm(
        gather=np.zeros((2 * places + infections, width)),
        contact=np.zeros((infections, places)),
        change=np.zeros((counts, width)),
    )
    _write_linear_terms(form, force, births)
    _write_places(form, force)
    _write_infections(form, force)
    return form


def _entries(force: ForceOfInfection) -> Indices:
    """Where each row stands in z. After the compartments' comes that of the cases so far."""
    travel = force.travel
    return entries_of(range(len(travel.presence) + 1), travel.groups.size)


def _write_linear_terms(form: DenseForm, force: ForceOfInfection, births: Array) -> None:
    rates = force.rates
    travel = force.travel
    entries = _entries(force)
    form.change[entries[0], -1] = births
    form.change[entries[:-1], entries[:-1]] = -rates.leaving(len(travel.presence))
    for source, target, rate in rates.passages:
        if target is not None:
            form.change[entries[target], entries[source]] += rate
    for row, matrix in enumerate(travel.moves):
        moves = to_dense(matrix)
        form.change[np.ix_(entries[row], entries[row])] += moves.T - np.diag(moves.sum(axis=1))


def _write_places(form: DenseForm, force: ForceOfInfection) -> None:
    travel = force.travel
    entries = _entries(force)
    infectious, people, _ = form.split(form.gather)
    people[:, -1] = _NOBODY

    for strain, by_row in enumerate(force.rates.strains):
        places = _places_of(strain, force)
        for row, infectiousness in by_row.items():
            present = to_dense(travel.shedding[row]).T * infectiousness
            infectious[places, entries[row]] = force.beta[:, None] * present
        if force.frequency_dependent:
            for row, P in enumerate(travel.presence):
                people[places, entries[row]] = to_dense(P).T
        else:
            people[places, -1] = 1
    if force.has_imports:
        own_places = len(people) - travel.groups.size + np.arange(travel.groups.size)
        infectious[own_places, -1] = force.imports
        people[own_places, entries[:-1]] = 1


def _places_of(strain: int, force: ForceOfInfection) -> slice:
    return slice(strain * force.beta.size, (strain + 1) * force.beta.size)


def _write_infections(form: DenseForm, force: ForceOfInfection) -> None:
    groups = force.travel.groups.size
    entries = _entries(force)
    _, _, at_risk = form.split(form.gather)

    for k, (source, target, _, strain) in enumerate(force.rates.infections):
        own = k * groups + np.arange(groups)
        at_risk[own, entries[source]] = force.factors[k]
        P = to_dense(force.travel.contact[source])
        form.contact[own, _places_of(strain, force)] = force.mixed_back(P)  # P* C
        if force.has_imports:
            form.contact[own, -groups:] = np.eye(groups)
        in_z = len(form.change) + own
        form.change[entries[source], in_z] = -1
        form.change[entries[target], in_z] = 1
        form.change[entries[-1], in_z] = 1
