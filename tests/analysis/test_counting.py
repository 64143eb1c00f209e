"""count=, against what a compartment gains and loses."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import multipatch as mp

STEPS = [
    mp.Infection("S", "I"),
    mp.Transition("I", "H", 0.3),
    mp.Transition("H", "I", 0.8),
    mp.Transition("I", "R", 0.2),
    mp.Transition("H", None, 0.1),
]
COUNT = {
    "cases": ("S", "I"),
    "admissions": ("I", "H"),
    "discharges": ("H", "I"),
    "deaths": ("H", None),
}


def hospital(**changes):
    arguments = {
        "compartments": list("SIHR"),
        "transitions": STEPS,
        "infectious": ["I"],
        "residence": [[0.8, 0.2], [0.3, 0.7]],
        "beta": 0.6,
        "population": [300, 200],
    }
    return mp.PatchModel(**arguments | changes)


def runner(kind, runs=30):
    if kind in ("auto", "stiff"):
        return lambda *given, **options: mp.simulate(*given, method=kind, **options)
    step = None if kind == "exact" else 2.0
    return lambda *given, **options: mp.simulate_stochastic(
        *given, runs=runs, seed=1, step=step, **options
    )


@pytest.mark.parametrize("kind", ["auto", "stiff", "exact", "leaps"])
def test_the_flows_balance_each_compartment(kind):
    plan = mp.Schedule(hospital(), {10: {"beta_factor": 0.5}})
    run = runner(kind)(plan, {"I": [20, 0]}, range(0, 29, 7), count=COUNT)
    flows = run.flows
    gained = flows["admissions"] - flows["discharges"] - flows["deaths"]
    assert_allclose(np.diff(run.H, axis=-2), gained[..., 1:, :], atol=1e-5)
    assert_allclose(np.diff(run.N, axis=-2), -flows["deaths"][..., 1:, :], atol=1e-5)
    assert_allclose(flows["cases"], run.new_cases, atol=1e-5)
    assert flows["deaths"].any()
    assert not flows["admissions"][..., 0, :].any()


@pytest.mark.parametrize("kind", ["auto", "exact", "leaps"])
def test_deaths_by_the_disease_leave_out_those_by_other_causes(kind):
    """Half of those in I go to H, and a tenth of those die of it. The rest come back or die."""
    model = hospital(beta=0, mu=0.1, residence=[[1]], population=1000)
    run = runner(kind, runs=100)(model, {"I": 1000}, [0, 60], count=COUNT)
    stays = 0.5 / (1 - 0.5 * 0.8)  # in hospital, for each case
    for name, expected in (("admissions", 1000 * stays), ("deaths", 100 * stays)):
        totals = run.flows[name][..., 1, 0]
        assert abs(totals.mean() - expected) < 4 * np.std(totals) / 10 + 1e-3


def test_the_newborn_are_counted_within_the_leap_of_their_birth():
    steps = [*STEPS, mp.Transition("S", "R", 1.5)]
    model = hospital(transitions=steps, mu=0.2, residence=[[1]], population=1000)
    options = {"initial": {"S": 0}, "times": [0, 4], "count": {"doses": ("S", "R")}}
    doses = runner("leaps", runs=400)(model, **options).flows["doses"][:, 1, 0]
    # S' = 200 - 1.7 S, and 1.5 S are vaccinated a day.
    expected = 1.5 * 200 / 1.7 * (4 - (1 - np.exp(-6.8)) / 1.7)
    assert abs(doses.mean() - expected) < 4 * np.sqrt(expected / 400)


def test_counting_changes_no_exact_run():
    with_count, without = (
        runner("exact")(hospital(mu=0.01), {"I": [20, 0]}, [0, 9], count=count)
        for count in (COUNT, None)
    )
    assert_array_equal(with_count.values, without.values)
    assert without.flows == {}


def test_a_transition_that_a_schedule_adds_is_counted():
    plan = mp.Schedule(hospital(), {5: {"transitions": [*STEPS, mp.Transition("S", "R", 0.1)]}})
    run = mp.simulate(plan, {}, [0, 5, 6], count={"doses": ("S", "R")})
    assert_allclose(run.flows["doses"].sum(axis=1), [0, 0, 500 * (1 - np.exp(-0.1))], rtol=1e-6)


def test_flows_have_labels_and_a_place_in_tables_and_plots():
    model = hospital(patches=["a", "b"])
    run = mp.simulate(model, {"I": {"b": 20}}, [0, 1], count={"admissions": STEPS[1]})
    assert run.flows["admissions"][1].to_series().idxmax() == "b"
    assert run.to_frame().admissions.sum() == pytest.approx(run.flows["admissions"].sum())
    assert run.to_xarray().admissions.sel(time=1).idxmax("group") == "b"
    assert run.plot("admissions").get_ylabel() == "Admissions"


@pytest.mark.parametrize(
    ("count", "cause"),
    [
        ({"x": ("H", "R")}, r"count\['x'\].*none of this model's transitions.*\('I', 'H'\)"),
        ({"x": ("S", None)}, "rate mu"),
        ({"x": "IH"}, "none of this model's"),
        ({"x": [("I", "H"), ("I", "H")]}, "twice"),
        ({"H": ("I", "H")}, "cannot use the name 'H'"),
        ([("I", "H")], "must map names"),
    ],
)
@pytest.mark.parametrize("kind", ["auto", "exact"])
def test_what_is_refused(kind, count, cause):
    with pytest.raises(ValueError, match=cause):
        runner(kind)(hospital(), {"I": 1}, [0, 1], count=count)


def test_equations_of_ones_own_cannot_be_counted():
    class Seasonal(mp.ResidenceSIR):
        def derivative(self, state, t=0.0):
            return 2 * super().derivative(state, t)

    model = Seasonal(residence=[[1]], beta=0.3, gamma=0.1, population=100)
    with pytest.raises(ValueError, match="Seasonal has its own equations"):
        mp.simulate(model, {"I": 1}, [0, 1], count={"recoveries": ("I", "R")})
