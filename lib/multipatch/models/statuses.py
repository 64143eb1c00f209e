"""Mobility arguments that are one matrix for everybody, or one for each status."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any

import numpy as np
from scipy import sparse

from ..mobility.arrays import Matrix, MatrixLike, VectorLike, read_only
from ..mobility.inputs import Axis, as_numbers, axes_of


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


def as_given(original: Any, checked: Sequence[Matrix], compartments: Sequence[str]) -> Any:
    """Checked matrices in the form of the argument that they came from."""
    by_name = isinstance(original, Mapping)
    return dict(zip(compartments, checked, strict=True)) if by_name else checked[0]


def public_view(stored: Any) -> Any:
    """A stored argument in a form that cannot be changed."""
    if isinstance(stored, dict):
        return MappingProxyType({key: public_view(value) for key, value in stored.items()})
    return tuple(map(public_view, stored)) if isinstance(stored, tuple) else stored
