"""A list of transitions over strata within zones. :func:`stratify` makes one.

With P^a the residence matrix of stratum a, and C the contacts, the force of infection is

    force[a, i] = sum_k P^a[i, k] beta[k] sum_b C[a, b] (P^b^T I_b)[k] / (P^b^T N_b)[k]

To the engine, each pair (stratum, patch) is a patch of its own. Its P* has the matrices P^a
along its diagonal, and C leads between the strata of one patch.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, Self

import numpy as np
from scipy import sparse

from .._common.arrays import Array, Matrix, MatrixLike, VectorLike, read_only
from .._common.sharing import SharedMatrices
from ..mobility.inputs import Axis, as_vector
from ..mobility.labelled import by_label
from ..mobility.strata import StrataByZone
from ._engine import build_engine
from ._engine.gradient import Gradient
from ._engine.transition_list import TransitionList
from ._engine.travel import Travel, checked_travel, scaled_residence
from .contacts import ONLY_SETTING, checked_contacts, mixing_matrix
from .patch_model import PatchModel, checked_parameter, given_arguments
from .transitions import Amount, Infection, Transition

_SHARED = SharedMatrices()


class StratifiedModel(PatchModel):
    """What :func:`stratify` returns, and describes."""

    groups: StrataByZone
    strata: Axis
    zones: Axis
    contacts: Mapping[str, Array]
    mobility: Array

    def __init__(
        self,
        *,
        compartments: Sequence[str],
        transitions: Iterable[Transition | Infection],
        infectious: Mapping[str, Amount] | None,
        parameters: Mapping[str, VectorLike],
        residence: MatrixLike | Mapping[str, MatrixLike],
        mobility: VectorLike,
        contacts: MatrixLike | Mapping[str, MatrixLike],
        beta: VectorLike,
        mu: VectorLike,
        recruitment: VectorLike | None = None,
        population: VectorLike | None = None,
        susceptibility: VectorLike,
        imports: VectorLike,
        incidence: str,
        strata: Sequence[Hashable],
        zones: Sequence[Hashable] | None,
        patches: Sequence[Hashable] | None,
    ) -> None:
        given = given_arguments(locals())
        listed = TransitionList(compartments, transitions, infectious)
        by_zone = checked_travel(given | {"groups": zones}, listed.compartments, {})
        self.strata = Axis("stratum", len(strata), tuple(strata))
        self.zones = Axis("zone", by_zone.groups.size, by_zone.groups.labels)
        groups = StrataByZone.of(self.strata, self.zones)

        factors = as_vector(mobility, "mobility", groups, absent=1.0)
        settings = checked_contacts(contacts, self.strata, by_zone.patches)
        _require_free_names(settings, [*given, *parameters], listed.compartments)
        risk = as_vector(beta, "beta", by_zone.patches)
        named = {n: checked_parameter(value, n, groups) for n, value in parameters.items()}
        engine = build_engine(
            listed,
            _travel_by_stratum(by_zone, groups, factors),
            named,
            given | {"beta": self._by_place(risk)},
            mixing=_SHARED.share(mixing_matrix(settings, by_zone.patches.size)),
        )

        self._adopt(engine, named)
        self.patches = by_zone.patches
        self.beta = by_label(risk, self.patches.labels)
        self.contacts = MappingProxyType(settings)
        self.mobility = by_label(factors, groups.labels)
        for name in named.keys() - dir(self):  # as a built-in model has them
            setattr(self, name, self.parameters[name])
        common = self._common_arguments()
        del common["groups"]
        self._arguments = {
            **listed.arguments(),
            **common,
            "parameters": named,
            "beta": risk,
            "mobility": factors,
            "contacts": settings,
            "strata": self.strata.labels,
            "zones": self.zones.labels,
        }

    def replace(self, **changes: Any) -> Self:
        """A new model with some arguments, parameters or settings of contact changed."""
        if named := changes.keys() & self.contacts.keys() - {ONLY_SETTING}:
            if ONLY_SETTING in changes:
                raise ValueError(f"{min(named)} is set both alone and in contacts. Give one.")
            changes[ONLY_SETTING] = {n: changes.pop(n, C) for n, C in self.contacts.items()}
        return super().replace(**changes)

    def rates(self) -> dict[str, Array]:
        """The parameters by group, the arguments that are rates, and each setting's matrix."""
        rates = super().rates()
        del rates["mobility"]
        return rates | dict(self.contacts)

    def scaled_rate(self, name: str, factor: VectorLike) -> dict[str, Any]:
        """What :meth:`replace` needs to multiply a rate, a setting or all the settings."""
        if not self._is_setting(name):
            return super().scaled_rate(name, factor)
        by_patch = self._checked_factor(name, factor)
        scaled = self.contacts if name == ONLY_SETTING else {name: self.contacts[name]}
        if np.ptp(by_patch) == 0:
            return {setting: C * by_patch[0] for setting, C in scaled.items()}
        return {setting: np.atleast_3d(C) * by_patch for setting, C in scaled.items()}

    def scaled_mobility(self, factor: VectorLike) -> dict[str, Any]:
        """What :meth:`replace` needs to multiply travel by a factor. Contacts stay the same."""
        factors = self._checked_factor("mobility", factor)
        return {"mobility": self._arguments["mobility"] * factors}

    def without_mobility(self) -> Self:
        """The same model with everybody at home, where they have the same contacts."""
        self.time_away()  # refuses zones without a patch of their own
        return self.replace(mobility=0)

    def _is_setting(self, name: str) -> bool:
        return name in self.contacts or name == ONLY_SETTING

    def _checked_factor(self, name: str, factor: VectorLike) -> Array:
        axis = self.patches if name == "beta" or self._is_setting(name) else self.groups
        return as_vector(factor, f"the factor on {name}", axis, absent=1.0)

    def _by_place(self, by_patch: Array) -> Array:
        return np.tile(by_patch, self.strata.size)

    def _by_argument(self, gradient: Gradient) -> dict[str, Array]:
        slopes = super()._by_argument(gradient)
        shape = (-1, self.strata.size, self.patches.size)  # by (strain, stratum, patch)
        slopes["beta"] = slopes["beta"].reshape(shape).sum(axis=(0, 1))
        targets = gradient.targets.reshape(shape)
        by_contact = np.einsum("sak,sbk->abk", targets, gradient.caused.reshape(shape))
        for name, C in self.contacts.items():
            slopes[name] = by_contact if C.ndim == 3 else by_contact.sum(axis=2)
        return slopes

    def _axes_of(self, name: str) -> tuple[Axis, ...]:
        if name in self.contacts:
            return (self.strata, self.strata, self.patches)[: self.contacts[name].ndim]
        return (self.zones, self.patches) if name == "residence" else super()._axes_of(name)

    def _shown(self) -> tuple[Sequence[object], dict[str, Array]]:
        steps, numbers = super()._shown()
        by_group = {name: value for name, value in numbers.items() if name not in self.contacts}
        settings = f"settings of contact: {', '.join(self.contacts)}"
        return [*steps, settings], by_group | {"mobility": self.mobility}


def _travel_by_stratum(by_zone: Travel, groups: StrataByZone, factors: Array) -> Travel:
    """Each P^a is I + diag(factor) (P* - I), with the factors of stratum a."""
    if (factors != 1).any():
        away = factors * np.tile(by_zone.time_away(), groups.strata.size)
        if away.max() > 1:
            raise ValueError(
                f"mobility would keep {groups.name(int(away.argmax()))} away for "
                f"{away.max():.9g} of its time, but shares of time cannot pass 1."
            )
    by_stratum = factors.reshape(groups.strata.size, -1)
    distinct = {id(P): P for P in by_zone.presence}
    blocks = {key: _along_the_diagonal(P, by_stratum) for key, P in distinct.items()}
    matrices = tuple(blocks[id(P)] for P in by_zone.presence)
    has_homes = by_zone.groups == by_zone.patches
    places = groups if has_homes else Axis("patch", matrices[0].shape[1])
    return Travel(groups, places, matrices, matrices, matrices, (), by_zone.argument)


def _along_the_diagonal(residence: Matrix, by_stratum: Array) -> Matrix:
    P = sparse.csr_array(residence)
    zones, patches = P.shape
    rows = []
    for stratum, factors in enumerate(by_stratum):
        own = P if (factors == 1).all() else sparse.csr_array(scaled_residence(P, factors))
        # Shifting the columns takes far less time and memory than sparse.block_diag does.
        shifted = (own.data, own.indices + stratum * patches, own.indptr)
        rows.append(sparse.csr_array(shifted, shape=(zones, len(by_stratum) * patches)))
    return _SHARED.share(read_only(sparse.vstack(rows, "csr")))


def _require_free_names(
    settings: Mapping[str, Array], taken: list[str], compartments: Sequence[str]
) -> None:
    """A factor is known by its name alone, and so is a column of a table."""
    is_single = list(settings) == [ONLY_SETTING]
    if not is_single and (clash := settings.keys() & {*taken, "alpha", "movement"}):
        raise ValueError(
            f"contacts has the setting {min(clash)!r}, but the model has something else of "
            "that name, and a factor could mean either. Rename the setting."
        )
    if clash := {"stratum", "zone"} & set(compartments):
        raise ValueError(f"the compartment {min(clash)!r} needs another name among strata.")
