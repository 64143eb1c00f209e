"""The likelihood near its peak as a normal distribution, from which parameters can be drawn.

On the scales of the search, the covariance is (J^T J)^-1, with J the slopes of the residuals.
Where the size of the noise is estimated too, Student's t takes the place of the normal.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._common.arrays import Array
from .likelihood import Likelihood
from .noise import log_densities
from .unknowns import Unknowns

_PROBE = 2.0  # standard errors from the peak
# By how much the distance that the likelihood itself shows there may differ, as a factor.
_MOST_STRETCH = 1.4
_NEAR_A_BOUND = 0.1  # standard errors
_BATCH = 10_000
_LEAST_SHARE_KEPT = 1e-4


@dataclass(frozen=True, eq=False)
class Approximation:
    """It holds no ``predict``, so that a fit can be stored.

    Attributes
    ----------
    peak, root
        The mean, and a matrix R whose R R^T is the covariance.
    freedom
        Student's degrees of freedom, or None for the normal.
    doubtful
        The entries in whose direction the likelihood has another shape.
    """

    unknowns: Unknowns
    peak: Array
    root: Array
    freedom: int | None
    doubtful: tuple[str, ...]

    def draw(self, count: int, rng: np.random.Generator) -> list[dict[str, Any]]:
        """Parameters by name. Those out of bounds are drawn again, and never moved to one."""
        unknowns = self.unknowns
        kept: list[Array] = []
        tried = 0
        while len(kept) < count:
            steps = rng.standard_normal((_BATCH, self.peak.size)) @ self.root.T
            if self.freedom is not None:
                steps *= np.sqrt(self.freedom / rng.chisquare(self.freedom, (_BATCH, 1)))
            points = self.peak + steps
            kept += list(points[_inside(points, unknowns)])
            tried += _BATCH
            if len(kept) + 20 < _LEAST_SHARE_KEPT * tried:
                raise ValueError(
                    "nearly every draw falls outside the bounds, as too many estimates lie on "
                    f"one or are not fixed by the data: {', '.join(self.doubtful)}."
                )
        return [unknowns.by_name(unknowns.natural(point)) for point in kept[:count]]


def approximate(likelihood: Likelihood) -> Approximation:
    """At the best point so far."""
    unknowns = likelihood.unknowns
    peak = likelihood.best
    J = likelihood.slopes(peak)
    # In a direction that the data leave open, the spread is as wide as the search could go.
    widths = (unknowns.high - unknowns.low) / 2
    _, strengths, directions = np.linalg.svd(
        np.vstack([J * widths, 0 * np.diag(widths)]), False
    )
    root = widths[:, None] * directions.T / np.maximum(strengths, 1)
    doubtful = tuple(
        name
        for entry, name in enumerate(unknowns.names)
        if not _is_normal(likelihood, root, entry)
    )
    if likelihood.noise == "poisson":
        return Approximation(unknowns, peak.at, root, None, doubtful)
    # The likeliest size of the noise is too small, by the parameters that were fitted to it.
    freedom = max(likelihood.observed.size - peak.at.size, 1)
    root = root * np.sqrt(likelihood.observed.size / freedom)
    return Approximation(unknowns, peak.at, root, freedom, doubtful)


def _is_normal(likelihood: Likelihood, root: Array, entry: int) -> bool:
    """Move one entry both ways, and the others as they correlate with it.

    At z standard errors, a normal log-likelihood has fallen by z^2 / 2.
    """
    peak = likelihood.best
    unknowns = likelihood.unknowns
    one_error = root @ root[entry] / np.linalg.norm(root[entry])
    for step in (one_error, -one_error):
        room = np.where(step > 0, unknowns.high - peak.at, peak.at - unknowns.low)
        errors = np.min(room / np.maximum(np.abs(step), 1e-300), initial=_PROBE)
        if room[entry] < _NEAR_A_BOUND * abs(step[entry]):
            return False
        if errors < _NEAR_A_BOUND:  # another entry's bound, for which that one is named
            continue
        expected = likelihood.expected(peak.at + errors * step)
        there = log_densities(likelihood.noise, likelihood.observed, expected, peak.dispersion)
        shown = np.sqrt(2 * np.maximum(peak.log_likelihood - there.sum(), 0))
        if not 1 / _MOST_STRETCH < shown / errors < _MOST_STRETCH:
            return False
    return True


def _inside(points: Array, unknowns: Unknowns) -> Any:
    return ((unknowns.low <= points) & (points <= unknowns.high)).all(axis=1)
