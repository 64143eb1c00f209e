"""What a notebook hands over for a claim, and the verdict that follows from it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .layout import BookError
from .printed import Claim


class Statement(NamedTuple):
    """Whether a statement holds, and what was found."""

    holds: bool | np.bool_
    found: str


class Trials(NamedTuple):
    """Whether a theorem held in each case tried, and what those cases were."""

    held: Sequence[bool]
    cases: str


class Spread(NamedTuple):
    """Seeded draws of a random quantity. A printed value agrees inside their middle 95%."""

    draws: Sequence[float]


class StandIn(NamedTuple):
    """What a labelled substitute gives, where the paper leaves out an input."""

    found: str


Simple: TypeAlias = float | Statement | Trials | Spread | StandIn


class Corrected(NamedTuple):
    """The evidence under the paper's stated inputs, and after one named correction."""

    stated: Simple
    corrected: Simple


Evidence: TypeAlias = Simple | Corrected


@dataclass(frozen=True)
class Outcome:
    """A claim beside its recomputation.

    Attributes
    ----------
    verdict
        What the comparison came to; ``None`` in a run under other parameters.
    recomputed, as_stated
        For programs. The second is the value before a correction, where there is one.
    shown
        For readers, in Markdown.
    """

    key: str
    verdict: str | None
    recomputed: float | str
    as_stated: float | str | None
    shown: str


def agrees(printed: str, value: float, within: float | None = None) -> bool:
    """Whether rounding or truncating a value gives the printed number.

    Examples
    --------
    >>> [agrees("0.9364", value) for value in (0.93634, 0.93636, 0.93646, 0.93651)]
    [False, True, True, False]
    """
    number = float(printed)
    if math.isinf(number) or not math.isfinite(value):
        return number == value
    if within is not None:
        return abs(value - number) <= within
    unit = 10.0 ** int(Decimal(printed).as_tuple().exponent)
    outward = (value - number) * math.copysign(1, number) / unit
    return -0.5 - 1e-9 <= outward < 1 - 1e-9


def judge(claim: Claim, evidence: Evidence) -> Outcome:
    """Compare a claim with the evidence. The recorded verdict plays no part."""
    if not isinstance(evidence, Corrected):
        verdict, value, shown = _weigh(claim, evidence)
        return Outcome(claim.key, verdict, value, None, shown)
    if not claim.correction:
        raise BookError(
            f"claim {claim.key!r} is given a correction, but its record names none."
        )
    before, stated, stated_shown = _weigh(claim, evidence.stated)
    after, value, shown = _weigh(claim, evidence.corrected)
    both = (
        shown
        if shown == stated_shown
        else (f"*As stated:* {stated_shown}<br>*With {claim.correction}:* {shown}")
    )
    if before != "differs":
        return Outcome(claim.key, before, stated, None, both)
    return Outcome(claim.key, after if after == "differs" else "corrected", value, stated, both)


def changed_verdicts(pairs: Sequence[tuple[Claim, Outcome]]) -> list[str]:
    """A sentence for each claim that came to another verdict than its recorded one."""
    return [
        f"{claim.id} ({claim.where}) is recorded as {claim.verdict}, but comes out as "
        f"{outcome.verdict}: printed {claim.printed or claim.what}, "
        f"recomputed {outcome.recomputed}."
        for claim, outcome in pairs
        if outcome.verdict not in (None, claim.verdict)
    ]


def json_number(value: float) -> float | str:
    """A number as JSON can hold it: infinity becomes ``"inf"``."""
    return value if math.isfinite(value) else str(value)


def _weigh(claim: Claim, evidence: Simple) -> tuple[str, float | str, str]:
    """The verdict, the value for programs, and the text for readers."""
    if isinstance(evidence, StandIn) != bool(claim.missing):
        raise BookError(
            f"claim {claim.key!r}: a StandIn goes with a record of what is `missing`."
        )
    if isinstance(evidence, StandIn):
        shown = f"*Not given:* {claim.missing}<br>*Stand-in:* {evidence.found}"
        return "unavailable", evidence.found, shown
    if isinstance(evidence, Statement | Trials) != (claim.printed is None):
        raise BookError(
            f"claim {claim.key!r}: a printed number takes a number or a Spread, and any "
            "other claim takes a Statement or Trials."
        )
    if isinstance(evidence, Statement):
        (holds,) = _truths(claim, [evidence.holds])
        return "reproduced" if holds else "differs", evidence.found, evidence.found
    if isinstance(evidence, Trials):
        held = _truths(claim, evidence.held)
        shown = f"Holds in {held.sum():,} of {held.size:,} cases: {evidence.cases}"
        return "illustrated" if held.all() else "differs", shown, shown
    assert claim.printed is not None
    if isinstance(evidence, Spread):
        low, median, high = map(float, np.quantile(evidence.draws, [0.025, 0.5, 0.975]))
        shown = f"{low:.3g} to {high:.3g} in 95% of {len(evidence.draws)} draws"
        return "reproduced" if low <= float(claim.printed) <= high else "differs", median, shown
    value = float(evidence)
    if math.isnan(value):
        raise BookError(f"claim {claim.key!r} was recomputed as NaN.")
    verdict = "reproduced" if agrees(claim.printed, value, claim.within) else "differs"
    return verdict, json_number(value), _one_digit_finer(value, claim.printed)


def _truths(claim: Claim, values: Any) -> Any:
    truths = np.asarray(values)
    if truths.dtype != bool or truths.ndim != 1 or not truths.size:
        raise BookError(
            f"claim {claim.key!r} needs True or False for each of at least one case."
        )
    return truths


def _one_digit_finer(value: float, printed: str) -> str:
    if math.isinf(value):
        return "∞"
    exponent = Decimal(printed).as_tuple().exponent
    decimals = max(1 - exponent, 0) if isinstance(exponent, int) else 4
    return f"{round(value, decimals) + 0.0:.{decimals}f}"
