"""CSV and its relatives."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice
from typing import Any

import numpy as np

from . import limits
from .bulk import regular_cells, split_ends
from .decoding import as_utf8
from .formats import refuse_binary
from .grid import Cell, Grid, gather, tidy_grid
from .messages import TableError, option, quoted

_SEPARATORS = (",", ";", "\t", "|", " ")
_SPELLED_OUT = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_SEPARATOR_LINE = re.compile(rb'"?sep=([ -~\t])"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)


def read_delimited(
    data: bytes,
    name: str,
    fits: Callable[[Grid], int],
    *,
    of_zones: bool,
    encoding: str | None,
    separator: str | None,
) -> Grid:
    """The cells under the separator that ``fits`` rates highest, from 0 to 2."""
    data, guessed = as_utf8(data, name, encoding)
    stated = [separator] if separator else []
    if line := _SEPARATOR_LINE.match(data):
        stated.append(line[1].decode())
        data = data[line.end() :]
    refuse_binary(data, name, "".join(stated))
    # Only ever raised. At its default, one shape written out as text would end the file.
    csv.field_size_limit(max(csv.field_size_limit(), min(len(data), limits.MAX_BYTES)))

    def parse(mark: str, rows: int | None) -> tuple[Grid, list[Cell]]:
        quick = None if rows or of_zones else _in_three_parts(data, mark, name)
        grid, raw = quick or gather(islice(_records(data, mark), rows), name, of_zones=of_zones)
        grid.separator, grid.guessed_encoding = mark, guessed
        return grid, raw

    previews = {mark: parse(mark, limits.PREVIEW_ROWS) for mark in (*stated, *_SEPARATORS)}
    ranked = [*stated, *sorted(_SEPARATORS, key=lambda mark: -_regularity(previews[mark][0]))]
    score = cache(lambda mark: fits(previews[mark][0]))
    chosen = next((mark for mark in ranked if score(mark) == 2), None) or max(ranked, key=score)
    if chosen != " ":
        limits.require_cells(len(data) > limits.MAX_CELLS and data.count(chosen.encode()), name)
    grid, raw = parse(chosen, None)
    _refuse_swallowed_rows(grid, raw)
    if guessed:
        grid.note(
            "bytes that are not UTF-8 were read as Windows-1252. If names look wrong, give "
            f"the code page, as in {option('encoding', 'cp1250')}."
        )
    return grid


def as_separator(text: str) -> str:
    """The character that the option stands for."""
    mark = _SPELLED_OUT.get(text.lower(), text)
    if len(mark) != 1 or mark in '"\r\n':
        raise TableError(
            f"{option('separator', text)} must be one character, or the word tab or space."
        )
    return mark


def _records(data: bytes, separator: str) -> Iterator[list[str]]:
    lines = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
    stripped = map(str.strip, lines) if separator == " " else lines
    return csv.reader(stripped, delimiter=separator, skipinitialspace=True)


def _in_three_parts(data: bytes, mark: str, name: str) -> tuple[Grid, list[Cell]] | None:
    """Titles and notes stand at the ends, so the middle of a large file can be read in bulk."""
    if (parts := split_ends(data)) is None or (bulk := regular_cells(parts[1], mark)) is None:
        return None
    middle, values = bulk
    count, fields = middle.shape
    head = list(_records(parts[0], mark))
    ends, raw = gather([*head, *_records(parts[2], mark)], name, of_zones=False)
    width = max(ends.width, fields)
    limits.require_cells(count * width, name)

    above = int((ends.row_numbers <= len(head)).sum())
    ends.row_numbers[above:] += count

    def around(own: Any, inserted: Any) -> Any:
        return np.concatenate([own[:above], inserted, own[above:]])

    cells = around(
        np.pad(ends.cells, ((0, 0), (0, width - ends.width))),
        np.pad(middle + len(raw), ((0, 0), (0, width - fields))),
    )
    numbers = around(ends.row_numbers, len(head) + 1 + np.arange(count))
    raw += values
    return tidy_grid(
        name, cells, raw, numbers, around(ends.lengths, np.full(count, fields))
    ), raw


def _regularity(grid: Grid) -> float:
    """How many rows split into the same number of fields."""
    rows = max(Counter(grid.lengths[grid.lengths > 1].tolist()).values(), default=0)
    return rows / 2 if grid.separator == " " else rows  # any prose splits at spaces


def _refuse_swallowed_rows(grid: Grid, raw: list[Cell]) -> None:
    """A stray quotation mark turns the rows after it into the text of one cell."""
    mark = re.escape(grid.separator or ",")
    number_field = re.compile(rf"{mark}-?\d[\d.,]*({mark}|\r|\n|$)")
    for position, text in enumerate(raw):
        if not isinstance(text, str) or text.isalnum():
            continue
        several_lines = "\n" in text.strip() or "\r" in text.strip()
        if several_lines and number_field.search(text):
            first = grid.values.index(grid.values[position])
            raise grid.error(
                int((grid.cells == first).any(axis=1).argmax()),
                f"one cell ({quoted(text)}) runs on over the rows below. Is a quotation mark "
                "not closed?",
            )
