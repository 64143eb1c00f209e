import numpy as np
import pytest
from hypothesis import given

import multipatch as mp
from examples import radius, random_matrix, seeds


def summed_series(matrix, group):
    """Equation (16), term by term: 2**40 of them, by repeated doubling."""
    others = np.arange(len(matrix)) != group
    reach = np.linalg.matrix_power(np.eye(len(matrix)) + (matrix > 0), len(matrix)) > 0
    others &= reach[group] & reach[:, group]
    power = matrix[np.ix_(others, others)]
    if radius(power) >= 1:
        return np.inf
    total = np.eye(others.sum())
    for _ in range(40):
        total, power = total + power @ total, power @ power
    return matrix[group, group] + matrix[group, others] @ total @ matrix[others, group]


@given(seeds)
def test_the_numbers_are_the_sums_of_the_series(seed):
    matrix = random_matrix(seed)
    expected = [summed_series(matrix, group) for group in range(len(matrix))]
    np.testing.assert_allclose(mp.type_reproduction_numbers(matrix), expected, rtol=1e-9)


@given(seeds)
def test_r0_is_below_one_exactly_when_all_the_numbers_are(seed):
    matrix = random_matrix(seed)
    assert (radius(matrix) < 1) == (mp.type_reproduction_numbers(matrix) < 1).all()


@pytest.mark.parametrize("n", [2, 4, 256])
@pytest.mark.parametrize("scale", [1 - 1e-12, 1, 1 + 1e-12])
def test_all_the_numbers_are_one_at_the_threshold(n, scale):
    numbers = mp.type_reproduction_numbers(np.full((n, n), scale / n))
    np.testing.assert_allclose(numbers, 1, atol=1e-9)


@pytest.mark.parametrize(
    ("matrix", "expected"),
    [
        ([[2, 1], [1, 2]], [np.inf, np.inf]),  # the second eigenvalue is 1
        ([[0.5, 1], [1, 1]], [np.inf, 3]),  # the series for group 0 just diverges
        ([[1, 1e-10], [1e-10, 0.5]], [1, np.inf]),
        ([[0.5, 0], [7, 3]], [0.5, 3]),  # group 1 never sends a case back
        ([[0, 1e-10], [1e-10, 0]], [1e-20, 1e-20]),
    ],
)
def test_edge_cases_in_closed_form(matrix, expected):
    np.testing.assert_allclose(mp.type_reproduction_numbers(matrix), expected)


def test_the_perron_complement_at_r0_keeps_the_radius():
    matrix = np.random.default_rng(0).random((5, 5))
    complement = mp.perron_complement(matrix, keep=[1, 3], t=radius(matrix))
    assert radius(complement) == pytest.approx(radius(matrix))


@pytest.mark.parametrize(
    ("keep", "message"),
    [([1], "must exceed 2"), ([2], "from 0 to 1"), ([0, 0], "distinct")],
)
def test_the_perron_complement_refuses_bad_input(keep, message):
    with pytest.raises(ValueError, match=message):
        mp.perron_complement([[2, 1], [1, 0.5]], keep)
