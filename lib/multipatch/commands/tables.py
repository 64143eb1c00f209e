"""The command that shows what was understood of a region's two tables."""

import sys
import textwrap
import warnings
from argparse import Namespace

import numpy as np

from .. import Region, read_commuting
from .table_options import reader_options

_LARGEST = 5


def read(options: Namespace) -> int:
    """Print the totals, the largest flows and the notes, which name the columns."""
    region = read_region(options)
    totals, *notes = region.notes
    print(
        totals,
        "",
        "The largest flows, from home to work:",
        *_largest_flows(region),
        "",
        sep="\n",
    )
    for note in notes:
        print(textwrap.fill(note, 96, initial_indent="- ", subsequent_indent="  "))
    return 0


def read_region(options: Namespace) -> Region:
    """The region of a command's two tables. A warning is printed without Python's trimmings."""
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", RuntimeWarning)
        reading = reader_options(options)
        region = read_commuting(options.flows, options.zones, away=options.away, **reading)
    for doubt in doubts:
        print(f"Warning: {doubt.message}", file=sys.stderr)
    return region


def _largest_flows(region: Region) -> list[str]:
    def name(zone: int) -> str:
        code = region.zones[zone]
        known = code if region.names is None else region.names.iloc[zone]
        return repr(code if known == code else f"{known} ({code})")[1:-1]

    flows = region.flows.tocoo()
    between = np.flatnonzero(flows.row != flows.col)
    top = between[np.argsort(-flows.data[between], kind="stable")[:_LARGEST]]
    lines = [
        f"{flows.data[k]:>12,.0f}  {name(flows.row[k])} -> {name(flows.col[k])}" for k in top
    ]
    return lines or ["  none between different zones"]
