"""The two ways in which a person changes compartment."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import TypeAlias

import numpy as np

from .._common.arrays import VectorLike

# A number or one for each group, a parameter's name, or a function of parameters by name.
Amount: TypeAlias = VectorLike | str | Callable[..., VectorLike]


@dataclass(frozen=True, repr=False)
class Transition:
    """People leave one compartment for another at a rate per head.

    Parameters
    ----------
    source, target
        The two compartments. A target of ``None`` is death.
    rate
        A number or one for each group, the name of a parameter, or a function that asks
        for parameters by name.

    Examples
    --------
    >>> mp.Transition("E", "A", lambda kappa, q: q * kappa)
    Transition('E', 'A', f(kappa, q))
    """

    source: str
    target: str | None
    rate: Amount

    def __repr__(self) -> str:
        return f"Transition({self.source!r}, {self.target!r}, {short_form(self.rate)})"


@dataclass(frozen=True, repr=False)
class Infection:
    """People leave one compartment for another by meeting the infectious. Each is a new case.

    Parameters
    ----------
    source, target
        The two compartments.
    susceptibility
        A factor on their risk, in any of the forms of a :class:`Transition`'s rate.
    by
        The compartments from which this infection is caught, each with its infectiousness,
        in place of the model's ``infectious``. This is how a model has several strains.

    Examples
    --------
    >>> mp.Infection("V", "E", susceptibility="leak")
    Infection('V', 'E', susceptibility='leak')
    >>> mp.Infection("S", "I2", by={"I2": 1.5})
    Infection('S', 'I2', by={'I2': 1.5})
    """

    source: str
    target: str
    susceptibility: Amount = 1
    by: Mapping[str, Amount] | Sequence[str] | None = field(default=None, hash=False)

    def __repr__(self) -> str:
        parts = [repr(self.source), repr(self.target)]
        if not is_number(self.susceptibility, 1):
            parts.append(f"susceptibility={short_form(self.susceptibility)}")
        if isinstance(self.by, Mapping):
            listed = (f"{name!r}: {short_form(amount)}" for name, amount in self.by.items())
            parts.append(f"by={{{', '.join(listed)}}}")
        elif self.by is not None:
            parts.append(f"by={self.by!r}")
        return f"Infection({', '.join(parts)})"


def is_number(amount: Amount, number: float) -> bool:
    """Whether an amount is written as just this number."""
    return isinstance(amount, Real) and amount == number


def short_form(amount: Amount) -> str:
    """An amount in a few characters, for a message."""
    if callable(amount):
        return f"f({', '.join(inspect.signature(amount).parameters)})"
    if isinstance(amount, int | float | np.number):
        return f"{amount:.4g}"
    if isinstance(amount, str) or amount is None:
        return repr(amount)
    return "[…]"
