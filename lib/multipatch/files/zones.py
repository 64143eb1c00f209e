"""What the columns of the zones table hold."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._common.arrays import Array, Indices, divide_or_zero
from .._common.geometry import are_degrees, centre
from .._common.phrases import counted
from .codes import Codes
from .margins import Layout
from .tables.decoding import ENCODING_FIX, looks_garbled
from .tables.grid import Grid, Mask
from .tables.messages import amount, listed, quoted
from .tables.numerals import Numbers
from .vocabulary import COMPARTMENTS, MISSING

RATES = ("beta", "kappa", "gamma", "tau", "psi", "mu")
AXES = (("longitude", "latitude"), ("x", "y"))


@dataclass(frozen=True)
class ZoneTable:
    """The zones' rows and codes. Numbers are read later, when the flows can vouch for them.

    ``parts`` are all the rows of data, and ``owners`` their zones. ``rows`` has one of each.
    """

    layout: Layout
    parts: Indices
    owners: Indices
    columns: Mapping[str, int]
    codes: Codes
    decimal: str | None
    skipped: Mapping[str, int]  # what stands in the zone column of titles and notes, and where
    by_row: list[str]  # the code in each row of data, before any were left out

    @property
    def grid(self) -> Grid:
        return self.layout.grid

    @property
    def header(self) -> int:
        return self.layout.header

    @cached_property
    def rows(self) -> Indices:
        return self.parts[np.unique(self.owners, return_index=True)[1]]

    @cached_property
    def shapes(self) -> list[list[list[Array]]]:
        """The polygons of each zone."""
        found: list[list[list[Array]]] = [[] for _ in self.rows]
        for number, zone in zip(self.grid.row_numbers[self.parts], self.owners, strict=True):
            found[zone] += self.grid.shapes.get(number, [])
        return found

    def population(self, at_least: Array | None = None) -> Array:
        """Residents, who should number ``at_least`` the commuters."""
        whole = len(self.parts) == len(self.rows)
        return self._summed(self._people("population", at_least if whole else None))

    def most_residents(self) -> Array:
        """Residents, taking 1.234 for the larger of its two meanings."""
        return self._summed(larger_reading(self._numbers("population")))

    def rates(self) -> dict[str, Array]:
        """Whichever rates the table has. A zone's rows are averaged over its people."""
        rates = {}
        for role in (role for role in RATES if role in self.columns):
            rates[role] = self._averaged(role, self._numbers(role).measures(role)[:, 0])
        return rates

    def initial(self, population: Array) -> dict[str, Array]:
        """Whichever initial head counts the table has."""
        initial = {
            letter: self._summed(self._people(role))
            for role, letter in COMPARTMENTS.items()
            if role in self.columns
        }
        total = sum(initial.values(), np.zeros(len(population)))
        if (total > population).any():
            zone = np.argmax(total > population)
            raise self.grid.error(
                self.rows[zone],
                f"zone {quoted(self.codes.codes[zone])} starts with {amount(total[zone])} "
                f"infected or recovered, but has {amount(population[zone])} residents.",
            )
        return initial

    def coordinates(self) -> tuple[dict[str, Array] | None, bool]:
        """Positions as x and y, and whether those are longitude and latitude."""
        for axes in AXES:
            if all(role in self.columns for role in axes):
                x, y = (self._coordinate(role) for role in axes)
                unplaced = np.isnan(x) | np.isnan(y)
                if unplaced.all():
                    break
                if unplaced.any():
                    x[unplaced] = y[unplaced] = np.nan
                    self.grid.note(f"there is no position for {self.some(unplaced)}.")
                return {"x": x, "y": y}, "latitude" in axes
        if any(self.shapes):
            centres = np.array(list(map(centre, self.shapes)))
            return {"x": centres[:, 0], "y": centres[:, 1]}, are_degrees(centres)
        return None, False

    def names(self) -> list[str] | None:
        """The zones' names. One without a name goes by its code."""
        if "name" not in self.columns:
            return None
        names, which = self.grid.labels(self.rows, self.columns["name"])
        if self.grid.guessed_encoding and any(map(looks_garbled, names)):
            self.grid.note(
                f"the names were left out, as their encoding is unknown. {ENCODING_FIX}"
            )
            return None
        return [names[at] or code for at, code in zip(which, self.codes.codes, strict=True)]

    def some(self, which: Mask) -> str:
        """How many zones, and the first few."""
        codes = [self.codes.codes[zone] for zone in np.flatnonzero(which)]
        return f"{counted(len(codes), 'zone')} ({listed(codes)})"

    def _numbers(self, role: str) -> Numbers:
        return Numbers(self.grid, self.header, self.parts, [self.columns[role]])

    def _summed(self, values: Array) -> Array:
        return np.bincount(self.owners, values).astype(float)

    def _people(self, role: str, at_least: Array | None = None) -> Array:
        numbers = self._numbers(role)
        others = set(self.columns) - {"zone", "name", role}
        beside = [self._numbers(other) for other in sorted(others) if numbers.twofold.any()]
        blank = None if role == "population" else numbers.blank()
        if blank is not None and blank.any():
            self.grid.note(f"a blank number of {role} was read as 0.")
        what = role if role == "population" else f"number of {role}"
        return numbers.head_counts(
            what, self.decimal, blank=blank, beside=beside, at_least=at_least
        )[:, 0]

    def _coordinate(self, role: str) -> Array:
        numbers = self._numbers(role)
        absent = numbers.blank(*(v for v in map(str, numbers.values) if MISSING.fullmatch(v)))
        values = numbers.measures(role, signed=True, blank=absent)[:, 0]
        limit = {"longitude": 360, "latitude": 90}.get(role, np.inf)
        if (beyond := np.abs(values) > limit).any():
            raise self.grid.error(
                self.parts[beyond.argmax()],
                f"the {role} {values[beyond][0]:.12g} is beyond {limit} degrees. Are the "
                "columns swapped? Call projected coordinates x and y.",
            )
        return self._averaged(role, values)

    def _averaged(self, role: str, values: Array) -> Array:
        """From a value in each row to one for each zone: the mean over its residents."""
        known = np.isfinite(values)
        some = np.full(len(self.rows), np.nan)
        some[self.owners[known]] = values[known]
        gaps = np.nan_to_num(values - some[self.owners])
        if not gaps.any():
            return some
        if role == "longitude":  # the short way round
            gaps = (gaps + 180) % 360 - 180
        weights = (self._people("population") + 1e-12) * known
        self.grid.note(f"{role} differs within a zone, and was averaged over its residents.")
        shift = divide_or_zero(self._summed(gaps * weights), self._summed(weights))
        return np.asarray(some + shift)


def larger_reading(numbers: Numbers) -> Array:
    """A column of numbers, taking 1.234 for the larger of its two meanings."""
    return np.asarray(np.fmax(*numbers.readings.values())[numbers.which[:, 0]])
