"""Find a matrix in a table: where its labels meet, and what to do where it lacks some."""

import re
from dataclasses import dataclass, replace

import numpy as np

from .._common.arrays import Indices
from .codes import UNKNOWN, Codes, loosely
from .orientation import side_in_corner
from .tables import limits
from .tables.grid import Grid
from .tables.messages import listed, option
from .tables.numerals import is_number
from .vocabulary import TOTAL


@dataclass(frozen=True)
class Corner:
    """Where the row of labels meets the column of labels."""

    row: int
    column: int


def locate_matrix(grid: Grid, codes: Codes, orientation: str | None) -> Corner | None:
    """The corner, if the table is a matrix. One that lacks labels on a side is given them."""
    is_labelled_frame = grid.from_frame and find_corner(grid, codes)
    if not is_labelled_frame and label_square(grid, codes, orientation):
        return Corner(0, 0)
    corner = find_corner(grid, codes)
    if corner is None and (found := labels_on_top(grid, codes)):
        row, labels = found
        if grid.height - row - 1 == len(labels):
            grid.note_skipped(range(row), "titles")
            add_labels(grid, row + 1, labels)
            places = codes.match(labels)[0]
            is_like_zones = (np.diff(places[places != UNKNOWN]) > 0).all()
            record = grid.note if is_like_zones else grid.doubt
            record("the rows have no labels, and were taken to be in the order of the columns.")
            return Corner(0, 0)
    return corner


def find_corner(grid: Grid, codes: Codes) -> Corner | None:
    """The corner of a matrix: zones run to its right, and zones run down from it."""
    for row in range(min(grid.height - 1, 1 if grid.from_frame else limits.PREVIEW_ROWS)):
        cells = grid.row(row)
        zones = [column for column, text in enumerate(cells) if codes.similar(text)]
        if not zones or (len(zones) == 1 < len(codes.codes) and not grid.from_frame):
            continue
        across = {loosely(text) for text in cells[zones[0] :] if text}
        below = np.arange(row + 1, min(grid.height, row + limits.PREVIEW_ROWS))
        best = None
        most = 1
        beside = [*range(min(zones[0], 10))]
        if len(zones) > 1 and zones[0] == 0 and side_in_corner(cells[-1]):
            beside = [len(cells) - 1]  # labels on the right, as when the columns are reversed
        for column in beside:
            labels = grid.labels(below, column)[0]
            known = sum(bool(codes.similar(text)) or loosely(text) in across for text in labels)
            if known >= most and not is_number(cells[column]):
                best, most = Corner(row, column), known
        if best is not None and _holds_codes(grid, below, zones[:2], best.column, codes):
            return None
        if best is not None or zones[0] == 0:
            return best  # a row that starts with a zone is data, so no header can follow
    return None


def _holds_codes(
    grid: Grid, rows: Indices, columns: list[int], side: int, codes: Codes
) -> bool:
    """Whether zones stand where a matrix would have counts, as they do in a long table."""
    labels = [label for column in columns for label in grid.labels(rows, column)[0] if label]
    repeats = len(grid.labels(rows, side)[0]) < len(rows)
    unlike_counts = repeats or all(len(label) > 3 or not is_number(label) for label in labels)
    return unlike_counts and 2 * sum(map(codes.holds, labels)) > len(labels)


def label_square(grid: Grid, codes: Codes, orientation: str | None) -> bool:
    """Label a square of numbers with the zones, in their order, if that is what it is."""
    size = len(codes.codes)
    if not is_square(grid, size):
        side = grid.width - grid.hidden_columns
        if side > 3 and is_square(grid, side) and not find_corner(grid, codes) and orientation:
            problem = (
                f"this matrix without labels has {side} columns, but there are {size} zones."
            )
            raise grid.error(grid.from_frame, problem)
        return False
    if (top := grid.height - size) < 0:
        return False
    if orientation is None:
        raise grid.error(
            top,
            f"this looks like a matrix without labels. If its {size} rows and columns are in "
            f"the order of the zones table, give {option('orientation', 'home-rows')} or "
            f"{option('orientation', 'work-rows')}. If it lists pairs of zones, name its "
            "columns with flow_columns (--flow-column).",
        )
    grid.note_skipped(range(grid.from_frame, top), "titles")
    add_labels(grid, top, codes.codes)
    grid.note("the matrix has no labels, so its zones are in the order of the zones table.")
    return True


def is_square(grid: Grid, size: int) -> bool:
    """Whether a table, or its first rows, could be a bare number for each pair of zones."""
    if grid.height <= grid.from_frame:
        return False
    numeric = []
    for row in range(grid.from_frame, min(grid.height, 12)):
        cells = _filled(grid, row)
        numeric.append(len(cells) == size and all(map(is_number, cells)))
    top = numeric.index(True) if True in numeric else len(numeric)
    positions = [str(position) for position in range(size)]
    labelled = grid.from_frame and grid.row(0)[grid.hidden_columns :] != positions
    headed = top and (grid.cells[top - 1] > 0).sum() >= size
    rows = grid.height - grid.from_frame - top
    whole = rows == size or (rows < size and grid.row_numbers[-1] == limits.PREVIEW_ROWS)
    return bool(numeric[top:]) and all(numeric[top:]) and whole and not labelled and not headed


def with_corner(grid: Grid, codes: Codes) -> Grid:
    """R's write.table leaves out the corner, so the header is one cell short. Put it back."""
    short = grid.height > 2 and (grid.lengths[1:] == grid.lengths[0] + 1).all()
    if not (short and grid.separator and grid.cells[1:, -1].all()):
        return grid
    if not all(codes.similar(text) for text in grid.row(0)[:-1]):
        return grid
    cells = np.vstack([np.roll(grid.cells[0], 1), grid.cells[1:]])
    return replace(grid, cells=cells, lengths=np.full(grid.height, grid.lengths[1]))


def labels_on_top(grid: Grid, codes: Codes) -> tuple[int, list[str]] | None:
    """A row of nothing but zones, perhaps after a prefix such as id_, over bare numbers."""
    for row in range(min(grid.height - 1, 1 if grid.from_frame else limits.PREVIEW_ROWS)):
        labels = _filled(grid, row)
        below = _filled(grid, row + 1)
        if len(labels) == len(below) > 1 and all(map(is_number, below)):
            prefix = re.match(r"\D*", labels[0])
            if prefix and not any(map(codes.holds, labels)):
                labels = [label.removeprefix(prefix[0]) for label in labels]
            is_cut_off = grid.row_numbers[-1] == limits.PREVIEW_ROWS
            is_square = is_cut_off or grid.height - row - 1 == len(set(labels))
            are_zones = any(map(codes.holds, labels)) and all(map(codes.resembles, labels))
            return (row, labels) if is_square and are_zones else None
    return None


def _filled(grid: Grid, row: int) -> list[str]:
    return list(filter(None, grid.row(row)[grid.hidden_columns :]))


def add_labels(grid: Grid, top: int, labels: list[str]) -> None:
    """Put labels along both sides of the square of numbers that begins in the row ``top``."""
    left = grid.hidden_columns
    grid.keep_rows(slice(top, None))
    grid.cells = np.insert(grid.cells[:, left : left + len(labels)], 0, 0, axis=1)
    grid.lengths = grid.lengths + 1 - left
    grid.write(np.arange(len(labels)), 0, labels, np.arange(len(labels)))
    grid.insert_header(0, ["zone", *labels])


def one_of_a_stack(grid: Grid, corner: Corner, wanted: str | None) -> Corner:
    """Keep one of several matrices that stand one under another, each with a title.

    That is the ``wanted`` one, or else their total.
    """
    tops = np.flatnonzero((grid.cells == grid.cells[corner.row]).all(axis=1))
    sides = [set(part.tolist()) for part in np.split(grid.cells[:, corner.column], tops)[1:]]
    # A header that is only repeated on each page has other zones under it.
    is_stack = len(tops) > 1 and 2 * len(sides[0] & sides[1]) > len(sides[0]) + 1
    if wanted is None and not is_stack:
        return corner
    titles = [grid.line(top - 1) if top else "" for top in tops.tolist()]
    fits = [loosely(t) == loosely(wanted) if wanted else TOTAL.fullmatch(t) for t in titles]
    chosen = [k for k, is_it in enumerate(fits) if is_it]
    if len(chosen) != 1:
        example = option("flows_where", {"title": titles[0]})
        problem = f"its matrices are {listed(titles, 12)}. Choose one, as in {example}."
        raise grid.error(corner.row, problem)
    (k,) = chosen
    grid.note(f"the matrix {titles[k]!r} was read, of {listed(titles, 12)}.")
    grid.keep_rows(slice(tops[k], tops[k + 1] - 1 if k + 1 < len(tops) else None))
    return replace(corner, row=0)
