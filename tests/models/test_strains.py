"""Infection(..., by=...)."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

import multipatch as mp

ENDS = [mp.Transition("I1", "S", 0.2), mp.Transition("I2", "S", 0.2)]
STRAINS = [mp.Infection("S", "I1", by={"I1": 1}), mp.Infection("S", "I2", by={"I2": "edge"})]


def two_strains(**changes):
    arguments = {
        "compartments": ["S", "I1", "I2"],
        "transitions": STRAINS + ENDS,
        "parameters": {"edge": 1.5},
        "residence": [[1]],
        "beta": 0.3,
        "population": 1e5,
    }
    return mp.PatchModel(**arguments | changes)


def ring(n):
    return sparse.csr_array(0.8 * np.eye(n) + 0.2 * np.roll(np.eye(n), 1, axis=1))


@pytest.mark.parametrize(("edge", "expected"), [(1.5, 2.25), (0.5, 1.5), (1, 1.5)])
@pytest.mark.parametrize("n", [1, 300])
def test_r0_is_the_greatest_of_the_strains(edge, expected, n):
    assert mp.r0(two_strains(residence=ring(n)).replace(edge=edge)) == pytest.approx(expected)


def test_so_it_is_among_many_who_move():
    model = two_strains(residence=None, movement=ring(450), beta=np.full(450, 0.3))
    assert mp.r0(model) == pytest.approx(2.25)


@pytest.mark.parametrize("method", ["auto", "explicit", "stiff"])
def test_a_fitter_strain_that_nobody_has_stays_away(method):
    fast = [[0, 300, 1], [200, 0, 5], [1, 400, 0]]
    model = two_strains(residence=None, movement=fast, beta=[0.3, 0.9, 0.6])
    days = [0, 5] if method == "explicit" else [0, 100, 3000]
    run = mp.simulate(model, {"I1": [10, 0, 0]}, days, method=method)
    assert run.I1[-1].all()
    assert not run.I2.any()


@pytest.mark.parametrize("step", [None, 0.5])
def test_and_so_in_random_runs(step):
    model = two_strains(population=200)
    runs = mp.simulate_stochastic(model, {"I1": 10}, [0, 20], runs=20, seed=1, step=step)
    assert runs.new_cases.any()
    assert not runs.I2.any()


def test_a_strain_can_arise_by_a_transition():
    model = two_strains(transitions=[*STRAINS, *ENDS, mp.Transition("I1", "I2", 1e-9)])
    assert (
        pytest.approx(1e5 * (1 - 1 / 2.25))
        == mp.simulate(model, {"I1": 10}, [0, 2000]).final.I2
    )


@pytest.mark.parametrize("n", [1, 200])
@pytest.mark.parametrize(("edge", "winner"), [(1.05, "I2"), (0.95, "I1"), (3, "I2")])
def test_the_fitter_strain_excludes_the_other(edge, winner, n):
    state = mp.endemic_equilibrium(two_strains(residence=ring(n)).replace(edge=edge))
    assert_allclose(state.S, 1e5 / (1.5 * max(edge, 1)))
    assert_allclose(state.S + state[winner], 1e5)


def test_each_strain_has_its_own_chance_of_extinction():
    assert mp.extinction_probability(two_strains(), {"I1": 1}) == pytest.approx(1 / 1.5)
    assert mp.extinction_probability(two_strains(), {"I2": 1}) == pytest.approx(1 / 2.25)


def test_infectious_is_the_default():
    mixed = [mp.Infection("S", "I1"), STRAINS[1], *ENDS]
    model = two_strains(transitions=mixed, infectious=["I1"]).replace(edge=0.5)
    assert mp.r0(pickle.loads(pickle.dumps(model))) == pytest.approx(1.5)


def test_two_strains_without_by_are_pointed_out():
    merged = [mp.Infection("S", "I1"), mp.Infection("S", "I2"), *ENDS]
    with pytest.warns(RuntimeWarning, match=r"add up.*by=\{'I1': 1\}"):
        model = two_strains(transitions=merged, infectious={"I1": 1, "I2": 1.5})
    assert mp.r0(model) == pytest.approx(1.5 + 2.25)


def test_an_infectiousness_that_is_overruled_is_pointed_out():
    with pytest.warns(RuntimeWarning, match=r"infectious\['I1'\] has no effect"):
        two_strains(infectious={"I1": 2})


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"imports": 1}, "which infection comes from outside"),
        ({"transitions": [mp.Infection("S", "I1"), *ENDS]}, "caught from nobody"),
        ({"transitions": [STRAINS[0], mp.Infection("S", "I2", by={}), *ENDS]}, "from nobody"),
        ({"transitions": [mp.Infection("S", "I1", by="J"), *ENDS]}, "names 'J'"),
        ({"transitions": [mp.Infection("S", "I1", by={"I1": -1}), *ENDS]}, r"by\['I1'\] of"),
    ],
)
def test_what_is_refused(changes, cause):
    with pytest.raises(ValueError, match=cause):
        two_strains(**changes)


def test_one_strain_without_by_is_pointed_out():
    mixed = [mp.Infection("S", "I1"), STRAINS[1], *ENDS]
    with pytest.warns(RuntimeWarning, match=r"add up.*by=\{'I1': 1\}"):
        two_strains(transitions=mixed, infectious=["I1", "I2"])
