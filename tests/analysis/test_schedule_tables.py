"""A schedule from a table, and what its models share."""

import io
import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import multipatch as mp

pytestmark = pytest.mark.filterwarnings("error")

TOWNS = mp.ResidenceSIR(
    residence=[[0.8, 0.2], [0.3, 0.7]], beta=0.4, gamma=0.1, population=900, patches=["a", "b"]
)
CSV = "date,beta_factor,gamma\n2020-03-20,0.25,\n2020-03-10,0.5,0.2\n2020-03-30,,0.4\n"


@pytest.mark.parametrize(
    "read",
    [
        lambda text: pd.read_csv(text),
        lambda text: pd.read_csv(text, index_col="date"),
        lambda text: pd.read_csv(text, index_col="date", parse_dates=True),
        lambda text: pd.read_csv(text, index_col="date", parse_dates=True).to_period("D"),
        lambda text: pd.read_csv(text).convert_dtypes(),
    ],
)
def test_a_table_by_date_in_which_an_empty_cell_changes_nothing(read):
    plan = mp.Schedule(TOWNS, read(io.StringIO(CSV)))
    numbers = [mp.r0(plan.at(f"2020-03-{day}")) for day in ("09", 10, 20, 30)]
    assert_allclose(numbers, [4, 1, 0.5, 0.25])


def test_a_table_by_day_runs_as_the_same_changes_do_and_may_outlast_the_run():
    factors = pd.Series(np.linspace(1, 0.2, 30), name="beta_factor")
    changes = {day: {"beta_factor": factors[day]} for day in range(10)}
    runs = [mp.simulate(mp.Schedule(TOWNS, c), {"I": 1}, [0, 10]).I for c in (factors, changes)]
    assert_allclose(*runs)
    with pytest.warns(RuntimeWarning, match="no effect"):
        mp.simulate(mp.Schedule(TOWNS, factors[20:]), {"I": 1}, [0, 10])


def test_a_second_level_names_the_patch():
    by_zone = pd.DataFrame({"b": [0.5, np.nan], "a": [1, 0.25]}, [3, 6])
    plan = mp.Schedule(TOWNS, pd.concat({"beta_factor": by_zone}, axis=1))
    assert_allclose([plan.at(3).beta, plan.at(6).beta], [[0.4, 0.2], [0.1, 0.2]])


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (pd.DataFrame({"beta_factor": [1, 2]}, [3, 3]), "day.*3.* twice"),
        (pd.DataFrame({"beta_factor": [1, "0,5"]}), "on day 1.*the text .0,5., not a number"),
        (pd.DataFrame({"beta_factor": [1, -2]}), "on day 1.*-2"),
        (pd.DataFrame({"bta": [1]}), "bta"),
        (pd.DataFrame([[0.5]]), "named after a setting"),
        (pd.DataFrame({"beta_factor": [np.nan]}), "have a value"),
        (pd.DataFrame({"day": [1, np.nan], "beta_factor": [1, 2]}), "without a day"),
        (pd.DataFrame({"day": [1], "date": ["2020-03-01"], "gamma": [1]}), "Keep one"),
    ],
)
def test_what_is_refused(table, cause):
    with pytest.raises(ValueError, match=cause):
        mp.Schedule(TOWNS, table)


def test_overlapping_measures_multiply():
    rng = np.random.default_rng(1)
    spans = np.sort(rng.choice(100, (30, 2), replace=False))
    factors = rng.choice([0, 0.5, 0.9, 1.2], (30, 2), p=[0.02, 0.18, 0.4, 0.4])
    measures = [
        mp.Measure(*span, beta_factor=f) for span, f in zip(spans, factors, strict=True)
    ]
    plan = mp.Schedule(TOWNS, measures)
    for day in range(100):
        in_force = (spans[:, 0] <= day) & (day < spans[:, 1])
        assert_allclose(plan.at(day).beta, 0.4 * factors[in_force].prod(axis=0))


def test_open_ended_measures_build_one_model_each(monkeypatch):
    built = []
    replace = mp.Model.replace
    monkeypatch.setattr(mp.Model, "replace", lambda m, **c: built.append(c) or replace(m, **c))
    plan = mp.Schedule(TOWNS, [mp.Measure(day, gamma_factor=0.99) for day in range(50)])
    assert_allclose(plan.at(99).gamma, 0.1 * 0.99**50)
    assert len(built) == 50


@pytest.mark.parametrize("setting", ["beta_factor", "gamma_factor", "school_factor"])
def test_changes_share_the_matrix_also_after_a_pickle(setting):
    n = 400
    model = mp.ResidenceSIR(residence=np.full((n, n), 1 / n), beta=0.3, gamma=0.1, population=9)
    if setting == "school_factor":
        model = mp.stratify(model, pd.DataFrame({"all": [9] * n}), {"school": [[1]]})
    changes = pd.DataFrame({setting: np.linspace(0.9, 0.5, 20)})
    tracemalloc.start()
    plan = mp.Schedule(model, changes, [mp.Measure(0, mobility_factor=0.5)])
    again = pickle.loads(pickle.dumps(plan))
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < 6 * 8 * n**2  # the 40 models would take 40 matrices
    assert mp.r0(again.at(19)) == pytest.approx(6 if setting == "gamma_factor" else 1.5)


def test_a_matrix_of_the_users_is_still_copied():
    P = np.eye(2)
    model = mp.ResidenceSIR(residence=P, beta=0.3, gamma=0.1, population=9)
    P[0] = [0.5, 0.5]
    assert model.residence[0, 0] == 1
    with pytest.raises(ValueError, match="beta of patch 1"):
        model.replace(beta=np.array([1, -1]))


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (pd.DataFrame({"week": [1, 2], "gamma": 0.2}).set_index("week"), "goes by 'week'"),
        (pd.DataFrame({"gamma": [0.2], "note": "closure"}), "has no setting 'note'"),
    ],
)
def test_what_a_table_from_a_spreadsheet_may_have(table, cause):
    with pytest.raises(ValueError, match=cause):
        mp.Schedule(TOWNS, table)
