"""A search for counterexamples to what the chapter on ages advises.

Where a piece of advice has a condition, the search also shows that it is needed.
"""

import numpy as np
import pandas as pd
import pytest

import multipatch as mp
from examples import random_shares

GAMMA = 0.2


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def random_contacts(rng, people):
    """Reciprocal, and often far from even."""
    affinity = 10 ** rng.uniform(-1.5, 0.5, (len(people), len(people)))
    return (affinity + affinity.T) * people / people.sum()


def random_settings(rng, people):
    """The first stratum is never at work, and the last never at school."""
    school, work, other = (random_contacts(rng, people) for _ in range(3))
    school[-1, :] = school[:, -1] = 0
    work[0, :] = work[:, 0] = 0
    return {"school": school, "work": work, "other": other}


def random_city(rng, zones, *, uneven=False):
    """Three strata that travel unequally, calibrated to an R0 between 1.3 and 4."""
    people = 10 ** rng.uniform(5, 6, 3)
    ageless = mp.ResidenceSIR(
        residence=mp.effective_residence(
            rng.uniform(0.05, 0.5, zones), random_shares(rng, zones, zones, density=1)
        ),
        beta=rng.uniform(0.2, 1, zones) if uneven else 1,
        gamma=GAMMA,
        population=people.sum(),
    )
    aged = mp.stratify(
        ageless,
        pd.DataFrame(np.outer(rng.uniform(0.2, 2, zones), people), columns=list("abc")),
        random_settings(rng, people),
        mobility={"a": 0, "b": rng.uniform(1, 2), "c": rng.uniform(0, 1)},
    )
    return mp.calibrate(aged, rng.uniform(1.3, 4))


def under(model, **factors):
    return mp.Schedule(model, [mp.Measure(0, **factors)]).at(0)


def ever_infected(model):
    """By stratum, after one first case."""
    run = mp.simulate(model, {"I": {("b", 0): 1}}, [0, 3000], rtol=1e-6, atol=1e-6)
    return run.final.R.reshape(3, -1).sum(axis=1)


def radius(matrix):
    return np.abs(np.linalg.eigvals(matrix)).max()


def test_merging_keeps_reciprocity_but_moves_the_effect_of_a_closure_either_way(rng):
    belongs = np.repeat(np.eye(3), 2, axis=1)
    errors = []
    for _ in range(200):
        people = 10 ** rng.uniform(3, 5, 6)
        fine = random_settings(rng, people)
        wide = {}
        for name, matrix in fine.items():
            weights = belongs * people / (belongs @ people)[:, None]
            wide[name] = weights @ matrix @ belongs.T
            totals = np.diag(belongs @ people) @ wide[name]
            np.testing.assert_allclose(totals, totals.T)
        left = [radius(c["work"] + c["other"]) / radius(sum(c.values())) for c in (fine, wide)]
        errors.append(left[1] - left[0])
    assert min(errors) < -0.03
    assert max(errors) > 0.03


def test_travel_leaves_r0_alone_only_if_zones_are_alike_and_work_never_does(rng):
    moved = []
    for _ in range(12):
        city = random_city(rng, rng.integers(2, 5))
        r0 = city.beta[0] * radius(sum(city.contacts.values())) / GAMMA
        for factor in (0, rng.uniform(), 1):
            assert mp.r0(under(city, mobility_factor=factor)) == pytest.approx(r0)
        assert mp.r0(under(city, work_factor=0)) < r0 * (1 - 1e-6)

        city = random_city(rng, 3, uneven=True)
        moved.append(abs(mp.r0(under(city, mobility_factor=0.1)) / mp.r0(city) - 1))
    assert max(moved) > 0.05


def test_travel_hardly_changes_the_final_size_while_the_zones_stay_linked(rng):
    for _ in range(10):
        city = random_city(rng, rng.integers(2, 5))
        usual = ever_infected(city)
        less = ever_infected(under(city, mobility_factor=10 ** rng.uniform(-3, 0)))
        np.testing.assert_allclose(less, usual, rtol=1e-3)
        assert ever_infected(under(city, mobility_factor=0)).sum() < 0.95 * usual.sum()


def arrival(city, factor):
    """When one in a thousand is infectious in the second of two zones."""
    days = np.linspace(0, 40 / mp.growth_rate(city), 801)
    model = under(city, mobility_factor=factor)
    run = mp.simulate(model, {"I": {("b", 0): 1}}, days, rtol=1e-5)
    share = run.I[:, 1::2].sum(axis=1) / city.population[1::2].sum()
    assert share.max() > 1e-3
    return days[np.argmax(share > 1e-3)]


def test_a_tenfold_cut_in_a_weak_link_buys_a_tenfold_time_and_in_a_strong_one_less(rng):
    weak, strong = [], []
    for _ in range(10):
        city = random_city(rng, 2)
        tenfold = np.log(10) / mp.growth_rate(city)
        days = [arrival(city, factor) for factor in (1, 0.1, 1e-3, 1e-4)]
        strong.append((days[1] - days[0]) / tenfold)
        weak.append((days[3] - days[2]) / tenfold)
    np.testing.assert_allclose(weak, 1, rtol=0.2)
    assert min(strong) < 0.5


def test_between_unlike_zones_a_cut_can_buy_more_than_the_tenfold_time(rng):
    ratios = []
    for _ in range(4):
        city = random_city(rng, 2)
        city = mp.calibrate(city.replace(beta=[1, rng.uniform(0.5, 0.7)]), 4)
        delay = arrival(city, 1e-6) - arrival(city, 1e-5)
        ratios.append(delay * mp.growth_rate(city) / np.log(10))
    assert max(ratios) > 1.5


def test_a_lasting_closure_protects_those_never_there_unless_contacts_are_made_up(rng):
    harmed = 0
    for _ in range(15):
        city = random_city(rng, 2, uneven=True)
        usual = ever_infected(city)[-1]
        assert ever_infected(under(city, school_factor=0))[-1] < usual

        people = city.population.reshape(3, -1).sum(axis=1)
        lost = people[0] * city.contacts["school"][0].sum()
        minding = np.zeros((3, 3))
        minding[0, -1], minding[-1, 0] = lost / people[0], lost / people[-1]
        harmed += ever_infected(city.replace(school=minding))[-1] > usual
    assert harmed


def test_r0_and_admissions_can_rank_two_closures_alike_or_not(rng):
    agree = set()
    for _ in range(25):
        city = random_city(rng, 1)
        risk = np.sort(10 ** rng.uniform(-3, -1, 3))
        schools, workplaces = under(city, school_factor=0), under(city, work_factor=0)
        by_r0 = mp.r0(schools) < mp.r0(workplaces)
        by_admissions = risk @ ever_infected(schools) < risk @ ever_infected(workplaces)
        agree.add(bool(by_r0 == by_admissions))
    assert agree == {True, False}
