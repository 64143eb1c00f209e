"""What the settings of one day of a schedule make of a model."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._common.arrays import Array, VectorLike
from .._common.warnings import caution
from ..models.base import Model

_MOBILITY = ("residence", "movement")


def _scaled_name(model: Model, setting: str) -> str | None:
    """What a setting is a factor on, if it is one."""
    if setting in ("beta_factor", "mobility_factor"):
        return setting.removesuffix("_factor")
    if setting.endswith("_factor") and setting not in model.parameters:
        return setting.removesuffix("_factor")
    return None


def _scaled(model: Model, name: str, factor: VectorLike) -> dict[str, Any]:
    if name == "mobility":
        return model.scaled_mobility(factor)
    return model.scaled_rate(name, factor)


def with_settings(base: Model, current: Model, settings: Mapping[str, Any]) -> Model:
    """The current model under one day's settings, with factors taken on the base."""
    if not isinstance(settings, Mapping):
        raise ValueError(f"the settings are {settings!r}, and not like {{'beta_factor': 0.5}}.")
    arguments = dict(settings)
    scaled: dict[str, Any] = {}
    for setting in settings:
        if name := _scaled_name(base, setting):
            changes = _scaled(base, name, arguments.pop(setting))
            if twice := changes.keys() & scaled.keys():
                raise ValueError(
                    f"two factors set {min(twice)}. Give one of them as a Measure."
                )
            scaled |= changes
    if twice := arguments.keys() & scaled.keys():
        raise ValueError(f"{min(twice)} is set both directly and by a factor. Give one.")
    changed = current.replace(**arguments, **scaled)
    if (changed.compartments, changed.groups) != (base.compartments, base.groups):
        raise ValueError("a schedule cannot change the compartments or the groups.")
    return changed


class FactorsInForce:
    """The product of the factors on each name, as measures begin and end."""

    def __init__(self) -> None:
        self._factors: dict[str, dict[int, Array | float]] = {}  # by name, then by measure
        self._products: dict[str, Array | float] = {}

    def begin(self, measure: int, factors: Mapping[str, VectorLike], model: Model) -> None:
        """Add the factors of a measure, which is known by its number."""
        for setting, given in factors.items():
            name = setting.removesuffix("_factor")
            checked = model._checked_factor(name, given)
            factor = checked if np.ptp(checked) else float(checked[0])
            self._factors.setdefault(name, {})[measure] = factor
            self._products[name] = self._products.get(name, 1.0) * factor

    def end(self, measure: int) -> None:
        """Take them away. The rest are multiplied anew, since a factor may have been 0."""
        for name, factors in self._factors.items():
            if factors.pop(measure, None) is not None:
                self._products[name] = math.prod(factors.values())

    def on(self, model: Model) -> Model:
        """The model under all of them."""
        for name, factor in self._products.items():
            if self._factors[name]:
                model = model.replace(**_scaled(model, name, factor))
        return model


def warn_of_traps(
    model: Model, settings: Mapping[str, Any], set_by: dict[str, str], day: object
) -> None:
    """Warn where a value and a factor undo one another.

    ``set_by`` follows whether a "value" or a "factor" is in force for each name.
    """
    for setting, value in {**settings.get("parameters", {}), **settings}.items():
        scaled = _scaled_name(model, setting)
        way = "factor" if scaled else "value"
        name = scaled or ("mobility" if setting in _MOBILITY else setting)
        if set_by.get(name, way) != way:
            caution(
                f"on day {day}, {setting} drops the {set_by[name]} given earlier for {name}: "
                "in changes, a factor multiplies the original model's value. To combine "
                f"the two, give the factor as Measure(start, end, {name}_factor=...)."
            )
        set_by[name] = way
        if scaled and _is_one(value):  # which ends a factor
            del set_by[name]
    if "population" in settings:
        caution(
            f"on day {day}, population adds and removes nobody: at most it changes the births. "
            "To change head counts, start a second run from the end of the first."
        )


def _is_one(factor: VectorLike) -> bool:
    if isinstance(factor, Mapping):
        return all(map(_is_one, factor.values()))
    return bool(np.all(np.equal(factor, 1)))
