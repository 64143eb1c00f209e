"""Flows as a list of home, work and count, whichever form the table has."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._common.arrays import Array, Indices
from .codes import UNKNOWN, Codes, require_intact
from .headers import handle
from .renaming import offer
from .tables.grid import Grid
from .tables.messages import option, quoted
from .vocabulary import MAYBE_TOTAL, TOTAL
from .zones import ZoneTable


@dataclass(frozen=True)
class Flows:
    """One entry for each count. A zone is a position in the zones table, or ``UNKNOWN``."""

    grid: Grid
    home: Indices
    work: Indices
    count: Array
    rows: Indices
    named: Indices  # every zone that the table mentions, even with a count of 0
    unknown: list[str]
    respelt: dict[str, str]
    exact: bool  # whether any code is spelt as in the zones table

    def leaving(self, zones: int) -> Array:
        """How many residents of each zone work somewhere else."""
        return self.workers(zones, self.count * (self.home != self.work))

    def workers(self, zones: int, count: Array | None = None) -> Array:
        """How many residents of each zone work anywhere."""
        weights = self.count if count is None else count
        return np.bincount(self.home - UNKNOWN, weights, zones + 1)[1:].astype(float)

    def transposed(self) -> "Flows":
        """The flows with home and work swapped."""
        return replace(self, home=self.work, work=self.home)


class Matcher:
    """Finds the zone for each label in a table of flows, and keeps what was unusual."""

    def __init__(
        self, grid: Grid, zones: ZoneTable, codes: Codes, options: Mapping[str, Any]
    ) -> None:
        self.grid = grid
        self.zones = zones
        self.codes = codes
        self.options = options
        self.unknown: dict[str, None] = {}
        self.respelt: dict[str, str] = {}
        self._first_rows: dict[str, int] = {}
        self._named: list[Indices] = []

    def is_total(self, label: str) -> bool:
        """Whether a label stands for a sum of zones."""
        worded = TOTAL.fullmatch(label) or MAYBE_TOTAL.fullmatch(label)
        rest = "other" in label.lower()  # "Total other" are people whom no other row counts
        return bool(worded) and not rest and not self.codes.similar(label)

    def zones_of(
        self, labels: Sequence[str], which: Indices, rows: Indices, what: str
    ) -> Indices:
        """The zone of each cell, given the distinct labels and the rows that hold them."""
        require_intact(self.grid, labels, which, rows)
        found, respelt = self.codes.match(labels)
        # Labels are numbered as they first appear.
        first_cells = np.searchsorted(np.maximum.accumulate(which), range(len(labels)))
        first_rows = rows[first_cells].tolist()
        self._first_rows = dict(zip(labels, first_rows, strict=True)) | self._first_rows
        self.respelt |= respelt
        self._named.append(found[found != UNKNOWN])
        for at in np.flatnonzero(found == UNKNOWN).tolist():
            self._require_outside(labels[at], first_rows[at], what, labels)
            self.unknown[labels[at]] = None
        return found[which]

    def flows(self, home: Indices, work: Indices, count: Array, rows: Indices) -> Flows:
        """The flows, once every label has been matched."""
        if confusion := self.codes.confusable(list(self._first_rows)):
            label, padded = confusion
            raise self.grid.error(
                self._first_rows[label],
                f"{quoted(label)} can be zone {quoted(label)}, or zone {quoted(padded)} "
                "without its zeros, as no code here has any. Save the codes as text; if they "
                f"are right, add a flow for {quoted(padded)}, which may be 0.",
            )
        exact = any(
            self.codes.rename(label) in self.codes.position for label in self._first_rows
        )
        named = np.concatenate(self._named)
        unknown = list(self.unknown)
        return Flows(self.grid, home, work, count, rows, named, unknown, self.respelt, exact)

    def _require_outside(self, label: str, row: int, what: str, labels: Sequence[str]) -> None:
        """Refuse an unknown zone, unless it may lie outside and is no slip for one inside."""
        problem = f"the {what} {quoted(label)} is not in {self.zones.grid.name}."
        if not label:
            problem = f"the {what} is missing from {quoted(self.grid.line(row))}."
            if self.grid.from_frame:
                problem += " pandas reads NA and None as missing unless keep_default_na=False."
            if what != "work zone":
                raise self.grid.error(row, problem)
        elif slip := self._slip(label):
            raise self.grid.error(row, f"{problem} {slip}")
        if self.options["outside"] == "home":
            return
        if label and (other_codes := self._other_codes(labels)):
            raise self.grid.error(row, f"{problem} {other_codes[0]}", other_codes[1])
        # If most zones are in no flow, it is probably the codes that differ.
        named = np.unique(np.concatenate(self._named)).size
        raise self.grid.error(
            row,
            f"{problem} Add it, with population 0 if nobody lives in it. If it lies outside "
            f"the region, {option('outside', 'home')} keeps those who commute to it at home.",
            {"outside": "home"} if 2 * named >= len(self.codes.codes) else {},
        )

    def _slip(self, label: str) -> str | None:
        first = self.options["numbered_from"]
        if first is not None and not self.codes.rename(label):
            return f"Its {len(self.zones.by_row)} rows are numbered from {first}."
        if similar := self.codes.similar(label):
            return (
                f"That has {quoted(similar[0])}. Write the code alike in both tables, as text, "
                "which keeps any leading zeros."
            )
        if (row := self.zones.skipped.get(label)) is not None:
            return f"Its {self.zones.grid.place(row)} names it, but was not read as a zone."
        return None

    def _other_codes(self, labels: Sequence[str]) -> tuple[str, dict[str, Any]] | None:
        """What to do if the labels are another column's, or longer codes, or row numbers."""
        grid = self.zones.grid
        header = self.zones.header
        known = sum(map(self.codes.holds, labels))
        for column in range(grid.width):
            own = set(grid.labels(self.zones.rows, column)[0])
            if grid.text(header, column) and len(own.intersection(labels)) > known:
                joining = {"zone": handle(grid, header, column)}
                is_sure = len(own) == len(self.zones.rows) and own.issuperset(labels)
                words = f"Another column has it: join with {option('zone_columns', joining)}."
                return words, {"zone_columns": joining} if is_sure else {}
        return offer(labels, self.zones) if self.codes is self.zones.codes else None
