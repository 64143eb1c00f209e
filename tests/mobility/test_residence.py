import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import multipatch as mp

P = [[0.2, 0.8], [0.6, 0.4]]


def test_gives_the_matrix_of_example_3_1():
    residence = mp.effective_residence(0.2, [[0.2, 0.8], [0.8, 0.2]])
    np.testing.assert_allclose(residence, [[0.84, 0.16], [0.16, 0.84]])


def test_sparse_input_stays_sparse():
    residence = mp.effective_residence([0.5, 1], sparse.csr_array(P))
    np.testing.assert_allclose(residence.toarray(), [[0.6, 0.4], [0.6, 0.4]])


def test_labels_decide_the_join():
    p = pd.DataFrame(P, index=["a", "b"], columns=["a", "b"])[["b", "a"]]
    residence = mp.effective_residence(pd.Series({"b": 0.0, "a": 0.5}), p)
    assert residence.loc["a"].to_dict() == pytest.approx({"a": 0.6, "b": 0.4})
    assert residence.loc["b"].to_dict() == {"a": 0, "b": 1}


def test_a_stack_of_alpha_gives_a_stack_of_matrices():
    np.testing.assert_allclose(mp.effective_residence([[0, 0], [1, 1]], P), [np.eye(2), P])


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
@pytest.mark.parametrize(
    "row", [[0.33, 0.33, 0.33], [0.34, 0.34, 0.33], [0.8164, 0.1289, 0.0548]]
)
def test_rows_that_miss_by_rounding_are_rescaled(row, form):
    np.testing.assert_allclose(mp.effective_residence(1, form([row] * 3)).sum(axis=1), 1)


def test_a_patch_that_nobody_leaves_needs_no_shares():
    residence = mp.effective_residence([0, 1], [[0, 0], [1, 0]])
    np.testing.assert_array_equal(residence, [[1, 0], [1, 0]])


@pytest.mark.parametrize(
    ("alpha", "p", "message"),
    [
        ([0.5, 1.2], P, r"alpha of patch 1 .* is 1.2"),
        ([0.5, np.nan], P, r"alpha of patch 1 .* is nan"),
        ([0.5] * 3, P, r"alpha has shape \(3,\)"),
        (0.5, np.transpose(P), r"patch 1 .* sums to 1.2.*transposed"),
        (0.5, [[0.5, 0.4], [0.5, 0.5]], r"patch 0 .* in p sums to 0.9"),
        (0.5, [[0.5012, 0.5031], [0.5, 0.5]], r"sums to 1.0043"),
        (0.5, [[20, 80], [60, 40]], "percentages"),
        (0.5, [[1.2, -0.2], [0.5, 0.5]], r"p from patch 0 .* to patch 1 .* is -0.2"),
        (0.5, [[0.5, 0.5]], "same patches"),
        (0.5, [[0.5, 0.5], [1]], "p must be numbers"),
    ],
)
def test_bad_input_is_named(alpha, p, message):
    with pytest.raises(ValueError, match=message):
        mp.effective_residence(alpha, p)
