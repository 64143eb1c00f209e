"""Find the header row, if there is one, and the columns that it or an option names."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np

from .tables import limits
from .tables.decoding import ENCODING_FIX
from .tables.grid import Grid, cleaned
from .tables.messages import TableError, listed, option, quoted
from .tables.numerals import is_number
from .vocabulary import COMPARTMENTS, MISSING, YEAR, header_word, squashed


@dataclass(frozen=True)
class Roles:
    """The columns that a kind of table can have, and those that its owner named.

    A column is named by its header, by its position from 1, or by a list of such parts.
    """

    table: str  # "flow" or "zone", as in the options
    patterns: Mapping[str, Sequence[re.Pattern[str]]]
    required: tuple[str, ...]
    named: Mapping[str, Any]
    is_code: Callable[[str], bool]

    def __post_init__(self) -> None:
        for role, given in self.named.items():
            if role not in self.patterns:
                raise TableError(
                    f"{self.table}_columns (--{self.table}-column) has no role {role!r}. "
                    f"The roles are {', '.join(self.patterns)}."
                )
            if role in self.required and not _parts(given):
                raise TableError(f"the {role} column cannot be left out.")
            if len(_parts(given)) > 1 and role not in self.required[:-1]:
                raise TableError(f"only a code can be in several columns, and not the {role}.")

    def parts(self, grid: Grid, row: int, role: str) -> list[list[int]]:
        """For each part of a role that was named, the columns that answer to it."""
        every = [part for given in self.named.values() for part in _parts(given)]
        return [called(grid, row, part, every) for part in _parts(self.named.get(role))]

    def candidates(self, grid: Grid, row: int) -> dict[str, list[int]]:
        """The columns that could play each role, by the options and by a row of headers."""
        headers = grid.row(row)
        named = {role: self.parts(grid, row, role) for role in self.named}
        found = {
            role: parts[0] if parts and all(parts) else [] for role, parts in named.items()
        }
        taken = {column for parts in named.values() for part in parts for column in part}
        words = {
            column: header_word(header)
            for column, header in enumerate(headers)
            if column not in taken and not header[:1].isdigit()
        }
        for role, patterns in self.patterns.items():
            if role in found:
                continue
            tiers = ([c for c, word in words.items() if p.fullmatch(word)] for p in patterns)
            letter = [c for c in words if headers[c] == COMPARTMENTS.get(role)]
            found[role] = next(filter(None, tiers), letter)
        if "zone" in found and "zone" not in self.named and not found["zone"]:
            found["zone"] = [0] if is_unnamed(headers[0]) else []  # a pandas or R index
        return found

    def header_row(self, grid: Grid) -> int | None:
        """The first row that names every required column, unless positions name some."""
        given = [part for role in self.required for part in _parts(self.named.get(role))]
        if any(isinstance(part, Integral) and part <= grid.width for part in given):
            return None
        for row in range(min(grid.height, 1 if grid.from_frame else limits.PREVIEW_ROWS)):
            names_all = self._named_in(grid, row) == len(self.required)
            if names_all and not _is_prose(grid, row):
                return row
        return None

    def first_data_row(self, grid: Grid) -> int | None:
        """The first row that holds data, as the one after it does."""
        rows = range(int(grid.from_frame), min(grid.height, limits.PREVIEW_ROWS))
        for row in rows:
            is_data = self._is_data(grid, row) and not _is_prose(grid, row)
            if is_data and (row == rows[-1] or self._continues(grid, row)):
                return row
        return None

    def fit(self, preview: Grid) -> int:
        """How well some first rows suit this table: 2 by a header, 1 by their cells, or 0."""
        if self.header_row(preview) is not None:
            return 2
        return int(self.first_data_row(preview) is not None)

    def settle(self, grid: Grid) -> tuple[int, "Roles"]:
        """The header row. A table that has none is given one, and never loses a row to it."""
        header = self.header_row(grid)
        is_data = header is not None and self.named and self._is_data(grid, header, surely=True)
        if is_data and grid.from_frame:
            raise grid.error(0, "these are data. Read the file with header=None.")
        if (header is not None and not is_data) or grid.from_frame:
            return header or 0, self
        first = self.first_data_row(grid) if header is None else header
        filled = (grid.cells[: limits.PREVIEW_ROWS] > 0).sum(axis=1)

        def likeness(row: int) -> tuple[int, int]:
            return self._named_in(grid, row), filled[row]

        if first is None:
            return max(range(len(filled)), key=likeness), self
        while first and self._lacks_only_a_number(grid, first - 1):
            first -= 1
        placed = self._named_in(grid, first)
        above = [row for row in range(first) if filled[row] >= max(2, filled[first] / 2)]
        worded = [r for r in above if likeness(r)[0] > placed and not _is_prose(grid, r)]
        above = worded + [row for row in above if row == first - 1]
        if above:
            return max(above, key=lambda row: (likeness(row), row)), self
        # A cell of the first row that was named as if it were a header stands for its column.
        parts = {role: self.parts(grid, first, role) for role in self.named}
        places = {role: [p[0] + 1 for p in own] for role, own in parts.items() if all(own)}
        grid.insert_header(first)
        return first, replace(self, named={**self.named, **places})

    def only(
        self, grid: Grid, row: int, role: str, columns: Sequence[int], hint: str = ""
    ) -> int:
        """The one column for a role. Columns that hold the same cells count as one."""
        body = grid.cells[row + 1 :]
        if any((body[:, c] != body[:, columns[0]]).any() for c in columns[1:]):
            headers = listed([grid.text(row, column) for column in columns])
            choice = self.option({role: handle(grid, row, columns[0])})
            raise grid.error(
                row,
                f"{headers} could each be the {role} column. Choose one, as in {choice}.{hint}",
            )
        return columns[0]

    def require_named(self, grid: Grid, row: int) -> None:
        """Refuse an option that names no column."""
        absent = [
            part
            for role, given in self.named.items()
            for part, columns in zip(_parts(given), self.parts(grid, row, role), strict=True)
            if not columns
        ]
        if absent:
            raise no_such_column(grid, row, absent)

    def accept(self, grid: Grid, row: int, columns: Mapping[str, int]) -> None:
        """Note which column plays which role, and refuse one in two required roles."""
        headers = grid.row(row)
        used = [columns[role] for role in self.required]
        for column in used:
            if used.count(column) > 1:
                roles = " and ".join(r for r in self.required if columns[r] == column)
                raise grid.error(row, f"{quoted(headers[column])} cannot be {roles}.")
        read = ", ".join(f"{role} from {quoted(headers[c])}" for role, c in columns.items())
        if is_number(headers[used[-1]]):
            grid.note(
                f"{grid.place(row)} was taken for a header. If it is data, put one above it."
            )
        ignored = [h for c, h in enumerate(headers) if h and c not in columns.values()]
        grid.note(f"read {read}." + (f" Not used: {listed(ignored, 12)}." if ignored else ""))

    def option(self, columns: Mapping[str, Any]) -> str:
        """The option that names some columns, as Python and the command line spell it."""
        return option(f"{self.table}_columns", dict(columns))

    def not_found(
        self, grid: Grid, row: int, example: Mapping[str, Any], hint: str, settled: bool
    ) -> TableError:
        """The refusal of a table that leaves some roles open, with an example of the option."""
        headers = listed(list(filter(None, grid.row(row))), 12)
        among = "" if grid.header_is_ours else f" among {headers}"
        encoding = f" The text is not UTF-8. {ENCODING_FIX}" if grid.guessed_encoding else ""
        return grid.error(
            row + grid.header_is_ours,
            f"found no {' column and no '.join(example)} column{among}. Name each by header or "
            f"number, as in {self.option(example)}.{hint}{encoding}",
            {f"{self.table}_columns": dict(example)} if settled else {},
        )

    def _named_in(self, grid: Grid, row: int) -> int:
        found = self.candidates(grid, row)
        return sum(bool(found[role]) for role in self.required)

    def _lacks_only_a_number(self, grid: Grid, row: int) -> bool:
        """Whether a row has the codes of the next, and a gap where that has a number."""
        pairs = list(zip(grid.row(row), grid.row(row + 1), strict=True))
        codes = sum(self.is_code(cell) and self.is_code(below) for cell, below in pairs)
        gaps = [below for cell, below in pairs if not cell or MISSING.fullmatch(cell)]
        return codes >= len(self.required) - 1 and any(map(is_number, gaps))

    def _continues(self, grid: Grid, row: int) -> bool:
        """The next row has numbers where this one has its last, as a header would not."""
        last = max(c for c, text in enumerate(grid.row(row)) if is_number(text))
        below = range(row + 1, min(row + 3, grid.height))
        return (
            is_number(grid.text(row + 1, last))
            or self._is_data(grid, row, surely=True)
            or all(self._is_data(grid, r) for r in below)
        )

    def _is_data(self, grid: Grid, row: int, surely: bool = False) -> bool:
        """Whether a row has a number and a code, or else numbers that are no years."""
        cells = list(filter(None, grid.row(row)))
        numbers = list(filter(is_number, cells))
        least = len(self.required)
        if not numbers or len(cells) < least:
            return False
        if not surely and sum(not YEAR.fullmatch(text) for text in numbers) >= least - 1:
            return True
        plain = len(numbers) > 1 and not all(map(YEAR.fullmatch, numbers))
        return any(self.is_code(text) for text in cells if plain or text not in numbers)


def called(grid: Grid, row: int, name: Any, together: Sequence[Any] = ()) -> list[int]:
    """The columns with a header, or the one at a position.

    A number is a header if it lies beyond the last column, or if a DataFrame has all the
    numbers that were given ``together`` as its labels.
    """
    headers = grid.row(row)
    if isinstance(name, Integral):
        numbers = {str(n) for n in (name, *together) if isinstance(n, Integral)}
        column = int(name) - 1 + grid.hidden_columns
        if (
            int(name) >= 1
            and column < grid.width
            and not (grid.from_frame and numbers <= set(headers))
        ):
            return [column]
    wanted = str(cleaned(str(name)))
    exact = [column for column, header in enumerate(headers) if header == wanted]
    folded = exact or [c for c, h in enumerate(headers) if h.casefold() == wanted.casefold()]
    worded = any(map(str.isalpha, wanted))
    return folded or [
        c for c, h in enumerate(headers) if worded and squashed(h) == squashed(wanted)
    ]


def handle(grid: Grid, row: int, column: int) -> str | int:
    """How an option best names a column."""
    header = grid.text(row, column)
    plain = re.search(r"[^\d+,]", header) and "=" not in header and not grid.header_is_ours
    if grid.from_frame and header.isdigit():
        return int(header)
    if plain and called(grid, row, header) == [column]:
        return header
    return column + 1 - grid.hidden_columns


def no_such_column(grid: Grid, row: int, names: Sequence[Any]) -> TableError:
    """The error for options that name what a table does not have."""
    seen = listed(list(filter(None, grid.row(row))), 12)
    count = f" Positions run from 1 to {grid.width - grid.hidden_columns}."
    return grid.error(
        row,
        f"no column is called {' or '.join(map(repr, names))}, among {seen}."
        + (count if any(isinstance(name, Integral) for name in names) else ""),
    )


def is_unnamed(header: str) -> bool:
    """Whether a header is blank, or what pandas or R put in a blank one's place."""
    return re.fullmatch(r"|Unnamed: \d+|index|\.\.\.1", header) is not None


def _parts(given: Any) -> list[Any]:
    if given is None or given == "":
        return []
    return list(given) if isinstance(given, list | tuple) else [given]


def _is_prose(grid: Grid, row: int) -> bool:
    """Any title splits at its spaces, but seldom into as many cells as the data have."""
    if grid.separator != " ":
        return False
    rows = range(min(grid.height, limits.PREVIEW_ROWS))
    ends_in_number = [r for r in rows if is_number(grid.text(r, grid.lengths[r] - 1))]
    usual = np.bincount(grid.lengths[ends_in_number], minlength=1).argmax()
    # A header may lack the corner, and a row of data may lack its last cell.
    return bool(usual) and not usual - 1 <= grid.lengths[row] <= usual
