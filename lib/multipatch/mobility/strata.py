"""Groups that are pairs (stratum, zone), and the ways to give a value for each."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import product, starmap
from typing import Any

import numpy as np
import pandas as pd

from .._common.arrays import Array
from .._common.groups import StratumInZone
from .._common.warnings import caution
from .inputs import Axis, as_numbers, as_vector, labels_of
from .labelled import last_labels
from .labels import Labels, are_positions, from_xarray


@dataclass(frozen=True)
class StrataByZone(Axis):
    """The zone varies fastest. A value may also be by stratum, by zone, or a table of both."""

    strata: Axis = field(kw_only=True)
    zones: Axis = field(kw_only=True)

    @classmethod
    def of(cls, strata: Axis, zones: Axis) -> "StrataByZone":
        """Every pair."""
        pairs = tuple(starmap(StratumInZone, product(strata.names, zones.names)))
        return cls("group", len(pairs), pairs, strata=strata, zones=zones)

    def by_stratum(
        self, given: Any, argument: str, otherwise: Any, absent: Any = None
    ) -> Array:
        """From a mapping with a value, or one for each zone, under the name of a stratum.

        The strata that it leaves out get ``otherwise``, unless that is None. The zones that
        one of its values leaves out get ``absent``.
        """
        if not isinstance(given, Mapping | pd.Series):
            raise ValueError(
                f"{argument} must map strata to values, as in {{{self.strata.names[0]!r}: 1}}; "
                f"it is {given!r}."
            )
        self.strata.order_in(given.keys(), argument, absent_ok=otherwise is not None)
        table = np.full(self.size, otherwise, dtype=float).reshape(self.strata.size, -1)
        for stratum, value in given.items():
            title = f"{argument}[{stratum!r}]"
            row = as_vector(value, title, self.zones, absent=absent, signed=True)
            table[self.strata.names.index(stratum)] = row
        return table.ravel()

    def _spread(self, value: Any, argument: str, absent: float | None, is_count: bool) -> Any:
        value = from_xarray(value)
        if isinstance(value, pd.DataFrame):
            return self._from_table(value, argument, absent)
        labels = labels_of(value) or last_labels(value)
        along = (
            self._named_by(labels, argument) if labels else self._as_long_as(value, argument)
        )
        if along is self.strata:
            if not isinstance(value, Mapping | pd.Series):
                value = dict(zip(labels or self.strata.names, value, strict=True))
            return self.by_stratum(value, argument, absent, absent)
        if along is self.zones:
            if is_count and self.strata.size > 1:
                raise ValueError(
                    f"{argument} counts people by zone, and does not say of which stratum. "
                    f"Write {{{self.strata.names[0]!r}: {{{self.zones.names[0]!r}: 10}}}}, or "
                    "give a table of zones by strata."
                )
            by_zone = as_vector(value, argument, self.zones, absent=absent, signed=True)
            return np.tile(by_zone, self.strata.size)
        return value

    def _named_by(self, labels: Labels, argument: str) -> Axis:
        """The strata or the zones, if the labels are theirs; or else the groups."""
        if isinstance(labels[0], StratumInZone) or labels[0] in self.names:
            return self
        fitting = [a for a in (self.strata, self.zones) if set(labels) <= set(a.names)]
        if len(fitting) > 1:
            raise ValueError(
                f"{argument} may name strata or zones. Give it as a table of both."
            )
        if not fitting:
            # One of these two raises, and names the label that does not belong.
            nearest = self.zones if labels[0] in self.zones.names else self.strata
            nearest = self if isinstance(labels[0], tuple) else nearest
            nearest.order_in(labels, argument, absent_ok=True)
        return fitting[0]

    def _as_long_as(self, value: Any, argument: str) -> Axis:
        """The same for a value without labels, by its length."""
        shape = () if isinstance(value, Mapping) else as_numbers(value, argument).shape
        fitting = [axis for axis in (self.strata, self.zones) if shape == (axis.size,)]
        if shape == (self.size,) or not fitting:
            return self
        if len(fitting) > 1:
            raise ValueError(
                f"{argument} has {shape[0]} values, which may be by stratum or by zone. "
                "Give them labels."
            )
        return fitting[0]

    def _from_table(self, table: pd.DataFrame, argument: str, absent: float | None) -> Array:
        """From zones by strata. The other way round will do if the labels leave no doubt."""
        known = set(self.strata.names)
        if not set(table.columns) <= known and set(table.index) <= known:
            table = table.T
        by_position = len(table) == self.zones.size and are_positions(tuple(table.index))
        if by_position and set(table.index) != set(self.zones.names):
            caution(
                f"the rows of {argument} are only numbered, and were taken to be in the order "
                "of the zones. Index it by zone."
            )
            table = table.set_axis(list(self.zones.names))
        self.strata.order_in(table.columns, f"the header of {argument}", absent is not None)
        return self.by_stratum(dict(table.items()), argument, absent, absent)
