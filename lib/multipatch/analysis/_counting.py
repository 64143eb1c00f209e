"""The transitions that a run is asked to count."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from ..models.transitions import Infection, Transition
from ._checks import engine_of
from .schedules import Schedule

# The rows of a transition's source and target. A target of None is death.
Pair: TypeAlias = tuple[int, int | None]
_COLUMNS = ("t", "date", "run", "time", "group", "stratum", "zone", "new_cases")


@dataclass(frozen=True)
class Counting:
    """Each distinct pair gets a counter for every group, and a name is the sum of some."""

    pairs: list[Pair] = field(default_factory=list)
    names: dict[str, list[int]] = field(default_factory=dict)

    def by_name(self, counts: Any) -> dict[str, Any]:
        """From counts whose last two dimensions are the pairs and the groups."""
        return {name: np.sum(counts[..., own, :], axis=-2) for name, own in self.names.items()}


def checked_counting(count: Any, schedule: Schedule) -> Counting:
    """From ``count``, as :func:`simulate` takes it."""
    counting = Counting()
    if count is None:
        return counting
    if not isinstance(count, Mapping):
        raise ValueError("count must map names to transitions, as in {'onsets': ('E', 'I')}.")
    listed = _listed_transitions(schedule) if count else {}
    for name, given in count.items():
        if not isinstance(name, str) or name in (*_COLUMNS, *schedule.model.compartments):
            raise ValueError(
                f"count cannot use the name {name!r}, which a table of the run has."
            )
        pairs = [_row_pair(name, ends, listed) for ends in _as_list(given)]
        if len(set(pairs)) < len(pairs):
            raise ValueError(f"count[{name!r}] lists a transition twice.")
        counting.pairs.extend(pair for pair in pairs if pair not in counting.pairs)
        counting.names[name] = [counting.pairs.index(pair) for pair in pairs]
    return counting


def _listed_transitions(schedule: Schedule) -> dict[tuple[str, str | None], Pair]:
    """Those of every model in a schedule, which may add some on the way."""
    listed = {}
    for model in schedule._models:
        if (engine := engine_of(model)) is None:
            raise ValueError(
                f"count needs a list of transitions, but {type(model).__name__} has its own "
                "equations. Give it a compartment that only gains."
            )
        row = engine.transitions.row
        for step in engine.transitions.arguments()["transitions"]:
            target = None if step.target is None else row[step.target]
            listed[step.source, step.target] = (row[step.source], target)
    return listed


def _as_list(given: Any) -> list[Any]:
    is_several = isinstance(given, list | tuple) and given and not isinstance(given[0], str)
    return list(given) if is_several else [given]


def _row_pair(name: str, given: Any, listed: Mapping[Any, Pair]) -> Pair:
    ends = (given.source, given.target) if isinstance(given, Transition | Infection) else given
    for known, pair in listed.items():
        if isinstance(ends, list | tuple) and tuple(ends) == known:
            return pair
    raise ValueError(
        f"count[{name!r}] is {given!r}, which is none of this model's transitions: "
        f"{', '.join(map(str, listed))}. Births, movement and deaths at the rate mu cannot be "
        "counted."
    )
