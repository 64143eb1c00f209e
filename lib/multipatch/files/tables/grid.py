"""The cells of a table, before anything is known of what they mean."""

import re
import unicodedata
from array import array
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._common.arrays import Array, Indices
from . import limits
from .messages import TableError, quoted

Cell: TypeAlias = str | int | float
Mask: TypeAlias = NDArray[np.bool_]

_OURS = "column "
_INVISIBLE = re.compile("[\x00\x1a\u200b\u200e\u200f\u2060\ufeff]")
# The two ways to make a spreadsheet keep a code's zeros: ="01001" and '01001.
_PROTECTED = re.compile(r"""="(.*)"|'(\d+)""")


@dataclass
class Grid:
    """The rows of a table that are not blank.

    ``cells`` holds positions in ``values``, where 0 is the blank. A table of millions of
    rows has few distinct values, so each is cleaned, parsed and matched only once.
    """

    name: str
    cells: NDArray[np.int32]
    values: list[Cell]
    row_numbers: Indices
    lengths: Indices  # fields in each row, blank ones too
    separator: str | None = None
    guessed_encoding: bool = False
    from_frame: bool = False
    column_axis: str = ""  # what a DataFrame calls its columns
    merged: list[tuple[int, int, int]] = field(default_factory=list)  # column, top, bottom
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # the notes that deserve a warning
    hidden_columns: int = 0  # a DataFrame's unnamed index, which positions do not count
    header_is_ours: bool = False
    shapes: dict[int, list[list[Array]]] = field(default_factory=dict)  # by row number

    @property
    def height(self) -> int:
        return len(self.cells)

    @property
    def width(self) -> int:
        return int(self.cells.shape[1])

    def text(self, row: int, column: int) -> str:
        """One cell as text."""
        return as_text(self.values[self.cells[row, column]])

    def row(self, row: int) -> list[str]:
        """One row as text."""
        return [as_text(self.values[position]) for position in self.cells[row].tolist()]

    def line(self, row: int) -> str:
        """One row as a message shows it."""
        return ", ".join(filter(None, self.row(row)))

    def distinct(self, rows: Indices, columns: Sequence[int]) -> tuple[list[Cell], Indices]:
        """The distinct values of a block in order of appearance, and each cell's among them."""
        block = self.cells[:, columns][rows]
        which, positions = pd.factorize(block.ravel())
        return [self.values[p] for p in positions.tolist()], which.reshape(block.shape)

    def labels(self, rows: Indices, column: int) -> tuple[list[str], Indices]:
        """As :meth:`distinct`, as text. A label in merged cells holds for all their rows."""
        cells = self.cells[:, column].copy() if self.merged else self.cells[:, column]
        for merged_column, top, bottom in self.merged:
            first, end = np.searchsorted(self.row_numbers, [top, bottom + 1])
            if merged_column == column and first < end:
                cells[first:end] = cells[first]
        which, positions = pd.factorize(cells[rows])
        return [as_text(self.values[p]) for p in positions.tolist()], which

    def place(self, row: int) -> str:
        """A row as its owner would look for it."""
        if not self.from_frame:
            return f"row {self.row_numbers[row]}"
        return f"row {self.row_numbers[row] - 2} (counting from 0)" if row else "header"

    def error(
        self, row: int, problem: str, advice: Mapping[str, Any] | None = None
    ) -> TableError:
        """An error that says where."""
        return TableError(f"{self.name}, {self.place(row)}: {problem}", advice, self)

    def preview(self) -> str:
        """The first rows as they were split into cells, under the columns' numbers."""
        columns = range(self.hidden_columns, min(self.width, self.hidden_columns + 12))
        wide = (self.cells[: limits.PREVIEW_ROWS] > 0).sum(axis=1)
        first = max(int(np.argmax(2 * wide > np.median(wide))) - 2, 0)
        table = [["", *(f"[{column + 1 - self.hidden_columns}]" for column in columns)]]
        for row in range(first, min(first + 7, self.height)):
            cells = [repr(self.text(row, column))[1:-1] for column in columns]
            if not (self.header_is_ours and cells[0] == f"{_OURS}1"):
                short = (cell if len(cell) < 22 else f"{cell[:20]}…" for cell in cells)
                table.append([self.place(row).partition(" (")[0], *short])
        widths = [max(map(len, cells)) for cells in zip(*table, strict=True)]
        lines = ("  ".join(map(str.ljust, cells, widths)).rstrip() for cells in table)
        return "\n  ".join([f"{self.name} begins:", *lines])

    def write(self, rows: Indices, column: int, labels: Sequence[str], which: Indices) -> None:
        """Replace some cells of a column."""
        known = {value: position for position, value in reversed(list(enumerate(self.values)))}
        new = [label for label in dict.fromkeys(labels) if label not in known]
        known |= {label: len(self.values) + k for k, label in enumerate(new)}
        self.values = [*self.values, *new]
        self.cells[rows, column] = np.array([known[label] for label in labels])[which]

    def insert_header(self, row: int, names: Sequence[str] = ()) -> None:
        """Head a table that has no header with some names, or with its columns' numbers."""
        count = len(names) or int(
            np.median(self.lengths[row : row + limits.PREVIEW_ROWS]) + 0.5
        )
        self.cells = np.insert(self.cells, row, 0, axis=0)
        self.cells[row, :count] = len(self.values) + np.arange(count)
        self.values = [*self.values, *(names or (f"{_OURS}{k + 1}" for k in range(count)))]
        self.row_numbers = np.insert(self.row_numbers, row, self.row_numbers[row] - 1)
        self.lengths = np.insert(self.lengths, row, count)
        self.header_is_ours = True

    def note(self, sentence: str) -> None:
        """Record something that was assumed."""
        self.notes.append(f"In {self.name}, {sentence}")

    def doubt(self, sentence: str) -> None:
        """Record a suspicion that could be wrong."""
        self.note(sentence)
        self.doubts.append(self.notes[-1])

    def keep_rows(self, rows: Indices | slice) -> None:
        """Drop all the others."""
        self.cells = self.cells[rows]
        self.row_numbers = self.row_numbers[rows]
        self.lengths = self.lengths[rows]

    def note_skipped(self, rows: Sequence[int], kind: str) -> None:
        """Record rows that were not read as data."""
        if rows:
            shown = "; ".join(f"{self.place(r)}, {quoted(self.line(r))}" for r in rows[:3])
            more = f"; and {len(rows) - 3:,} more" if len(rows) > 3 else ""
            self.note(f"skipped as {kind}: {shown}{more}.")


def as_text(value: Cell) -> str:
    """A cell as a label: the number 1001.0 is the code 1001."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value)


def cleaned(value: Cell) -> Cell:
    """A cell without the differences that nobody can see."""
    if not isinstance(value, str) or (value.isascii() and value.isalnum()):
        return value
    text = " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", value)).split())
    protected = _PROTECTED.fullmatch(text)
    return (protected[1] or protected[2] or "") if protected else text


def gather(
    rows: Iterable[Sequence[Cell]], name: str, *, of_zones: bool
) -> tuple[Grid, list[Cell]]:
    """A grid from rows of any lengths, and its values as they were before cleaning."""
    positions: defaultdict[Cell, int] = defaultdict(count(1).__next__, {"": 0})
    flat, lengths, numbers = array("i"), array("i"), array("i")
    width = 1
    for number, row in enumerate(rows, start=1):
        if not row:
            continue
        flat.extend(map(positions.__getitem__, row))
        lengths.append(len(row))
        numbers.append(number)
        if len(row) > width or not len(numbers) % 1024:
            width = max(width, len(row))
            limits.require_cells(len(numbers) * width, name)
            if of_zones:
                # Excel writes bare separators as far down as a sheet was ever used.
                limits.require_zones(len(numbers), name, spare=limits.MAX_ZONES // 10)
    sizes = np.array(lengths, dtype=np.intp)
    cells = np.zeros((len(sizes), width), dtype=np.int32)
    cells[np.arange(width) < sizes[:, None]] = np.frombuffer(flat, dtype=np.intc)
    raw = list(positions)
    return tidy_grid(name, cells, raw, np.array(numbers, dtype=np.intp), sizes), raw


def tidy_grid(
    name: str, cells: NDArray[np.int32], raw: list[Cell], numbers: Indices, lengths: Indices
) -> Grid:
    """A grid with its values cleaned and its blank rows left out."""
    values = [cleaned(value) for value in raw]
    first: dict[Cell, int] = {}
    same = [first.setdefault(value, position) for position, value in enumerate(values)]
    cells = np.array(same, dtype=np.int32)[cells]
    filled = cells[:, 0] > 0
    filled[~filled] = cells[~filled].any(axis=1)
    if filled.all():
        return Grid(name, cells, values, numbers, lengths)
    return Grid(name, cells[filled], values, numbers[filled], lengths[filled])
