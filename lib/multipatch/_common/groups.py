"""How a table of results names its groups."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd


class StratumInZone(NamedTuple):
    """The label of a group in a model with strata. It is equal to the plain pair."""

    stratum: Hashable
    zone: Hashable

    def __repr__(self) -> str:
        return repr(tuple(self))


def has_strata(names: Sequence[Hashable]) -> bool:
    """Whether some groups are those of a model with strata."""
    return len(names) > 0 and isinstance(names[0], StratumInZone)


def group_index(names: Sequence[Hashable]) -> pd.Index:
    """The labels of groups as the index of a table. Pairs other than of strata stay pairs."""
    if has_strata(names):
        return pd.MultiIndex.from_tuples(names, names=StratumInZone._fields)
    return pd.Index(names, name="group", tupleize_cols=False)


def group_columns(names: Sequence[Hashable], repeats: int) -> dict[str, Any]:
    """``group``, or ``stratum`` and ``zone``, for a table that runs through them repeatedly."""
    index = group_index(names)
    return {
        level: np.tile(index.get_level_values(level).to_numpy(), repeats)
        for level in index.names
    }


def members(names: Sequence[Hashable], wanted: Hashable) -> list[int]:
    """The position of one group, or those of all the groups of a stratum or a zone."""
    if wanted in names:
        return [names.index(wanted)]
    pairs = [(k, name) for k, name in enumerate(names) if isinstance(name, StratumInZone)]
    as_stratum = [k for k, pair in pairs if pair.stratum == wanted]
    as_zone = [k for k, pair in pairs if pair.zone == wanted]
    if as_stratum and as_zone:
        raise ValueError(f"{wanted!r} is both a stratum and a zone. Give the strata names.")
    return as_stratum or as_zone
