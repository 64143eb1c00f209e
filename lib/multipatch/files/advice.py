"""One refusal that names every option which the tables settle, and what is left to choose."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from .tables.messages import TableError, as_flags, in_python

Result = TypeVar("Result")


def read_or_advise(read: Callable[[dict[str, Any]], Result], options: dict[str, Any]) -> Result:
    """Read. If that is refused, follow the advice in private, to see what else would be."""
    refusals: list[TableError] = []
    advice: dict[str, Any] = {}
    while True:
        try:
            result = read(_merged(options, advice))
        except TableError as refusal:
            refusals.append(refusal)
            if not refusal.advice or _merged(advice, refusal.advice) == advice:
                break
            advice = _merged(advice, refusal.advice)
        else:
            if not refusals:
                return result
            break

    first, *later = refusals
    parts = [str(first), *(f"After that: {refusal}" for refusal in later)]
    for grid in {r.grid.name: r.grid for r in refusals if r.grid is not None}.values():
        parts += [*grid.doubts, grid.preview()]  # a doubt may be the refusal's true cause
    # An option that is a mapping is given whole, with what the user had in it already.
    advice = _merged({name: options[name] for name in advice}, advice)
    if advice:
        parts.append(
            f"If that is how you mean the tables, add:\n  in Python: {in_python(advice)}\n"
            f"  on the command line: {as_flags(advice)}"
        )
    raise TableError("\n\n".join(parts), advice) from first.__cause__


def _merged(options: Mapping[str, Any], more: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(options)
    for name, value in more.items():
        merged[name] = (
            {**(merged.get(name) or {}), **value} if isinstance(value, dict) else value
        )
    return merged
