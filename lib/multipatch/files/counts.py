"""Which column of numbers counts the people. Where several could, the user chooses."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from .._common.arrays import Array, Indices
from .headers import Roles, handle, is_unnamed
from .tables.grid import Grid
from .tables.messages import amount, quoted
from .tables.numerals import reading
from .vocabulary import RECORDS


class Numeric(NamedTuple):
    """A column that mostly holds numbers, with NaN for its other cells."""

    column: int
    numbers: Array

    @property
    def is_whole(self) -> bool:
        return not (self.numbers % 1 > 0).any()

    def is_by_zone(self, zones: Indices) -> bool:
        """Whether it is constant within each zone and differs between them, as a total is."""
        of_zone = np.zeros(zones.max() + 1)
        of_zone[zones] = numbers = np.nan_to_num(self.numbers)
        repeated = np.bincount(zones) > 1
        return bool((of_zone[zones] == numbers).all()) and len(set(of_zone[repeated])) > 1


def numeric_columns(
    grid: Grid, header: int, rows: Indices, taken: Collection[int]
) -> list[Numeric]:
    """Those that are not taken, less one that numbers the rows."""
    found = []
    for column in sorted(set(range(grid.hidden_columns, grid.width)) - set(taken)):
        texts, which = grid.labels(rows, column)
        numbers = np.array([np.fmax(reading(t, "."), reading(t, ",")) for t in texts])[which]
        is_index = is_unnamed(grid.text(header, column)) and (np.diff(numbers) == 1).all()
        if np.isfinite(numbers).sum() > len(rows) / 2 and not (is_index and column == 0):
            found.append(Numeric(column, numbers))
    return found


def choose(
    grid: Grid, header: int, columns: list[Numeric], ends: Sequence[Indices] = ()
) -> tuple[str | int, str, bool]:
    """An example for the option, words that list the choice, and whether there is only one."""
    possible = [c for c in columns if not any(map(c.is_by_zone, ends))] or columns
    sums = {c.column: amount(round(np.nansum(c.numbers.clip(0)), 2)) for c in possible[:20]}
    totals = (f"{quoted(grid.text(header, c))} ({total} in all)" for c, total in sums.items())
    words = f" The people could be in {' or '.join(totals)}." if possible else ""
    if len(possible) != 1:
        return "HEADER", words, False
    return handle(grid, header, possible[0].column), words, possible[0].is_whole


def check_count(
    grid: Grid, header: int, rows: Indices, roles: Roles, columns: dict[str, int]
) -> None:
    """A header such as total or count may stand over something else than the flows."""
    title = grid.text(header, columns["count"])
    numeric = numeric_columns(grid, header, rows, [columns["home"], columns["work"]])
    others = [c for c in numeric if c.column != columns["count"]]
    ends = [grid.labels(rows, columns[end])[1] for end in ("home", "work")]
    for own in (c for c in numeric if c.column == columns["count"] and others):
        name, words, _ = choose(grid, header, numeric, ends)
        fix = f"{words} Name the column, as in {roles.option({'count': name})}."
        for zones in filter(own.is_by_zone, ends):
            problem = f"{quoted(title)} is the same in all the rows of a zone, as its total is."
            sums = (np.bincount(zones, np.nan_to_num(c.numbers))[zones] for c in others)
            if any(np.allclose(total, own.numbers) for total in sums):
                raise grid.error(header, problem + fix)
            grid.doubt(problem + fix)
        larger = [c for c in others if c.is_whole and (c.numbers >= own.numbers).all()]
        larger = [c for c in larger if not any(map(c.is_by_zone, ends)) and np.ptp(c.numbers)]
        if larger and RECORDS.fullmatch(title):
            grid.doubt(f"{quoted(title)} was read as the people, but may count records.{fix}")
