"""Random models with strata and strains, held to their equations written out by hand."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import multipatch as mp
from multipatch.models import _engine
from multipatch.models._engine import next_generation
from written_out import INFECTED, NAMES, random_case


@pytest.fixture(params=range(18))
def case(request, monkeypatch):
    """Every other pair of cases takes the way of a large model."""
    if request.param % 4 > 1:
        monkeypatch.setattr(_engine, "_DENSE_FORM_SIZE", 0)
        monkeypatch.setattr(next_generation, "_DENSE_SIZE", 0)
    return random_case(request.param)


def some_state(case):
    return np.random.default_rng(1).uniform(1, 30, (len(NAMES), case.people.size))


def radius(matrix):
    return np.abs(np.linalg.eigvals(matrix)).max()


def test_the_rate_of_change_and_its_jacobian(case):
    state = some_state(case)
    assert_allclose(case.model.derivative(state).ravel(), case.rate(state), atol=1e-11)
    found = mp.jacobian(case.model, dict(zip(NAMES, state, strict=True)))
    assert_allclose(found, case.jacobian(state), atol=1e-11)


def test_r0_and_the_growth_rate(case):
    F, V = case.f_and_v()
    assert mp.r0(case.model) == pytest.approx(radius(F @ np.linalg.inv(V)), rel=1e-9)
    assert mp.growth_rate(case.model) == pytest.approx(np.linalg.eigvals(F - V).real.max())
    assert_allclose(case.model.infection_matrices(), (F, V), atol=1e-11)
    assert mp.r0(pickle.loads(pickle.dumps(case.model))) == pytest.approx(mp.r0(case.model))


def test_a_run_with_its_flows_and_its_reproduction_number(case):
    start, days = some_state(case), [0, 1, 4]
    counted = [("I1", None), ("R", "I2"), ("E1", "I1")]
    count = {"deaths": counted[0], "again": counted[1], "both": counted[1:]}
    run = mp.simulate(case.model, dict(zip(NAMES, start, strict=True)), days, count=count)
    states, flows = case.run(start, days, counted)
    assert_allclose(run.values, states, rtol=1e-6)
    assert_allclose(run.flows["deaths"], flows[:, 0], rtol=1e-6)
    assert_allclose(run.flows["again"], flows[:, 1], rtol=1e-6)
    assert_allclose(run.flows["both"], flows[:, 1] + flows[:, 2], rtol=1e-6)

    # F is linear in the infectious once the crowds and the susceptible are held fixed.
    healthy = start.copy()
    healthy[[NAMES.index(name) for name in INFECTED]] = 0
    still = mp.simulate(case.model, dict(zip(NAMES, healthy, strict=True)), [0])
    infected = np.repeat([name in INFECTED for name in NAMES], case.people.size)
    F = case.jacobian(healthy, only_new=True)[infected][:, infected]
    expected = radius(F @ np.linalg.inv(case.f_and_v()[1]))
    assert mp.effective_reproduction_numbers(case.model, still) == pytest.approx([expected])


def test_sensitivities_against_differences(case):
    model = case.model
    slopes = mp.sensitivity(model)
    rng = np.random.default_rng(2)
    for name, rate in model.rates().items():
        step = 1e-5 * np.asarray(rate) * rng.uniform(-1, 1, rate.shape)
        above, below = (mp.r0(model.replace(**{name: rate + s})) for s in (step, -step))
        assert (slopes[name] * step).sum() == pytest.approx((above - below) / 2, abs=1e-11), (
            name
        )
    if "alpha" in (shares := mp.elasticity(model)):
        step = 1e-5 * rng.uniform(-1, 1, model.groups.size)
        above, below = (
            mp.r0(model.replace(**model.scaled_mobility(1 + s))) for s in (step, -step)
        )
        change = (above - below) / 2 / mp.r0(model)
        assert (shares["alpha"] * step).sum() == pytest.approx(change, abs=1e-11)


def test_the_chance_of_extinction(case):
    """A case next infects, passes on, or ends. Iterating from 0 gives the least fixed point."""
    F, V = case.f_and_v()
    onward = np.diag(V.diagonal()) - V
    ending = V.sum(axis=0)
    q = np.zeros(len(F))
    for _ in range(20_000):
        q, before = (ending + q @ onward + q * (q @ F)) / (V.diagonal() + F.sum(axis=0)), q
        if np.abs(q - before).max() < 1e-14:
            break
    for name, chances in zip(INFECTED, q.reshape(len(INFECTED), -1), strict=True):
        if name in ("E1", "I2"):
            healthy = mp.disease_free_equilibrium(case.model).S
            first = {"S": healthy, name: np.eye(case.people.size)[0]}
            assert mp.extinction_probability(case.model, first) == pytest.approx(
                chances[0], 1e-6
            )


def test_the_endemic_equilibrium_is_at_rest_and_stable(case):
    model = mp.calibrate(case.model, 3)
    case.beta = np.asarray(model.beta)
    state = np.asarray(mp.endemic_equilibrium(model).values)
    assert_allclose(case.rate(state), 0, atol=1e-8)
    assert np.linalg.eigvals(case.jacobian(state)).real.max() < 0


def test_control_agrees_with_r0(case):
    model = mp.calibrate(case.model, 2)
    assert mp.r0(mp.vaccinated(model, mp.critical_coverage(model))) == pytest.approx(1)
    assert mp.type_reproduction_numbers(model).max() > 1
    assert mp.type_reproduction_numbers(mp.calibrate(model, 0.9)).max() <= 0.9 + 1e-9
    people = mp.disease_free_equilibrium(model).N
    doses = mp.allocate_doses(model, people.sum() / 4)
    assert mp.r0(mp.vaccinated(model, np.minimum(doses / people, 1))) < 1.5 + 1e-9
    grid = mp.r0_grid(model, beta=np.outer([0.5, 2], model.beta))
    assert_allclose(grid, [1, 4])


@pytest.mark.parametrize("seed", [0, 1, 2, 4])
@pytest.mark.parametrize("step", [None, 0.25])
def test_random_runs_follow_the_equations_and_count_every_passage(seed, step):
    case = random_case(seed)
    start = (4 * some_state(case)).round()
    count = {
        "in": ("S", "E1"),
        "ill": ("E1", "I1"),
        "deaths": ("I1", None),
        "again": ("R", "I2"),
    }
    initial = dict(zip(NAMES, start, strict=True))
    runs = mp.simulate_stochastic(
        case.model, initial, [0, 1], runs=300, seed=1, step=step, count=count
    )
    _, flows = case.run(start, [0, 1], list(count.values()))
    for name, expected in zip(count, flows[1].sum(axis=1), strict=True):
        totals = runs.flows[name][:, 1].sum(axis=1)
        # Four standard errors, and 1% for what chance does to the mean of so few people.
        assert abs(totals.mean() - expected) < 4 * totals.std() / 300**0.5 + 0.01 * expected, (
            name
        )
