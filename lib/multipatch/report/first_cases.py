"""Where the outbreak starts."""

from difflib import get_close_matches

import numpy as np

from .. import Region
from .._common.arrays import Array

FIRST_CASES = 10


def first_cases(region: Region, start: str | None) -> tuple[dict[str, Array], str]:
    """The initial counts, and a note on them. ``start`` wins over the table's cases."""
    initial = {name: counts.to_numpy(float) for name, counts in region.initial.items()}
    cases = sum(initial[name].sum() for name in "EI" if name in initial)
    if cases and start is None:
        return initial, f"The outbreak starts from the {cases:,.10g} cases in the zones table."
    susceptible = region.population.to_numpy(float) - initial.get("R", 0.0)
    zone = int(susceptible.argmax()) if start is None else find_zone(region, start)
    initial.pop("E", None)
    initial["I"] = np.zeros(susceptible.size)
    initial["I"][zone] = placed = min(FIRST_CASES, susceptible[zone])
    if start is None:
        return initial, (
            f"The zones table has no cases, so the outbreak starts with {placed:g} infectious "
            f"in zone {region.zones[zone]}, which has the most susceptible residents."
        )
    if not placed > 0:
        raise ValueError(f"--start is {start!r}, but that zone has no susceptible residents.")
    place = labels(region)[zone]
    note = f"The outbreak starts with {placed:g} infectious in {place}, as --start asks."
    if cases:
        note += " The cases in the zones table are not used."
    return initial, note


def labels(region: Region) -> list[str]:
    """Each zone's name with its code, or the code alone."""
    pairs = zip(region.zones, _names(region), strict=True)
    return [f"{name} ({code})" if name and name != code else code for code, name in pairs]


def find_zone(region: Region, text: str) -> int:
    """The position of the zone with this code or, failing that, this name."""
    if text in region.zones:
        return region.zones.index(text)
    known: dict[str, list[int]] = {}
    for zone, words in enumerate(zip(region.zones, _names(region), strict=True)):
        for word in {_plain(word) for word in words if word}:
            known.setdefault(word, []).append(zone)
    wanted = _plain(text)
    shown = labels(region)
    found = known.get(wanted, [])
    if len(found) == 1:
        return found[0]
    if found:
        raise ValueError(
            f"--start is {text!r}, which fits {len(found):,} zones. Give the code of one, "
            f"such as {', '.join(shown[zone] for zone in found[:10])}."
        )
    near = [word for word in known if wanted in word] + get_close_matches(wanted, known)
    offered = list(dict.fromkeys(shown[zone] for word in near for zone in known[word]))
    raise ValueError(
        f"--start is {text!r}, but no zone has that code or name. "
        f"{'The nearest are' if offered else 'The zones begin'} "
        f"{', '.join((offered or shown)[:5])}."
    )


def _names(region: Region) -> list[str]:
    return [""] * len(region.zones) if region.names is None else list(region.names.fillna(""))


def _plain(text: str) -> str:
    return " ".join(text.casefold().split()).lstrip("0") or text
