"""The same study in epipack, a general package for compartmental models."""

import itertools
import warnings
from typing import Any

import numpy as np
from numpy.testing import assert_allclose

import multipatch as mp

from .common import DAYS, race, random_city, speed_up

_SECONDS_ALLOWED = 60


def against_epipack() -> str:
    result = "epipack did not finish the smallest size in a minute"
    for n in itertools.count(100, 100):
        city = random_city(n) | {"psi": 0.0}  # epipack cannot divide by a changing crowd
        (theirs,), (their_answer,) = race(lambda city=city: _in_epipack(city), repeats=1)
        if theirs > _SECONDS_ALLOWED:
            return result
        (ours,), (our_answer,) = race(lambda city=city: _in_multipatch(city))
        for mine, other in zip(our_answer, their_answer, strict=True):
            assert_allclose(mine, other, rtol=1e-5)
        result = f"{speed_up(ours, theirs)} at {n} patches"


def _in_multipatch(city: dict[str, Any]) -> tuple[float, Any]:
    model = mp.ResidenceSEIRS(**city)
    return mp.r0(model), mp.simulate(model, {"I": 12}, DAYS).I


def _in_epipack(city: dict[str, Any]) -> tuple[float, Any]:
    P, beta, kappa, gamma, tau, _, mu, births = city.values()
    n, size = len(P), births / mu
    contact = (P * beta / (size * P.sum(axis=0))) @ P.T
    linear, quadratic = [], []
    for i in range(n):
        S, E, I, R = (f"{status}{i}" for status in "SEIR")
        linear += [(None, S, births), *((X, X, -mu) for X in (S, E, I, R))]
        for source, target, rate in ((E, I, kappa), (I, R, gamma), (R, S, tau)):
            linear += [(source, source, -rate), (source, target, rate)]
        for j in range(n):
            quadratic += [(S, f"I{j}", S, -contact[i, j]), (S, f"I{j}", E, contact[i, j])]
    with warnings.catch_warnings(action="ignore"):  # about speed-ups for its stochastic models
        from epipack import MatrixEpiModel

        model = MatrixEpiModel([f"{status}{i}" for status in "SEIR" for i in range(n)])
        model.set_linear_rates(linear, allow_nonzero_column_sums=True)
        model.set_quadratic_rates(quadratic, allow_nonzero_column_sums=True)
        model.set_initial_conditions({f"S{i}": size for i in range(n)})
        number = model.get_next_generation_matrix_leading_eigenvalue()
        seeded = {f"S{i}": size - 12 for i in range(n)} | {f"I{i}": 12 for i in range(n)}
        model.set_initial_conditions(seeded)
        run = model.integrate(DAYS)
    return number, np.transpose([run[f"I{i}"] for i in range(n)])
