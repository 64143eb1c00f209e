"""Flows that name zones by a longer code, or by their row in the zones table."""

from collections.abc import Mapping, Sequence
from typing import Any

from .codes import Codes
from .tables.messages import TableError, option
from .zones import ZoneTable


def codes_in_flows(zones: ZoneTable, options: Mapping[str, Any]) -> Codes:
    """The zones' codes, as the labels of the flows are to be matched to them."""
    length = options["code_length"]
    first = options["numbered_from"]
    if length is not None and first is not None:
        raise TableError("code_length and numbered_from cannot both say what the labels are.")
    if first is not None:
        by_number = {str(number): code for number, code in enumerate(zones.by_row, first)}
        return Codes(zones.codes.codes, lambda label: by_number.get(label, ""))
    if length is not None:
        return Codes(zones.codes.codes, lambda label: _cut(label, length, zones.codes))
    return zones.codes


def offer(labels: Sequence[str], zones: ZoneTable) -> tuple[str, dict[str, Any]] | None:
    """Words on one of those options if the labels point to it, and the advice if it is sure."""
    codes = zones.codes
    unknown = [label for label in labels if label and not codes.holds(label)]
    if 2 * len(unknown) <= len(labels) and "0" not in unknown:
        return None
    length = max(map(len, codes.codes))
    reached = {_cut(label, length, codes) for label in unknown}
    if reached := reached & codes.position.keys():
        cure = option("code_length", length)
        words = f"The zones' codes are prefixes of these, which {cure} adds up."
        is_sure = length > 3 and 2 * len(reached) >= len(codes.codes)
        return words, {"code_length": length} if is_sure else {}
    numbers = {str(number) for number in range(len(zones.by_row) + 1)}
    if numbers.issuperset(labels):
        first = 0 if "0" in labels else 1
        return f"If these are rows of that table, give {option('numbered_from', first)}.", {}
    return None


def _cut(label: str, length: int, codes: Codes) -> str:
    """The start of a label. A code that was read as a number may have lost a leading zero."""
    padded = f"0{label}"[:length]
    has_lost_it = label.isdigit() and len(label) >= length and padded in codes.position
    return padded if has_lost_it and label[:length] not in codes.position else label[:length]
