"""Contacts between strata, by setting. ``C[a, b]`` is those a day of one a with any b."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._common.arrays import Array, Matrix, read_only, to_dense
from .._common.warnings import caution
from ..mobility.inputs import Axis, aligned, as_vector, ordered_numbers
from ..mobility.labels import are_positions, from_xarray

ONLY_SETTING = "contacts"
# Shares of the contacts between strata that the other side does not report back.
_FAR_FROM_RECIPROCAL = 0.25
_NOTICEABLE = 0.05


def checked_contacts(contacts: Any, strata: Axis, patches: Axis) -> dict[str, Array]:
    """Each setting's matrix. One that differs between patches has those as a last dimension."""
    if not isinstance(contacts, Mapping):
        return {ONLY_SETTING: _checked_matrix(contacts, "contacts", strata, patches)}
    if not contacts or not all(isinstance(name, str) for name in contacts):
        raise ValueError("contacts must be a matrix, or map the names of settings to matrices.")
    return {
        name: _checked_matrix(matrix, f"contacts[{name!r}]", strata, patches)
        for name, matrix in contacts.items()
    }


def mixing_matrix(settings: Mapping[str, Array], patches: int) -> Matrix:
    """The sum of the settings, from each (stratum, patch) to every stratum in that patch."""
    C = sum(np.atleast_3d(matrix) for matrix in settings.values()) * np.ones(patches)
    a, b, k = np.nonzero(C)
    size = len(C) * patches
    return read_only(
        sparse.csr_array((C[a, b, k], (a * patches + k, b * patches + k)), (size, size))
    )


def warn_unless_reciprocal(settings: Mapping[str, Array], people: Array, strata: Axis) -> None:
    """A contact has two sides, so N[a] C[a, b] should be close to N[b] C[b, a]."""

    def unmatched(C: Array) -> Array:
        contacts = people[:, None] * C
        return np.asarray(np.abs(contacts - contacts.T) * np.outer(people > 0, people > 0))

    def share_unmatched(C: Array) -> float:
        between = (people[:, None] * C)[~np.eye(len(C), dtype=bool)].sum()
        return float(unmatched(C).sum() / (2 * between)) if between else 0.0

    by_name = {name: np.atleast_3d(C).mean(axis=2) for name, C in settings.items()}
    suspects = [
        name
        for name, C in by_name.items()
        if share_unmatched(C) > max(_NOTICEABLE, 3 * share_unmatched(C.T))
    ]
    total = np.sum(list(by_name.values()), axis=0)
    if not suspects and share_unmatched(total) > _FAR_FROM_RECIPROCAL:
        suspects = [max(by_name, key=lambda name: unmatched(by_name[name]).sum())]
    for name in suspects:
        C = by_name[name]
        a, b = np.unravel_index(unmatched(C).argmax(), C.shape)
        title = name if name == ONLY_SETTING else f"contacts[{name!r}]"
        caution(
            f"{title} is far from reciprocal: {strata.name(int(a))} has "
            f"{people[a] * C[a, b]:,.0f} contacts a day with {strata.name(int(b))}, who report "
            f"{people[b] * C[b, a]:,.0f} back. Is it transposed? Entry [a, b] is the contacts "
            "that one a has with b."
        )


def _checked_matrix(given: Any, title: str, strata: Axis, patches: Axis) -> Array:
    given = from_xarray(given)
    if isinstance(given, pd.DataFrame):
        given = aligned(_with_labels(given, strata), title, strata, strata)
    if sparse.issparse(given):
        given = to_dense(given)
    axes = (strata, strata, patches) if _is_by_patch(given) else (strata, strata)
    C = ordered_numbers(given, title, *axes)
    if C.shape == () and strata.size == 1:
        C = C.reshape(1, 1)
    if C.shape != tuple(axis.size for axis in axes):
        raise ValueError(
            f"{title} has shape {C.shape}, but needs a row and a column for each stratum of "
            f"{list(strata.names)}."
        )
    for row, contacts in enumerate(C):
        as_vector(contacts.T, f"{title} from {strata.name(row)} to those", strata, batch=True)
    return np.asarray(read_only(C))


def _is_by_patch(given: Any) -> bool:
    return getattr(given, "ndim", 2) == 3


def _with_labels(frame: pd.DataFrame, strata: Axis) -> pd.DataFrame:
    """A side that pandas has only numbered is in the order of the other, or of the strata."""
    if frame.shape != (strata.size, strata.size):
        return frame
    rows, columns = (None if are_positions(tuple(side)) else list(side) for side in frame.axes)
    if set(frame.index) == set(frame.columns) == set(strata.names):
        return frame
    names = rows or columns or list(strata.names)
    return frame.set_axis(rows or names).set_axis(columns or names, axis=1)
