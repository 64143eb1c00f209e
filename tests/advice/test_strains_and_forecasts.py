"""A search for counterexamples to what the book says of strains, stages and forecasts.

Where a statement has a condition, the search also shows that it is needed.
"""

import warnings
from itertools import pairwise

import numpy as np
import pytest

import multipatch as mp
from examples import random_shares


@pytest.fixture
def rng():
    return np.random.default_rng(0)


# Two strains


def two_strains(rng, eta_1, eta_2, gamma_1, gamma_2, patches, away=None):
    away = rng.uniform(0.05, 1, patches) if away is None else np.full(patches, away)
    return mp.PatchModel(
        compartments=["S", "I1", "I2", "R"],
        transitions=[
            mp.Infection("S", "I1", by={"I1": "eta_1"}),
            mp.Infection("S", "I2", by={"I2": "eta_2"}),
            mp.Transition("I1", "R", gamma_1),
            mp.Transition("I2", "R", gamma_2),
            mp.Transition("R", "S", rng.uniform(0.03, 0.3)),
        ],
        parameters={"eta_1": eta_1, "eta_2": eta_2},
        residence=mp.effective_residence(away, random_shares(rng, patches, patches)),
        beta=1,
        population=10 ** rng.uniform(3, 5, patches),
    )


def each_r0(model):
    return np.array([mp.r0(model.replace(eta_2=0)), mp.r0(model.replace(eta_1=0))])


def infectious_in_the_end(model):
    run = mp.simulate(model, {"I1": 1, "I2": 1}, [0, 3000], rtol=1e-6, atol=1e-9)
    return np.array([run["I1"][-1].sum(), run["I2"][-1].sum()])


def test_r0_is_the_greater_of_the_strains_and_an_unseeded_strain_stays_away(rng):
    for _ in range(15):
        patches = rng.integers(1, 5)
        model = two_strains(rng, *10 ** rng.uniform(-1.5, 0, (4, patches)), patches)
        assert mp.r0(model) == pytest.approx(each_r0(model).max())
        assert not mp.simulate(model, {"I2": 1}, [0, 50, 100])["I1"].any()


def test_among_like_patches_the_greater_r0_wins_even_if_it_starts_more_slowly(rng):
    started_behind = 0
    for _ in range(15):
        r0 = rng.uniform(1.2, 4) * np.array([rng.uniform(1.15, 2), 1])
        gamma = rng.uniform(0.08, 0.5, 2)
        model = two_strains(rng, *(r0 * gamma), *gamma, rng.integers(1, 5))
        winner, loser = infectious_in_the_end(model)
        assert winner > 1
        assert loser < 1e-3
        early = mp.simulate(model, {"I1": 1e-3, "I2": 1e-3}, [0, 3])
        started_behind += early["I1"][-1].sum() < early["I2"][-1].sum()
    assert started_behind > 0


def test_with_little_travel_a_strain_lasts_in_the_patch_where_it_is_the_better(rng):
    for _ in range(10):
        eta_1 = 0.2 * np.array([rng.uniform(3, 5), rng.uniform(0.5, 1.5)])
        model = two_strains(rng, eta_1, 0.2 * rng.uniform(2, 2.5), 0.2, 0.2, 2, away=0.005)
        assert each_r0(model).argmax() == 0
        assert (infectious_in_the_end(model) > 1).all()


def test_the_refuge_is_lost_if_everybody_mixes_alike(rng):
    for _ in range(5):
        eta_1 = 0.2 * np.array([rng.uniform(4.5, 6), rng.uniform(1, 1.5)])
        model = two_strains(rng, eta_1, 0.2 * rng.uniform(2, 2.3), 0.2, 0.2, 2)
        mixed = model.replace(residence=np.full((2, 2), 0.5), population=10_000)
        winner, loser = infectious_in_the_end(mixed)
        assert winner > 1
        assert loser < 1e-3


# Stages in series


def in_stages(latent, infectious, beta, waits, lasts, mu=0):
    """One patch, with so many stages in the latent period and in the infectious one."""
    exposed = [f"E{k}" for k in range(latent)]
    ill = [f"I{k}" for k in range(infectious)]
    chain = [*exposed, *ill, "R"]
    rates = [latent / waits] * latent + [infectious / lasts] * infectious
    steps = [mp.Transition(*ends, x) for ends, x in zip(pairwise(chain), rates, strict=True)]
    return mp.PatchModel(
        compartments=["S", *chain],
        transitions=[mp.Infection("S", chain[0]), *steps],
        infectious=dict.fromkeys(ill, 1),
        residence=[[1]],
        beta=beta,
        mu=mu,
        population=1000,
    )


def random_illnesses(rng, count):
    for _ in range(count):
        waits, lasts = 10 ** rng.uniform(0, 1.3, 2)
        yield {"beta": rng.uniform(1.1, 15) / lasts, "waits": waits, "lasts": lasts}


def test_stages_leave_r0_alone_unless_people_die_on_the_way(rng):
    for illness in random_illnesses(rng, 20):
        n = int(rng.integers(2, 9))
        plain = illness["beta"] * illness["lasts"]
        assert mp.r0(in_stages(n, n, **illness)) == pytest.approx(plain)
        mortal = illness | {"mu": rng.uniform(0.01, 0.1)}
        assert mp.r0(in_stages(n, 1, **mortal)) < mp.r0(in_stages(1, 1, **mortal))
        assert mp.r0(in_stages(1, n, **mortal)) > mp.r0(in_stages(1, 1, **mortal))


def test_infectious_stages_hasten_an_outbreak_and_latent_stages_slow_it(rng):
    for illness in random_illnesses(rng, 30):
        latent, infectious = map(int, rng.integers(1, 7, 2))
        r = mp.growth_rate(in_stages(latent, infectious, **illness))
        assert mp.growth_rate(in_stages(latent, infectious + 1, **illness)) > r
        assert mp.growth_rate(in_stages(latent + 1, infectious, **illness)) < r


def test_the_growth_rate_solves_the_euler_lotka_equation(rng):
    for illness in random_illnesses(rng, 20):
        n = int(rng.integers(1, 12))
        r = mp.growth_rate(in_stages(0, n, **illness))
        recovered = (1 + r * illness["lasts"] / n) ** -n
        assert illness["beta"] / r * (1 - recovered) == pytest.approx(1)


# Forecasts

AHEAD = 6
GUESS = {"first": 30, "growth": 0.2}
BOUNDS = {"first": (1, 1000), "growth": (0.01, 1)}


def shares_held(rng, seen, outbreaks):
    """How often the bands hold later counts, from so many counts of early growth.

    Early growth is exponential, so these fits need no solver.
    """
    times = np.append(np.linspace(0, 10, seen), 10 + np.arange(1, AHEAD + 1) / 2)

    def predict(first, growth):
        return first * np.exp(growth * times)

    def held(curves, later):
        low, high = np.quantile(curves, [0.025, 0.975], axis=0)
        return np.mean((low <= later) & (later <= high))

    found = []
    for _ in range(outbreaks):
        mean = predict(rng.uniform(20, 60), rng.uniform(0.1, 0.3))
        k = rng.uniform(10, 40)
        counts = rng.negative_binomial(k, k / (k + mean))
        halved = rng.negative_binomial(k, k / (k + mean[seen:] * 0.5 ** (times[seen:] - 10)))
        early = np.where(times <= 10, counts, np.nan)
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            fit = mp.fit(predict, early, GUESS, bounds=BOUNDS, intervals=False)
            draws = fit.draws(400, seed=rng)
        curves = predict(draws[["first"]].to_numpy(), draws[["growth"]].to_numpy())[:, seen:]
        noisy = rng.negative_binomial(fit.dispersion, 1 / (1 + curves / fit.dispersion))
        later = counts[seen:]
        found.append([held(noisy, later), held(curves, later), held(noisy, halved)])
    return dict(zip(["counts", "mean", "changed"], np.mean(found, axis=0), strict=True))


def test_a_band_holds_the_counts_only_with_noise_and_while_the_rates_stay(rng):
    held = shares_held(rng, seen=40, outbreaks=30)
    assert 0.89 < held["counts"] < 0.99
    assert held["mean"] < 0.7
    assert held["changed"] < 0.5


def test_from_few_counts_the_band_is_too_narrow_though_the_model_is_right(rng):
    assert shares_held(rng, seen=7, outbreaks=50)["counts"] < 0.92
