import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import multipatch as mp
from examples import map_matrices, random_arguments, random_shares, two_patch

RATES = ("beta", "kappa", "gamma", "tau", "psi", "mu", "susceptibility")


def differences(r0_of, value, step=1e-6):
    nudges = step * np.eye(np.size(value)).reshape(-1, *np.shape(value))
    slopes = [(r0_of(value + nudge) - r0_of(value - nudge)) / (2 * step) for nudge in nudges]
    return np.reshape(slopes, np.shape(value))


def assert_matches_differences(model, values, rtol=1e-5):
    slopes = mp.sensitivity(model)
    for name, value in values.items():
        expected = differences(lambda x, name=name: mp.r0(model.replace(**{name: x})), value)
        assert slopes[name] == pytest.approx(expected, rel=rtol, abs=1e-6), name


def sir(residence, beta, population=100):
    return mp.ResidenceSIR(residence=residence, beta=beta, gamma=0.1, population=population)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("demography", ["population", "recruitment"])
def test_every_rate_matches_finite_differences(seed, demography):
    arguments = random_arguments(seed)
    people = arguments.pop("population")
    arguments[demography] = people if demography == "population" else people * arguments["mu"]
    if seed % 3 == 0:
        arguments |= {"incidence": "density"}
        arguments["susceptibility"] = np.linspace(0.5, 1, people.size)
        arguments[demography] = arguments[demography] / people.sum()
    model = mp.ResidenceSEIRS(**arguments)
    assert set(mp.sensitivity(model)) == set(RATES)
    assert_matches_differences(model, {name: getattr(model, name) for name in RATES})


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 1000), st.sampled_from(["frequency", "density"]))
def test_alpha_matches_finite_differences(seed, incidence):
    arguments = random_arguments(seed, n=4) | {"incidence": incidence}
    trips, alpha = arguments.pop("residence"), np.array([0.2, 0.5, 0.7, 0.9])

    def build(alpha):
        residence = map_matrices(lambda p: mp.effective_residence(alpha, p), trips)
        return mp.ResidenceSEIRS(residence=residence, **arguments)

    model = build(alpha)
    expected = differences(lambda x: mp.r0(build(x)), alpha) / mp.r0(model)
    found = mp.sensitivity(model, alpha)["alpha"] / mp.r0(model)
    assert found == pytest.approx(expected, rel=1e-5, abs=1e-7)
    assert mp.elasticity(model)["alpha"] == pytest.approx(alpha * expected, rel=1e-5, abs=1e-7)


def test_elasticities_obey_the_scaling_laws():
    shares = mp.elasticity(two_patch())
    assert shares["beta"].sum() == pytest.approx(1)
    # A change in the unit of time multiplies every rate, and leaves R0 alone.
    assert sum(shares[name].sum() for name in RATES[:-1]) == pytest.approx(0, abs=1e-12)


def test_a_model_without_latency_has_its_own_rates():
    model = mp.ResidenceSIS(
        residence=[[0.7, 0.3], [0.1, 0.9]], beta=[1, 0.3], gamma=0.2, mu=0.1, recruitment=[3, 8]
    )
    assert "kappa" not in mp.sensitivity(model)
    assert_matches_differences(model, {"gamma": model.gamma, "mu": model.mu})


def test_zones_without_residents_or_visitors_give_numbers():
    residence = [[0.6, 0.2, 0.2, 0], [0.1, 0.8, 0.1, 0], [0, 0, 1, 0], [0, 0, 0, 1]]
    model = sir(residence, [0.2, 0.1, 0.9, 5], [100, 50, 0, 0])
    assert_matches_differences(model, {"beta": model.beta, "gamma": model.gamma})
    assert mp.sensitivity(model, [0.5, 0.5, 0, 0])["alpha"][2:].tolist() == [0, 0]


def test_alpha_of_a_home_that_everybody_leaves():
    def build(alpha):
        return sir(mp.effective_residence([alpha, 0], [[0, 1], [0, 1]]), [0.5, 0.2])

    from_below = (mp.r0(build(1)) - mp.r0(build(1 - 1e-7))) / 1e-7
    assert mp.sensitivity(build(1), [1, 0])["alpha"][0] == pytest.approx(from_below, rel=1e-5)


def test_only_the_leading_component_matters():
    slopes = mp.sensitivity(sir(np.eye(3), [0.2, 0.3, 0.2]))
    assert slopes["beta"] == pytest.approx([0, 10, 0])


@pytest.mark.parametrize("half", [1, 200])
@pytest.mark.parametrize("one_way_link", [False, True])
def test_tied_components_have_no_derivative(half, one_way_link):
    block = random_shares(np.random.default_rng(0), half, half) / 2
    apart = np.kron(np.eye(2), block)
    linked = np.kron([[1, one_way_link], [0, 1]], block)
    model = sir({"S": apart, "I": linked, "R": apart}, 0.3)
    with pytest.raises(ValueError, match="tie for it"):
        mp.elasticity(model)


def test_a_near_tie_still_has_a_derivative():
    assert mp.elasticity(sir(np.eye(2), [0.3, 0.3000001]))["beta"] == pytest.approx([0, 1])


def test_no_transmission_is_refused():
    with pytest.raises(ValueError, match="R0 is 0"):
        mp.elasticity(two_patch(beta=0))


@pytest.mark.parametrize("by_status", [False, True])
def test_a_hundred_thousand_sparse_zones(by_status):
    n, rng = 100_000, np.random.default_rng(0)
    homes, places = np.repeat(np.arange(n), 2), rng.integers(n, size=2 * n)
    trips = sparse.csr_array((np.full(2 * n, 0.5), (homes, places)), shape=(n, n))
    beta, people = rng.uniform(0.05, 0.4, n), rng.uniform(500, 5000, n)
    beta[7] = 1.0

    def build(alpha):
        well, ill = (mp.effective_residence(a, trips) for a in (alpha, alpha / 2))
        return sir({"S": well, "I": ill if by_status else well, "R": well}, beta, people)

    alpha, direction = np.full(n, 0.3), rng.normal(size=n)
    expected = differences(lambda x: mp.r0(build(alpha + x * direction)), 0.0)
    found = mp.sensitivity(build(alpha), alpha)["alpha"] @ direction
    assert found == pytest.approx(expected, rel=1e-5)


def test_movement_models_are_differentiated_numerically():
    rates = {"kappa": 0.2, "gamma": 0.1, "mu": 0.01, "recruitment": [1, 5]}
    moves = [[0, 0.1], [0.3, 0]]
    for model in (
        mp.MovementSEIRS(movement=moves, beta=[0.4, 0.1], **rates),
        mp.MultiSpeciesSEIRS(movement=[moves, moves], beta=[[0.1, 0.4], [0.2, 0.1]], **rates),
    ):
        values = model.rates()
        assert_matches_differences(model, {k: values[k] for k in ("beta", "gamma", "mu")})
        assert "alpha" not in mp.elasticity(model)
        with pytest.raises(ValueError, match="no alpha"):
            mp.sensitivity(model, alpha=0.5)


def test_a_custom_model_is_differentiated_by_its_parameters():
    def cases(x, beta):
        return {"I": beta * x.S * x.I / x.N}

    def sis(x, beta, gamma):
        net = cases(x, beta)["I"] - gamma * x.I
        return {"S": -net, "I": net}

    model = mp.CustomModel(
        equations=sis,
        new_infections=cases,
        compartments=["S", "I"],
        infected=["I"],
        population=1000,
        parameters={"beta": 0.4, "gamma": 0.1},
    )
    assert mp.elasticity(model) == pytest.approx({"beta": 1, "gamma": -1}, rel=1e-5)
    assert mp.calibrate(model, 2).parameters["beta"] == pytest.approx(0.2)
    with pytest.raises(ValueError, match="still susceptible"):
        mp.effective_reproduction_numbers(model, mp.simulate(model, {"I": 1}, [0]))


def test_an_alpha_that_cannot_be_the_models_is_refused():
    with pytest.raises(ValueError, match=r"alpha of patch 0 .* away for 0\.35"):
        mp.sensitivity(two_patch(), alpha=0.25)
