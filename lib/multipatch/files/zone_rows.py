"""Find the zones in a table: its columns, and which of its rows are zones."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._common.arrays import Indices
from .._common.phrases import counted
from .codes import Codes, require_intact, shape, shapes
from .columns import join_parts, sample, share_of_codes
from .counts import choose, numeric_columns
from .headers import Roles, called, is_unnamed
from .margins import Layout
from .selection import check_repeats, kinds, selected
from .tables import limits
from .tables.geojson import FEATURE_ID
from .tables.grid import Grid, Mask
from .tables.messages import amount, listed, option, quoted
from .tables.numerals import Numbers, is_number
from .tables.sources import Source, open_grid
from .vocabulary import COMPARTMENTS, MAYBE_TOTAL, PART_OF_PEOPLE, TOTAL, ZONE_ROLES
from .zones import AXES, RATES, ZoneTable, larger_reading

_ROUNDING_OF_TOTALS = 0.005


def read_zones(
    source: Source, in_flows: Callable[[str], bool], options: Mapping[str, Any]
) -> ZoneTable:
    """Find the zones in a table. ``in_flows`` is asked only where no header tells."""
    roles = Roles(
        "zone", ZONE_ROLES, ("zone", "population"), options["zone_columns"] or {}, in_flows
    )
    grid = open_grid(source, roles.fit)
    header, roles = roles.settle(grid)
    columns = _columns(grid, header, roles)
    layout = _layout(grid, header, columns)
    people = [columns[role] for role in ("population", *COMPARTMENTS) if role in columns]
    layout.require_units(people, [columns[role] for role in RATES if role in columns])
    data = layout.data_rows()
    others = np.setdiff1d(np.arange(grid.height), [header, *data]).tolist()
    skipped = {grid.text(row, columns["zone"]): row for row in others}
    where = options["zones_where"] or {}
    rows = selected(layout, data, where)
    if not any(called(grid, header, name) == [columns["zone"]] for name in where):
        rows = _without_total(layout, rows, columns)
    limits.require_zones(len(rows), grid.name)
    codes, owners = _codes(layout, rows, options)
    labels, which = grid.labels(data, columns["zone"])
    by_row = [labels[at] for at in which]
    return ZoneTable(
        layout, rows, owners, columns, Codes(codes), options["decimal"], skipped, by_row
    )


def _required_columns(grid: Grid, header: int, roles: Roles) -> dict[str, list[int]]:
    """Where no header names it, the zone column is the one that holds the flows' codes."""
    roles.require_named(grid, header)
    found = roles.candidates(grid, header)
    rows = sample(grid, header)
    if len(parts := roles.parts(grid, header, "zone")) > 1:
        join_parts(grid, header, [part[0] for part in parts], roles.is_code)
        found["zone"] = parts[0][:1]
    unsure = len(found["zone"]) != 1 or is_unnamed(grid.text(header, found["zone"][0]))
    if not unsure and FEATURE_ID in grid.row(header):
        unsure = not share_of_codes(grid, rows, found["zone"], roles.is_code)
    if unsure and "zone" not in roles.named:
        taken = {c for role, own in found.items() if role not in ("zone", "name") for c in own}
        among = found["zone"] if found["zone"][1:] else sorted(set(range(grid.width)) - taken)
        shares = {c: share_of_codes(grid, rows, [c], roles.is_code) for c in among}
        holders = [
            c for c in among if shares[c] and not _count_the_rows(grid.labels(rows, c)[0])
        ]
        holders = [c for c in holders if shares[c] == max(shares[other] for other in holders)]
        found["zone"] = holders or found["zone"] or ([0] if grid.header_is_ours else [])

    example: dict[str, Any] = {} if found["zone"] else {"zone": "HEADER"}
    hint = ""
    settled = False
    if not found["population"]:
        taken = {column for own in found.values() for column in own}
        numeric = numeric_columns(grid, header, np.arange(header + 1, grid.height), taken)
        if grid.header_is_ours and len(numeric) == 1:
            found["population"] = [numeric[0].column]
        else:
            example["population"], hint, settled = choose(grid, header, numeric)
    if len(found["zone"]) != 1:
        hint += f" A code in several columns is named as in {roles.option({'zone': [1, 2]})}."
    if example:
        raise roles.not_found(grid, header, example, hint, settled and "zone" not in example)
    roles.only(grid, header, "zone", found["zone"], hint)
    return found


def _columns(grid: Grid, header: int, roles: Roles) -> dict[str, int]:
    found = _required_columns(grid, header, roles)
    if "name" not in roles.named:  # which of several is shown changes no result
        found["name"] = [c for c in found["name"] if c not in found["zone"]][:1]
    pairs = [axes for axes in AXES if all(found[role] for role in axes)]
    pairs.sort(key=lambda axes: not any(roles.named.get(role) for role in axes))
    unused = {role for axes in AXES if axes not in pairs[:1] for role in axes}
    columns = {
        role: roles.only(grid, header, role, found[role])
        for role in ZONE_ROLES
        if found[role] and role not in unused
    }
    roles.accept(grid, header, columns)
    return columns


def _layout(grid: Grid, header: int, columns: Mapping[str, int]) -> Layout:
    zone, population = columns["zone"], columns["population"]
    first = range(header + 1, min(grid.height, header + limits.PREVIEW_ROWS))
    usual = shapes(grid.text(r, zone) for r in first if is_number(grid.text(r, population)))
    usual = {outline for outline in usual if ":" not in outline and "©" not in outline}
    return Layout(grid, header, [zone], [population], lambda label: shape(label) in usual)


def _without_total(layout: Layout, rows: Indices, columns: Mapping[str, int]) -> Indices:
    """Leave out a row that is called a total, or nothing, and is the sum of the others."""
    grid = layout.grid

    def fitting(role: str, pattern: re.Pattern[str]) -> Mask:
        labels, which = grid.labels(rows, columns.get(role, columns["zone"]))
        return np.array([bool(pattern.fullmatch(label)) for label in labels])[which]

    worded = fitting("zone", TOTAL) | fitting("name", TOTAL)
    suspects = worded | fitting("zone", MAYBE_TOTAL) | (grid.cells[rows, columns["zone"]] == 0)
    if not suspects.any() or suspects.all():
        return rows
    numbers = Numbers(grid, layout.header, rows, layout.counts)
    readings = [reading[numbers.which[:, 0]] for reading in numbers.readings.values()]
    if numbers.unreadable[numbers.which[~suspects]].any():
        return np.compress(~worded, rows)  # the fault in another row is the one to report
    totals = []
    for at in np.flatnonzero(suspects)[-limits.PREVIEW_ROWS :].tolist():
        others = ~worded & (np.arange(len(rows)) != at)
        slack = _ROUNDING_OF_TOTALS if worded[at] else 1e-12
        adds_up = any(np.isclose(r[at], r[others].sum(), rtol=slack, atol=0) for r in readings)
        if adds_up and (worded[at] or others.sum() > 1):
            totals.append(at)
        elif worded[at]:
            rest = amount(np.nansum(larger_reading(numbers)[others]))
            raise grid.error(
                rows[at],
                f"{quoted(grid.line(rows[at]))} looks like a total, but the zones add up to "
                f"{rest}. Are rows missing? Delete the row, or choose the zones with "
                "zones_where (--zones-where).",
            )
    grid.note_skipped(rows[totals].tolist(), "the total")
    return np.delete(rows, totals)


def _codes(
    layout: Layout, rows: Indices, options: Mapping[str, Any]
) -> tuple[list[str], Indices]:
    grid = layout.grid
    header = layout.header
    (column,) = layout.labels
    labels, which = grid.labels(rows, column)
    require_intact(grid, labels, which, rows)
    if "" in labels:
        row = rows[(which == labels.index("")).argmax()]
        raise grid.error(row, f"the zone is missing from {quoted(grid.line(row))}.")
    if len(labels) < len(rows):
        unused = kinds(layout, rows, besides=options["zones_where"] or ())
        check_repeats(layout, rows, unused, which, "zones", adding=True)
        if not options["sum_zones"]:
            again = pd.Index(which).duplicated().argmax()
            first = (which == which[again]).argmax()
            apart = [kind.title for kind in unused if kind.which[again] != kind.which[first]]
            raise grid.error(
                rows[again],
                f"zone {quoted(labels[which[again]])} is listed twice; it is also in "
                f"{grid.place(rows[first])}. Keep one row for each zone; or, if its rows are "
                f"parts such as age groups, add them up with {option('sum_zones', True)}.",
                {"sum_zones": True} if any(map(PART_OF_PEOPLE.search, apart)) else {},
            )
        grid.note(f"{len(rows):,} rows were added up into {counted(len(labels), 'zone')}.")
    if is_unnamed(grid.text(header, column)) and _count_the_rows(labels):
        raise grid.error(
            header,
            f"found no zone column among {listed(list(filter(None, grid.row(header))), 12)}, "
            "and zones are never joined by position. Head their codes 'zone', or name the "
            f"column with {option('zone_columns', {'zone': 'HEADER'})}.",
        )
    return labels, which


def _count_the_rows(labels: list[str]) -> bool:
    """Whether labels may be row numbers, perhaps of rows since sorted or filtered."""
    numbers = all(label.isdecimal() and label == str(int(label[:18])) for label in labels)
    return bool(labels) and numbers and min(map(int, labels)) <= len(labels)
