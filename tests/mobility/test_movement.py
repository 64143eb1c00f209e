import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from scipy import sparse
from scipy.linalg import expm

import multipatch as mp
from examples import random_matrix, seeds


@given(seeds)
def test_the_equilibrium_is_the_limit_of_the_flow(seed):
    rates = np.ceil(random_matrix(seed) * 4)
    start = np.arange(1.0, len(rates) + 1)
    limit = expm(300 * (rates.T - np.diag(rates.sum(axis=1)))) @ start
    np.testing.assert_allclose(mp.movement_equilibrium(rates, start), limit, atol=1e-8)


@given(seeds)
def test_access_is_read_from_the_powers_of_the_matrix(seed):
    arcs = random_matrix(seed)
    reach = np.linalg.matrix_power(np.eye(len(arcs)) + arcs, len(arcs)) > 0
    np.testing.assert_array_equal(mp.access(sparse.csr_array(arcs)), reach)
    mutual = {tuple(np.flatnonzero(row)) for row in reach & reach.T}
    assert [tuple(members) for members in mp.strong_components(arcs)] == sorted(mutual)


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, pd.DataFrame])
def test_the_printed_form_is_refused_with_a_recipe_that_works(form):
    L = np.array([[-1.0, 3.0], [1.0, -3.0]])
    with pytest.raises(ValueError, match=r"-3 at patch 1.*L\.T - np\.diag\(np\.diag\(L\)\)"):
        mp.movement_operator(form(L))
    np.testing.assert_array_equal(mp.movement_operator(L.T - np.diag(np.diag(L))), L)


def test_a_generator_with_origins_in_rows_is_not_told_to_transpose():
    with pytest.raises(ValueError, match=r"origins already: pass L - "):
        mp.movement_operator([[-1, 1], [3, -3]])
