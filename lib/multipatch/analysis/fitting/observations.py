"""Observed counts, and how expected ones are laid beside them."""

import datetime
import re
from collections.abc import Hashable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._common.arrays import Array
from ...mobility.inputs import as_numbers
from ...mobility.labelled import labels_by_dimension
from ...mobility.labels import Labels, are_positions, order_to_match

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")


class Table(NamedTuple):
    """Numbers, with the labels of each dimension. One that has none has None."""

    values: Array
    labels: tuple[Labels | None, ...]


def as_table(value: Any, argument: str) -> Table:
    """An array, a Series, a DataFrame, a result of a run, or a list of like ones."""
    if isinstance(value, list | tuple) and value and all(map(labels_by_dimension, value)):
        first, *others = (as_table(item, argument) for item in value)
        rows = [first.values, *(beside(other, first, argument) for other in others)]
        return Table(np.array(rows), (None, *first.labels))
    labels = labels_by_dimension(value)
    values = np.atleast_1d(as_numbers(value, argument))
    return Table(values, tuple(labels or [None] * values.ndim))


def checked_counts(observed: Any) -> Table:
    """Counts that are finite and not negative, with NaN for those that are missing."""
    if isinstance(observed, pd.Series | pd.DataFrame):
        observed = observed.astype(object).where(observed.notna(), np.nan)
    if np.ma.isMaskedArray(observed):
        observed = np.ma.filled(observed.astype(float), np.nan)
    table = as_table(observed, "observed")
    counts = table.values
    bad = (counts < 0) | np.isinf(counts)
    if bad.any():
        raise ValueError(
            f"observed{np.argwhere(bad)[0].tolist()} is {counts[bad][0]:g}, but a count must "
            "be finite and not negative. Write NaN for one that is missing."
        )
    if np.isnan(counts).all():
        raise ValueError("observed has no counts: it is empty, or nothing but NaN.")
    return table


def beside(expected: Table, observed: Table, whose: str, source: str = "") -> Array:
    """The expected value of each observed count: by label wherever both sides have labels.

    Expected values whose labels are not among the observed ones are left out.
    """
    values = expected.values
    if values.ndim == observed.values.ndim:
        for axis, pair in enumerate(zip(expected.labels, observed.labels, strict=True)):
            order = _order(*pair, whose)
            if order is not None:
                values = values.take(order, axis=axis)
    if values.shape != observed.values.shape:
        has = f"{source} has" if source else "predict returns"
        raise ValueError(
            f"{has} shape {expected.values.shape}, but observed has shape "
            f"{observed.values.shape}."
        )
    return values


def shared_labels(expected: Table, observed: Table) -> tuple[Labels | None, ...]:
    """The labels of the observed counts, or where they have none, those of the expected."""
    shared = []
    for own, given in zip(expected.labels, observed.labels, strict=True):
        if own is None or (given is not None and set(given) == set(own)):
            shared.append(given)
        else:
            shared.append(own if given is None or are_positions(given) else given)
    return tuple(shared)


def dates_out_of_order(expected: Table, observed: Table) -> bool:
    """Whether counts whose dates do not increase meet expected ones that have no dates."""
    for own, given in zip(expected.labels, observed.labels, strict=True):
        if given is not None and (own is None or are_positions(own)):
            index = pd.Index(list(map(_as_timestamp, given)), tupleize_cols=False)
            if isinstance(index, pd.DatetimeIndex) and not index.is_monotonic_increasing:
                return True
    return False


@lru_cache(8)  # a search asks the same question at every step
def _order(labels: Labels | None, wanted: Labels | None, whose: str) -> Any:
    if labels is None or wanted is None or labels == wanted:
        return None
    labels = tuple(map(_as_timestamp, labels))
    wanted = tuple(map(_as_timestamp, wanted))
    if _has_zone(labels) != _has_zone(wanted):  # as in a run, the other side is the wall clock
        labels = tuple(map(_on_the_wall_clock, labels))
        wanted = tuple(map(_on_the_wall_clock, wanted))
    position = {label: index for index, label in enumerate(labels)}
    both_labelled = not are_positions(labels) and not are_positions(wanted)
    if both_labelled and len(position) == len(labels) and position.keys() >= set(wanted):
        return [position[label] for label in wanted]
    return order_to_match(labels, wanted, whose)


def _as_timestamp(label: Hashable) -> Hashable:
    """A date in one form, however it is written. Any other label stays as it is."""
    if isinstance(label, pd.Period):
        return label.to_timestamp()  # type: ignore[no-any-return]
    if isinstance(label, datetime.date) or (isinstance(label, str) and _ISO_DATE.match(label)):
        stamp = pd.to_datetime(label, errors="coerce")
        return label if pd.isna(stamp) else stamp
    return label


def _has_zone(labels: Labels) -> bool:
    return any(isinstance(label, pd.Timestamp) and label.tz is not None for label in labels)


def _on_the_wall_clock(label: Any) -> Any:
    return label.tz_localize(None) if isinstance(label, pd.Timestamp) else label
