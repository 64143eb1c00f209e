"""The log-likelihood of counts, for a sampler or an optimiser of the user's own."""

from numbers import Real
from typing import Any

import numpy as np

from ..._common.warnings import caution
from .noise import NOISES, log_densities
from .observations import as_table, beside, checked_counts


def log_likelihood(
    expected: Any,
    observed: Any,
    noise: str = "negative-binomial",
    dispersion: float | None = None,
) -> float:
    """The log-likelihood that :func:`fit` maximises, for emcee and the like.

    Parameters
    ----------
    expected, observed
        Counts, which meet by label where both have labels. A missing observation is NaN.
    noise
        As for :func:`fit`.
    dispersion
        The k of the negative binomial, or the standard deviation of normal noise. Poisson
        noise has none.

    Returns
    -------
    float
        Minus infinity if an expected count is NaN, or is negative under noise for counts. So
        it is too, with a warning, if a count is positive where none is expected.

    Examples
    --------
    >>> round(mp.log_likelihood([2.0, 2.0], [0, 1], "poisson"), 4)  # log(2 exp(-4))
    -3.3069
    """
    if noise not in NOISES:
        raise ValueError(f"noise is {noise!r}, but must be one of {NOISES}.")
    if noise == "poisson" and dispersion is not None:
        raise ValueError(f"dispersion is {dispersion}, but Poisson noise has none.")
    if noise != "poisson" and not (isinstance(dispersion, Real) and 0 < dispersion < np.inf):
        raise ValueError(f"dispersion is {dispersion}, but {noise} noise needs one above 0.")
    counts = checked_counts(observed)
    means = beside(as_table(expected, "expected"), counts, "observed and expected", "expected")
    seen = ~np.isnan(counts.values)
    is_count = noise != "normal"
    if not np.isfinite(means[seen]).all() or (is_count and means[seen].min() < -1e-6):
        return -np.inf
    impossible = (counts.values > 0) & (means <= 0) & is_count
    if impossible.any():
        caution(
            f"the count observed{np.argwhere(impossible)[0].tolist()} is impossible, as 0 is "
            "expected there. A run has no new cases at its first time."
        )
        return -np.inf
    return float(log_densities(noise, counts.values[seen], means[seen], dispersion).sum())
