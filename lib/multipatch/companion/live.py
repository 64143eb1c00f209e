"""What a notebook uses to have a figure come alive on the website."""

import json
from typing import Any

import numpy as np
from IPython.display import display

from ..models.residence_seirs import ResidenceSEIRS
from .claims.records import RECORD
from .layout import BookError

_RATES = ("beta", "kappa", "gamma", "tau", "psi", "mu", "recruitment", "population")
_DEFAULTS = {"susceptibility": 1, "imports": 0, "incidence": "frequency"}


def attach(name: str, model: ResidenceSEIRS, **settings: Any) -> None:
    """Let a live figure stand in for the one that this cell has just shown.

    A notebook shows nothing more: all that the site needs is in an empty output's metadata.

    Parameters
    ----------
    name
        The figure's script, ``book/_static/live/<name>.js``.
    model
        The chapter's two patches, from which the figure starts.
    settings
        Whatever else the script reads: numbers, or lists or arrays of them.
    """
    inputs = _two_patches(model) | settings
    text = json.dumps(inputs, default=lambda array: array.tolist(), allow_nan=False)
    record = {"live": {"name": name, "inputs": json.loads(text)}}
    display({"text/markdown": ""}, metadata={RECORD: record}, raw=True)


def _two_patches(model: ResidenceSEIRS) -> dict[str, Any]:
    """The model as the scripts read it. They know model (5) for two patches, and no other."""
    if type(model) is not ResidenceSEIRS or getattr(model.residence, "shape", ()) != (2, 2):
        raise BookError("A live figure needs a ResidenceSEIRS with one 2 by 2 residence.")
    residence = np.array([[model.residence[i, j] for j in range(2)] for i in range(2)])
    if not np.allclose(residence.sum(axis=1), 1):
        raise BookError("A live figure needs each row of residence to sum to 1.")
    for name, default in _DEFAULTS.items():
        if np.any(getattr(model, name) != default):
            raise BookError(f"A live figure needs the model's {name} to be {default!r}.")
    if model.is_vaccinated:
        raise BookError("A live figure needs a model that is not vaccinated.")
    return {
        "rates": {name: np.asarray(getattr(model, name)) for name in _RATES},
        "away": [residence[0, 1], residence[1, 0]],
    }
