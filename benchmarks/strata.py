"""Ages within zones, and a rate that changes every day, on real commuting tables."""

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import multipatch as mp

from .common import DAYS, race, real_region, real_tables, run_python

YEAR = np.arange(366.0)
KAPPA, GAMMA = 1 / 2, 1 / 4


def four_ages() -> str:
    region = real_region("denver")
    first = region.zones[0]

    def study(model: mp.Model, seeded: object) -> None:
        mp.simulate(mp.calibrate(model, 2), {"I": {seeded: 10}}, YEAR)

    (without, with_ages), _ = race(
        lambda: study(_city(region), first),
        lambda: study(_aged(region, 4), ("age 1", first)),
    )
    return f"{with_ages / without:.1f} times the time ({with_ages:.2f} against {without:.2f} s)"


def daily_changes() -> str:
    region = real_region("denver")
    model = mp.calibrate(_city(region), 2)
    factors = pd.Series(1 + 0.3 * np.sin(YEAR[:-1] / 20), name="beta_factor")
    P, N, beta = model.residence, np.asarray(model.population), np.asarray(model.beta)
    P_transposed = P.T
    start = np.array([N - 1, 0 * N, 1 + 0 * N, 0 * N]).clip(0) * (N > 0)

    def ours() -> np.ndarray:
        return mp.simulate(mp.Schedule(model, factors), {"I": start[2]}, YEAR).values

    def rate(t: float, y: np.ndarray, beta: np.ndarray) -> np.ndarray:
        S, E, I, R = y.reshape(4, -1)
        present = np.maximum(P_transposed @ (S + E + I + R), 1e-200)
        new = S * (P @ (beta * (P_transposed @ I) / present))
        return np.concatenate([-new, new - KAPPA * E, KAPPA * E - GAMMA * I, GAMMA * I])

    def by_hand(method: str) -> np.ndarray:
        states = [start.ravel()]
        for day, factor in enumerate(factors):
            span, options = (day, day + 1), {"rtol": 1e-8, "atol": 1e-10}
            solved = solve_ivp(rate, span, states[-1], method, args=(factor * beta,), **options)
            states.append(solved.y[:, -1])
        return np.reshape(states, (-1, *start.shape))

    (own, *theirs), (found, expected, _) = race(
        ours, lambda: by_hand("DOP853"), lambda: by_hand("RK45"), repeats=3
    )
    assert_allclose(found, expected, atol=1e-6 * N.max())
    return f"{own / min(theirs):.2f} times the time ({own:.2f} against {min(theirs):.2f} s)"


def eighteen_ages() -> str:
    real_tables("us-counties")  # skips here, and not in the other process
    _, seconds, peak = run_python("-m", "benchmarks.strata")
    return f"{seconds:.0f} s, {peak:.2f} GB"


def _city(region: mp.Region) -> mp.ResidenceSEIRS:
    return mp.ResidenceSEIRS(
        residence=region.residence,
        beta=region.rates["beta"],
        kappa=KAPPA,
        gamma=GAMMA,
        population=region.population,
    )


def _aged(region: mp.Region, ages: int) -> mp.Model:
    """With synthetic ages and contacts. Each age travels by a factor of its own."""
    rng = np.random.default_rng(ages)
    names = [f"age {k}" for k in range(ages)]
    shares = rng.dirichlet(np.full(ages, 20))
    meetings = rng.random((ages, ages)) + 2 * np.eye(ages)
    return mp.stratify(
        _city(region),
        population=pd.DataFrame(np.outer(region.population, shares), region.zones, names),
        contacts=(meetings + meetings.T) / shares[:, None],
        mobility=dict(zip(names, rng.uniform(0.2, 1.4, ages), strict=True)),
    )


if __name__ == "__main__":
    counties = real_region("us-counties")
    country = mp.calibrate(_aged(counties, 18), 2)
    assert_allclose(mp.r0(country), 2)
    run = mp.simulate(country, {"I": {"age 5": 1}}, DAYS)
    assert_allclose(run.final.N, country.population, rtol=1e-9)
