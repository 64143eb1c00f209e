"""Tell a table's data from the titles, units and notes around it.

A row is set aside only on positive signs. Whatever is in doubt stays data, where a fault
in it is an error.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .._common.arrays import Indices
from .tables import limits
from .tables.grid import Grid, Mask
from .tables.messages import TableError, option, quoted
from .tables.numerals import is_number
from .vocabulary import CERTAIN_NOTE, MISSING, NOT_DAILY, NOTE_START, SCALED, TOTAL, UNIT

_MOST_ROWS_EXAMINED = 5000
SHARES = (
    f"If they are shares of the zone's people who commute, give {option('shares', 'workers')}. "
    f"If they are shares of time, give {option('shares', True)}."
)


@dataclass(frozen=True)
class Layout:
    """Where a table keeps its zones and its head counts."""

    grid: Grid
    header: int
    labels: Sequence[int]
    counts: Sequence[int]
    like_zone: Callable[[str], bool]

    def data_rows(self) -> Indices:
        """The rows below the header that are neither units, notes nor the header again."""
        grid = self.grid
        self._skip_titles()
        rows = np.arange(self.header + 1, grid.height)
        named = [*self.labels, *self.counts]
        again = grid.cells[self.header + 1 :, named[0]] == grid.cells[self.header, named[0]]
        again[again] = (
            grid.cells[rows[again]][:, named] == grid.cells[self.header, named]
        ).all(1)
        grid.note_skipped(rows[again].tolist(), "repeats of the header")
        rows = rows[~again]
        if self.units_row() is not None:
            grid.note_skipped([self.header + 1], "units")
            rows = rows[1:]
        notes = self._notes(rows)
        grid.note_skipped(rows[notes].tolist(), "notes")
        rows = np.compress(~notes, rows)
        if not len(rows):
            raise TableError(f"{grid.name} has a header, but no rows of data below it.")
        self._refuse_overflow(rows)
        return rows

    def units_row(self) -> int | None:
        """The row under the header, if it describes the columns further."""
        row = self.header + 1
        if row >= self.grid.height or self._names_a_zone(row):
            return None
        texts = [self.grid.text(row, column) for column in self.counts]
        labels = "".join(self.grid.text(row, column) for column in self.labels)
        if not (labels + "".join(texts)).strip("-–—=:"):
            return row  # a rule, or dashes for "no unit"
        described = any(UNIT.fullmatch(text) and not text[0].isdigit() for text in texts)
        damaged = any(is_number(t.strip("()[]")) or MISSING.fullmatch(t) for t in texts)
        return row if described and not damaged else None

    def require_units(self, people: Sequence[int], rates: Sequence[int] = ()) -> None:
        """Refuse a column that says it is in thousands, or per week."""
        units = self.units_row()
        rules: Mapping[str, tuple[Sequence[int], re.Pattern[str]]] = {
            "single people": (people, SCALED),
            "rates per day": (rates, NOT_DAILY),
        }
        for row in [self.header] if units is None else [self.header, units]:
            for unit, (columns, other_unit) in rules.items():
                for text in (self.grid.text(row, column) for column in columns):
                    if other_unit.search(text):
                        is_share = len(self.labels) == 2 and re.search(
                            "(?i)share|percent|%", text
                        )
                        fix = "Convert the column, and take the unit out of its heading."
                        raise self.grid.error(
                            row,
                            f"{quoted(text)} is not in {unit}. {SHARES if is_share else fix}",
                        )

    def _skip_titles(self) -> None:
        for row in range(self.header):
            cells = self.grid.row(row)
            if all(self.like_zone(cells[c]) for c in self.labels) and any(
                is_number(cells[c]) for c in self.counts
            ):
                raise self.grid.error(
                    row,
                    f"{quoted(self.grid.line(row))} looks like data, but is above the header "
                    f"in {self.grid.place(self.header)}. Move it below, or delete it.",
                )
        self.grid.note_skipped(range(self.header), "titles")

    def _notes(self, rows: Indices) -> Mask:
        grid = self.grid
        values, which = grid.distinct(rows, self.counts)
        numeric = np.array([is_number(value) for value in values], dtype=bool)
        counted = np.asarray(numeric[which].any(axis=1))
        doubtful = ~counted
        doubtful[-limits.PREVIEW_ROWS :] = True  # a comma in a note can put a year anywhere
        notes = np.zeros(len(rows), dtype=bool)
        examined = np.flatnonzero(doubtful)[-_MOST_ROWS_EXAMINED:].tolist()
        for at in examined:
            notes[at] = counted[at] and self._is_certain_note(rows[at])
        last_data = max(np.flatnonzero(counted & ~notes)[-1:], default=len(rows))
        for at in examined:
            if not counted[at]:
                apart = at > last_data and (notes[at - 1] or follows_gap(grid, rows[at]))
                notes[at] = self._is_note(rows[at], apart)
        return notes

    def _is_certain_note(self, row: int) -> bool:
        first = self.grid.text(row, int((self.grid.cells[row] > 0).argmax()))
        return CERTAIN_NOTE.match(first) is not None and not self._names_a_zone(row)

    def _is_note(self, row: int, apart: bool) -> bool:
        """Whether a row without a head count is a note. ``apart``: below the table's end."""
        cells = self.grid.row(row)
        counts = [cells[column] for column in self.counts if cells[column]]
        if self._names_a_zone(row) or any(MISSING.fullmatch(text) for text in counts):
            return False
        filled = list(filter(None, cells))
        first = filled[0]
        if (
            is_number(first)
            or self._is_run_together(first)
            or (MISSING.fullmatch(first) and len(filled) > 1)
        ):
            return False
        if NOTE_START.match(first):
            return True
        if any(map(is_number, filled[1:])) and not apart:
            return False
        words = len(first.split())
        if words >= 7 or (words >= 3 and (": " in first or first.endswith("."))):
            return not (len(filled) > 1 and any(text[0].isdigit() for text in counts))
        is_prose = all(len(text.split()) > 3 for text in counts)  # or there are none
        return apart and (is_prose or first.endswith(":") or bool(TOTAL.fullmatch(first)))

    def _names_a_zone(self, row: int) -> bool:
        return any(self.like_zone(self.grid.text(row, column)) for column in self.labels)

    def _is_run_together(self, text: str) -> bool:
        """Whether a cell is a row of data that was typed with another separator."""
        parts = re.split(r"[;,| ]+", text)
        if len(parts) < 2 or not is_number(parts[-1]) or NOTE_START.match(text):
            return False
        prose = sum(part.isalpha() and part.islower() for part in parts) >= 2
        starts = (" ".join(parts[:end]) for end in range(1, min(len(parts), 6)))
        return bool(re.search(r"[;|]\S", text)) or (
            not prose and any(map(self.like_zone, starts))
        )

    def _refuse_overflow(self, rows: Indices) -> None:
        """An unquoted 1,234 or 0,5 makes two cells of one and shifts the rest."""
        grid = self.grid
        if grid.separator is None:
            return
        fields = int(grid.lengths[self.header])
        faulty = grid.cells[rows, fields:].any(axis=1) if fields < grid.width else rows < 0
        if grid.separator in ", ":
            # The spare cell can also land under a blank heading, or push out a blank cell.
            lengths = grid.lengths[rows]
            longer = lengths > max(fields, int(lengths.min()))
            headed = grid.cells[self.header] > 0
            for column in range(max(self.counts) + 1, fields):
                suspect = longer | (headed[column - 1] and not headed[column])
                if suspect.any() and column not in self.labels:
                    values, which = grid.distinct(rows, [column])
                    digits = np.array([str(value).isdigit() for value in values])
                    faulty |= suspect & digits[which[:, 0]]
        if faulty.any():
            row = int(rows[faulty.argmax()])
            line = grid.separator.join(grid.row(row)[: grid.lengths[row]])
            raise grid.error(
                row,
                f"{quoted(line)} has more cells than the header has names. Put a number or "
                f"a name that has {grid.separator!r} in quotation marks, or name the column.",
            )


def follows_gap(grid: Grid, row: int) -> bool:
    """Whether the row above is blank, in a table that does not leave every other row so."""
    steps = np.diff(grid.row_numbers[max(row - 2, 0) : row + 1])
    return bool(len(steps) and steps[-1] > (steps[0] if len(steps) > 1 else 1))
