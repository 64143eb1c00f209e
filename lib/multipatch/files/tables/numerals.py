"""Numbers as people write them: 1,234.5 and 1.234,5 and 1 234,5."""

import math
import re
import unicodedata
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..._common.arrays import Array, Indices
from ..._common.phrases import counted
from .grid import Cell, Grid, Mask, as_text, cleaned
from .hidden_cells import UNSAVED_FORMULA
from .messages import TableError, option, quoted

_MARK_NAMES = {".": "point", ",": "comma"}
_WITHHELD = re.compile(
    r"-\d+(\.0+)?|[<≤] ?\d+|[(\[.]*[^\W\d]{1,2}[)\]]?|[*.:]+|suppressed|confidential", re.I
)


def _grammar(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<mark>[{thousands} '’])(\d{{3}}(?P=mark))*\d{{3}}"
    lakhs = rf"[1-9]\d?([{thousands}]\d\d)+[{thousands}]\d{{3}}"
    plain = rf"(\d+([{decimal}]\d*)?|[{decimal}]\d+)([eE][+-]?\d+)?"
    return re.compile(rf"[+-]?({plain}|({grouped}|{lakhs})([{decimal}]\d*)?)", re.ASCII)


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}


def reading(value: Cell, decimal: str) -> float:
    """A cell's number if ``decimal`` is the decimal mark, or NaN."""
    if isinstance(value, str) and not (value.isascii() and value.isdigit()):
        if not value.isascii():
            # Only full-width forms: a superscript is a footnote mark and not a digit.
            value = re.sub("[！-～]", lambda c: unicodedata.normalize("NFKC", c[0]), value)
            value = value.replace("−", "-")
        if not _GRAMMARS[decimal].fullmatch(value):
            return math.nan
        value = value.translate(_TO_PYTHON[decimal])
    number = float(str(value))  # an integer too large for a float would raise
    return number if math.isfinite(number) else math.nan


def is_number(value: Cell) -> bool:
    """Whether a cell is a number under either decimal mark."""
    return not (math.isnan(reading(value, ".")) and math.isnan(reading(value, ",")))


class Numbers:
    """A block of cells that should be numbers, read under both decimal marks.

    Only a text such as 1.234 reads both ways with different results.
    """

    def __init__(self, grid: Grid, header: int, rows: Indices, columns: Sequence[int]) -> None:
        self.grid = grid
        self.header = header
        self.rows = rows
        self.columns = columns
        self.values, self.which = grid.distinct(rows, columns)
        self.readings = {
            mark: np.array([reading(value, mark) for value in self.values], dtype=float)
            for mark in ".,"
        }
        point, comma = self.readings.values()
        self.unreadable = np.isnan(point) & np.isnan(comma)
        self.twofold = ~np.isnan(point) & ~np.isnan(comma) & (point != comma)

    @cached_property
    def marks_shown(self) -> dict[str, str]:
        """Each decimal mark that some cell requires, with that cell."""
        only = {mark: np.isnan(self.readings[_other(mark)]) & ~self.unreadable for mark in ".,"}
        return {mark: self._first(cells) for mark, cells in only.items() if cells.any()}

    def blank(self, *also: str) -> Mask:
        """Which distinct values are empty, or one of some signs for nothing."""
        return np.array([value == "" or value in also for value in self.values], dtype=bool)

    def error(self, faulty: Mask, what: str, problem: str, **advice: Any) -> TableError:
        """An error about the first cell that holds one of the ``faulty`` distinct values."""
        first = int(faulty.argmax())
        row, column = np.unravel_index((self.which == first).argmax(), self.which.shape)
        header = quoted(self.grid.text(self.header, self.columns[column]))
        value = as_text(self.values[first])
        if not value:
            said = "is missing. Fill it in, with 0 if that is what is meant."
        elif value == UNSAVED_FORMULA:
            said = f"is {value}. Open the workbook in a spreadsheet and save it."
        else:
            said = f"is {quoted(value)}, {problem}"
        return self.grid.error(
            int(self.rows[row]), f"the {what} in column {header} {said}", advice
        )

    def read_as_zero(self, withheld: Any) -> None:
        """Take the mark of a withheld count as 0. Without one, offer any that stands here."""
        texts = np.array([as_text(value) for value in self.values], dtype=object)
        if withheld is None:
            odd = (self.unreadable & (texts != "")) | (self.readings["."] < 0)
            if odd.sum() == 1 and _WITHHELD.fullmatch(mark := texts[odd][0]):
                given = int(float(mark)) if is_number(mark) else mark
                problem = (
                    "but cannot be negative" if is_number(mark) else "which is not a number"
                )
                offer = f"If the count was withheld, {option('withheld', given)} makes it 0."
                advice = {"withheld": given} if re.fullmatch("-99+", str(given)) else {}
                raise self.error(odd, "count", f"{problem}. {offer}", **advice)
            return
        marks = withheld if isinstance(withheld, list | tuple) else [withheld]
        found = np.isin(texts, [as_text(cleaned(mark)) for mark in marks])
        found |= np.isin(self.readings["."], [reading(mark, ".") for mark in marks])
        for numbers in self.readings.values():
            numbers[found] = 0
        self.unreadable &= ~found
        self.twofold &= ~found
        cells = counted(int(found[self.which].sum()), "withheld count")
        record = self.grid.note if found.any() else self.grid.doubt
        record(f"{' or '.join(map(str, marks))} marks {cells}, read as 0.")

    def measures(self, what: str, *, signed: bool = False, blank: Mask | None = None) -> Array:
        """Rates or coordinates, for which 1.234 and 1,234 are both a little over 1."""
        self._require_numbers(what, blank)
        point, comma = self.readings.values()
        numbers = np.where(np.isnan(point) | (np.abs(comma) < np.abs(point)), comma, point)
        if len(self.marks_shown) == 1:
            numbers = self.readings[next(iter(self.marks_shown))]
        if not signed:
            self._refuse_negative(numbers, what)
        return np.asarray(numbers[self.which])

    def head_counts(
        self,
        what: str,
        decimal: str | None,
        *,
        blank: Mask | None = None,
        beside: Sequence["Numbers"] = (),
        at_least: Array | None = None,
    ) -> Array:
        """Numbers of people; ``blank`` ones are 0. ``beside`` are the table's other numbers."""
        self._require_numbers(what, blank)
        self._refuse_negative(np.fmax(*self.readings.values()), what)
        shown = self.marks_shown
        if len(shown) == 2:
            raise self.error(
                np.isnan(self.readings["."]) & ~self.unreadable,
                what,
                f"but another is {quoted(shown['.'])}. Write them all with one decimal mark.",
            )
        mark = next(iter(shown), ".")
        if self.twofold.any():
            mark = self._settle(what, decimal, beside, at_least)
        return np.asarray(np.nan_to_num(self.readings[mark])[self.which])

    def _settle(
        self,
        what: str,
        decimal: str | None,
        beside: Sequence["Numbers"],
        at_least: Array | None,
    ) -> str:
        """The decimal mark, if all the evidence on it agrees."""
        example = self._first(self.twofold)
        votes = {mark: f"another is {quoted(cell)}" for mark, cell in self.marks_shown.items()}
        if decimal is not None:
            if set(votes) - {decimal}:
                raise self.error(
                    self.twofold,
                    what,
                    f"and {votes[_other(decimal)]}, which {option('decimal', decimal)} "
                    "does not allow.",
                )
            votes = {decimal: "that was asked for"}
        else:
            votes = self._signs_of_thousands(example, beside, at_least) | votes
        written = {"." if "." in text else "," for text in self._texts(self.twofold)}
        if len(votes) != 1 or (decimal is None and not self.marks_shown and len(written) > 1):
            as_thousands = _other("." if "." in example else ",")
            raise self.error(
                self.twofold,
                what,
                f"which can be {reading(example, as_thousands):.0f} or a fraction. For "
                f"{reading(example, as_thousands):.0f} give {option('decimal', as_thousands)}; "
                f"for the fraction, {option('decimal', _other(as_thousands))}.",
            )
        ((mark, reason),) = votes.items()
        self.grid.note(
            f"the {what} {quoted(example)} was read as {reading(example, mark):.12g}: "
            f"the decimal mark is a {_MARK_NAMES[mark]}, since {reason}."
        )
        return mark

    def _signs_of_thousands(
        self, example: str, beside: Sequence["Numbers"], at_least: Array | None
    ) -> dict[str, str]:
        """Evidence from outside the cells themselves, trusted only if it gives whole people."""
        written = "." if "." in example else ","
        mark = _other(written)
        whole = [v for v in self.values if isinstance(v, str) and v.isdigit() and v != "0"]
        padded = [text for text in self._texts(self.twofold) if text.endswith("0")]
        if whole and padded and max(map(len, whole)) <= 3:
            return {mark: f"no format for decimals writes both {whole[0]} and {padded[0]}"}
        if at_least is not None and not self.marks_shown:
            fits = {m: (self.readings[m][self.which[:, 0]] >= at_least).all() for m in ".,"}
            if fits[mark] and not fits[written]:
                return {mark: "there would otherwise be more commuters than residents"}
        elsewhere = {m: cell for other in beside for m, cell in other.marks_shown.items()}
        if set(elsewhere) == {mark}:
            return {mark: f"another column has {quoted(elsewhere[mark])}"}
        if written == self.grid.separator == "," and not elsewhere:
            return {mark: "commas separate the columns"}
        return {}

    def _require_numbers(self, what: str, blank: Mask | None) -> None:
        faulty = self.unreadable if blank is None else self.unreadable & ~blank
        if faulty.any():
            raise self.error(faulty, what, "which is not a number.")

    def _refuse_negative(self, numbers: Array, what: str) -> None:
        if (numbers < 0).any():
            raise self.error(numbers < 0, what, "but cannot be negative.")

    def _texts(self, which: Mask) -> list[str]:
        return [as_text(self.values[position]) for position in np.flatnonzero(which)]

    def _first(self, which: Mask) -> str:
        return as_text(self.values[int(which.argmax())])


def _other(mark: str) -> str:
    return "," if mark == "." else "."
