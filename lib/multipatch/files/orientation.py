"""Whether the rows of a matrix are homes or workplaces. It is never just assumed."""

import re

from scipy import sparse

from .._common.phrases import counted
from .codes import UNKNOWN
from .flows import Flows
from .tables.grid import Grid
from .tables.messages import option, quoted
from .vocabulary import FLOW_ROLES, header_word
from .zones import ZoneTable

ORIENTATIONS = {"home-rows": "home", "work-rows": "work"}
_OPPOSITE = {"home": "work", "work": "home"}
# One or two overfull zones could be slips in a matrix that is the right way round.
_OVERFULL_ZONES_THAT_DECIDE = 3


def side_named(text: str) -> str | None:
    """Whether a caption means "home" or "work"."""
    word = header_word(text).removesuffix("s")
    return next((side for side in _OPPOSITE if FLOW_ROLES[side][0].fullmatch(word)), None)


def rows_are_homes(
    flows: Flows, row: int, column: int, row_axis: str, zones: ZoneTable, stated: str | None
) -> bool:
    """Decide for ``flows``, which were read from the matrix as if its rows were homes."""
    grid = flows.grid
    labelled = _from_captions(grid, row, column, row_axis)
    if stated is not None:
        side, reason = ORIENTATIONS[stated], "that was asked for"
        if labelled is not None and labelled[0] != side:
            raise grid.error(
                row,
                f"{option('orientation', stated)} was given, but {labelled[1]}, which says "
                "the opposite. Drop the option, or correct the label.",
            )
    elif evidence := labelled or _from_numbers(flows, zones):
        side, reason = evidence
    else:
        raise grid.error(
            row,
            "nothing says whether the rows of this matrix are homes or workplaces. Give "
            f"{option('orientation', 'home-rows')} or {option('orientation', 'work-rows')}, "
            "or write home\\work or work\\home in its corner.",
        )
    rows = "homes" if side == "home" else "workplaces"
    grid.note(f"the rows of the matrix were read as {rows}, since {reason}.")
    return side == "home"


def _from_captions(grid: Grid, row: int, column: int, row_axis: str) -> tuple[str, str] | None:
    """What the rows are, if the captions of the two sides say and do not disagree."""
    corner = grid.text(row, column)
    # Above the first column of counts, or just left of it, a lone caption spans the columns.
    above = grid.row(row - 1)[column + 1 :] if row else []
    captions = [text for text in above if text] if any(above[:1]) else []
    across = [grid.column_axis, *captions[:1], corner if row_axis else ""]
    votes = {}
    for text in across:
        if side := side_named(text):
            votes[_OPPOSITE[side]] = f"its columns are headed {quoted(text)}"
    if side := side_named(row_axis):
        votes[side] = f"its rows are headed {quoted(row_axis)}"
    elif not row_axis and (side := side_in_corner(corner)):
        votes[side] = f"its corner says {quoted(corner)}"
    return next(iter(votes.items())) if len(votes) == 1 else None


def side_in_corner(corner: str) -> str | None:
    """A corner names the rows, and then perhaps the columns."""
    if re.match(r"[^↓]*[→>]|.*col.*row|[^\\/|]*\bcol", corner, re.IGNORECASE):
        return None  # it points along the header, or is an arrow between the two words
    bare = re.sub(r"\b(rows?|columns?)\b|→", "", corner, flags=re.IGNORECASE)
    sides = [side_named(part) for part in re.split(r"[\\/|↓]+", bare) if header_word(part)]
    if header_word(corner) == "tofrom" and "\\" not in corner:
        return None  # an idiom, which people write over either orientation
    if sides in (["home"], ["work"], ["home", "work"], ["work", "home"]):
        return sides[0]
    return None


def _from_numbers(flows: Flows, zones: ZoneTable) -> tuple[str, str] | None:
    residents = zones.most_residents()
    size = len(residents)
    if (flows.home != UNKNOWN).all() and (flows.work != UNKNOWN).all():
        matrix = sparse.csr_array((flows.count, (flows.home, flows.work)), shape=(size, size))
        if not (matrix != matrix.T).nnz:
            return "home", "it is symmetric, so that both readings agree"
    overfull = {
        side: int((reading.leaving(size) > residents).sum())
        for side, reading in (("home", flows), ("work", flows.transposed()))
    }
    for side, other in _OPPOSITE.items():
        if not overfull[side] and overfull[other] >= _OVERFULL_ZONES_THAT_DECIDE:
            many = counted(overfull[other], "zone")
            return side, f"{many} would otherwise have more commuters than residents"
    return None
