"""Turn what a user passes into checked arrays, joined by label where there are labels."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from numbers import Number
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._common.arrays import Array, Indices, Matrix, MatrixLike, VectorLike, read_only
from .labelled import Labelled, labels_by_dimension, last_labels, take_in_order
from .labels import Labels, are_positions, from_xarray, order_to_match


@dataclass(frozen=True)
class Axis:
    """The patches or the groups of a model: how many, and their labels if they have any."""

    noun: str
    size: int
    labels: tuple[Hashable, ...] | None = None

    def __post_init__(self) -> None:
        if self.labels is None:
            return
        if len(self.labels) != self.size:
            raise ValueError(
                f"{len(self.labels)} {self.noun} labels were given, "
                f"but the matrix calls for {self.size}."
            )
        _require_unique(self.labels, f"the {self.noun} labels")

    @property
    def names(self) -> tuple[Hashable, ...]:
        """The labels, or the positions where there are none."""
        return tuple(range(self.size)) if self.labels is None else self.labels

    def name(self, position: int) -> str:
        """How a message refers to one member."""
        if self.labels is None:
            return f"{self.noun} {position} (counting from 0)"
        return f"{self.noun} {self.labels[position]!r}"

    def order_in(self, labels: Iterable[Hashable], argument: str, absent_ok: bool) -> Indices:
        """Where each member stands among ``labels``; -1 if it is absent and may be."""
        given = tuple(labels)
        _require_unique(given, argument)
        known = set(self.names)
        for label in given:
            if label not in known:
                raise ValueError(
                    f"{argument} names {label!r}, which is no {self.noun} of this model. "
                    f"The labels begin {list(self.names[:5])}."
                )
        position = {label: index for index, label in enumerate(given)}
        order = np.array([position.get(name, -1) for name in self.names], dtype=np.intp)
        if not absent_ok and (order < 0).any():
            raise ValueError(f"{argument} has no value for {self.name(int(order.argmin()))}.")
        return order

    def _spread(self, value: Any, argument: str, absent: float | None, is_count: bool) -> Any:
        """A value in any further form that this axis knows, as one for each member."""
        return value

    def labelled_by(self, vectors: Mapping[str, VectorLike]) -> "Axis":
        """Take the labels of labelled vectors, when the matrix brought none.

        A result of another model must agree with the rest, but does not bring its labels.
        """
        if self.labels is not None:
            return self
        labelled = {}
        for name, value in vectors.items():
            labels = last_labels(value) if isinstance(value, Labelled) else labels_of(value)
            if labels and len(labels) == self.size and set(labels) != set(range(self.size)):
                labelled[name] = labels
        for (name, labels), (other, other_labels) in pairwise(labelled.items()):
            if labels != other_labels:
                raise ValueError(
                    f"{name} and {other} list their labels differently, and the "
                    "matrix has none to say which order is its own. Give that order as "
                    "`patches`, or pass the matrix as a DataFrame."
                )
        for name, labels in labelled.items():
            if not isinstance(vectors[name], Labelled):
                return Axis(self.noun, self.size, labels)
        return self


def labels_of(value: Any) -> Labels | None:
    """The labels that a Series, a mapping or a vector of xarray's carries."""
    value = from_xarray(value)
    return tuple(value.keys()) if isinstance(value, pd.Series | Mapping) else None


def axes_of(
    matrix: MatrixLike,
    argument: str,
    groups: Iterable[Hashable] | None = None,
    patches: Iterable[Hashable] | None = None,
) -> tuple[Axis, Axis]:
    """The row and column axes of a mobility matrix.

    Where rows and columns carry the same labels, both take the order of the rows.
    """
    matrix = from_xarray(matrix)
    shape = matrix.shape if hasattr(matrix, "shape") else as_numbers(matrix, argument).shape
    if len(shape) != 2 or 0 in shape:
        raise ValueError(
            f"{argument} must be a matrix with a row for each origin, not of shape {shape}."
        )
    square = shape[0] == shape[1]
    rows = None if groups is None else tuple(groups)
    columns = None if patches is None else tuple(patches)
    if isinstance(matrix, pd.DataFrame):
        shared = square and set(matrix.index) == set(matrix.columns)
        if square and not shared:
            _refuse_mistyped_labels(matrix, argument)
        rows = rows or (columns if shared else None) or tuple(matrix.index)
        columns = columns or (rows if shared else tuple(matrix.columns))
    elif square:
        rows, columns = rows or columns, columns or rows
    noun = "patch" if square and rows == columns else "group"
    return Axis(noun, shape[0], rows), Axis("patch", shape[1], columns)


def as_numbers(value: Any, argument: str) -> Array:
    """A fresh array of floats, or an error that names the argument."""
    try:
        if (kind := np.asarray(value).dtype.kind) in "cmM":
            odd = "complex numbers" if kind == "c" else "dates and durations"
            raise TypeError(f"{odd} have no meaning here")
        return np.array(value, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"{argument} must be numbers, in rows of one length: {error}"
        ) from None


def ordered_numbers(value: Any, argument: str, *axes: Axis) -> Array:
    """As :func:`as_numbers`, with the last dimensions in the order of some axes.

    The labels may be the value's own, or those of the items of a list.
    """
    if _is_nested(value):
        _require_one_order(value, argument, axes)
        return as_numbers([ordered_numbers(item, argument, *axes) for item in value], argument)
    numbers = as_numbers(value, argument)
    labels = labels_by_dimension(value)
    if not labels:
        return numbers
    wanted = [axis.names for axis in axes]
    return take_in_order(numbers, labels, wanted, f"{argument} and the model")


def labelled_items(value: Any) -> Iterator[Any]:
    """The value if it has labels, or else whatever has them in a list, however deep."""
    if labels_by_dimension(value):
        yield value
    elif isinstance(value, list | tuple) and value and not isinstance(value[0], Number):
        for item in value:
            yield from labelled_items(item)


def as_vector(
    value: VectorLike,
    argument: str,
    axis: Axis,
    *,
    at_most: float = np.inf,
    absent: float | None = None,
    batch: bool = False,
    signed: bool = False,
    is_count: bool = False,
) -> Array:
    """One non-negative number for each member of ``axis``; a scalar stands for all.

    A labelled value may leave out members when ``absent`` gives their value. With
    ``batch``, leading dimensions are kept. With ``signed``, numbers may be negative.
    A head count ``is_count``, and so is never repeated for each stratum of a zone.
    """
    if value is None:
        raise ValueError(f"{argument} must be a number, or one for each {axis.noun}, not None.")
    value = axis._spread(value, argument, absent, is_count)
    labels = labels_of(value)
    if labels is None:
        numbers = ordered_numbers(value, argument, axis)
    else:
        listed = list(value.values()) if isinstance(value, Mapping) else value
        order = axis.order_in(labels, argument, absent_ok=absent is not None)
        numbers = np.append(as_numbers(listed, argument), absent or 0.0)[order]
    if numbers.ndim == 0:
        numbers = np.full(axis.size, numbers)
    elif batch and numbers.ndim > 1 and numbers.shape[-1] == 1:
        numbers = numbers.repeat(axis.size, axis=-1)
    if numbers.shape[-1] != axis.size or (numbers.ndim > 1 and not batch):
        raise ValueError(
            f"{argument} has shape {numbers.shape}, but needs a single number or "
            f"{axis.size}, one for each {axis.noun}."
        )
    bad = ~(np.isfinite(numbers) & (signed | (numbers >= 0)) & (numbers <= at_most))
    if bad.any():
        where = tuple(np.argwhere(bad)[0])
        allowed = "finite and not negative" if np.isinf(at_most) else f"from 0 to {at_most:g}"
        raise ValueError(
            f"{argument} of {axis.name(where[-1])} is {numbers[where]:.12g}, "
            f"but must be {'finite' if signed else allowed}."
        )
    numbers.setflags(write=False)
    return numbers


def as_matrix(
    value: MatrixLike, argument: str, rows: Axis, columns: Axis, *, batch: bool = False
) -> Matrix:
    """A locked copy with finite, non-negative entries. Sparse input stays sparse."""
    value = from_xarray(value)
    if isinstance(value, pd.DataFrame):
        value = aligned(value, argument, rows, columns).to_numpy()
    if isinstance(value, Labelled):
        if order_to_match(value.labels, columns.labels, argument) is not None:
            raise ValueError(
                f"the columns of {argument} are labelled in another order than the model's, "
                "and its rows have no labels to follow them. Pass it as a DataFrame."
            )
        value = np.asarray(value)
    if sparse.issparse(value):
        matrix = read_only(sparse.csr_array(value, dtype=float, copy=True))
        entries = matrix.data
    else:
        matrix = entries = read_only(ordered_numbers(value, argument, rows, columns))
    expected = (rows.size, columns.size)
    if matrix.shape[-2:] != expected or (matrix.ndim > 2 and not batch):
        raise ValueError(f"{argument} has shape {matrix.shape}, but needs {expected}.")
    if entries.size and not (entries.min() >= 0 and np.isfinite(entries.max())):
        listed = sparse.coo_array(matrix.reshape(-1, columns.size))
        first = np.flatnonzero(~(np.isfinite(listed.data) & (listed.data >= 0)))[0]
        raise ValueError(
            f"{argument} from {rows.name(listed.row[first] % rows.size)} to "
            f"{columns.name(listed.col[first])} is {listed.data[first]:.12g}, "
            "but must be finite and not negative."
        )
    return matrix


def as_square_matrix(value: MatrixLike, argument: str) -> Matrix:
    """As :func:`as_matrix`, for a matrix from a set of patches to itself."""
    rows, columns = axes_of(value, argument)
    if rows.size != columns.size:
        raise ValueError(
            f"{argument} must be square, but has shape {(rows.size, columns.size)}."
        )
    if rows != columns:
        raise ValueError(f"{argument} must have the same labels on its rows and its columns.")
    return as_matrix(value, argument, rows, columns)


def aligned(frame: pd.DataFrame, argument: str, rows: Axis, columns: Axis) -> pd.DataFrame:
    """A frame with its rows and columns in the order of the two axes."""
    return frame.iloc[
        rows.order_in(frame.index, f"the index of {argument}", absent_ok=False),
        columns.order_in(frame.columns, f"the header of {argument}", absent_ok=False),
    ]


def _is_nested(value: Any) -> bool:
    """Whether a value is a list with labelled items."""
    return isinstance(value, list | tuple) and any(True for _ in labelled_items(value))


def _require_one_order(items: Any, argument: str, axes: tuple[Axis, ...]) -> None:
    """Along an axis without labels, items go by position, and so they must agree."""
    every = [labels_by_dimension(item) for item in labelled_items(items)]
    for dimension in range(-len(axes), 0):
        orders = {labels[dimension] for labels in every if len(labels) >= -dimension}
        named = [labels for labels in orders if labels and not are_positions(labels)]
        if axes[dimension].labels is None and len(named) > 1:
            raise ValueError(
                f"the items of {argument} list their labels differently, and the model has "
                "none to say which order is its own."
            )


def _require_unique(labels: tuple[Hashable, ...], argument: str) -> None:
    seen: set[Hashable] = set()
    for label in labels:
        if label in seen:
            raise ValueError(f"{label!r} appears twice in {argument}.")
        seen.add(label)


def _refuse_mistyped_labels(frame: pd.DataFrame, argument: str) -> None:
    """Rows and columns that are nearly the same places would be joined by position."""
    rows, columns = set(map(str, frame.index)), set(map(str, frame.columns))
    if rows & columns:
        odd = next((label for label in frame.columns if label not in frame.index), None)
        if odd is not None:
            raise ValueError(
                f"the rows and columns of {argument} share some labels, but column {odd!r} "
                "has no row. Spell them alike, and give them the same type."
            )
