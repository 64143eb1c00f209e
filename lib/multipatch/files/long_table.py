"""Flows with a row for each pair of zones."""

from itertools import compress

import numpy as np

from .._common.arrays import Indices
from .codes import UNKNOWN
from .columns import flow_columns
from .counts import check_count
from .flows import Flows, Matcher
from .headers import Roles
from .margins import Layout
from .selection import check_repeats, kinds, refuse_return_trips, selected
from .tables import limits
from .tables.grid import Mask
from .tables.messages import TableError, amount, quoted
from .tables.numerals import Numbers
from .vocabulary import TOTAL


def read_long(roles: Roles, matcher: Matcher) -> Flows:
    """The flows of a table with columns for home, work and count."""
    grid = matcher.grid
    options = matcher.options
    header, roles = roles.settle(grid)
    columns = flow_columns(grid, header, roles, matcher.codes)
    ends = [columns["home"], columns["work"]]
    layout = Layout(grid, header, ends, [columns["count"]], matcher.codes.resembles)
    layout.require_units([] if options["shares"] else layout.counts)

    where = options["flows_where"] or {}
    rows = _with_labels_of_blocks(layout, layout.data_rows())
    rows = _without_totals(layout, selected(layout, rows, where), matcher)
    homes, workplaces = (grid.labels(rows, column) for column in ends)
    home = matcher.zones_of(*homes, rows, "home zone")
    work = matcher.zones_of(*workplaces, rows, "work zone")
    numbers = Numbers(grid, header, rows, layout.counts)
    numbers.read_as_zero(options["withheld"])
    count = numbers.head_counts("count", options["decimal"])[:, 0]

    unused = kinds(layout, rows, besides=where)
    if unused and "count" not in roles.named:
        check_count(grid, header, rows, roles, columns)
    if not options["shares"]:
        refuse_return_trips(layout, unused)
    # By label and not by zone, since the blocks of one tract are no repeats.
    pairs = homes[1] * len(workplaces[0]) + workplaces[1]
    pairs[(home == UNKNOWN) | (work == UNKNOWN)] = -1
    check_repeats(layout, rows, unused, pairs, "flows", adding=options["shares"] is not True)
    return matcher.flows(home, work, count, rows)


def _with_labels_of_blocks(layout: Layout, rows: Indices) -> Indices:
    """Where each label is written once and then left blank, it holds for its whole block."""
    grid = layout.grid
    if all(grid.cells[rows, column].all() for column in layout.labels):
        return rows
    for column, other in (layout.labels, layout.labels[::-1]):
        written = grid.cells[rows, column] > 0
        beside = grid.cells[rows, other] > 0
        if (written | ~beside).all() or not written[0]:
            continue
        # In a table that goes home by home, a blank workplace is one that was not given.
        others = grid.labels(rows[beside], other)[1]
        if (
            column == layout.labels[1]
            and (np.diff(others) >= 0).all()
            and (written & beside).any()
        ):
            continue
        labels, which = grid.labels(rows, column)
        firsts = which[written]
        once = len(set(firsts.tolist())) == len(firsts) or 2 * len(firsts) <= len(rows)
        if once and (firsts[1:] != firsts[:-1]).all():
            title = quoted(grid.text(layout.header, column))
            filled = firsts[np.cumsum(written) - 1]
            grid.write(rows[beside], column, labels, filled[beside])
            grid.note(f"a blank under {title} repeats the label above it.")
            if not (written & beside).any():
                grid.note_skipped(rows[written].tolist(), "headings of blocks")
                rows = rows[~written]
    return rows


def _without_totals(layout: Layout, rows: Indices, matcher: Matcher) -> Indices:
    """Leave out totals and subtotals, and say so if the grand total does not add up."""
    grid = layout.grid
    totals = np.zeros(len(rows), dtype=bool)
    unknown = np.zeros(len(rows), dtype=bool)
    unlabelled = np.ones(len(rows), dtype=bool)
    for labels, which in (grid.labels(rows, column) for column in layout.labels):
        if not all(map(matcher.codes.holds, labels)):
            totals |= np.array([matcher.is_total(label) for label in labels])[which]
            unknown |= np.array([not matcher.codes.holds(label) for label in labels])[which]
        unlabelled &= np.array([not label for label in labels])[which]
    if unknown.any() and not unknown.all():
        totals[unknown] |= _are_named_as_totals(layout, rows[unknown], rows[~unknown], matcher)
    for at in np.flatnonzero(unlabelled)[-limits.PREVIEW_ROWS :]:
        totals[at] = any(TOTAL.fullmatch(text) for text in grid.row(rows[at]))
    if not (totals.any() or unlabelled[-1]):
        return rows
    numbers = Numbers(grid, layout.header, rows, layout.counts)
    readings = [counts[numbers.which[:, 0]] for counts in numbers.readings.values()]
    sums = [counts[:-1][~totals[:-1]].sum() for counts in readings]
    adds_up = any(np.isclose(c[-1], s, atol=0) for c, s in zip(readings, sums, strict=True))
    totals[-1] |= unlabelled[-1] and adds_up and len(rows) > 2
    grid.note_skipped(rows[totals].tolist(), "totals")
    if totals[-1] and totals.sum() == 1 and not adds_up and np.isfinite(sums).any():
        grid.note(
            f"the total in {grid.place(rows[-1])} is not the sum of the rows, which is "
            f"{amount(np.nanmax(sums))}. Are rows missing?"
        )
    if totals.all():
        raise TableError(f"{grid.name} has only totals, and no flows between zones.")
    return np.compress(~totals, rows)


def _are_named_as_totals(
    layout: Layout, rows: Indices, known: Indices, matcher: Matcher
) -> Mask:
    """A total's code is no zone, and its name tells, unless ``known`` rows have that too."""
    grid = layout.grid
    found = np.zeros(len(rows), dtype=bool)
    for column in set(range(grid.width)) - {*layout.labels, *layout.counts}:
        names, which = grid.labels(rows, column)
        summing = [bool(TOTAL.fullmatch(name)) and matcher.is_total(name) for name in names]
        if any(summing) and set(compress(names, summing)).isdisjoint(
            grid.labels(known, column)[0]
        ):
            found |= np.array(summing)[which]
    return found
