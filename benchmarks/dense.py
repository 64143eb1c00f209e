"""The paper's sizes, against the formulas taken literally."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import multipatch as mp
from multipatch.companion.scenarios import two_patch, two_patch_residence

from .common import DAYS, race, random_city, speed_up

N = 503
ACCURACY = 1e-6


def r0() -> str:
    city = random_city(N)

    def literal() -> float:
        P, kappa, mu, one = city["residence"], city["kappa"], city["mu"], np.eye(N)
        population = np.full(N, city["recruitment"] / mu)
        G = population[:, None] * (P * city["beta"] / (population @ P)) @ P.T
        F = np.block([[0 * one, G], [0 * one, 0 * one]])
        leaving = city["gamma"] + city["psi"] + mu
        V = np.block([[(kappa + mu) * one, 0 * one], [-kappa * one, leaving * one]])
        return np.abs(np.linalg.eigvals(F @ np.linalg.inv(V))).max()

    times, answers = race(lambda: mp.r0(mp.ResidenceSEIRS(**city)), literal, repeats=9)
    assert_allclose(*answers, rtol=1e-12)
    return speed_up(*times)


def type_reproduction_numbers() -> str:
    K = mp.next_generation_matrix(mp.ResidenceSEIRS(**random_city(N)))
    K *= 0.9 / mp.r0(K)  # below the threshold, so that every number is finite

    def by_solving(i: int) -> float:
        rest = np.arange(N) != i
        outward = np.linalg.solve(np.eye(N - 1) - K[np.ix_(rest, rest)], K[rest, i])
        return K[i, i] + K[i, rest] @ outward

    times, answers = race(
        lambda: mp.type_reproduction_numbers(K),
        lambda: list(map(by_solving, range(N))),
        repeats=3,
    )
    assert_allclose(*answers, rtol=1e-11)
    return speed_up(*times)


def grid() -> str:
    model, axis = two_patch(), np.linspace(0, 1, 101)
    alphas = np.stack(np.meshgrid(axis, axis, indexing="ij"), axis=-1)

    def by_loop() -> list[list[float]]:
        matrices = two_patch_residence(alphas, 0.5)
        return [[mp.r0(model.replace(residence=P)) for P in row] for row in matrices]

    times, answers = race(
        lambda: mp.r0_grid(model, residence=two_patch_residence(alphas, 0.5)),
        by_loop,
        repeats=2,
    )
    assert_allclose(*answers, rtol=1e-12)
    return speed_up(*times)


def simulation() -> str:
    city = random_city(N)
    model = mp.ResidenceSEIRS(**city)
    start = np.array([model.population - 12, np.zeros(N), np.full(N, 12.0), np.zeros(N)])
    P, beta, kappa, gamma, tau, psi, mu, births = city.values()

    def rate(t: float, y: Any) -> Any:
        S, E, I, R = y.reshape(4, N)
        new = S * (P @ (beta * (I @ P) / ((S + E + I + R) @ P)))
        return np.concatenate(
            [
                births - new - mu * S + tau * R,
                new - (kappa + mu) * E,
                kappa * E - (gamma + psi + mu) * I,
                gamma * I - (tau + mu) * R,
            ]
        )

    def by_hand(rtol: float) -> Any:
        run = solve_ivp(rate, (0, 150), start.ravel(), "DOP853", DAYS, rtol=rtol, atol=1e-10)
        return run.y.T.reshape(-1, 4, N)

    def ours(rtol: float, subject: mp.Model = model) -> Any:
        return mp.simulate(subject, {"I": 12}, DAYS, rtol=rtol).values

    exact = by_hand(1e-13)

    def loosest(solve: Callable[[float], Any]) -> float:
        tolerances = 10.0 ** -np.arange(3, 12, 0.5)
        return next(
            t for t in tolerances if np.abs(solve(t) - exact).max() < ACCURACY * exact.max()
        )

    our_rtol, their_rtol = loosest(ours), loosest(by_hand)
    calls = []

    class Counting(mp.ResidenceSEIRS):
        def derivative(self, state: Any, t: float = 0.0) -> Any:
            calls.append(t)
            return super().derivative(state, t)

    ours(our_rtol, Counting(**city))

    def passes() -> None:
        for _ in calls:
            P @ (start[:2] @ P)[0]

    times, _ = race(lambda: ours(our_rtol), lambda: by_hand(their_rtol), passes, repeats=15)
    return (
        f"{speed_up(*times[:2])}; {times[0] / times[2]:.2f} times the cost of the "
        f"two bare passes over the matrix in each of its {len(calls)} evaluations"
    )
