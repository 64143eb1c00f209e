"""Read a region from a table of commuters and a table of zones."""

from collections.abc import Collection, Mapping, Sequence
from functools import cache
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np

from .._common.warnings import caution
from .advice import read_or_advise
from .codes import Codes
from .corners import find_corner, is_square, labels_on_top, locate_matrix, with_corner
from .flows import Flows, Matcher
from .headers import Roles
from .joining import join
from .long_table import read_long
from .matrix import read_matrix
from .orientation import ORIENTATIONS
from .region import Region
from .renaming import codes_in_flows
from .tables.decoding import require_known_encoding
from .tables.delimited import as_separator
from .tables.grid import Grid, as_text
from .tables.messages import TableError, option
from .tables.sources import Source, TableLike, loaded, open_grid
from .vocabulary import FLOW_ROLES
from .zone_rows import read_zones
from .zones import ZoneTable

Column: TypeAlias = str | int | Sequence[str | int]


def read_commuting(
    flows: TableLike,
    zones: TableLike,
    *,
    away: float = 1 / 3,
    outside: str = "error",
    flow_columns: Mapping[str, Column] | None = None,
    zone_columns: Mapping[str, Column | None] | None = None,
    orientation: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    flows_sheet: str | None = None,
    zones_sheet: str | None = None,
    flows_where: Mapping[str | int, Any] | None = None,
    zones_where: Mapping[str | int, Any] | None = None,
    shares: bool | str = False,
    sum_zones: bool = False,
    code_length: int | None = None,
    numbered_from: int | None = None,
    withheld: float | str | Sequence[float | str] | None = None,
) -> Region:
    r"""Read a region from who commutes where and who lives where.

    With :math:`F_{ij}` people who live in zone i and work in zone j, and :math:`N_i`
    residents,

    .. math:: P^*_{ij} = \text{away} \cdot F_{ij} / N_i \quad (j \ne i),

    and the rest of row i is spent at home. A table that is faulty, or can be read in two
    ways, raises a ``ValueError`` that shows the first rows, the cause and the options to add.
    A suspicion that could be wrong is a ``RuntimeWarning``.
    :doc:`/book/reference/file-formats` describes the tables in full.

    Parameters
    ----------
    flows
        Columns for home, work and count, or a matrix: a text file, a workbook, Parquet, or a
        DataFrame.
    zones
        Columns for zone and population, and perhaps for names, rates, initial cases and
        coordinates. It may also be GeoJSON. The tables are joined by zone.
    away
        Share of a commuter's time that is spent at work.
    outside
        ``"home"`` takes a zone that is not in ``zones`` to lie outside the region. Those who
        work there, or in no given zone, stay at home. Those who live there are left out.
    flow_columns, zone_columns
        Columns by role, such as ``{"home": "RES", "work": [3, 4]}``: a header, a position
        counting from 1, or a list that joins the parts of a code. None leaves an optional
        column unread.
    orientation
        ``"home-rows"`` or ``"work-rows"``, for a matrix that does not say. One without
        labels is in the order of ``zones``.
    decimal
        ``"."`` or ``","``, where a count such as 1.234 can be read both ways.
    encoding
        The code page of text that is not Unicode.
    separator
        The character between cells, if not a comma, semicolon, tab, bar or space.
    flows_sheet, zones_sheet
        The sheet to read, where several in a workbook hold such a table.
    flows_where, zones_where
        Keep only the rows with a value, or one of a list, as in ``{"mode": "All"}``.
    shares
        True if the counts are shares of time, and so the residence matrix itself. ``away`` is
        then not used. ``"workers"`` if they are shares of the home zone's people, who commute.
    sum_zones
        Add up the rows of one zone, as in a table by age.
    code_length
        Cut the flows' codes to this length, and so add blocks up to tracts.
    numbered_from
        The flows name zones by their row in ``zones``, and the first has this number.
    withheld
        The value, or a list, that marks a count as withheld. It is read as 0.

    Examples
    --------
    >>> import pandas as pd
    >>> flows = pd.DataFrame({"home": ["A"], "work": ["B"], "commuters": [300]})
    >>> zones = pd.DataFrame({"zone": ["A", "B"], "population": [1000, 500]})
    >>> mp.read_commuting(flows, zones).residence.toarray()
    array([[0.9, 0.1],
           [0. , 1. ]])
    """
    options = dict(locals())
    if not (isinstance(away, Real) and 0 <= float(away) <= 1):
        raise TableError(f"away (--away) is {away!r}, but must be a share from 0 to 1.")
    _require_choice("outside", outside, ("error", "home"))
    if orientation is not None:
        _require_choice("orientation", orientation, ORIENTATIONS)
    if decimal is not None:
        _require_choice("decimal", decimal, (".", ","))
    if isinstance(shares, str):
        _require_choice("shares", shares, ("time", "workers"))
    options["shares"] = shares if shares == "workers" else bool(shares)
    for name, least in (("code_length", 1), ("numbered_from", 0)):
        given = options[name]
        if given is not None and not (isinstance(given, Integral) and int(given) >= least):
            raise TableError(
                f"{name} is {given!r}, but must be a whole number from {least} up."
            )
    if encoding is not None:
        require_known_encoding(encoding)
    if separator is not None:
        options["separator"] = as_separator(separator)
    for name in ("flow_columns", "zone_columns", "flows_where", "zones_where"):
        if not isinstance(options[name] or {}, Mapping):
            raise TableError(f"{name} must be a mapping, and not {options[name]!r}.")
    options |= {"zones": loaded(zones, "zones"), "flows": loaded(flows, "flows")}
    region, doubts = read_or_advise(_read, options)
    for doubt in doubts:
        caution(doubt)
    return region


def _read(options: dict[str, Any]) -> tuple[Region, list[str]]:
    flows, zones = (
        Source(options[t], t, options["encoding"], options["separator"], options[f"{t}_sheet"])
        for t in ("flows", "zones")
    )
    labels = cache(lambda: _labels_in(flows))
    table = read_zones(zones, lambda label: labels().holds(label), options)
    found = _read_flows(flows, table, options)
    return join(found, table, options), [*table.grid.doubts, *found.grid.doubts]


def _labels_in(source: Source) -> Codes:
    """Whatever stands in the flows below their first row, and could be a code."""
    roles = Roles("flow", FLOW_ROLES, ("home", "work", "count"), {}, lambda _: False)
    try:
        grid = open_grid(source, roles.fit)
    except TableError:  # which is reported when the flows' turn comes
        return Codes([])
    first = 0 if roles.first_data_row(grid) == 0 else 1
    values = np.flatnonzero(np.bincount(grid.cells[first:, grid.hidden_columns :].ravel()))
    return Codes([as_text(grid.values[position]) for position in values if position])


def _read_flows(source: Source, zones: ZoneTable, options: Mapping[str, Any]) -> Flows:
    codes = codes_in_flows(zones, options)
    named = options["flow_columns"] or {}
    roles = Roles("flow", FLOW_ROLES, ("home", "work", "count"), named, codes.holds)

    def fits(preview: Grid) -> int:
        if (score := roles.fit(preview)) == 2:
            return score
        whole = with_corner(preview, codes)
        labelled = not named and (find_corner(whole, codes) or labels_on_top(whole, codes))
        return 2 if labelled else score or int(is_square(preview, len(codes.codes)))

    grid = open_grid(source, fits)
    header = roles.header_row(grid)
    # Zones called Home and Work, with a column of totals, spell the header of a long table.
    doubtful = header is None or sum(t in codes.position for t in grid.row(header)) > 1
    if doubtful and not named:
        whole = with_corner(grid, codes)
        if corner := locate_matrix(whole, codes, options["orientation"]):
            return read_matrix(corner, Matcher(whole, zones, codes, options))
    found = read_long(roles, Matcher(grid, zones, codes, options))
    if options["orientation"] is not None:
        grid.note("the columns say which zone is home, so the orientation was not used.")
    return found


def _require_choice(name: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        allowed = " or ".join(option(name, choice) for choice in choices)
        raise TableError(f"{name} cannot be {value!r}. Give {allowed}.")
