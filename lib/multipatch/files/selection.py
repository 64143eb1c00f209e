"""Keep the rows that were asked for, and refuse rows that would count people twice."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._common.arrays import Indices
from .._common.phrases import counted
from .codes import loosely
from .headers import called, handle, no_such_column
from .margins import Layout
from .tables.grid import as_text, cleaned
from .tables.messages import listed, option, quoted
from .vocabulary import AT_HOME, EVERY_KIND, FROM, PERIOD, PURPOSE, header_word


def selected(layout: Layout, rows: Indices, where: Mapping[Any, Any]) -> Indices:
    """The rows that have, in each of some columns, a value or one of a list of them."""
    grid = layout.grid
    for name, given in where.items():
        if not (columns := called(grid, layout.header, name, list(where))):
            raise no_such_column(grid, layout.header, [name])
        values = given if isinstance(given, list | tuple | set) else [given]
        labels, which = grid.labels(rows, columns[0])
        found = list(map(_plainly, labels))
        title = quoted(grid.text(layout.header, columns[0]))
        if absent := [value for value in values if _plainly(value) not in found]:
            problem = f"no row has {absent[0]!r} under {title}, only {listed(labels, 12)}."
            raise grid.error(layout.header, problem)
        kept = np.isin(found, list(map(_plainly, values)))
        others = listed([label for label, keep in zip(labels, kept, strict=True) if not keep])
        rows = rows[kept[which]]
        dropped = f", and none with {others}" if others else ""
        grid.note(f"kept {counted(len(rows), 'row')} by {title}{dropped}.")
    return rows


def _plainly(value: Any) -> str:
    return loosely(as_text(cleaned(value)).rstrip("."))


class Kind(NamedTuple):
    """A column without a role that is not constant: its labels, and each row's among them."""

    column: int
    title: str
    labels: list[str]
    which: Indices


def kinds(layout: Layout, rows: Indices, besides: Collection[Any] = ()) -> list[Kind]:
    """All such columns, ``besides`` those by which the user has chosen the rows already."""
    grid = layout.grid
    chosen = [c for name in besides for c in called(grid, layout.header, name, list(besides))]
    columns = set(range(grid.hidden_columns, grid.width)) - {*layout.labels, *layout.counts}
    found = [
        Kind(column, title, *grid.labels(rows, column))
        for column in sorted(columns - set(chosen))
        if (title := grid.text(layout.header, column))
    ]
    return [kind for kind in found if len(kind.labels) > 1]


def keep_only(layout: Layout, table: str, kind: Kind, values: Sequence[str]) -> dict[str, Any]:
    """The option that keeps the rows with some values."""
    name = handle(layout.grid, layout.header, kind.column)
    return {f"{table}_where": {name: values[0] if len(values) == 1 else list(values)}}


def offer_to_keep(layout: Layout, table: str, kind: Kind, values: Sequence[str]) -> str:
    """The same in words."""
    (given,) = keep_only(layout, table, kind, values).items()
    return f"as in {option(*given)}. To add them all up, list every value there."


def check_repeats(
    layout: Layout, rows: Indices, unused: list[Kind], keys: Indices, table: str, adding: bool
) -> None:
    """Rows with one key add up if ``adding``, but not two years, nor a total and its parts."""
    grid = layout.grid
    if not unused:
        return
    _, firsts, group = np.unique(keys, return_index=True, return_inverse=True)
    first = firsts[group]  # for each row, the first with its key
    apart = [(kind, (kind.which != kind.which[first]) & (keys >= 0)) for kind in unused]
    apart = [(kind, differs) for kind, differs in apart if differs.any()]
    for kind, differs in apart:
        totals = [k for k, label in enumerate(kind.labels) if EVERY_KIND.fullmatch(label)]
        is_period = not adding or PERIOD.fullmatch(header_word(kind.title))
        if not is_period:
            is_total = np.isin(kind.which, totals)
            differs = differs & (is_total | is_total[first])
        if differs.any():
            at = differs.argmax()
            kept = [kind.labels[kind.which[first[at]] if is_period else totals[0]]]
            here, there = (quoted(kind.labels[kind.which[row]]) for row in (at, first[at]))
            is_settled = not is_period and len(totals) == 1
            raise grid.error(
                rows[at],
                f"{quoted(kind.title)} is {here} here and {there} in "
                f"{grid.place(rows[first[at]])}, for the same zones. Their sum would count "
                f"people twice: keep one kind, {offer_to_keep(layout, table, kind, kept)}",
                keep_only(layout, table, kind, kept) if is_settled else {},
            )
    if apart and table == "flows":
        fewest = sorted((kind for kind, _ in apart), key=lambda kind: len(kind.labels))[:3]
        columns = " and ".join(f"{quoted(k.title)} ({listed(k.labels, 12)})" for k in fewest)
        grid.doubt(
            f"rows for one pair of zones were summed, although they differ in {columns}. If "
            "only some are journeys from home to work, keep those, "
            f"{offer_to_keep(layout, table, fewest[0], fewest[0].labels[:1])}"
        )


def refuse_return_trips(layout: Layout, unused: list[Kind]) -> None:
    """A trip back from work would make its commuter a resident of the workplace."""
    worded = [(k, label) for k in unused for label in k.labels if AT_HOME.fullmatch(label)]
    for kind, home in sorted(worded, key=lambda pair: not FROM.search(pair[0].title)):
        is_start = FROM.search(kind.title)
        if PURPOSE.search(kind.title) or (is_start and len(worded) > 1):
            # Unless this is where a trip starts, home is the purpose of a return.
            kept = [home] if is_start else [label for label in kind.labels if label != home]
            raise layout.grid.error(
                layout.header,
                f"{quoted(kind.title)} shows that these are trips out and back, and a return "
                "would be counted as one more commuter. Keep the trips that start at home, "
                + offer_to_keep(layout, "flows", kind, kept),
                keep_only(layout, "flows", kind, kept) if len(kept) == 1 else {},
            )
