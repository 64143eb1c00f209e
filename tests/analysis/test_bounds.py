import numpy as np
import pytest
from hypothesis import given
from scipy import sparse

import multipatch as mp
from examples import radius, random_matrix, seeds

EXAMPLE_3_1 = [[0.1851, 0.2298], [0.2110, 0.9521]]


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_example_3_1(form):
    matrix = form(EXAMPLE_3_1)
    assert mp.perron_frobenius_bounds(matrix) == pytest.approx((0.3961, 1.1819))
    assert mp.gershgorin_bounds(matrix) == pytest.approx((0.7411, 1.1631))
    assert mp.trace_bound(matrix) == pytest.approx(1.01082, abs=1e-4)


@given(seeds)
def test_every_bound_holds(seed):
    matrix = random_matrix(seed)
    for lower, upper in (
        mp.perron_frobenius_bounds(matrix),
        mp.gershgorin_bounds(matrix),
        mp.gershgorin_bounds(matrix, by="columns"),
        (mp.trace_bound(matrix), np.inf),
    ):
        assert lower - 1e-9 <= radius(matrix) <= upper + 1e-9


@given(seeds)
def test_the_discs_hold_every_eigenvalue(seed):
    matrix = random_matrix(seed)
    centres, radii = mp.gershgorin_discs(matrix)
    for value in np.linalg.eigvals(matrix):
        assert (np.abs(value - centres) <= radii + 1e-9).any()
