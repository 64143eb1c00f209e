"""Recognise columns by what they hold."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from .._common.arrays import Indices
from .codes import Codes
from .counts import choose, numeric_columns
from .headers import Roles, handle
from .tables.grid import Grid

_ENDS = ("home", "work")
_SAMPLE = 3000


def sample(grid: Grid, header: int) -> Indices:
    """Some rows from all over a table."""
    rows = np.arange(header + 1, grid.height)
    return rows[:: max(len(rows) // _SAMPLE, 1)]


def share_of_codes(
    grid: Grid, rows: Indices, columns: Sequence[int], is_code: Callable[[str], bool]
) -> float:
    """The share of the filled cells of a column, or of several joined, that are codes."""
    combined, which = _combinations(grid, rows, columns)
    texts = _best_join(combined, is_code) if columns[1:] else [parts[0] for parts in combined]
    filled = np.array([bool(text) for text in texts], dtype=bool)[which]
    known = np.array([is_code(text) for text in texts], dtype=bool)[which]
    return float((filled & known).sum() / max(filled.sum(), 1))


def join_parts(
    grid: Grid, header: int, columns: Sequence[int], is_code: Callable[[str], bool]
) -> None:
    """Put whole codes into the column of their first part."""
    rows = np.arange(header + 1, grid.height)
    combined, which = _combinations(grid, rows, columns)
    grid.write(rows, columns[0], _best_join(combined, is_code), which)
    title = " + ".join(grid.text(header, column) for column in columns)
    grid.write(np.array([header]), columns[0], [title], np.zeros(1, np.intp))
    grid.cells[header:, list(columns[1:])] = 0


def flow_columns(grid: Grid, header: int, roles: Roles, codes: Codes) -> dict[str, int]:
    """Home and work are the columns that hold zones. A header or an option tells them apart."""
    roles.require_named(grid, header)
    found = roles.candidates(grid, header)
    for end in _ENDS:
        if len(parts := roles.parts(grid, header, end)) > 1:
            join_parts(grid, header, [part[0] for part in parts], roles.is_code)
            found[end] = parts[0][:1]
    guesses = _settle_ends(grid, header, roles, found)
    rows = np.arange(header + 1, grid.height)
    example = {end: _as_option(grid, header, guess) for end, guess in guesses.items()}
    hint = " Swap the two if the workplace comes first." if len(guesses) == 2 else ""
    if not all(guesses.values()):
        hint = (
            f" They should hold the zones' codes, such as {codes.codes[0]!r}. A matrix needs "
            "the zones along its top."
        )
    settled = False
    if guesses or len(found["count"]) != 1:
        labels = [guesses.get(end, found[end]) for end in _ENDS]
        numeric = numeric_columns(grid, header, rows, [c for own in labels for c in own])
        ends = [grid.labels(rows, own[0])[1] for own in labels if len(own) == 1]
        if not found["count"] and grid.header_is_ours and len(numeric) == 1:
            found["count"] = [numeric[0].column]
        elif "count" not in roles.named and (not found["count"] or (guesses and numeric[1:])):
            example["count"], words, settled = choose(grid, header, numeric, ends)
            hint += words
        elif numeric[1:]:
            words = choose(grid, header, numeric, ends)[1]
            roles.only(grid, header, "count", found["count"], words)
    if example:
        raise roles.not_found(grid, header, example, hint, settled and not guesses)
    columns = {role: roles.only(grid, header, role, found[role]) for role in roles.required}
    roles.accept(grid, header, columns)
    return columns


def _settle_ends(
    grid: Grid, header: int, roles: Roles, found: dict[str, list[int]]
) -> dict[str, list[int]]:
    """Mend ``found`` for home and work, and return a guess for each that stays open."""
    rows = sample(grid, header)
    worded = [found[end] for end in _ENDS]
    others = set(range(grid.hidden_columns, grid.width)) - set(found["count"])
    shares = {c: share_of_codes(grid, rows, [c], roles.is_code) for c in sorted(others)}
    holders = [c for c in sorted(shares, key=lambda c: -round(shares[c], 1)) if shares[c]]
    split = _split_codes(grid, rows, roles.is_code, found["count"]) if len(holders) < 2 else []
    unclaimed = [c for c in holders if shares[c] > 0.5 and c not in (*worded[0], *worded[1])]

    def holds_any(column: int) -> bool:
        body = np.arange(header + 1, grid.height)
        return column in holders or any(map(roles.is_code, grid.labels(body, column)[0]))

    for end in _ENDS:
        misleads = (split or unclaimed) and end not in roles.named
        found[end] = list(filter(holds_any, found[end])) or ([] if misleads else found[end])
    known = [*found["home"], *found["work"]]
    unsettled = [end for end in _ENDS if not found[end]]
    spare = [column for column in holders if column not in known]
    sure = [c for c in spare if shares[c] > 0.9]
    if len(unsettled) == len(sure) == 1:
        is_a_copy = (grid.cells[rows, sure[0]] == grid.cells[rows, known[0]]).all()
        if not is_a_copy:
            found[unsettled.pop()] = sure
    places = sorted(split or [[column] for column in spare[: len(unsettled)]])
    if all(worded) and worded[1] < worded[0]:
        places.reverse()  # the names stand in the order of the codes
    return {end: places.pop(0) if places else [] for end in unsettled}


def _as_option(grid: Grid, header: int, columns: list[int]) -> Any:
    if len(columns) == 1:
        return handle(grid, header, columns[0])
    return [column + 1 - grid.hidden_columns for column in columns] or "HEADER"


def _split_codes(
    grid: Grid, rows: Indices, is_code: Callable[[str], bool], counts: Sequence[int]
) -> list[list[int]]:
    """Two runs of neighbouring columns that each join into codes, if there are such."""
    free = [c for c in range(grid.hidden_columns, min(grid.width, 30)) if c not in counts]
    rows = rows[::-1][:: max(len(rows) // 100, 1)]
    for length in (2, 3):
        runs = [free[k : k + length] for k in range(len(free) - length + 1)]
        shares = [share_of_codes(grid, rows, run, is_code) for run in runs]
        ranked = [runs[k] for k in np.argsort(np.negative(shares), kind="stable") if shares[k]]
        if apart := [run for run in ranked[1:] if not set(run) & set(ranked[0])]:
            return [ranked[0], apart[0]]
    return []


def _combinations(
    grid: Grid, rows: Indices, columns: Sequence[int]
) -> tuple[list[list[str]], Indices]:
    """The distinct rows of some columns, and each row's among them."""
    combined: list[list[str]] = [[]]
    which = np.zeros(len(rows), np.intp)
    for column in columns:
        labels, own = grid.labels(rows, column)
        which, pairs = pd.factorize(which * len(labels) + own)
        combined = [
            [*combined[p // len(labels)], labels[p % len(labels)]] for p in pairs.tolist()
        ]
    return combined, which


def _best_join(combined: list[list[str]], is_code: Callable[[str], bool]) -> list[str]:
    """The parts side by side, or padded and separated in the way that gives most codes."""

    def join(parts: list[str], mark: str, widths: Sequence[int]) -> str:
        padded = (
            p.zfill(w) if p.isdigit() else p for p, w in zip(parts, (0, *widths), strict=True)
        )
        return mark.join(filter(None, padded))

    some = combined[:: max(len(combined) // 100, 1)]
    later_parts = list(zip(*combined, strict=True))[1:]
    longest = [max((len(p) for p in part if p.isdigit()), default=0) for part in later_parts]
    ways = product(("", "-", " ", "_", "."), product(*((w, w + 1, w + 2, 0) for w in longest)))
    best = max(ways, key=lambda way: sum(is_code(join(parts, *way)) for parts in some))
    return [join(parts, *best) for parts in combined]
