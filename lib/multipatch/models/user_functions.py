"""How the functions of a custom model receive the state and their parameters."""

import inspect
from collections.abc import Callable, Mapping
from copy import deepcopy
from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np

from ..mobility.arrays import read_only

Equations: TypeAlias = Callable[..., Mapping[str, Any]]


class Counts(SimpleNamespace):
    """The ``x`` that a user's functions receive."""

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(
            f"x has no {name!r}, only {list(vars(self))}. Is it in compartments?"
        )


def own_copy(name: str, value: Any) -> Any:
    """A private copy, with lists of numbers as arrays so that arithmetic works on them."""
    if (
        isinstance(value, list | tuple | np.ndarray | float)
        and np.array(value).dtype.kind in "fiu"
    ):
        numbers = read_only(np.array(value))
        if np.isnan(numbers).any():
            where = np.argwhere(np.isnan(numbers))[0].tolist()
            raise ValueError(f"the parameter {name}{where or ''} is nan.")
        return numbers if numbers.ndim else numbers.item()
    return deepcopy(value)


def bind(
    argument: str, function: Equations, values: Mapping[str, Any]
) -> Callable[[SimpleNamespace], Mapping[str, Any]]:
    """The function with the parameters that it names filled in."""
    if not callable(function):
        raise ValueError(f"{argument} must be a function, not a {type(function).__name__}.")
    wanted = list(inspect.signature(function).parameters.values())[1:]
    takes_all = any(p.kind is p.VAR_KEYWORD for p in wanted)
    names = [p.name for p in wanted if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)]
    for p in wanted:
        if p.name in names and p.name not in values and p.default is p.empty:
            raise ValueError(
                f"{argument} asks for {p.name!r}, but parameters has {list(values)}."
            )
    chosen = {name: value for name, value in values.items() if takes_all or name in names}
    return lambda x: function(x, **chosen)
