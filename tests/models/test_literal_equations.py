"""Every built-in model against its paper's equations, written out as a CustomModel."""

import pickle

import numpy as np
import pytest

import multipatch as mp
from examples import numerical_jacobian, random_shares

N = 3


def stages(x, infection, rates, moves=None):
    kappa, gamma, tau, psi, mu, births = rates
    change = {
        "S": births - infection - mu * x.S + tau * x.R,
        "E": infection - (kappa + mu) * x.E,
        "I": kappa * x.E - (gamma + psi + mu) * x.I,
        "R": gamma * x.I - (tau + mu) * x.R,
    }
    for status, m in (moves or {}).items():
        counts = getattr(x, status).reshape(len(m), N)
        net = np.einsum("sqp,sq->sp", m, counts) - m.sum(axis=2) * counts
        change[status] = change[status] + net.ravel()
    return change


def literal(infection, equations, compartments, size):
    return mp.CustomModel(
        equations=equations,
        new_infections=lambda x: {compartments[1]: infection(x)},
        compartments=compartments,
        infected=[name for name in compartments if name in "EI"],
        population=np.full(size, 100),
    )


def drawn(rng, shape):
    names = ("kappa", "gamma", "tau", "psi", "mu", "recruitment")
    ranges = [(0.1, 0.5), (0.05, 0.15), (0.02, 0.1), (0, 0.02), (0.01, 0.03), (1, 9)]
    return {name: rng.uniform(*r, shape) for name, r in zip(names, ranges, strict=True)}


def residence_pair(rng, kind, compartments, incidence):
    shares = {status: random_shares(rng, N, 4) for status in compartments}
    beta = rng.uniform(0.3, 1, 4) / (1 if incidence == "frequency" else 100)
    rates = drawn(rng, N)
    _, gamma, _, psi, mu, births = rates.values()

    def infection(x):
        crowd = (
            sum(getattr(x, s) @ shares[s] for s in shares) if incidence == "frequency" else 1
        )
        return x.S * (shares["S"] @ (beta * (x.I @ shares["I"]) / crowd))

    def equations(x):
        if compartments == "SEIR":
            return stages(x, infection(x), rates.values())
        change = {
            "S": births - infection(x) - mu * x.S,
            "I": infection(x) - (gamma + psi + mu) * x.I,
        }
        if compartments == "SI":
            return change | {"S": change["S"] + gamma * x.I}
        return change | {"R": gamma * x.I - mu * x.R}

    used = {k: v for k, v in rates.items() if "E" in compartments or k not in ("kappa", "tau")}
    model = kind(residence=shares, beta=beta, incidence=incidence, **used)
    return model, literal(infection, equations, compartments, N)


def moving_pair(rng, kind, layers, incidence):
    moves = {status: rng.random((layers, N, N)) * (1 - np.eye(N)) for status in "SEIR"}
    beta = rng.uniform(0.3, 1, (layers, layers, N)) / (1 if incidence == "frequency" else 100)
    rates = drawn(rng, (layers, N))

    def infection(x):
        crowd = x.N.reshape(layers, N)
        crowd = crowd.sum(axis=0) if kind is mp.VisitorSEIRS else crowd
        share = x.I.reshape(layers, N) / (crowd if incidence == "frequency" else 1)
        return x.S * np.einsum("skp,kp->sp", beta, share).ravel()

    def equations(x):
        return stages(x, infection(x), [rate.ravel() for rate in rates.values()], moves)

    arguments = {"movement": [{s: m[k] for s, m in moves.items()} for k in range(layers)]}
    arguments |= rates | {"beta": beta}
    if kind is mp.MovementSEIRS:
        arguments = {name: value[0] for name, value in arguments.items()} | {"beta": beta[0, 0]}
    return kind(**arguments, incidence=incidence), literal(
        infection, equations, "SEIR", layers * N
    )


@pytest.fixture(params=["frequency", "density"])
def incidence(request):
    return request.param


@pytest.fixture(
    params=[
        (residence_pair, mp.ResidenceSEIRS, "SEIR"),
        (residence_pair, mp.ResidenceSIS, "SI"),
        (residence_pair, mp.ResidenceSIR, "SIR"),
        (moving_pair, mp.MovementSEIRS, 1),
        (moving_pair, mp.MultiSpeciesSEIRS, 2),
        (moving_pair, mp.VisitorSEIRS, N),
    ],
    ids=lambda param: param[1].__name__,
)
def pair(request, incidence):
    make, kind, detail = request.param
    return make(np.random.default_rng(0), kind, detail, incidence)


def test_the_next_generation_matrices_agree(pair):
    built_in, written_out = pair
    assert mp.r0(built_in) == pytest.approx(mp.r0(written_out), rel=1e-8)
    np.testing.assert_allclose(*map(mp.next_generation_matrix, pair), rtol=1e-7)


def test_the_equilibria_agree_and_attract(pair):
    np.testing.assert_allclose(*(mp.disease_free_equilibrium(m).S for m in pair), rtol=1e-9)
    end = mp.simulate(pair[1], {"I": 1}, [0, 3000], rtol=1e-7, method="stiff").final
    for model in pair:
        np.testing.assert_allclose(mp.endemic_equilibrium(model).values, end.values, rtol=1e-5)


def test_the_runs_agree(pair):
    runs = [mp.simulate(model, {"S": 80, "I": 2}, [0, 5, 20]).values for model in pair]
    np.testing.assert_allclose(*runs, rtol=1e-6)


def test_the_jacobian_matches_finite_differences(pair):
    model = pair[0]
    state = np.random.default_rng(1).uniform(1, 50, model.disease_free_state().shape)
    exact = mp.jacobian(model, dict(zip(model.compartments, state, strict=True)))
    np.testing.assert_allclose(exact, numerical_jacobian(pair[1], state), atol=1e-6)


def test_r0_is_proportional_to_beta_through_replace_grid_and_pickle(pair):
    model = pickle.loads(pickle.dumps(pair[0]))
    expected = mp.r0(pair[1]) * np.array([1, 2])
    np.testing.assert_allclose(mp.r0_grid(model, beta=[model.beta, 2 * model.beta]), expected)
    assert mp.r0(model.replace(beta=2 * model.beta)) == pytest.approx(expected[1])
