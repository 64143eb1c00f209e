"""The library against a separate, literal implementation of the papers."""

import numpy as np
import pytest
from scipy import sparse

import multipatch as mp
from examples import REFERENCE, map_matrices


@pytest.fixture(params=REFERENCE["cases"], ids=lambda case: case["name"])
def case(request):
    return request.param


@pytest.fixture(params=[np.array, sparse.csr_array, sparse.coo_matrix])
def model(request, case):
    arguments = {
        name: map_matrices(request.param, value) if name in ("residence", "movement") else value
        for name, value in case["arguments"].items()
    }
    return getattr(mp, case["model"])(**arguments)


def test_r0(model, case):
    assert mp.r0(model) == pytest.approx(case["r0"], rel=1e-11)


def test_next_generation_matrix(model, case):
    matrix = sparse.csr_array(mp.next_generation_matrix(model)).toarray()
    np.testing.assert_allclose(matrix, case["next_generation_matrix"], rtol=1e-11)


def test_type_reproduction_numbers(model, case):
    expected = [float(number) for number in case["type_reproduction_numbers"]]
    np.testing.assert_allclose(mp.type_reproduction_numbers(model), expected, rtol=1e-10)


def test_simulation(model, case):
    run = mp.simulate(model, case["initial"], case["times"])
    np.testing.assert_allclose(run.I, case["I"], rtol=1e-6)
