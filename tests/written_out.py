"""Random models with strata and strains, each beside its equations written out by hand."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.integrate import solve_ivp

import multipatch as mp
from examples import random_shares

NAMES = ["S", "E1", "I1", "A1", "R", "I2"]
INFECTED = ["E1", "I1", "A1", "I2"]
PASSAGES = {
    ("E1", "I1"): "kappa",
    ("E1", "A1"): "silent",
    ("I1", "R"): "gamma1",
    ("A1", "R"): "gamma1",
    ("I1", None): "psi",
    ("I2", "R"): "gamma2",
    ("R", "S"): "tau",
}
STRATA = ["child", "adult", "senior"]


@dataclass
class Case:
    """Arrays are by (stratum, zone). A model without strata has one, with one contact a day."""

    model: mp.Model
    infections: list  # each a source, a target, a susceptibility and from whom it is caught
    value: dict
    place: dict  # by compartment: [stratum, zone, patch]
    moves: dict
    contacts: np.ndarray
    beta: np.ndarray
    people: np.ndarray
    by_share: bool

    def new_cases(self, state):
        x = dict(zip(NAMES, state.reshape(len(NAMES), *self.people.shape), strict=True))
        strata, zones = self.people.shape
        flows = {}
        for source, target, susceptibility, by in self.infections:
            force = np.zeros((strata, zones), state.dtype)
            for a, b, k in product(range(strata), range(strata), range(self.beta.size)):
                ill = sum((w * x[n])[b] @ self.place[n][b, :, k] for n, w in by.items())
                crowd = sum(x[n][b] @ self.place[n][b, :, k] for n in NAMES)
                risk = (
                    self.beta[k] * self.contacts[a, b] * ill / (crowd if self.by_share else 1)
                )
                force[a] += self.place[source][a, :, k] * risk
            flows[source, target] = susceptibility * force * x[source]
        return flows

    def flows(self, state):
        x = dict(zip(NAMES, state.reshape(len(NAMES), *self.people.shape), strict=True))
        passing = {ends: self.value[name] * x[ends[0]] for ends, name in PASSAGES.items()}
        return passing | self.new_cases(state)

    def rate(self, state, only_new=False):
        x = dict(zip(NAMES, state.reshape(len(NAMES), *self.people.shape), strict=True))
        change = {name: 0 * x[name] for name in NAMES}
        for (source, target), flow in (self.new_cases if only_new else self.flows)(
            state
        ).items():
            if not only_new:
                change[source] -= flow
            if target is not None:
                change[target] += flow
        if not only_new:
            change["S"] += self.value["mu"] * self.people
            for name in NAMES:
                change[name] -= self.value["mu"] * x[name]
            for name, m in self.moves.items():
                change[name] += x[name] @ m - m.sum(axis=1) * x[name]
        return np.ravel([change[name] for name in NAMES])

    def jacobian(self, state, only_new=False):
        """By the complex step, which loses no digits."""
        steps = state.ravel() + 1e-30j * np.eye(state.size)
        return np.transpose([self.rate(step, only_new).imag / 1e-30 for step in steps])

    def f_and_v(self):
        healthy = np.asarray(mp.disease_free_equilibrium(self.model).values)
        assert np.allclose(self.rate(healthy), 0, atol=1e-9)
        infected = np.repeat([name in INFECTED for name in NAMES], self.people.size)
        F = self.jacobian(healthy, only_new=True)[infected][:, infected]
        return F, F - self.jacobian(healthy)[infected][:, infected]

    def run(self, start, days, counted=()):
        """The states, and for each counted pair the people since the day before."""

        def rate(t, y):
            flows = self.flows(y[: start.size])
            return np.concatenate(
                [self.rate(y[: start.size]), *(flows[c].ravel() for c in counted)]
            )

        first = np.append(start, np.zeros(len(counted) * self.people.size))
        y = solve_ivp(
            rate, (days[0], days[-1]), first, "DOP853", days, rtol=1e-9, atol=1e-9
        ).y.T
        totals = y[:, start.size :].reshape(len(days), len(counted), self.people.size)
        return y[:, : start.size].reshape(-1, *start.shape), np.diff(totals, axis=0, prepend=0)


def random_case(seed):
    """A third have strata and one strain, a third two strains, and a third both."""
    rng = np.random.default_rng(seed)
    has_strata, has_strains = seed % 3 != 1, seed % 3 != 0
    strata, zones = rng.integers(2, 4) if has_strata else 1, rng.integers(1, 4)
    moving = not has_strata and rng.random() < 0.5
    patches = zones if moving or rng.random() < 0.7 else rng.integers(1, 4)
    by_share = rng.random() < 0.75

    by_zone = {
        name: rng.uniform(0.05, 0.3, zones) for name in (*PASSAGES.values(), "eta", "leak")
    }
    by_zone["psi"] /= 10
    by_zone["mu"] = rng.uniform(0.005, 0.02, zones)
    value = {name: np.tile(rates, (strata, 1)) for name, rates in by_zone.items()}
    first, second = {"I1": 1, "A1": "eta"}, {"I2": 1.3}
    if has_strains:
        listed = [("S", "E1", 1, first), ("S", "I2", 1, second), ("R", "I2", "leak", second)]
    else:
        listed = [("S", "E1", 1, first | second), ("R", "I2", "leak", first | second)]

    def matrix():
        if moving:
            return rng.uniform(0.01, 0.2, (zones, zones)) * (1 - np.eye(zones))
        return random_shares(rng, zones, patches)

    matrices = {n: matrix() for n in NAMES} if seed % 2 else dict.fromkeys(NAMES, matrix())
    form = sparse.csr_array if rng.random() < 0.4 else np.array
    people = rng.uniform(50, 200, (strata, zones))
    beta = rng.uniform(0.3, 1.5, patches) / (1 if by_share else 100) / strata
    model = mp.PatchModel(
        compartments=NAMES,
        transitions=[
            *(mp.Infection(a, b, s, by=by) for a, b, s, by in listed),
            *(mp.Transition(*ends, name) for ends, name in PASSAGES.items()),
        ],
        parameters={name: rates for name, rates in by_zone.items() if name != "mu"},
        **{"movement" if moving else "residence": {n: form(m) for n, m in matrices.items()}},
        beta=beta,
        mu=by_zone["mu"],
        incidence="frequency" if by_share else "density",
        **(
            {"recruitment": by_zone["mu"] * people[0]}
            if moving
            else {"population": people.sum(0)}
        ),
    )

    contacts, factors = np.ones((1, 1)), np.ones(strata)
    if has_strata:
        meetings = rng.uniform(0.2, 1, (2, strata, strata))
        school, other = (meetings + meetings.swapaxes(1, 2)) * 100 / people.sum(axis=1)[:, None]
        contacts = school + other
        names = STRATA[:strata]
        if patches == zones:
            factors[0] = rng.uniform(0.1, 0.9)
        value["gamma1"][1] = rng.uniform(0.05, 0.3)
        model = mp.stratify(
            model,
            population=pd.DataFrame(people.T, columns=names),
            contacts={"school": school, "other": pd.DataFrame(other, names, names).iloc[::-1]},
            mobility={"child": factors[0]},
            by_stratum={"gamma1": {"adult": value["gamma1"][1, 0]}},
        )

    home = np.eye(zones, patches)
    place = {
        name: np.array([home if moving else home + f * (m - home) for f in factors])
        for name, m in matrices.items()
    }
    infections = [
        (a, b, value.get(s, s), {name: value.get(w, w) for name, w in by.items()})
        for a, b, s, by in listed
    ]
    moves = matrices if moving else {}
    return Case(model, infections, value, place, moves, contacts, beta, people, by_share)
