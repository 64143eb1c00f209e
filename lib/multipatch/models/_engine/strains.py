"""From whom each infection is caught.

Infections that are caught from the same compartments, with the same infectiousness, share one
force of infection. We call such a set a *strain*. Most lists have one.
"""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

from ..._common.warnings import caution
from ..transitions import Amount, Infection, is_number
from .terms import Term


class Strain(NamedTuple):
    """The infectiousness of each compartment that transmits it, as the list writes it."""

    terms: dict[str, Term]

    @property
    def transmitting(self) -> set[str]:
        """Those compartments, less any that is written as 0."""
        return {name for name, term in self.terms.items() if not is_number(term.amount, 0)}


def strains_of(
    infections: Sequence[Infection], infectious: Any
) -> tuple[list[Strain], list[int]]:
    """The distinct strains, and which of them each infection belongs to."""
    written: list[Mapping[str, Amount]] = []
    strains = []
    belongs_to = []
    for step in infections:
        if step.by is None and infectious is None:
            raise ValueError(f"{step} is caught from nobody. Give it by=, or give infectious.")
        own = as_mapping(infectious if step.by is None else step.by)
        same = [k for k, earlier in enumerate(written) if _are_alike(earlier, own)]
        belongs_to.append(same[0] if same else len(written))
        if not same:
            written.append(own)
            strains.append(Strain({n: Term(a, _title(step, n)) for n, a in own.items()}))
    if infectious is not None and all(step.by is not None for step in infections):
        _warn_if_overruled(as_mapping(infectious), written)
    return strains, belongs_to


def as_mapping(infectious: Any) -> Mapping[str, Amount]:
    """Compartments that are only named have an infectiousness of 1."""
    if isinstance(infectious, Mapping):
        return infectious
    if isinstance(infectious, str) or not isinstance(infectious, Iterable):
        return {infectious: 1}
    return dict.fromkeys(infectious, 1)


def _title(step: Infection, name: str) -> str:
    return f"infectious[{name!r}]" if step.by is None else f"by[{name!r}] of {step}"


def _are_alike(first: Mapping[str, Amount], second: Mapping[str, Amount]) -> bool:
    return first.keys() == second.keys() and all(_is_same(first[n], second[n]) for n in first)


def _is_same(first: Any, second: Any) -> bool:
    are_simple = isinstance(first, str | Real) and isinstance(second, str | Real)
    return first is second or (are_simple and first == second)


def _warn_if_overruled(
    infectious: Mapping[str, Amount], written: list[Mapping[str, Amount]]
) -> None:
    for name, amount in infectious.items():
        if not any(name in own and _is_same(own[name], amount) for own in written):
            caution(
                f"infectious[{name!r}] has no effect, as every Infection has a by= of its own. "
                "Put the infectiousness there, and leave infectious out."
            )
