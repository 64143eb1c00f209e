"""Estimate parameters from counts, by maximum likelihood."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._common import plotting
from ..._common.arrays import Array
from ..._common.display import as_html, as_text
from ..._common.phrases import counted
from ..._common.warnings import caution
from ...mobility.labelled import by_label, last_labels
from ...mobility.labels import Labels, are_positions
from .approximation import Approximation, approximate
from .likelihood import Likelihood
from .noise import LEAST_MEAN, NOISES, distribution, log_densities
from .observations import (
    Table,
    beside,
    checked_counts,
    dates_out_of_order,
    shared_labels,
)
from .predictions import Predictions
from .uncertainty import profile_intervals, warn_of_doubts
from .unknowns import Unknowns, entry_names


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The result of :func:`fit`.

    Attributes
    ----------
    estimates
        The best value of each parameter, by name. An array has the labels of its guess.
    intervals
        The two ends of each 95% interval. An end that the data do not fix is the bound.
    log_likelihood
        At the estimates.
    observed
        The counts, with NaN for any that were missing or left out.
    expected
        What ``predict`` gives at the estimates.
    noise
        Its name.
    dispersion
        The standard deviation of normal noise, or the k of the negative binomial: the
        variance of a count with mean m is then m + m² / k.
    """

    estimates: dict[str, Any]
    intervals: dict[str, tuple[Any, Any]]
    log_likelihood: float
    observed: Array
    expected: Array
    noise: str
    dispersion: float | None
    _labels: tuple[Labels | None, ...] | None = field(default=None, kw_only=True)
    _approximation: Approximation | None = field(default=None, kw_only=True)

    def draws(self, count: int, seed: int | np.random.Generator | None = None) -> pd.DataFrame:
        """Plausible parameters: a row for each draw, and a column for each name in the guess.

        :func:`sweep` takes the table, and its :meth:`~Sweep.quantiles` are then a band for the
        expected counts. For a band that holds the counts themselves, add noise in each run.

        The draws come from a normal approximation at the estimates, which keeps their
        correlations, and is cut off at the bounds. Where the size of the noise was estimated
        too, it is widened to Student's t. A parameter that is an array is one in each cell.
        They assume that the model is right.

        Warns
        -----
        RuntimeWarning
            If the likelihood is far from that shape, two standard errors from its peak. A
            second peak elsewhere is not noticed.

        Examples
        --------
        >>> result = mp.fit(lambda rate: [rate] * 4, [80, 120, 90, 110], {"rate": 1}, "poisson")
        >>> draws = result.draws(4000, seed=1)
        >>> round(draws.rate.mean()), round(draws.rate.std())  # 100, and the root of 100 / 4
        (100, 5)
        """
        if isinstance(count, bool) or not isinstance(count, Integral) or count < 1:
            raise ValueError(f"count is {count!r}, but must be a whole number, at least 1.")
        if self._approximation is None:
            raise ValueError(
                "this fit does not hold the shape of its likelihood. Fit it again."
            )
        if doubtful := self._approximation.doubtful:
            caution(
                f"these draws are a poor approximation for {', '.join(doubtful)}: the "
                "likelihood is skewed, flat or curved there, or peaks on a bound. Compare them "
                "with the intervals, or sample log_likelihood with a package such as emcee."
            )
        return pd.DataFrame(self._approximation.draw(count, np.random.default_rng(seed)))

    def log_likelihoods(self, observed: Any) -> Array:
        """That of each of some counts, such as those left out of the fit. NaN stays NaN.

        Counts with labels meet the expected ones by label, and keep their own order.
        """
        counts = checked_counts(observed)
        fitted = Table(np.asarray(self.expected), self._labels or (None,) * self.expected.ndim)
        expected = beside(fitted, counts, "observed and the fit")
        _warn_of_impossible(self.noise, counts.values, expected)
        scores = log_densities(self.noise, counts.values, expected, self.dispersion)
        return _labelled(scores, shared_labels(fitted, counts))

    def plot(self, ax: Any = None) -> Any:
        """Draw the counts and the fitted curves, and return the matplotlib axes.

        A single curve gets the band in which the noise puts 95% of counts.
        """
        observed = self.observed.reshape(len(self.observed), -1)
        expected = self.expected.reshape(observed.shape)
        count, curves = observed.shape
        x = np.arange(1, count + 1)
        ax = plotting.axes_for(ax, x, "Count")
        ax.set_xlabel("Observation")

        labels = last_labels(self.observed) if self.observed.ndim == 2 else None
        names = labels or [f"Column {k}" for k in range(curves)]
        lines = plotting.lines(ax, x, expected, ["Fitted"] if curves == 1 else names)
        for line, counts in zip(lines, observed.T, strict=True):
            ax.plot(
                x, counts, "o", color=line.get_color(), alpha=line.get_alpha(), markersize=4
            )
        if curves == 1:
            family, arguments = distribution(self.noise, expected[:, 0], self.dispersion)
            low, high = family.interval(0.95, *arguments)
            ax.fill_between(x, low, high, color=lines[0].get_color(), alpha=0.2, linewidth=0)
        return ax

    def _summary(self) -> tuple[list[str], pd.DataFrame]:
        rows: dict[str, Array] = {}
        for name, value in self.estimates.items():
            numbers = [np.ravel(part) for part in (value, *self.intervals.get(name, ()))]
            rows |= dict(zip(entry_names(name, value), np.transpose(numbers), strict=True))
        columns = ["estimate", "95% from", "to"] if self.intervals else ["estimate"]
        title = f"Fit with {self.noise} noise: log-likelihood {self.log_likelihood:,.2f}"
        return [title], pd.DataFrame(rows, columns, dtype=float).T

    def __repr__(self) -> str:
        return as_text(*self._summary())

    def _repr_html_(self) -> str:
        return as_html(*self._summary())


def fit(
    predict: Callable[..., Any],
    observed: Any,
    guess: Mapping[str, Any],
    noise: str = "negative-binomial",
    bounds: Mapping[str, tuple[Any, Any]] | None = None,
    *,
    intervals: bool = True,
) -> Fit:
    """The parameters under which some counts are likeliest, with 95% intervals.

    The search also starts from points far from the guess. The intervals come from the profile
    likelihood, widened as Student's t is where the size of the noise is estimated too. They
    assume that the model is right, and that the counts scatter independently about it.

    Parameters
    ----------
    predict
        Takes the parameters by name, and returns the expected counts. Where it raises a
        ``ValueError``, a ``RuntimeError`` or an ``ArithmeticError``, or gives NaN, the search
        goes elsewhere.
    observed
        Counts in the same shape. NaN is a missing one. Along any dimension where both these
        and the expected counts have labels, such as dates or zones, they meet by label.
    guess
        A first value for each parameter: a number, or an array. If it is a Series,
        ``predict`` gets an array with its labels, which a model takes by label.
    noise
        ``"negative-binomial"``, ``"poisson"``, or ``"normal"`` for least squares.
    bounds
        ``(low, high)`` by name, with None for no limit. Other parameters are positive.
    intervals
        False leaves them out, which saves most of the time.

    Warns
    -----
    RuntimeWarning
        If an estimate lies on a bound, or the data cannot separate some parameters. Also if
        a count is positive where the model expects none. One that no parameters make possible,
        such as that on a run's first day, is left out.

    Examples
    --------
    >>> result = mp.fit(lambda rate: [rate] * 4, [8, 12, 9, 11], {"rate": 1}, noise="poisson")
    >>> round(result.estimates["rate"], 3), np.round(result.intervals["rate"], 1)
    (10.0, array([ 7.2, 13.4]))
    """
    if noise not in NOISES:
        raise ValueError(f"noise is {noise!r}, but must be one of {NOISES}.")
    counts = checked_counts(observed)
    unknowns = Unknowns(guess, bounds or {})
    try:
        inspect.signature(predict).bind(**guess)
    except TypeError as error:
        raise ValueError(f"predict cannot take {list(guess)}: {error}.") from None
    predictions = Predictions(predict, unknowns, counts, noise)

    with np.errstate(all="ignore"):
        used = counts.values
        likelihood = _searched(predictions, used)
        hopeless = (used > 0) & ~predictions.ever_positive & (noise != "normal")
        if hopeless.any():
            used = _without(hopeless, used)
            likelihood = _searched(predictions, used)
        ends = profile_intervals(likelihood) if intervals else {}
        warn_of_doubts(likelihood)
        best = likelihood.best
        approximation = approximate(likelihood)
        expected = predictions.at(best.at)
        estimates = unknowns.by_name(unknowns.natural(best.at))
    _warn_of_impossible(noise, used, expected)
    if dates_out_of_order(predictions.latest, counts):
        caution(
            "the dates of observed do not increase, and what predict returns has no dates, so "
            "the two met by position. Sort observed, or have predict return a table by date."
        )
    labels = shared_labels(predictions.latest, counts)
    return Fit(
        estimates=estimates,
        intervals=ends,
        log_likelihood=best.log_likelihood,
        observed=_labelled(used, labels),
        expected=_labelled(expected, labels),
        noise=noise,
        dispersion=best.dispersion,
        _labels=labels,
        _approximation=approximation,
    )


def _searched(predictions: Predictions, counts: Array) -> Likelihood:
    """The likelihood of the counts that are not NaN, after a search for its peak."""
    seen = ~np.isnan(counts)
    unknowns = predictions.unknowns
    likelihood = Likelihood(
        lambda point: predictions.at(point)[seen], counts[seen], predictions.noise, unknowns
    )
    likelihood.point(unknowns.start)
    likelihood.search()
    if likelihood.best.log_likelihood == -np.inf:
        cause = predictions.first_failure or "it gives NaN, or negative counts"
        raise ValueError(f"predict fails wherever it was tried. At first: {cause}")
    return likelihood


def _without(hopeless: NDArray[np.bool_], counts: Array) -> Array:
    """Counts that are never possible say nothing of the parameters, but inflate the noise."""
    kept = np.where(hopeless, np.nan, counts)
    problem = f"{_first_of(hopeless, counts)}, as predict gives 0 there wherever it was tried"
    if np.isnan(kept).all():
        raise ValueError(f"{problem}, and so is every other count.")
    caution(
        f"{problem}. The fit leaves out {counted(int(hopeless.sum()), 'such count')}. A run "
        "has no new cases at its first time: start it one interval before the first count."
    )
    return kept


def _warn_of_impossible(noise: str, counts: Array, expected: Array) -> None:
    impossible = (counts > 0) & (expected <= LEAST_MEAN)
    if noise != "normal" and impossible.any():
        caution(
            f"{_first_of(impossible, counts)} under the estimates, which expect 0 there. Its "
            f"log-likelihood is that of a mean of {LEAST_MEAN:g}, and may outweigh the "
            "rest. Add a small background to what predict returns."
        )


def _first_of(impossible: NDArray[np.bool_], counts: Array) -> str:
    where = np.argwhere(impossible)[0].tolist()
    return f"the count observed{where}, {counts[impossible][0]:g}, is impossible"


def _labelled(values: Array, labels: tuple[Labels | None, ...]) -> Array:
    last = labels[-1]
    return values if last is None or are_positions(last) else by_label(values, last)
