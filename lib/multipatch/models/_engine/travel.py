"""Where people are and where they go: one matrix for everybody, or one by compartment."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ..._common.arrays import Array, Matrix, MatrixLike, VectorLike, read_only
from ..._common.sharing import SharedMatrices
from ...mobility.inputs import Axis, as_vector, axes_of
from ...mobility.labels import from_xarray
from ...mobility.movement import as_movement
from ...mobility.residence import as_residence

_SHARED = {"residence": SharedMatrices(), "movement": SharedMatrices()}


@dataclass(frozen=True, eq=False)
class Travel:
    """Checked mobility, with a matrix for each compartment in each tuple.

    Attributes
    ----------
    presence, contact, shedding
        Group by patch: where people count in the crowd, meet risk, and cause it. In the
        paper's model (5), all three are P*.
    moves
        Group by group, sparse: the rates at which they change group. Empty if they never do.
    argument
        The checked matrices under their argument's name, nested as they were given.
    """

    groups: Axis
    patches: Axis
    presence: tuple[Matrix, ...]
    contact: tuple[Matrix, ...]
    shedding: tuple[Matrix, ...]
    moves: tuple[Matrix, ...]
    argument: dict[str, Any]

    def any_move(self, rows: Iterable[int]) -> bool:
        """Whether people in any of some compartments change group."""
        return bool(self.moves) and any(self.moves[row].count_nonzero() for row in rows)

    def time_away(self) -> Array:
        """The share of its time that each group spends away, in its most mobile status."""
        if self.moves:
            raise ValueError("people who move for good have no home, and so no alpha.")
        if self.groups != self.patches:
            raise ValueError(
                f"the {self.groups.size} groups and {self.patches.size} patches of this "
                "model are not the same places, so no group has a patch of its own."
            )
        return np.asarray(1 - np.min([m.diagonal() for m in self.presence], axis=0))

    def scaled(self, factor: VectorLike) -> dict[str, Any]:
        """The argument with alpha, or every rate of movement, multiplied by a factor."""
        return self._scaled_movement(factor) if self.moves else self._scaled_residence(factor)

    def _scaled_movement(self, factor: VectorLike) -> dict[str, Any]:
        if not (isinstance(factor, Real) and 0 <= float(factor) < np.inf):
            raise ValueError(
                f"the factor on movement is {factor}, but must be one number, finite and "
                "not negative."
            )
        return dict(each_matrix(lambda rates: float(factor) * rates, self.argument))

    def _scaled_residence(self, factor: VectorLike) -> dict[str, Any]:
        factors = as_vector(factor, "the factor on mobility", self.groups)
        away = factors * self.time_away()
        if away.max() > 1:
            raise ValueError(
                f"the factor on mobility would keep {self.groups.name(int(away.argmax()))} "
                f"away for {away.max():.9g} of its time, but shares of time cannot pass 1."
            )

        return dict(each_matrix(lambda P: scaled_residence(P, factors), self.argument))


def scaled_residence(P: Matrix, factors: Array) -> Matrix:
    """I + diag(factor) (P* - I): each group's travel times its factor."""
    home = P.diagonal()
    trips = sparse.diags_array(factors) @ (P - sparse.diags_array(home))
    return trips + sparse.diags_array(1 - factors * (1 - home))


def checked_travel(
    given: Mapping[str, Any], compartments: Sequence[str], by_group: Mapping[str, VectorLike]
) -> Travel:
    """From a model's arguments. Any of ``by_group``, or ``beta``, may bring the labels."""
    names = [name for name in ("residence", "movement") if given.get(name) is not None]
    if len(names) != 1:
        raise ValueError(
            "give either residence (shares of time; [[1]] for a single patch) or movement "
            f"(rates of moving for good), {'not both' if names else 'one of them'}."
        )
    (name,) = names
    titled = by_status(given[name], name, compartments)
    groups, patches = mobility_axes(
        titled, given.get("groups"), given["patches"], by_group, {"beta": given["beta"]}
    )
    checked = [_checked(name, m, title, groups, patches) for title, m in titled.items()]
    matrices = _one_for_each(checked, len(compartments))
    argument = {name: as_given(given[name], matrices, compartments)}

    if name == "residence":
        return Travel(groups, patches, matrices, matrices, matrices, (), argument)
    # People who move for good are always in the patch of their present group.
    here = (sparse.eye_array(groups.size, format="csr"),) * len(compartments)
    moves = tuple(map(sparse.csr_array, matrices))
    return Travel(groups, patches, here, here, here, moves, argument)


def _checked(name: str, matrix: MatrixLike, title: str, groups: Axis, patches: Axis) -> Matrix:
    """A matrix that another model has checked is neither checked again nor copied."""
    fits = name == "residence" or groups == patches
    if fits and matrix in _SHARED[name] and matrix.shape == (groups.size, patches.size):
        return matrix
    check = as_residence if name == "residence" else as_movement
    return _SHARED[name].share(check(matrix, title, groups, patches))


def each_matrix(function: Callable[[Matrix], Any], nested: Any) -> Any:
    """A function of each matrix, nested as the matrices are."""
    if isinstance(nested, Mapping):
        return {key: each_matrix(function, value) for key, value in nested.items()}
    if isinstance(nested, tuple):
        return tuple(each_matrix(function, layer) for layer in nested)
    return function(nested)


def by_status(value: Any, argument: str, compartments: Sequence[str]) -> dict[str, MatrixLike]:
    """The matrices in an argument, each under the name that a message should use."""
    if not isinstance(value, Mapping):
        matrices = {argument: value}
    elif set(value) == set(compartments):
        matrices = {f"{argument}[{status!r}]": value[status] for status in compartments}
    else:
        raise ValueError(
            f"{argument} needs one matrix for each of {list(compartments)}, "
            f"but has {list(value)}."
        )
    return {name: from_xarray(matrix) for name, matrix in matrices.items()}


def mobility_axes(
    matrices: Mapping[str, MatrixLike],
    groups: Iterable[Hashable] | None,
    patches: Iterable[Hashable] | None,
    by_group: Mapping[str, VectorLike],
    by_patch: Mapping[str, VectorLike],
) -> tuple[Axis, Axis]:
    """The groups and the patches, labelled by whichever argument has labels."""
    frames = [name for name, matrix in matrices.items() if isinstance(matrix, pd.DataFrame)]
    name = frames[0] if frames else next(iter(matrices))
    rows, columns = axes_of(matrices[name], name, groups, patches)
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


def _one_for_each(matrices: Sequence[Matrix], compartments: int) -> tuple[Matrix, ...]:
    """A matrix for each compartment. Equal ones are one object, which is applied only once."""
    if len(matrices) == 1:
        return (matrices[0],) * compartments
    if any(map(sparse.issparse, matrices)):
        matrices = [
            m if sparse.issparse(m) else read_only(sparse.csr_array(m)) for m in matrices
        ]
    shared: list[Matrix] = []
    for matrix in matrices:
        equal = (m for m in shared if m is matrix or (m != matrix).sum() == 0)
        shared.append(next(equal, matrix))
    return tuple(shared)


def as_given(original: Any, checked: Sequence[Matrix], compartments: Sequence[str]) -> Any:
    """Checked matrices in the form of the argument that they came from."""
    by_name = isinstance(original, Mapping)
    return dict(zip(compartments, checked, strict=True)) if by_name else checked[0]


def public_view(stored: Any) -> Any:
    """A stored argument in a form that cannot be changed."""
    if isinstance(stored, dict):
        return MappingProxyType({key: public_view(value) for key, value in stored.items()})
    if isinstance(stored, tuple):
        return tuple(map(public_view, stored))
    return stored
