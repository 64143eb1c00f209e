"""Rows of a zones table that are sums of other rows, such as a country among its regions."""

import numpy as np

from .._common.arrays import Array
from .margins import follows_gap
from .selection import keep_only, kinds
from .tables.grid import Mask
from .tables.messages import quoted
from .zones import ZoneTable


def check_sums_of_zones(zones: ZoneTable, without_flows: Mask, are_chosen: bool) -> None:
    """Refuse such rows, unless the flows name them or the user has chosen the rows."""
    for row in zones.rows[without_flows][-1:]:
        if follows_gap(zones.grid, row):
            zones.grid.doubt(
                f"{quoted(zones.grid.line(row))} stands apart from the table, and is in no "
                "flow. It was read as a zone: delete the row if it is a total or a note."
            )
    people = zones.most_residents()
    sums = _sums(people, without_flows)
    if np.count_nonzero(people) <= 2 or not sums.any():
        return
    zone = sums.argmax()
    others = "all the others" if 2 * people[zone] == people.sum() else "some of the others"
    problem = (
        f"{quoted(zones.codes.codes[zone])} has as many residents as {others} together. If it "
        f"is their total, they are counted twice: delete {zones.some(sums)}, or choose the "
        "zones with zones_where (--zones-where)."
    )
    advice = {}
    for kind in kinds(zones.layout, zones.rows):
        kept = np.unique(kind.which[~sums])
        if len(kept) == 1 and kept not in kind.which[sums]:  # it names the zones' own level
            advice = keep_only(zones.layout, "zones", kind, [kind.labels[kept[0]]])
    # Among three round numbers, one may be the sum of the others by chance.
    is_telling = len(people) > 3 or people[zone] % 10 != 0
    if is_telling and without_flows[sums].all() and not are_chosen:
        raise zones.grid.error(zones.rows[zone], problem, advice)
    zones.grid.doubt(problem)


def _sums(people: Array, without_flows: Mask) -> Mask:
    """Larger rows in no flow that hold everybody else, once or more; or a row with half."""
    idle = without_flows & (people > 0)
    busy = people[~without_flows]
    are_larger = idle.any() and busy.any() and people[idle].mean() > busy.mean()
    if are_larger and people[idle].sum() % busy.sum() == 0:
        return idle
    return np.asarray((people > 0) & (2 * people == people.sum()))
