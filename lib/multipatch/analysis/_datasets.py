"""Results as xarray's datasets. That package is optional."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from .._common.arrays import Array
from .._common.groups import group_index, has_strata


def as_dataset(
    arrays: Mapping[str, Array], leading: Mapping[str, Any], groups: Sequence[Hashable]
) -> Any:
    """From arrays that run over some ``leading`` coordinates, and then over the groups."""
    try:
        import xarray
    except ModuleNotFoundError:
        raise ModuleNotFoundError(
            "to_xarray needs the package xarray: pip install xarray", name="xarray"
        ) from None
    index = group_index(groups)
    if has_strata(groups):
        coordinates = {**leading, **{level: index.unique(level) for level in index.names}}
    else:
        coordinates = {**leading, "group": index}
    if clash := coordinates.keys() & arrays.keys():
        raise ValueError(f"the compartment {min(clash)!r} has the name of a dimension.")
    shape = [len(labels) for labels in coordinates.values()]
    variables = {
        name: (list(coordinates), np.array(values).reshape(shape))
        for name, values in arrays.items()
    }
    return xarray.Dataset(variables, {n: (n, labels) for n, labels in coordinates.items()})
