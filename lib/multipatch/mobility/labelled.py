"""Arrays that know the labels of their last axis.

A label is right, or it is gone. Labels go with an array only through operations that keep its
last axis in order: elementwise ones, and indexing or reducing the other axes. Anything else
gives a plain array. Where two operands have labels, they are joined by label or refused.
"""

import operator
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cache
from inspect import signature
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._common.arrays import Array
from .._common.groups import group_index, has_strata
from .labels import Labels, are_positions, is_table, order_to_match, table_labels

# NumPy's functions by what they do to the last axis. Any other sees plain arrays.
_ELEMENTWISE = {
    *("around", "astype", "clip", "copy", "fix", "isclose", "nan_to_num", "round", "where"),
    *("full_like", "ones_like", "zeros_like"),
}
_ALONG_AN_AXIS = {
    *("sum", "prod", "mean", "average", "median", "std", "var", "min", "max", "amin", "amax"),
    *("nansum", "nanmean", "nanmedian", "nanstd", "nanvar", "nanmin", "nanmax", "ptp"),
    *("quantile", "percentile", "nanquantile", "nanpercentile", "argmin", "argmax"),
    *("any", "all", "count_nonzero", "cumsum", "cumprod", "diff", "trapezoid"),
}
_PAIRING = {
    *("allclose", "array_equal", "copyto", "corrcoef", "cov", "inner", "vdot", "polyfit"),
    *("bincount", "histogram", "histogram2d", "stack", "vstack", "dstack", "column_stack"),
}
_OPERATORS = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.divide: operator.truediv,
    np.matmul: operator.matmul,
}


class Labelled(np.ndarray[Any, Any]):
    """An array whose last axis runs over labelled groups. :func:`by_label` makes one."""

    __array_priority__ = 2000  # above a Series, so that np.maximum(series, x) comes here
    _labels: Labels | None = None

    @property
    def labels(self) -> Labels | None:
        """Those of the last axis, or None if they are gone."""
        if self._labels is None or self.shape[-1:] != (len(self._labels),):
            return None
        return self._labels

    @labels.setter
    def labels(self, labels: Labels | None) -> None:
        self._labels = labels

    def to_series(self) -> pd.Series:
        """The values of a vector under their labels."""
        if has_strata(self.labels or ()):
            return pd.Series(np.array(self), group_index(self.labels or ()))
        index = None if self.labels is None else pd.Index(self.labels, tupleize_cols=False)
        return pd.Series(np.array(self), index)

    def in_order_of(self, labels: Iterable[Hashable] | None) -> Array:
        """A plain array, in the order of some labels if they are the same as its own."""
        wanted = None if labels is None else tuple(labels)
        if wanted is None or set(wanted) != set(self.labels or ()):
            return np.asarray(self)
        return np.asarray(_in_order(self, wanted))

    def __getitem__(self, key: Any) -> Any:
        key, keeps_last_axis = self._read_key(key)
        part = np.asarray(self)[key]
        return by_label(part, self.labels) if keeps_last_axis else part

    def __setitem__(self, key: Any, value: Any) -> None:
        key, keeps_last_axis = self._read_key(key)
        np.asarray(self)[key] = _in_order(value, self.labels) if keeps_last_axis else value

    def _read_key(self, key: Any) -> tuple[Any, bool]:
        """The key with a labelled mask in our order, and whether it leaves the last axis be."""
        items = key if isinstance(key, tuple) else (key,)
        axes_indexed = sum(map(_axes_indexed_by, items))
        if axes_indexed < self.ndim and not any(item is ... for item in items[:-1]):
            return key, True
        last = items[-1]
        if last_labels(last) and np.asarray(last).dtype == bool:
            return (*items[:-1], _in_order(last, self.labels)), False
        return key, isinstance(last, slice) and last == slice(None)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        if ufunc in _OPERATORS and any(map(sparse.issparse, inputs)):
            return _OPERATORS[ufunc](*map(_plain, inputs))
        if ufunc is np.matmul:
            return ufunc(*_matrix_factors(*inputs), **_each(_plain, options))
        if method in ("reduce", "accumulate"):
            keeps = _spares_last_axis(options.get("axis", 0), np.ndim(inputs[0]))
            return _call_joined(getattr(ufunc, method), inputs, options, keeps)
        if method != "__call__":
            return getattr(ufunc, method)(*map(_plain, inputs), **_each(_plain, options))
        for table in filter(is_table, inputs):
            if "out" not in options and table.ndim == max(map(np.ndim, inputs)):
                # The result is such a table too, so the other operands take its order.
                labels = last_labels(table)
                joined = [x if x is table else _in_order(x, labels) for x in inputs]
                return ufunc(*joined, **_each(_plain, options))
        return _call_joined(ufunc, inputs, options, keeps=ufunc.signature is None)

    def __array_function__(self, function: Any, types: Any, inputs: Any, options: Any) -> Any:
        name = function.__name__
        if name == "dot" and len(inputs) == 2:
            return function(*_matrix_factors(*inputs), **_each(_plain, options))
        if name in _ELEMENTWISE or name in _PAIRING:
            return _call_joined(function, inputs, options, keeps=name in _ELEMENTWISE)
        if name in _ALONG_AN_AXIS:
            given = _signature(function).bind(*inputs, **options)
            given.apply_defaults()
            array = next(iter(given.arguments.values()))
            keeps = _spares_last_axis(given.arguments["axis"], np.ndim(array))
            if keeps and np.ndim(options.get("weights")) == 1:  # they run along another axis
                options = options | {"weights": np.asarray(options["weights"])}
            return _call_joined(function, inputs, options, keeps)
        if name == "concatenate":
            axis = inputs[1] if len(inputs) > 1 else options.get("axis", 0)
            if _spares_last_axis(axis, self.ndim):
                return _call_joined(function, inputs, options, keeps=False)
        return function(*_each(_plain, inputs), **_each(_plain, options))

    def sort(self, *arguments: Any, **options: Any) -> None:
        """Sort in place, which parts the values from their labels."""
        np.asarray(self).sort(*arguments, **options)
        self.labels = None

    def partition(self, *arguments: Any, **options: Any) -> None:
        """Partition in place, which parts the values from their labels."""
        np.asarray(self).partition(*arguments, **options)
        self.labels = None

    @property
    def T(self) -> Any:
        """The transpose, as a plain array."""
        return np.asarray(self).T

    def __copy__(self) -> Any:
        return self.copy()

    def __deepcopy__(self, memo: Any) -> Any:
        return self.copy()

    def __repr__(self) -> str:
        return repr(np.asarray(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return by_label, (np.asarray(self), self.labels)


def by_label(values: Array, labels: Labels | None) -> Array:
    """An array with labels, if there are any and its last axis has a value for each."""
    if labels is None or values.shape[-1:] != (len(labels),):
        return values
    labelled = values.view(Labelled)
    labelled.labels = labels
    return labelled


def labels_by_dimension(value: Any) -> list[Labels | None]:
    """The labels along each dimension of a table or a labelled array. Others have none."""
    if isinstance(value, Labelled) and value.labels is not None:
        return [*[None] * (value.ndim - 1), value.labels]
    return table_labels(value) if is_table(value) else []


def last_labels(value: Any) -> Labels | None:
    """The labels along the last dimension of anything, if it has any."""
    found = labels_by_dimension(value)
    return found[-1] if found else None


def take_in_order(
    numbers: Array, labels: Sequence[Labels | None], wanted: Sequence[Labels | None], whose: str
) -> Array:
    """Numbers that have ``labels``, with their last dimensions in the ``wanted`` orders."""
    for axis in range(-min(len(labels), len(wanted)), 0):
        order = order_to_match(labels[axis], wanted[axis], whose)
        if order is not None:
            numbers = numbers.take(order, axis=axis)
    return numbers


def _in_order(value: Any, labels: Labels | None) -> Any:
    """A labelled operand as a plain array in some order. Any other stays as it is."""
    if not (isinstance(value, Labelled) or is_table(value)):
        return value
    return take_in_order(np.asarray(value), [last_labels(value)], [labels], "these arrays")


def _plain(value: Any) -> Any:
    return np.asarray(value) if isinstance(value, Labelled) else value


def _each(function: Callable[[Any], Any], nested: Any) -> Any:
    """A function of each operand in some arguments, which may hold lists of arrays."""
    if type(nested) is dict:
        return {key: _each(function, item) for key, item in nested.items()}
    if isinstance(nested, list | tuple):
        items = [_each(function, item) for item in nested]
        return items if isinstance(nested, list) else tuple(items)
    return function(nested)


def _call_joined(function: Any, inputs: Sequence[Any], options: Any, keeps: bool) -> Any:
    """Call NumPy with all operands in the order of the first that has labels.

    The result has those labels if the function ``keeps`` the last axis. An array that is
    written to comes first, so that its values stay where they are.
    """
    out = options.get("out")
    found: list[Labels | None] = []
    _each(lambda operand: found.append(last_labels(operand)), (out, inputs, options))
    candidates = [labels for labels in found if labels is not None]
    labels = min(candidates, key=are_positions, default=None)

    inputs, options = _each(lambda operand: _in_order(operand, labels), (inputs, options))
    result = function(*inputs, **options)
    if out is not None:
        return out[0] if isinstance(out, tuple) and len(out) == 1 else out
    return by_label(result, labels) if keeps and type(result) is np.ndarray else result


def _matrix_factors(left: Any, right: Any) -> tuple[Any, Any]:
    """Plain factors. Their product pairs the left's last axis with the right's first."""
    if np.ndim(right) == 1 and last_labels(left):
        return np.asarray(left), _in_order(right, last_labels(left))
    if is_table(right):
        return _in_order(left, table_labels(right)[0]), right
    return _plain(left), _plain(right)


def _spares_last_axis(axis: Any, dimensions: int) -> bool:
    """Whether work along an axis, or along several, leaves the last one as it is."""
    return axis is not None and not np.isin(axis, (-1, dimensions - 1)).any()


def _axes_indexed_by(item: Any) -> int:
    if item is None or item is ...:
        return 0
    if isinstance(item, slice | int):
        return 1
    index = np.asarray(item)
    return index.ndim if index.dtype == bool else 1


_signature = cache(signature)


def _keeping_labels(name: str) -> Callable[..., Any]:
    def method(self: Labelled, *arguments: Any, **options: Any) -> Any:
        return by_label(getattr(np.asarray(self), name)(*arguments, **options), self.labels)

    return method


def _dropping_labels(name: str) -> Callable[..., Any]:
    def method(self: Labelled, *arguments: Any, **options: Any) -> Any:
        return getattr(np.asarray(self), name)(*arguments, **options)

    return method


def _like_the_function(name: str) -> Callable[..., Any]:
    def method(self: Labelled, *arguments: Any, **options: Any) -> Any:
        return getattr(np, name)(self, *arguments, **options)

    return method


# These methods are written in C, and reach neither __array_ufunc__ nor __array_function__.
for _name in ("astype", "copy", "round"):
    setattr(Labelled, _name, _keeping_labels(_name))
for _name in ("argmax", "argmin", "dot"):
    setattr(Labelled, _name, _like_the_function(_name))
for _name in (
    *("argpartition", "argsort", "compress", "diagonal", "flatten", "ravel", "repeat"),
    *("reshape", "squeeze", "swapaxes", "take", "transpose"),
):
    setattr(Labelled, _name, _dropping_labels(_name))
