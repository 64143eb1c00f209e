"""Draws from a fit, the bands that they give, and log_likelihood."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import multipatch as mp

pytestmark = pytest.mark.filterwarnings("error")

X = np.arange(12.0)
FREE = {"a": (None, None), "b": (None, None)}


def line(seed=1, **options):
    y = 20 + 2 * X + np.random.default_rng(seed).normal(0, 2, X.size)
    options = {"bounds": FREE, "intervals": False} | options
    return y, mp.fit(lambda a, b: a + b * X, y, {"a": 10, "b": 1}, "normal", **options)


def test_for_a_straight_line_the_draws_are_those_of_the_textbook():
    y, result = line()
    draws = pickle.loads(pickle.dumps(result)).draws(40_000, seed=1)
    exact = stats.linregress(X, y)
    ends = exact.slope + stats.t.ppf([0.025, 0.975], X.size - 2) * exact.stderr
    assert_allclose(draws.b.quantile([0.025, 0.975]), ends, atol=0.08 * exact.stderr)
    assert draws.a.corr(draws.b) == pytest.approx(-X.mean() / np.sqrt(np.mean(X**2)), abs=0.01)
    pd.testing.assert_frame_equal(result.draws(5, seed=2), result.draws(5, seed=2))


def test_draws_keep_within_the_bounds_and_do_not_pile_up_on_them():
    y, _ = line()
    exact = stats.linregress(X, y)
    highest = exact.slope + exact.stderr / 2
    draws = line(bounds=FREE | {"b": (0, highest)})[1].draws(4000, seed=1)
    assert draws.b.max() < highest
    below = 0.5 / stats.t.cdf(0.5, X.size - 2)
    assert (draws.b < exact.slope).mean() == pytest.approx(below, abs=0.03)


@pytest.mark.parametrize(
    ("predict", "observed", "bounds"),
    [
        (lambda a, b: a * b * (1 + X), 6 * (1 + X), {}),  # only their product shows
        (lambda a, b: a + b * X, 30 - X, {"b": (0, 5)}),  # on a bound
        (lambda a, b: [a, b], [50, 1], {}),  # a count of 1 gives a skewed likelihood
    ],
)
def test_a_poor_approximation_is_pointed_out(predict, observed, bounds, recwarn):
    result = mp.fit(predict, observed, {"a": 2, "b": 1}, "poisson", bounds, intervals=False)
    with pytest.warns(RuntimeWarning, match="poor approximation for .*b"):
        draws = result.draws(200, seed=1)
    assert (draws >= 0).all(axis=None)


def test_an_array_stays_one_parameter_with_its_labels():
    guess = {"rate": pd.Series({"b": 50, "a": 50})}
    observed = pd.DataFrame({"a": [100, 100], "b": [400, 400]})
    result = mp.fit(lambda rate: [rate, rate], observed, guess, "poisson", intervals=False)
    study = mp.sweep(lambda rate: rate, result.draws(2000, seed=1), progress=False)
    band = study.quantiles()
    assert_allclose(
        band.loc["a"], 100 * np.exp(np.array([-1.96, 0, 1.96]) / 200**0.5), rtol=0.015
    )
    assert band.loc["b", 0.5] == pytest.approx(400, rel=0.01)


def coverage(noise, curve, truth, fitted, trials):
    """The share of bands that hold the true curve at its last point, which no fit has seen."""
    rng = np.random.default_rng(7)
    mean = curve(**truth)
    covered = 0
    for _ in range(trials):
        rates = mean if noise == "poisson" else rng.gamma(20, mean / 20)
        counts = rng.poisson(rates)[:fitted]
        result = mp.fit(lambda **p: curve(**p)[:fitted], counts, truth, noise, intervals=False)
        band = mp.sweep(curve, result.draws(200, seed=rng), progress=False).quantiles()
        covered += band[0.025].iloc[-1] < mean[-1] < band[0.975].iloc[-1]
    return covered


@pytest.mark.release
@pytest.mark.parametrize("noise", ["poisson", "negative-binomial"])
def test_bands_cover_about_95_percent_of_the_time(noise):
    def curve(size, peak):  # the logistic wave
        return size / np.cosh((np.arange(25) - peak) / 6) ** 2

    covered = coverage(noise, curve, {"size": 200, "peak": 14}, fitted=18, trials=200)
    assert stats.binomtest(covered, 200, 0.95).pvalue > 0.001, covered


@pytest.mark.parametrize(
    ("noise", "dispersion", "family"),
    [
        ("poisson", None, lambda m: stats.poisson(m).logpmf),
        ("negative-binomial", 4, lambda m: stats.nbinom(4, 4 / (4 + m)).logpmf),
        ("normal", 2.5, lambda m: stats.norm(m, 2.5).logpdf),
    ],
)
def test_log_likelihood_is_scipys_by_label_and_without_the_missing(noise, dispersion, family):
    expected = pd.Series({"a": 3.0, "b": 9.0, "c": 5.0})
    observed = pd.Series({"c": np.nan, "b": 7, "a": 0})
    found = mp.log_likelihood(expected, observed, noise, dispersion)
    assert found == pytest.approx(family(np.array([3, 9]))([0, 7]).sum())


def test_log_likelihood_of_what_cannot_be():
    assert mp.log_likelihood([np.nan, 1], [1, 1], "poisson") == -np.inf
    assert mp.log_likelihood([-1, 1], [1, 1], "poisson") == -np.inf
    with pytest.warns(RuntimeWarning, match=r"observed\[0\] is impossible"):
        assert mp.log_likelihood([0, 1], [1, 1], "poisson") == -np.inf
    for arguments, cause in (
        (([1], [1]), "needs one above 0"),
        (([1], [1], "poisson", 2), "has none"),
        (([1, 2], [1], "poisson"), r"expected has shape \(2,\)"),
    ):
        with pytest.raises(ValueError, match=cause):
            mp.log_likelihood(*arguments)
