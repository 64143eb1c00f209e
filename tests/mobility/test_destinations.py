import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import multipatch as mp

BOTH = pytest.mark.parametrize("law", [mp.gravity, mp.radiation])
LINE = np.abs(np.subtract.outer(range(3), range(3)))


def scattered(seed, n=7):
    rng = np.random.default_rng(seed)
    points = rng.random((n, 2))
    return rng.uniform(10, 1000, n), np.linalg.norm(points[:, None] - points, axis=2)


@pytest.mark.parametrize("seed", range(5))
def test_both_laws_against_their_formulas_pair_by_pair(seed):
    N, d = scattered(seed)
    pull, rays = np.zeros((2, *d.shape))
    for i, j in np.argwhere(d > 0):
        pull[i, j] = N[j] / d[i, j] ** 1.5
        s = N[d[i] < d[i, j]].sum() - N[i]
        rays[i, j] = N[i] * N[j] / ((N[i] + s) * (N[i] + s + N[j])) / (1 - N[i] / N.sum())
    assert_allclose(mp.gravity(N, d, 1.5), pull / pull.sum(axis=1, keepdims=True))
    assert_allclose(mp.radiation(N, d), rays)


def test_zones_that_are_equally_far_share_by_population():
    assert_allclose(mp.radiation([100, 50, 300], LINE)[1], [0.25, 0, 0.75])


@BOTH
def test_an_empty_zone_draws_nobody_and_still_has_a_row(law):
    p = law([0, 50, 300], LINE)
    assert not p[:, 0].any()
    assert_allclose(p.sum(axis=1), 1)


@BOTH
def test_labels_are_joined(law):
    N, d = scattered(0)
    names = list("abcdefg")
    p = law(pd.Series(N, names)[::-1], pd.DataFrame(d, names, names).iloc[:, ::-1])
    assert_allclose(p.loc[names, names], law(N, d))
    assert mp.effective_residence(0.3, p).loc["a", "a"] == pytest.approx(0.7)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([1, 1], [[0, 0], [0, 0]]), "zone 0.* to zone 1.* is 0"),
        (([1, 1], [[0, np.nan], [1, 0]]), "distances from zone 0.* is nan"),
        (([1, 0], [[0, 1], [1, 0]]), "two must have people"),
        (([1, 1, 1], [[0, 1], [1, 0]]), "population has shape"),
        (([1, 1, 1], LINE, -2), "exponent is -2"),
    ],
)
def test_what_is_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        mp.gravity(*arguments)


def region(**coordinates):
    flows = pd.DataFrame({"home": ["A"], "work": ["B"], "commuters": [3]})
    zones = pd.DataFrame({"zone": ["A", "B"], "population": [10, 5], **coordinates})
    return mp.read_commuting(flows, zones)


def test_the_distances_of_a_region():
    assert region(x=[0, 3000], y=[0, 4000]).distances.loc["A", "B"] == 5000
    across_the_date_line = region(longitude=[179.5, -179.5], latitude=[0, 0])
    assert across_the_date_line.distances.loc["B", "A"] == pytest.approx(40_030 / 360, abs=0.01)
    with pytest.raises(ValueError, match="no coordinates"):
        _ = region().distances


@BOTH
def test_half_a_table_of_distances_is_refused(law):
    with pytest.raises(ValueError, match="half a table"):
        law([10, 20, 30], np.triu(LINE))
