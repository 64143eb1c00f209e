"""Put flows and zones together, and check that they can both be true."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._common.arrays import Array, read_only
from .._common.phrases import counted
from .codes import UNKNOWN
from .flows import Flows
from .margins import SHARES
from .nesting import check_sums_of_zones
from .region import Region, time_shares
from .renaming import offer
from .tables.messages import TableError, amount, listed, quoted
from .zones import ZoneTable

_ARITHMETIC_SLACK = 1e-9


def join(flows: Flows, zones: ZoneTable, options: Mapping[str, Any]) -> Region:
    """The region that the two tables describe."""
    shares = options["shares"]
    away = 1.0 if shares is True else float(options["away"])
    size = len(zones.rows)
    inside = (flows.home != UNKNOWN) & (flows.work != UNKNOWN) if flows.unknown else slice(None)
    if not flows.count[inside].size and flows.unknown:
        words, advice = offer(flows.unknown, zones) or ("", {})
        problem = (
            f"no flow in {flows.grid.name} has both its zones in {zones.grid.name}. One has "
            f"{listed(flows.unknown, 3)}; the other, {listed(zones.codes.codes, 3)}. {words}"
        )
        raise TableError(problem.strip(), advice)
    without_flows = np.bincount(flows.named, minlength=size) == 0
    population = zones.population(at_least=flows.leaving(size))
    check_sums_of_zones(zones, without_flows, are_chosen=bool(options["zones_where"]))
    if shares:
        flows = _as_people(flows, zones, population, of_time=shares is True)
    else:
        _refuse_shares(flows, size)
    _require_enough_residents(flows, zones, population)
    matrix = _summed(flows, inside, size)
    alpha, residence = time_shares(matrix, population, away)

    index = pd.Index(codes := _restored_codes(flows, zones), name="zone")

    def by_zone(columns: dict[str, Array]) -> dict[str, pd.Series]:
        return {name: pd.Series(data, index=index, name=name) for name, data in columns.items()}

    rates = zones.rates()
    initial = zones.initial(population)
    names = zones.names()
    polygons = [[rings for rings in own if len(rings[0]) > 2] for own in zones.shapes]
    coordinates, geographic = zones.coordinates()
    _note_outside(flows)
    if size > 5 and population[without_flows].sum() > 0.4 * population.sum():
        zones.grid.doubt("many residents are in no flow. Are some rows sums of others?")
    between = amount(round(matrix.sum() - matrix.diagonal().sum()))
    notes = [
        f"Read {counted(size, 'zone')} with {amount(round(population.sum()))} residents, of "
        f"whom {between} commute to another zone.",
        "The flows are shares of time, so these commuters are the people away on average."
        if shares is True
        else f"A commuter spends {100 * away:.3g}% of the time at work and the rest at home.",
        *zones.grid.notes,
        *flows.grid.notes,
    ]
    if (empty := population == 0).any():
        notes.append(f"Kept as places to meet, with no residents: {zones.some(empty)}.")
    if without_flows.any():
        notes.append(f"In no flow, and so cut off from the rest: {zones.some(without_flows)}.")
    return Region(
        zones=tuple(codes),
        population=pd.Series(population, index=index, name="population"),
        flows=read_only(matrix),
        residence=read_only(residence),
        alpha=pd.Series(alpha, index=index, name="alpha"),
        away=away,
        rates=by_zone(rates),
        initial=by_zone(initial),
        coordinates=None if coordinates is None else pd.DataFrame(coordinates, index=index),
        geographic=geographic,
        names=None if names is None else pd.Series(names, index=index, name="name"),
        notes=tuple(notes),
        shapes={code: own for code, own in zip(codes, polygons, strict=True) if own} or None,
    )


def _summed(flows: Flows, inside: Any, size: int) -> sparse.csr_array:
    """The flows between the zones of the region, as a matrix."""
    pairs = (flows.home[inside], flows.work[inside])
    matrix = sparse.csr_array((flows.count[inside], pairs), shape=(size, size))
    if repeats := pairs[0].size - matrix.nnz:
        flows.grid.note(f"rows for the same pair of zones were summed ({repeats:,} repeats).")
    matrix.eliminate_zeros()
    out = sparse.triu(matrix, 1)
    back = sparse.triu(matrix.T, 1)
    if out.nnz > 2 and out.minimum(back).sum() > 0.45 * (out + back).sum():
        flows.grid.note(
            "nearly as many go each way between any two zones. If these are trips out and "
            "back, each commuter is counted twice: keep only those that start at home."
        )
    return matrix


def _require_enough_residents(flows: Flows, zones: ZoneTable, population: Array) -> None:
    if not population.any():
        raise TableError(f"nobody lives in any zone of {zones.grid.name}.")
    size = len(population)
    room = population * (1 + _ARITHMETIC_SLACK)
    leaving = flows.leaving(size)
    overfull = np.flatnonzero(leaving > room)
    if len(overfull):
        zone = overfull[0]
        own = np.flatnonzero((flows.home == zone) & (flows.work != zone))
        largest = own[flows.count[own].argmax()]
        others = f" {len(overfull):,} zones have too many." if len(overfull) > 1 else ""
        cause = "Are the tables for the same zones, and both in single people?"
        if (flows.transposed().leaving(size) <= room).all():
            cause = "The other way round they would fit: are home and work swapped?"
        raise flows.grid.error(
            flows.rows[largest],
            f"zone {quoted(zones.codes.codes[zone])} has {amount(leaving[zone])} commuters "
            f"leaving it, {amount(flows.count[largest])} of them in this row, but only "
            f"{amount(population[zone])} residents ({zones.grid.name}, "
            f"{zones.grid.place(zones.rows[zone])}).{others} {cause}",
        )
    # A survey and a census of different years can disagree so, and it changes no result.
    if (crowded := flows.workers(size) > room).any():
        flows.grid.note(
            "counting those who work in their own zone, there are more workers than residents "
            f"in {zones.some(crowded)}."
        )


def _as_people(flows: Flows, zones: ZoneTable, population: Array, of_time: bool) -> Flows:
    """Shares as people. Shares of time that include the one at home must add up to 1."""
    size = len(population)
    resident = flows.home != UNKNOWN
    totals = flows.workers(size)
    whole = 100 if np.median(totals[totals > 0] if totals.any() else 0) > 50 else 1
    at_home = flows.home[(flows.home == flows.work) & (flows.count > 0)]
    with_home = np.isin(np.arange(size), at_home) & of_time
    wrong = (totals > 1.025 * whole) | (with_home & (totals < 0.975 * whole))
    if wrong.any():
        zone = wrong.argmax()
        raise flows.grid.error(
            flows.rows[(flows.home == zone).argmax()],
            f"the shares of zone {quoted(zones.codes.codes[zone])} add up to "
            f"{totals[zone]:.4g}, and not to {whole}. Are home and work swapped, or are there "
            "several periods? Keep one with flows_where (--flows-where).",
        )
    if whole == 100:
        flows.grid.note("the shares were read as percentages.")
    scale = population / np.where(with_home, totals, np.maximum(totals, whole))
    return replace(flows, count=flows.count * np.where(resident, scale[flows.home], 0))


def _refuse_shares(flows: Flows, size: int) -> None:
    if (flows.count != flows.count.round()).any():
        workers = flows.workers(size)
        sending = workers[workers > 0]
        for whole in (1, 100):
            if len(sending) > 1 and np.allclose(sending, whole, rtol=0.02):
                raise TableError(
                    f"the flows from every zone of {flows.grid.name} add up to {whole}, so "
                    f"they are shares. {SHARES}",
                    grid=flows.grid,
                )
        if workers.max() <= 1:
            flows.grid.doubt(f"no zone has more than one commuter. Are these shares? {SHARES}")
        flows.grid.note("some counts are not whole numbers, and were kept as they are.")


def _restored_codes(flows: Flows, zones: ZoneTable) -> list[str]:
    """The zones' codes, with the zeros that only the flows have kept."""
    if not flows.respelt:
        return zones.codes.codes
    label, code = next(iter(flows.respelt.items()))
    flows.grid.note(
        f"{quoted(label)} was taken for zone {quoted(code)}, and likewise "
        f"{counted(len(flows.respelt), 'code')} in all that differ only in zeros or case."
    )
    padded = (len(label) for label in flows.respelt if label.isdigit() and label[0] == "0")
    width = max(padded, default=0)
    if flows.exact and len(set(map(len, zones.codes.codes))) == 1:
        return zones.codes.codes  # one column is only padded wider
    restored = [code.zfill(width) if code.isdigit() else code for code in zones.codes.codes]
    return restored if len(set(restored)) == len(restored) else zones.codes.codes


def _note_outside(flows: Flows) -> None:
    if flows.unknown:
        incoming = flows.home == UNKNOWN
        outgoing = ~incoming & (flows.work == UNKNOWN)
        flows.grid.note(
            f"the region does not include {counted(len(flows.unknown), 'zone')} "
            f"({listed(flows.unknown)}). Residents who work there "
            f"({amount(flows.count[outgoing].sum())}) were kept at home, and commuters who "
            f"live there ({amount(flows.count[incoming].sum())}) were left out."
        )
