"""A search for counterexamples to what we conclude from the papers of Bichara and of Yin.

A test whose name starts with a finding's key tries that finding's consequence.
"""

from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.linalg import eigvals, inv
from scipy.linalg import null_space
from scipy.optimize import root

import multipatch as mp
from examples import random_shares
from multipatch.companion.scenarios import with_r0


def radius(matrix):
    return np.abs(eigvals(matrix)).max()


def is_irreducible(matrix):
    return (np.linalg.matrix_power(np.eye(len(matrix)) + (matrix > 0), len(matrix)) > 0).all()


# Bichara and Iggidr: dying out or settling down


def group_models(count, groups=None, **fixed):
    """Model (2), in which every rate, size and share of time varies."""
    rng = np.random.default_rng(0)
    for _ in range(count):
        u = groups or rng.integers(1, 5)
        v = rng.integers(1, 5)
        shares = {
            status: random_shares(rng, u, v, rng.choice([0.4, 1])) * rng.uniform(0.1, 1, (u, 1))
            for status in "SEIR"
        }
        shares["S"][0] = 0.9 * shares["S"][0] + 0.1 / v  # so that no patch is empty
        names = ("kappa", "gamma", "tau", "psi", "mu")
        rates = {name: 10 ** rng.uniform(-3, 0, u) for name in names}
        yield mp.ResidenceSEIRS(
            residence=shares,
            beta=10 ** rng.uniform(-2, 1, v),
            population=10 ** rng.uniform(1, 5, u),
            **rates | fixed,
        )


def special_cases(count):
    """Irreducible cases of (9) and of (7), each with its constant matrix C."""
    for model in group_models(count):
        M = model.residence["S"]
        P = model.residence["I"]
        if is_irreducible(M @ P.T) and (M @ P.T).any():
            yield model.replace(incidence="density"), M * model.beta @ P.T
        if is_irreducible(M @ M.T):
            alike = model.replace(residence=dict.fromkeys("SEIR", M), psi=0)
            yield alike, M * (model.beta / (M.T @ model.population)) @ M.T


def test_section_6_conjecture_small_outbreaks_fade_below_the_threshold():
    rng = np.random.default_rng(1)
    for model in group_models(60):
        below = with_r0(model, 1 - 10 ** rng.uniform(-3, -0.1))
        assert mp.stability(below, mp.disease_free_equilibrium(below)).stable


def test_theorem_5_1_eigenvector_the_mended_count_falls_in_both_special_cases():
    rng = np.random.default_rng(1)
    for case, _ in special_cases(50):
        model = with_r0(case, rng.choice([1, rng.uniform(0.1, 1)]))
        F, V = model.infection_matrices()
        values, vectors = np.linalg.eig((inv(V) @ F).T)
        weights = np.abs(vectors[:, values.real.argmax()]) @ inv(V)
        for _ in range(5):
            state = rng.dirichlet([3, 0.3, 0.3, 0.3], len(model.mu)).T * model.population
            if model.incidence == "density":
                state *= rng.uniform(0.5, 1, len(model.mu))
            slope = weights @ model.derivative(state)[1:3].ravel()
            assert slope <= 1e-9 * weights @ state[1:3].ravel()


def test_section_6_endemic_conjecture_the_special_cases_have_one_endemic_equilibrium():
    rng = np.random.default_rng(1)
    for case, contacts in special_cases(30):
        target = 1 + 10 ** rng.uniform(-1, 1.5)
        model = with_r0(case, target)
        C = contacts * target / mp.r0(case)
        L = model.kappa / (model.gamma + model.mu + model.psi)
        A = model.gamma * L / (model.tau + model.mu)
        K = (model.kappa + model.mu - model.tau * A) / model.mu
        # The step keeps order, so these two starts trap every endemic equilibrium.
        y = np.outer([1e-9, 1], model.population / K)
        for _ in range(600):
            force = (L * y) @ C.T
            y = model.population * force / (model.kappa + model.mu + K * force)
        assert y[0] == pytest.approx(y[1], rel=1e-6)
        state = np.array([model.population - K * y[0], y[0], L * y[0], A * y[0]])
        assert np.abs(model.derivative(state)).max() < 1e-6 * y.max()


# Bichara and Iggidr: groups apart from patches


def each_alone(model):
    days = model.kappa / (model.kappa + model.mu) / (model.gamma + model.mu + model.psi)
    return days * (model.residence["I"] @ model.beta)


def test_the_susceptible_decide_who_is_infected_and_not_how_many():
    for model in group_models(80):
        alone = each_alone(model)
        assert mp.next_generation_matrix(model).sum(axis=0) == pytest.approx(alone)
        assert alone.min() * (1 - 1e-9) <= mp.r0(model) <= alone.max() * (1 + 1e-9)


def test_a_further_patch_cannot_lower_r0():
    for model in group_models(80):
        if len(model.beta) > 1:
            shares = {status: X[:, :-1] for status, X in model.residence.items()}
            fewer = model.replace(residence=shares, beta=model.beta[:-1])
            assert mp.r0(fewer) <= mp.r0(model) * (1 + 1e-9)


def test_exposing_the_better_spreaders_of_two_groups_raises_r0():
    rng = np.random.default_rng(1)
    for model in group_models(80, groups=2):
        M = model.residence["S"].copy()
        M[0, rng.integers(M.shape[1])] *= rng.uniform(0.1, 1)
        less = model.replace(residence={**model.residence, "S": M})
        first, second = each_alone(model)
        assert np.sign(first - second) * (mp.r0(model) / mp.r0(less) - 1) >= -1e-9


# Yin, Wu and Song: how movement changes R0


def kernel(arcs):
    return arcs - np.diag(arcs.sum(axis=0))


def yin_cases(count, most=6, spread=1.5):
    """Model (1.2), in which the kernel and every rate vary."""
    rng = np.random.default_rng(0)
    for _ in range(count):
        n = rng.integers(2, most + 1)
        links = np.roll(np.eye(n), 1, axis=0) + (rng.random((n, n)) < rng.choice([0, 0.4]))
        arcs = links * 10 ** rng.uniform(-1, 1, (n, n)) * (1 - np.eye(n))
        beta, gamma = 10 ** rng.uniform(-spread, spread, (2, n))
        names = ("sigma", "alpha", "d_E", "d_I", "d_R")
        rates = {name: 10 ** rng.uniform(-spread, spread) for name in names}
        yield SimpleNamespace(arcs=arcs, beta=beta, gamma=gamma, **rates)


def changed(case, **values):
    return SimpleNamespace(**vars(case) | values)


def stationary(case):
    null = null_space(kernel(case.arcs))[:, 0]
    return null / null.sum()


def stages(case):
    L = kernel(case.arcs)
    onset = case.sigma * inv(case.sigma * np.eye(len(L)) - case.d_E * L)
    return np.diag(case.beta), inv(np.diag(case.gamma) - case.d_I * L), onset


def yin_r0(case):
    B, illness, onset = stages(case)
    return radius(B @ illness @ onset)


def falls_with_movement(case):
    speeds = np.logspace(-2, 2, 5)
    curves = [[yin_r0(changed(case, **{name: d})) for d in speeds] for name in ("d_E", "d_I")]
    return np.diff(np.log(curves)).max() < 1e-9


def test_lemma_2_2_order_the_exchanged_formula_is_r0():
    for case in yin_cases(50):
        speeds = {"S": case.alpha, "E": case.d_E, "I": case.d_I, "R": case.d_R}
        model = mp.MovementSEIRS(
            movement={status: d * case.arcs.T for status, d in speeds.items()},
            beta=case.beta,
            kappa=case.sigma,
            gamma=case.gamma,
            tau=case.alpha,
            population=1000 * stationary(case),
        )
        assert yin_r0(case) == pytest.approx(mp.r0(model))


def test_lemma_2_2_order_matters_only_if_people_circulate():
    def agrees(case):
        B, illness, onset = stages(case)
        return radius(B @ onset @ illness) == pytest.approx(yin_r0(case))

    for case in yin_cases(100):
        reversible = (case.arcs + case.arcs.T) / stationary(case)
        assert agrees(changed(case, arcs=reversible))
    assert all(map(agrees, yin_cases(50, most=2)))
    assert not all(map(agrees, yin_cases(50)))


def test_lemma_3_1_balance_is_needed_and_is_enough():
    def holds(arcs):
        L = kernel(arcs)
        return np.linalg.eigvalsh(L + L.T).max() < 1e-10

    for case in yin_cases(200):
        assert not holds(case.arcs)
        assert holds(case.arcs * stationary(case))
        assert holds(case.arcs + case.arcs.T)


def test_one_way_ring_theorem_1_3_needs_both_of_its_conditions():
    symmetric = [changed(case, arcs=case.arcs + case.arcs.T) for case in yin_cases(60)]
    for case, name in product(symmetric, ("beta", "gamma")):
        values = getattr(case, name)
        assert falls_with_movement(changed(case, **{name: np.full_like(values, values[0])}))
    assert not all(map(falls_with_movement, symmetric))
    level = (changed(case, beta=np.ones_like(case.beta)) for case in yin_cases(200))
    assert not all(map(falls_with_movement, level))


def test_movement_keeps_r0_within_the_range_whose_top_is_at_rest():
    for case in yin_cases(200):
        ratios = case.beta / case.gamma
        assert ratios.min() * (1 - 1e-9) <= yin_r0(case) <= ratios.max() * (1 + 1e-9)
        assert yin_r0(changed(case, d_E=0, d_I=0)) == pytest.approx(ratios.max())


# Yin, Wu and Song: when the susceptible stay at home


def feasible_guesses(case):
    """Each set J+, but the empty one, whose linear equations have a solution that fits."""
    L = kernel(case.arcs)
    B, illness, onset = stages(case)
    identity = np.eye(len(L))
    I = illness @ onset
    R = inv(case.alpha * identity - case.d_R * L) @ np.diag(case.gamma) @ I
    M = case.d_E * onset / case.sigma + case.d_I * I + case.d_R * R
    shortfall = B @ I - identity
    xi = stationary(case)
    for plus in np.array(list(product([False, True], repeat=len(L))))[1:]:
        f = np.linalg.solve(np.where(plus[:, None], M, shortfall), plus * xi)
        if min(f.min(), (shortfall @ f).min(), (xi - M @ f).min()) > -1e-11:
            yield plus


def share_infectious(case, speeds):
    """At the equilibrium of (1.2) for each d_S in turn, found without the limit."""
    per_head = np.array(np.broadcast_arrays(0, case.sigma, case.gamma, case.alpha))

    def imbalance(logs, d):
        X = np.exp(logs.clip(-80, 5)).reshape(4, -1)
        onward = per_head * X
        onward[0] = case.beta * X[0] * X[2] / X.sum(axis=0)
        inflow = d * X @ case.arcs.T + onward[[3, 0, 1, 2]]
        outflow = d * X * case.arcs.sum(axis=0) + onward
        return np.log(np.append(inflow / outflow, X.sum()))

    logs = np.log(np.tile(stationary(case), 4) / 4)
    for d_S in speeds:
        d = np.array([[d_S], [case.d_E], [case.d_I], [case.d_R]])
        logs = root(imbalance, logs, args=(d,), method="lm", tol=1e-12).x
        # The balances hold at any total, and the solver can stall before it has made that 1.
        logs -= np.log(np.exp(logs).sum())
        assert np.abs(imbalance(logs, d)).max() < 1e-8
        yield np.exp(logs).reshape(4, -1)[2].sum()


def test_slow_susceptible_limit_has_one_feasible_guess():
    for case in yin_cases(200, most=5):
        assert len(list(feasible_guesses(case))) == (yin_r0(case) > 1)


def test_slow_susceptible_limit_says_whether_the_infection_fades():
    seen = set()
    for case in yin_cases(40, most=4, spread=1):
        if yin_r0(case) > 1:
            (plus,) = feasible_guesses(case)
            *_, slow, slower = share_infectious(case, np.logspace(0, -9, 19))
            fades = slower < slow / 2
            assert fades == (not plus.all())
            risk = case.alpha * np.diag(1 - case.gamma / case.beta)
            lambda_1 = eigvals(risk - case.d_R * kernel(case.arcs)).real.min()
            seen.add((bool(lambda_1 < 0), bool(fades)))
    assert seen == {(True, True), (False, True), (False, False)}


# Bichara et al.: an infection without immunity


def sis_models(count):
    """Travel is often sparse, and some groups are never at home."""
    rng = np.random.default_rng(0)
    for _ in range(count):
        n = rng.integers(2, 6)
        shares = random_shares(rng, n, n, rng.choice([0.2, 0.6]))
        yield mp.ResidenceSIS(
            residence=shares[rng.permutation(n)] if rng.random() < 0.5 else shares,
            beta=10 ** rng.uniform(-2, 0.5, n),
            gamma=10 ** rng.uniform(-2, 0, n),
            mu=10 ** rng.uniform(-3, -1, n),
            population=10 ** rng.uniform(1, 5, n),
        )


def meeting(model):
    P = model.residence
    return P * (model.beta / (P.T @ model.population)) @ P.T


def test_connected_patches_connect_people_who_are_sometimes_at_home_and_at_risk():
    for model in sis_models(100):
        if is_irreducible(model.residence) and model.residence.diagonal().all():
            assert is_irreducible(meeting(model))
    ring = (np.eye(3) + np.roll(np.eye(3), 1, axis=1)) / 2
    harmless = mp.ResidenceSIS(residence=ring, beta=[1, 0, 0], gamma=0.1, population=100)
    assert not is_irreducible(meeting(harmless))


def test_connected_people_share_one_fate_and_each_group_keeps_its_floor():
    rng = np.random.default_rng(1)
    for model in sis_models(24):
        N = model.population
        starts = N * 10 ** rng.uniform(-4, 0, (2, len(N)))
        one, other = (mp.simulate(model, {"I": I}, [0, 1e6], rtol=1e-5).final.I for I in starts)
        own = mp.next_generation_matrix(model).diagonal()
        assert (one / N >= 1 - 1 / own - 1e-4).all()
        if is_irreducible(meeting(model)):
            assert one / N == pytest.approx(other / N, abs=1e-4)
            assert ((one / N > 1e-9) == (mp.r0(model) > 1)).all()


# Bichara et al.: a single outbreak


def sir_models(count):
    rng = np.random.default_rng(0)
    for _ in range(count):
        n = rng.integers(1, 7)
        yield mp.ResidenceSIR(
            residence=random_shares(rng, n, n, rng.choice([0.3, 1])),
            beta=10 ** rng.uniform(-1.5, 0.5, n),
            gamma=10 ** rng.uniform(-1.5, 0, n),
            population=10 ** rng.uniform(1, 5, n),
        )


def test_the_final_size_relation_holds_for_any_number_of_patches():
    rng = np.random.default_rng(1)
    for model in sir_models(8):
        N = model.population
        first = N * 10 ** rng.uniform(-4, -0.5, len(N))
        left = mp.simulate(model, {"I": first}, [0, 5000], rtol=1e-6).final.S
        exposure = meeting(model) @ ((N - left) / model.gamma)
        assert left / N == pytest.approx((1 - first / N) * np.exp(-exposure), abs=1e-4)


def responding(model, response):
    """The odds of each place change smoothly with the prevalence of every group."""

    def new_cases(x):
        odds = model.residence * np.exp(response @ (x.I / x.N))
        P = odds / odds.sum(axis=1, keepdims=True)
        return {"I": x.S * (P @ (model.beta * (P.T @ x.I) / (P.T @ x.N)))}

    def equations(x):
        infections = new_cases(x)["I"]
        recoveries = model.gamma * x.I
        return {"S": -infections, "I": infections - recoveries, "R": recoveries}

    return mp.CustomModel(
        equations=equations,
        new_infections=new_cases,
        compartments=["S", "I", "R"],
        infected=["I"],
        population=model.population,
    )


def test_a_smooth_response_to_prevalence_leaves_r0_alone():
    rng = np.random.default_rng(1)
    for model in sir_models(20):
        n = len(model.beta)
        response = rng.normal(0, 10, (n, n, n))
        assert mp.r0(responding(model, response)) == pytest.approx(mp.r0(model), rel=1e-4)
