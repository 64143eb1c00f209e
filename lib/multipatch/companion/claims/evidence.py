"""What a notebook hands over for a claim, and the verdict that follows from it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..layout import BookError
from ..printed import Claim

# For every number that is printed with "about". The coarsest in the papers is "about 2",
# which covers 1.5 to 2.5: a quarter either way.
APPROXIMATE = 0.25
# The ticks of an axis lie one of these apart, times a power of ten.
TICK_STEPS = ("5", "2.5", "2", "1")


class Statement(NamedTuple):
    """Whether a statement holds, and what was found."""

    holds: bool | np.bool_
    found: str


class Trials(NamedTuple):
    """Whether a theorem held in each case tried, and what those cases were."""

    held: Sequence[bool]
    cases: str


class Controlled(NamedTuple):
    """Trials, and the same test on cases just outside the premise, where it must fail."""

    trials: Trials
    control: Trials


class Spread(NamedTuple):
    """Seeded draws of a random quantity. A printed value agrees inside their middle 95%."""

    draws: Sequence[float]


class StandIn(NamedTuple):
    """What a labelled substitute gives, where the paper leaves out an input."""

    found: str


Simple: TypeAlias = float | Statement | Trials | Controlled | Spread | StandIn


class Corrected(NamedTuple):
    """The evidence under the paper's stated inputs, and after one named correction."""

    stated: Simple
    corrected: Simple


class Exact(NamedTuple):
    """The result of a check in exact algebra, and of the same on a slightly wrong formula.

    The second is the control, and must be False. Alone, this is a :class:`Statement` that
    is proved if it holds.
    """

    holds: bool
    control: bool


class OnThePage(NamedTuple):
    """Stands for a whole proof in the chapter's own words, under the heading ``section``."""

    section: str


class Proved(NamedTuple):
    """The evidence that gives a claim its verdict, and a proof that settles it."""

    evidence: Simple | Corrected
    proof: Exact | OnThePage


Evidence: TypeAlias = Simple | Corrected | Exact | Proved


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
    cases
        For a theorem, the number of cases tried.
    control_fails
        Whether its test failed where it must; ``None`` if it has no control.
    proof
        What was proved, and how far; ``None`` if nothing was.
    """

    key: str
    verdict: str | None
    recomputed: float | str
    as_stated: float | str | None
    shown: str
    cases: int | None = None
    control_fails: bool | None = None
    proof: str | None = None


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


def tick_step(printed: str) -> float:
    """The step of the coarsest axis that has a tick at a number, and another between it and 0.

    A number that is read off a plot may be off by half of this, so never by over a quarter.

    Examples
    --------
    >>> [tick_step(printed) for printed in ("3.2", "1.25", "25", "2")]
    [0.2, 0.25, 5.0, 1.0]
    """
    number = abs(Fraction(printed))
    if number == 0:
        raise ValueError("0 is a tick of every axis, so it tells nothing of the step.")
    power = Fraction(10) ** Decimal(printed).adjusted()
    while True:
        for factor in TICK_STEPS:
            step = Fraction(factor) * power
            if step < number and number % step == 0:
                return float(step)
        power /= 10


def allowance(claim: Claim) -> float | None:
    """How far the wording lets a number be off; ``None`` if it claims all of its digits."""
    if claim.printed is None:
        return None
    if claim.approximate:
        return APPROXIMATE * abs(float(claim.printed))
    if claim.read_off_plot:
        return tick_step(claim.printed) / 2
    return None


def judge(claim: Claim, evidence: Evidence) -> Outcome:
    """Compare a claim with the evidence. The recorded verdict plays no part."""
    if isinstance(evidence, Exact | Proved) != bool(claim.proof):
        raise BookError(
            f"claim {claim.key!r}: Exact or Proved goes with a record of the `proof`, which "
            "says what it settles and how far."
        )
    if isinstance(evidence, Exact):
        (holds,) = _truths(claim, [evidence.holds])
        if not holds:
            return _weigh(claim, Statement(False, "The exact check fails."))
        evidence = Proved(Statement(True, ""), evidence)
    if isinstance(evidence, Proved):
        return _with_proof(claim, _compare(claim, evidence.evidence), evidence.proof)
    return _compare(claim, evidence)


def _with_proof(claim: Claim, outcome: Outcome, proof: Exact | OnThePage) -> Outcome:
    reach = " ".join(claim.proof.split())
    if isinstance(proof, OnThePage):
        line = f"*Proved in the chapter, under “{proof.section}”:* {reach}"
    else:
        holds, control_holds = _truths(claim, [proof.holds, proof.control])
        if not holds:
            raise BookError(f"claim {claim.key!r} is recorded as proved, but its check fails.")
        if control_holds:
            raise BookError(
                f"claim {claim.key!r} has an exact check that its control passes too, so it "
                "shows nothing."
            )
        line = f"*Proved by exact algebra:* {reach}"
    shown = f"{line}<br>{outcome.shown}" if outcome.shown else line
    recomputed = reach if outcome.recomputed == "" else outcome.recomputed
    return replace(outcome, shown=shown, recomputed=recomputed, proof=reach)


def _compare(claim: Claim, evidence: Simple | Corrected) -> Outcome:
    if not isinstance(evidence, Corrected):
        return _weigh(claim, evidence)
    if not claim.correction:
        raise BookError(
            f"claim {claim.key!r} is given a correction, but its record names none."
        )
    before = _weigh(claim, evidence.stated)
    after = _weigh(claim, evidence.corrected)
    shown = after.shown
    if shown != before.shown:
        shown = f"*As stated:* {before.shown}<br>*With {claim.correction}:* {shown}"
    if before.verdict != "differs":
        return replace(before, shown=shown)
    verdict = "differs" if after.verdict == "differs" else "corrected"
    if after.control_fails is None and before.cases and after.cases:
        after = replace(after, control_fails=True)  # the cases as stated are its control
    return replace(after, verdict=verdict, as_stated=before.recomputed, shown=shown)


def changed_verdicts(pairs: Sequence[tuple[Claim, Outcome]]) -> list[str]:
    """A sentence for each claim whose recorded verdict the evidence does not bear."""
    judged = [(claim, outcome) for claim, outcome in pairs if outcome.verdict is not None]
    return [
        f"{claim.id} ({claim.where}) is recorded as {claim.verdict}, but comes out as "
        f"{outcome.verdict}: printed {claim.printed or claim.what}, "
        f"recomputed {outcome.recomputed}."
        for claim, outcome in judged
        if outcome.verdict != claim.verdict
    ] + [
        f"{claim.id} ({claim.where}) has a test that also passes outside the premise, so it "
        f"shows nothing: {outcome.shown}"
        for claim, outcome in judged
        if outcome.control_fails is False
    ]


def json_number(value: float) -> float | str:
    """A number as JSON can hold it: infinity becomes ``"inf"``."""
    return value if math.isfinite(value) else str(value)


def _weigh(claim: Claim, evidence: Simple) -> Outcome:
    outcome = partial(Outcome, claim.key, as_stated=None)
    if isinstance(evidence, StandIn) != bool(claim.missing):
        raise BookError(
            f"claim {claim.key!r}: a StandIn goes with a record of what is `missing`."
        )
    if isinstance(evidence, StandIn):
        shown = f"*Not given:* {claim.missing}<br>*Stand-in:* {evidence.found}"
        return outcome("unavailable", evidence.found, shown=shown)
    if isinstance(evidence, Statement | Trials | Controlled) != (claim.printed is None):
        raise BookError(
            f"claim {claim.key!r}: a printed number takes a number or a Spread, and any "
            "other claim takes a Statement or Trials."
        )
    if isinstance(evidence, Statement):
        (holds,) = _truths(claim, [evidence.holds])
        verdict = "reproduced" if holds else "differs"
        return outcome(verdict, evidence.found, shown=evidence.found)
    if isinstance(evidence, Trials):
        held = _truths(claim, evidence.held)
        shown = f"Holds in {held.sum():,} of {held.size:,} cases: {evidence.cases}"
        verdict = "illustrated" if held.all() else "differs"
        return outcome(verdict, shown, shown=shown, cases=held.size)
    if isinstance(evidence, Controlled):
        inside = _weigh(claim, evidence.trials)
        failed = ~_truths(claim, evidence.control.held)
        shown = (
            f"{inside.shown}<br>*Control:* the same test fails in {failed.sum():,} of "
            f"{failed.size:,} cases: {evidence.control.cases}"
        )
        return replace(inside, shown=shown, control_fails=bool(failed.all()))
    assert claim.printed is not None
    number = float(claim.printed)
    allowed = allowance(claim)
    if isinstance(evidence, Spread):
        low, median, high = map(float, np.quantile(evidence.draws, [0.025, 0.5, 0.975]))
        shown = f"{low:.3g} to {high:.3g} in 95% of {len(evidence.draws)} draws"
        slack = allowed or 0
        verdict = "reproduced" if low - slack <= number <= high + slack else "differs"
        return outcome(verdict, median, shown=shown)
    value = float(evidence)
    if math.isnan(value):
        raise BookError(f"claim {claim.key!r} was recomputed as NaN.")
    within = claim.within if allowed is None else allowed
    verdict = "reproduced" if agrees(claim.printed, value, within) else "differs"
    return outcome(verdict, json_number(value), shown=_one_digit_finer(value, claim.printed))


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
