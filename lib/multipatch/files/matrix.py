"""Flows with a row and a column for each zone."""

import numpy as np
import pandas as pd

from .._common.arrays import Array, Indices
from .._common.phrases import counted
from .codes import UNKNOWN
from .corners import Corner, one_of_a_stack
from .flows import Flows, Matcher
from .margins import Layout
from .orientation import rows_are_homes, side_named
from .tables.grid import Grid
from .tables.messages import TableError, listed, quoted
from .tables.numerals import Numbers, is_number

_DASHES = ("-", "–", "—")
# A pivot table leaves absent pairs blank, but keeps the few zeros that its source lists.
_BLANKS_PER_ZERO = 3


def read_matrix(corner: Corner, matcher: Matcher) -> Flows:
    """The flows of the cells that are not 0."""
    grid = matcher.grid
    options = matcher.options
    where = options["flows_where"] or {}
    if where.keys() - {"title"}:
        raise grid.error(corner.row, "this is a matrix, so flows_where does not apply.")
    titles = np.ravel(where.get("title", [])).tolist()
    if titles[1:]:
        raise grid.error(corner.row, "flows_where can choose only one matrix.")
    corner = one_of_a_stack(grid, corner, str(titles[0]) if titles else None)
    columns = _columns(corner, matcher)
    rows, row_axis = _rows(corner, columns, matcher)
    headers = [grid.text(corner.row, column) for column in columns]
    in_header = np.full(len(columns), corner.row)
    _refuse_repeats(grid, headers, in_header)
    across = matcher.zones_of(headers, np.arange(len(columns)), in_header, "column's zone")
    labels, which = grid.labels(rows, corner.column)
    down = matcher.zones_of(labels, which, rows, "row's zone")
    _refuse_repeats(grid, [labels[at] for at in which], rows)
    numbers = Numbers(grid, corner.row, rows, columns)
    numbers.read_as_zero(options["withheld"])
    counts = _counts(numbers, down, across, options["decimal"])
    one_sided = [z for z in np.setxor1d(down, across).tolist() if z != UNKNOWN]
    if one_sided:
        codes = [matcher.codes.codes[zone] for zone in one_sided]
        grid.note(
            f"on only one side of the matrix, with no flows on the other: {listed(codes)}."
        )
    i, j = np.nonzero(counts)
    flows = matcher.flows(down[i], across[j], counts[i, j], rows[i])
    stated = options["orientation"]
    if rows_are_homes(flows, corner.row, corner.column, row_axis, matcher.zones, stated):
        return flows
    return flows.transposed()


def _columns(corner: Corner, matcher: Matcher) -> list[int]:
    grid = matcher.grid
    columns, others = [], []
    below = np.arange(corner.row + 1, grid.height)
    headers = list(enumerate(grid.row(corner.row)))
    for column, text in headers[corner.column + 1 :] or headers[:-1]:
        if matcher.codes.resembles(text):
            columns.append(column)
            continue
        has_numbers = any(map(is_number, grid.distinct(below, [column])[0]))
        if matcher.is_total(text) or not has_numbers:
            others += [text] if text else []
        elif text:
            columns.append(column)
        elif grid.separator is None or column < grid.lengths[corner.row]:
            raise grid.error(
                corner.row,
                f"column {column + 1} has numbers, but no zone above them. Head it with its "
                "zone, or with Total.",
            )
    if not columns:
        raise grid.error(corner.row, "the matrix has no column of counts.")
    if others:
        grid.note(f"skipped as columns of totals or text: {listed(others)}.")
    return columns


def _rows(corner: Corner, columns: list[int], matcher: Matcher) -> tuple[Indices, str]:
    """The rows of zones, and the name that pandas puts on a row of its own above them."""
    grid, codes = matcher.grid, matcher.codes
    first = corner.row + 1
    label = grid.text(first, corner.column)
    is_cut_short = grid.line(first) == label and grid.lengths[first] <= columns[-1]
    is_axis = side_named(grid.line(first)) or (is_cut_short and not codes.resembles(label))
    row_axis = grid.line(first) if is_axis and not codes.similar(label) else ""
    rows = Layout(grid, corner.row, [corner.column], columns, codes.resembles).data_rows()
    rows = rows[rows != first] if row_axis else rows
    labels, which = grid.labels(rows, corner.column)
    totals = np.array([matcher.is_total(label) for label in labels], dtype=bool)[which]
    grid.note_skipped(rows[totals].tolist(), "totals")
    rows = rows[~totals]
    if not len(rows):
        raise TableError(f"{grid.name} has a header, but no rows of data below it.")
    for row in rows[grid.lengths[rows] <= columns[-1]][:1] if grid.separator else ():
        raise grid.error(
            row,
            f"{quoted(grid.line(row))} has {counted(grid.lengths[row], 'cell')}, but the "
            f"header has {columns[-1] + 1}. Is a cell missing, or the file cut short?",
        )
    return rows, row_axis


def _counts(numbers: Numbers, down: Indices, across: Indices, decimal: str | None) -> Array:
    """Blanks are 0 if they fill the diagonal, or are how this matrix writes its zeros."""
    grid = numbers.grid
    blank = numbers.blank(*_DASHES)
    dashes = blank & ~numbers.blank()
    diagonal = (down[:, None] == across) & (across != UNKNOWN)
    empty = numbers.blank()[numbers.which]
    if empty[diagonal].all():
        empty &= ~diagonal
    zeros = (numbers.readings["."] == 0)[numbers.which] | (dashes[numbers.which] & ~diagonal)
    if 0 < empty.sum() <= _BLANKS_PER_ZERO * zeros.sum():
        i, j = divmod(int(empty.argmax()), empty.shape[1])
        raise grid.error(
            numbers.rows[i],
            f"the count in column {quoted(grid.text(numbers.header, numbers.columns[j]))} is "
            "missing, in a matrix that writes its zeros. Fill it in, with 0 if that is meant.",
        )
    if blank.any():
        cells = counted(int(blank[numbers.which].sum()), "cell")
        grid.note(f"a blank or a dash was read as 0, in {cells}.")
    return numbers.head_counts("count", decimal, blank=blank)


def _refuse_repeats(grid: Grid, labels: list[str], rows: Indices) -> None:
    for again in np.flatnonzero(pd.Index(labels).duplicated())[:1]:
        raise grid.error(
            rows[again],
            f"zone {quoted(labels[again])} is listed twice on one side of the matrix.",
        )
