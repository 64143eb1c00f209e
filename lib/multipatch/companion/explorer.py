"""A setting of the two patches that the site's explorer can be opened at."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..models.residence_seirs import ResidenceSEIRS
from .layout import BookError
from .scenarios import two_patch, two_patch_residence

# The sliders of book/explorer.md run from 0 to these values, in steps of 0.01.
_SLIDER_ENDS = {"alpha": 1, "p": 1, "beta": 3}
_RATES_WITHOUT_SLIDER = ("kappa", "gamma", "tau", "psi", "mu", "recruitment")


@dataclass(frozen=True)
class Setting:
    """A model that a figure or table used, and how the explorer should show it.

    Attributes
    ----------
    model
        The two patches, with the rates that the notebook gave them.
    alpha, p
        Its travel, which the model keeps only as their product. Each is a pair, or one value.
    curves, days, map
        The choices in the explorer's three menus.
    """

    model: ResidenceSEIRS
    alpha: ArrayLike
    p: ArrayLike
    curves: Literal["infectious", "1", "2"] = "infectious"
    days: Literal[20, 100, 1000] = 100
    map: Literal["alpha", "p", "beta"] = "alpha"

    def as_record(self) -> dict[str, Any] | None:
        """The values of the explorer's controls, or None if they cannot give this model."""
        alpha = np.asarray(self.alpha, dtype=float) * np.ones(2)
        p = np.asarray(self.p, dtype=float) * np.ones(2)
        if not np.allclose(self.model.residence, two_patch_residence(alpha, p)):
            raise BookError(f"alpha = {alpha} and p = {p} do not give this model's residence.")
        if not _has_the_explorers_rates(self.model):
            return None
        record: dict[str, Any] = {}
        for name, values in {"alpha": alpha, "p": p, "beta": self.model.beta}.items():
            on_slider = np.clip(np.round(values, 2), 0, _SLIDER_ENDS[name])
            if not np.allclose(values, on_slider, rtol=0, atol=1e-12):
                return None
            record[name] = np.asarray(on_slider).tolist()
        return record | {"curves": self.curves, "days": self.days, "map": self.map}


def _has_the_explorers_rates(model: ResidenceSEIRS) -> bool:
    fixed = two_patch()
    return model.incidence == fixed.incidence and all(
        np.allclose(getattr(model, name), getattr(fixed, name), rtol=1e-12, atol=0)
        for name in _RATES_WITHOUT_SLIDER
    )
