"""The interface of stratify. Its equations are in test_strata_and_strains.py."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import multipatch as mp
from declarations import random_declaration

pytestmark = pytest.mark.filterwarnings("error")

ZONES, AGES = ["north", "south", "east"], ["child", "adult"]
P = np.array([[0.8, 0.2, 0.0], [0.1, 0.7, 0.2], [0.3, 0.0, 0.7]])
PEOPLE = pd.DataFrame({"child": [200, 100, 300], "adult": [800, 400, 1200]}, ZONES)
SCHOOL, OTHER = np.array([[10.0, 0], [0, 0]]), np.array([[2.0, 4], [1, 5]])
TOWNS = mp.ResidenceSEIRS(
    residence=P, beta=[0.02, 0.03, 0.01], kappa=0.5, gamma=0.1, population=PEOPLE.sum(axis=1)
)


def aged(model=TOWNS, **changes):
    arguments = {"population": PEOPLE, "contacts": {"school": SCHOOL, "other": OTHER}}
    return mp.stratify(model, **arguments | changes)


def radius(matrix):
    return np.abs(np.linalg.eigvals(matrix)).max()


@pytest.mark.parametrize("seed", range(25))
def test_one_stratum_with_one_contact_gives_the_model_back(seed):
    given = random_declaration(seed, imports=seed % 2)
    if "movement" in given:
        with pytest.raises(ValueError, match="needs a residence matrix"):
            mp.stratify(mp.PatchModel(**given), PEOPLE, [[1]])
        return
    model = mp.PatchModel(**given)
    same = mp.stratify(model, pd.DataFrame({"all": model.population}), [[1]])
    assert mp.r0(same) == pytest.approx(mp.r0(model), rel=1e-10)
    assert_allclose(mp.sensitivity(same)["beta"], mp.sensitivity(model)["beta"], rtol=1e-6)
    if "population" in given:  # or else the births are now those that keep the population
        runs = [mp.simulate(m, {"I": 1}, [0, 5, 20]).values for m in (model, same)]
        assert_allclose(*runs, rtol=1e-6)


def test_without_travel_each_zone_has_the_radius_of_its_contacts():
    expected = np.array([0.02, 0.03, 0.01]) / 0.1 * radius(SCHOOL + OTHER)
    assert_allclose(mp.local_reproduction_numbers(aged()), np.tile(expected, 2))
    grounded = mp.Schedule(aged(), [mp.Measure(0, mobility_factor=0)]).at(0)
    assert mp.r0(grounded) == pytest.approx(expected.max())


def test_factors_on_travel_and_on_contacts_stay_apart():
    model = aged(mobility={"child": 0.5, "adult": 1.4})
    measures = [mp.Measure(0, 9, mobility_factor=0.5), mp.Measure(5, 20, school_factor=0.2)]
    plan = mp.Schedule(model, measures)
    for day, travel, school in ((0, 0.5, 1), (5, 0.5, 0.2), (9, 1, 0.2), (20, 1, 1)):
        direct = aged(
            contacts=school * SCHOOL + OTHER,
            mobility={"child": 0.5 * travel, "adult": 1.4 * travel},
        )
        assert mp.r0(plan.at(day)) == pytest.approx(mp.r0(direct))


def test_each_setting_holds_until_it_is_set_again():
    plan = mp.Schedule(aged(), {1: {"school_factor": 0}, 2: {"other_factor": 0.5}})
    assert mp.r0(plan.at(2)) == pytest.approx(mp.r0(aged(contacts=OTHER / 2)))
    halved = mp.Schedule(aged(), {1: {"contacts_factor": 0.5}}).at(1)
    assert mp.r0(halved) == pytest.approx(mp.r0(aged()) / 2)


def test_schools_can_close_in_one_patch():
    closed = mp.Schedule(aged(), [mp.Measure(0, school_factor={"south": 0})]).at(0)
    expected = [0.2 * radius(SCHOOL + OTHER), 0.3 * radius(OTHER), 0.1 * radius(SCHOOL + OTHER)]
    assert_allclose(mp.local_reproduction_numbers(closed)[:3], expected)
    assert sum(mp.elasticity(closed)[name].sum() for name in closed.contacts) == pytest.approx(
        1
    )


def test_shuffled_labels_change_nothing():
    labelled = pd.DataFrame(SCHOOL + OTHER, AGES, AGES)
    shuffled = aged(population=PEOPLE.iloc[::-1, ::-1], contacts=labelled)
    first = {"I": {("child", "east"): 3}}
    runs = [
        mp.simulate(m, first, [0, 30]).final.to_frame().sort_index() for m in (aged(), shuffled)
    ]
    pd.testing.assert_frame_equal(*runs, rtol=1e-6)


@pytest.mark.parametrize(
    "given",
    [
        {("adult", "south"): 5},
        {"adult": {"south": 5}},
        {"adult": [0, 5, 0]},
        pd.DataFrame({"adult": [5]}, ["south"]),
        pd.DataFrame({"south": [5]}, ["adult"]),
        pd.DataFrame({"adult": [5]}, ["south"]).unstack(),
        [0, 0, 0, 0, 5, 0],
    ],
)
def test_the_ways_to_seed_a_run(given):
    assert_allclose(mp.simulate(aged(), {"I": given}, [0]).I[0], [0, 0, 0, 0, 5, 0])


def test_a_value_may_be_by_stratum_or_by_zone():
    model = aged(by_stratum={"gamma": {"adult": 0.125}})
    assert_allclose(model.gamma, [0.1] * 3 + [0.125] * 3)
    assert_allclose(model.replace(gamma={"adult": 2, "child": 1}).gamma, [1, 1, 1, 2, 2, 2])
    assert_allclose(model.replace(gamma=[1, 2, 3]).gamma, [1, 2, 3, 1, 2, 3])
    assert_allclose(mp.vaccinated(model, {"child": 0.75}).susceptibility, [0.25] * 3 + [1] * 3)
    assert_allclose(mp.vaccinated(model, {"east": 1}).susceptibility, [1, 1, 0] * 2)
    low = mp.calibrate(aged(), 1.5)
    enough = mp.critical_coverage(low, ["child"])
    assert mp.r0(mp.vaccinated(low, {"child": enough})) == pytest.approx(1)


def test_imports_are_shared_out_and_not_repeated():
    assert_allclose(aged(TOWNS.replace(imports=[1, 0, 0])).imports, [0.2, 0, 0, 0.8, 0, 0])


def test_tables_have_the_stratum_and_the_zone():
    first, dates = {"I": {("adult", "south"): 5}}, pd.date_range("2020-03-01", periods=3)
    count = {"onsets": ("E", "I")}
    run = pickle.loads(pickle.dumps(mp.simulate(aged(), first, dates, count=count)))
    runs = mp.simulate_stochastic(aged(), first, dates, runs=2, seed=1, count=count)
    for result in (run, runs):
        seeded = result.to_frame().query("t == 0 and I > 0")
        assert set(zip(seeded.stratum, seeded.zone, seeded.onsets, strict=True)) == {
            ("adult", "south", 0)
        }
        cube = result.to_xarray()
        assert cube.onsets.dims[-3:] == ("time", "stratum", "zone")
        assert (cube.I.sel(time="2020-03-01", stratum="adult", zone="south") == 5).all()
    assert run.final.N.to_series().unstack("stratum").loc["east", "child"] == pytest.approx(300)
    assert runs.quantiles(0.5, "S", group="child").iloc[0, 0] == 600
    again = mp.simulate(aged(), {"I": run.to_xarray().I.isel(time=0)}, dates)
    assert_allclose(again.I, run.I, rtol=1e-6)
    assert "stratum" in repr(aged())


@pytest.mark.parametrize("contacts", [OTHER.T, {"school": SCHOOL, "other": OTHER.T}])
def test_a_transposed_matrix_is_pointed_out(contacts):
    with pytest.warns(RuntimeWarning, match=r"^contacts(\['other'\])? is far from reciprocal"):
        aged(contacts=contacts)


def test_shares_in_place_of_head_counts_are_pointed_out():
    with pytest.warns(RuntimeWarning, match="not shares"):
        aged(population=PEOPLE.div(PEOPLE.sum(axis=1), axis=0))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"contacts": {"school": [[1, -1], [0, 1]]}}, "'school'.*'child'.*'adult' is -1"),
        ({"contacts": {"school": [[1, np.nan], [0, 1]]}}, "'school'.*'child'.*'adult' is nan"),
        ({"contacts": {"school": np.eye(3)}}, r"'school'.*shape \(3, 3\).*'child'"),
        ({"contacts": {"work": pd.DataFrame(OTHER, AGES, ["kid", "adult"])}}, "'work'.*'kid'"),
        ({"contacts": {"gamma": OTHER}}, "setting 'gamma'"),
        ({"contacts": {}}, "names of settings"),
        ({"mobility": {"kid": 0}}, "mobility names 'kid'"),
        ({"mobility": {"adult": -1}}, "mobility of.*'adult'"),
        ({"mobility": {"adult": 4}}, "mobility would keep.*'adult', 'south'"),
        ({"mobility": 0.5}, "mobility must map strata"),
        ({"by_stratum": {"gama": {"adult": 1}}}, "names 'gama'"),
        ({"by_stratum": {"beta": {"adult": 1}}}, "vary susceptibility"),
        ({"by_stratum": {"gamma": {"old": 1}}}, r"by_stratum\['gamma'\] names 'old'"),
        ({"by_stratum": {"gamma": {"adult": -1}}}, "gamma.*'adult'"),
        ({"population": PEOPLE.T}, r"population\.T"),
        ({"population": PEOPLE.iloc[:2]}, "no value for zone 'east'"),
        ({"population": -PEOPLE}, "population of.*'child', 'north'"),
        ({"population": PEOPLE.to_numpy()}, "must be a DataFrame"),
        ({"model": aged()}, "strata already"),
    ],
)
def test_what_is_refused(changes, cause):
    with pytest.raises(ValueError, match=cause):
        aged(**changes)


def test_what_could_mean_two_things_is_refused():
    with pytest.raises(ValueError, match="does not say of which stratum"):
        mp.simulate(aged(), {"I": {"north": 5}}, [0])
    pair = mp.ResidenceSIR(residence=np.eye(2), beta=0.1, gamma=0.1, population=1)
    with pytest.raises(ValueError, match="by stratum or by zone"):
        aged(pair, population=PEOPLE.iloc[:2]).replace(gamma=[1, 2])
    with pytest.raises(ValueError, match=r"no shcool to scale.*'school'"):
        mp.Schedule(aged(), [mp.Measure(0, shcool_factor=0)])


def test_numbered_rows_are_trusted_only_if_their_totals_are_the_models():
    assert mp.r0(aged(population=PEOPLE.reset_index(drop=True))) == mp.r0(aged())
    with pytest.warns(RuntimeWarning, match="rows of population are only numbered"):
        aged(population=PEOPLE.sort_values("child").reset_index(drop=True))


def test_a_column_of_totals_is_pointed_out():
    contacts = {"other": pd.DataFrame(OTHER, AGES, AGES)}
    with pytest.raises(ValueError, match=r"\['other'\] .* 'all', which is a column of popul"):
        aged(population=PEOPLE.assign(all=PEOPLE.sum(axis=1)), contacts=contacts)
