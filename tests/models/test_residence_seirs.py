import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import multipatch as mp
from examples import TWO_PATCH, numerical_jacobian, random_arguments, seeds, two_patch

TOWNS = pd.DataFrame(TWO_PATCH["residence"], index=["Ash", "Elm"], columns=["Ash", "Elm"])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"beta": [2, -0.5]}, r"beta of patch 1 .* is -0.5"),
        ({"gamma": [np.nan, 1]}, r"gamma of patch 0 .* is nan"),
        ({"kappa": np.inf}, r"kappa of patch 0 .* is inf"),
        ({"tau": [1, 2, 3]}, r"tau has shape \(3,\)"),
        ({"psi": "high"}, "psi must be numbers"),
        ({"residence": [0.5, 0.5]}, "residence must be a matrix"),
        ({"residence": TOWNS * 1.4}, r"patch 'Ash' in residence sums to 1.4"),
        ({"residence": TOWNS.T}, r"'Elm' in residence sums to 1.15.*transposed"),
        ({"residence": sparse.csr_array([[1, 0], [np.nan, 1]])}, r"from patch 1 .* is nan"),
        ({"residence": np.full((2, 3), 0.3)}, "transposed"),
        ({"residence": {"S": np.eye(2)}}, "one matrix for each"),
        (
            {"residence": dict.fromkeys("SER", np.eye(2)) | {"I": np.eye(3)}},
            r"residence\['I'\] has shape \(3, 3\)",
        ),
        ({"residence": TOWNS, "beta": {"Ash": 1, "Oak": 1}}, "beta names 'Oak'"),
        ({"residence": TOWNS, "beta": {"Ash": 1}}, "beta has no value for patch 'Elm'"),
        ({"residence": TOWNS.rename(columns={"Elm": "elm"})}, "column 'elm' has no row"),
        ({"beta": {"a": 1, "b": 2}, "tau": {"b": 1, "a": 2}}, "labels differently"),
        ({"groups": ["a", "a"]}, "'a' appears twice"),
        ({"population": 10}, "not both"),
        ({"recruitment": None}, "either recruitment"),
        ({"mu": [0.1, 0]}, r"mu of patch 1 .* is 0.*Give population"),
        ({"gamma": 0, "psi": 0, "mu": 0}, "a case never ends"),
        ({"incidence": "mass"}, "incidence is 'mass'"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(ValueError, match=message):
        two_patch(**changes)


def test_labelled_input_is_joined_by_label():
    model = two_patch(residence=TOWNS[["Elm", "Ash"]], beta=pd.Series({"Elm": 0.5, "Ash": 2}))
    assert mp.r0(model) == pytest.approx(2.5608, abs=1e-4)  # Table 3


def test_a_model_is_immutable_and_keeps_its_own_copy():
    beta = np.array([2.0, 0.5])
    model = two_patch(beta=beta)
    beta[0] = 9
    assert model.beta[0] == 2
    with pytest.raises(AttributeError, match="replace"):
        model.beta = beta
    with pytest.raises(ValueError, match="read-only"):
        model.residence[0, 0] = 0


def test_a_model_survives_pickling():
    model = two_patch(residence=dict.fromkeys("SEIR", TOWNS))
    copy = pickle.loads(pickle.dumps(model))
    assert copy.groups.labels == ("Ash", "Elm")
    assert mp.r0(copy) == mp.r0(model)


def test_population_can_replace_recruitment():
    np.testing.assert_allclose(two_patch().replace(population=[90, 80]).recruitment, [10, 10])


@given(seeds, st.sampled_from(["frequency", "density"]))
def test_the_jacobian_matches_finite_differences(seed, incidence):
    model = mp.ResidenceSEIRS(**random_arguments(seed), incidence=incidence, susceptibility=0.7)
    state = np.random.default_rng(seed).uniform(1, 50, (4, model.groups.size))
    exact = mp.jacobian(model, dict(zip("SEIR", state, strict=True)))
    np.testing.assert_allclose(exact, numerical_jacobian(model, state), atol=1e-6)


def test_density_incidence_scales_with_the_population():
    model = mp.ResidenceSEIRS(
        residence=[[1]],
        beta=0.002,
        kappa=1,
        gamma=0.5,
        population=1000,
        incidence="density",
    )
    assert mp.r0(model) == pytest.approx(0.002 * 1000 / 0.5)


def test_a_patch_without_people_gives_no_nan():
    model = two_patch(residence=np.eye(2), recruitment=[9, 0])
    assert mp.r0(model) == pytest.approx(4.0423, abs=1e-4)  # Figure 5
    assert not mp.simulate(model, {"I": [1, 0]}, range(50)).N[:, 1].any()
    assert mp.endemic_equilibrium(model).I[1] == 0


def test_importing_the_library_loads_no_plotting_or_jupyter():
    code = "import sys, multipatch; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "IPython", "nbformat", "sphinx"} & set(loaded)
