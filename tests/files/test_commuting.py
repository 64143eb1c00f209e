"""What the two tables mean, and the faults that other epidemic tools have shipped."""

import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import multipatch as mp

REGIONS = json.loads((Path(__file__).parents[1] / "reference.json").read_text())["regions"]
RATES = {"beta": 0.3, "kappa": 0.2, "gamma": 0.1}


def model_of(region, rates=RATES):
    return mp.ResidenceSEIRS(
        residence=region.residence, population=region.population, **(rates | region.rates)
    )


def real_tables(name):
    if not os.environ.get("MULTIPATCH_DATA"):
        pytest.skip("MULTIPATCH_DATA does not name the folder of census tables")
    return [Path(os.environ["MULTIPATCH_DATA"], name, f"{t}.csv") for t in ("flows", "zones")]


@pytest.mark.parametrize("case", REGIONS, ids=lambda case: case["name"])
def test_real_regions_give_the_reference_r0(case):
    region = mp.read_commuting(*real_tables(case["name"]))
    assert (len(region.zones), region.population.sum()) == (case["zones"], case["residents"])
    assert mp.r0(model_of(region, case["rates"])) == pytest.approx(case["r0"], rel=1e-9)


@pytest.mark.parametrize("rows", ["home", "work"])
def test_denver_as_an_unlabelled_pivot_table_without_its_zeros(rows, tmp_path):
    flows, zones = real_tables("denver")
    across = "work" if rows == "home" else "home"
    pivot = pd.read_csv(flows).pivot_table("commuters", rows, across, "sum", margins=True)
    pivot.rename_axis(index=None, columns=None).to_csv(tmp_path / "pivot.csv")
    model = model_of(mp.read_commuting(tmp_path / "pivot.csv", zones), REGIONS[0]["rates"])
    assert mp.r0(model) == pytest.approx(REGIONS[0]["r0"], rel=1e-9)


def test_shares_follow_the_convention(sample):
    assert "3 zones with 27,000 residents, of whom 3,090 commute" in sample.same()
    region = sample.read(away=0.5)
    np.testing.assert_allclose(region.alpha, [0.1, 0.3, 0.01])
    np.testing.assert_allclose(region.residence.toarray()[1], [0.025, 0.85, 0.125])


def test_tables_are_joined_by_zone_and_not_by_position(sample):
    header, *rows = sample.zones.splitlines()
    region = sample.read(zones="\n".join([header, *reversed(rows)]))
    assert region.zones == ("02005", "01003", "01001")
    assert region.flows.toarray().tolist() == [[0, 0, 90], [1500, 0, 300], [0, 1200, 8828]]


def test_row_numbers_are_not_taken_for_zones(sample):
    zones = pd.DataFrame({"barrio": [2, 0, 1], "population": [10, 20, 30]})
    sample.refused("never joined by position", "home,work,n\n0,1,5\n", zones)
    region = sample.read("home,work,n\n0,1,5\n", zones, zone_columns={"zone": "barrio"})
    assert region.alpha["0"] == 0.25


def test_a_pair_on_several_rows_is_summed(sample):
    flows = sample.flows.replace("1200", "700") + "01001,01003,500\n"
    assert "summed" in sample.same(flows)


def test_parts_are_summed_but_not_years_nor_a_total_with_its_parts(sample):
    table = "home,work,count,{}\n01001,01003,30,{}\n01001,01003,50,{}\n"
    assert sample.read(table.format("mode", "Bus", "Car")).flows.sum() == 80
    sample.refused("row 3: .* count people twice", table.format("mode", "Bus", "All modes"))
    sample.refused("row 3: 'Year' is '2021' here", table.format("Year", 2011, 2021))


def test_a_zone_without_residents_is_a_place_to_meet(sample):
    region = sample.read(
        "home,work,count\nA,Mall,300\nB,Mall,300\n",
        "zone,pop,beta\nA,300,0\nB,300,0\nMall,0,0.6",
    )
    # Everyone spends a third of the time in the only place where infection happens.
    assert mp.r0(model_of(region)) == pytest.approx(0.6 / 3 / 0.1)
    run = mp.simulate(model_of(region), initial={"I": [1, 0, 0]}, times=[0, 50])
    assert np.isfinite(run.I).all()
    assert run.I[-1, 1] > 0
    assert region.alpha.tolist() == [1, 1, 0]


def test_more_people_cannot_leave_than_live_there(sample):
    sample.refused(
        r"flows.csv, row 5: zone '01003' has 6,100 .* 6,000 residents \(zones.csv, row 3",
        sample.flows.replace("1500", "5800"),
    )
    sample.refused("only 0 residents", zones=sample.zones.replace("9000", "0"))


def test_too_many_who_work_in_their_own_zone_are_only_noted(sample):
    region = sample.read(sample.flows.replace("8828", "11000"))
    assert "more workers than residents in 1 zone ('01001')" in " ".join(region.notes)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("01001,09999,5", "the work zone '09999' is not in zones.csv.*--outside home"),
        ("09999,01001,5", "the home zone '09999' is not in zones.csv"),
        ("01001,02005,-5", "the count in column 'commuters' is '-5', but cannot be negative"),
        ("01001,02005,", "the count in column 'commuters' is missing"),
        ("01001,02005,NaN", "the count .* is 'NaN', which is not a number"),
        ("01001,02005,1e999", "the count .* is '1e999', which is not a number"),
        ("01001,02005,5²", "the count .* is '5²', which is not a number"),
        ("01001,All Saints,5", "the work zone 'All Saints' is not in zones.csv"),
        ("01001,,5", "the work zone is missing"),
        (",,5", "the home zone is missing"),
    ],
)
def test_a_faulty_flow_is_named_by_file_row_and_value(sample, row, message):
    sample.refused(f"flows.csv, row 7: {message}", sample.flows + row)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("01003,5,0.1", "zone '01003' is listed twice; it is also in row 3"),
        ("03000,-5,0.1", "the population .* is '-5'"),
        ("03000,,0.1", "the population .* is missing"),
        ("03000,5,", "the beta .* is missing"),
        ("03000,5,-0.1", "the beta .* is '-0.1'"),
        (",5,0.1", "the zone is missing"),
    ],
)
def test_a_faulty_zone_is_named_by_file_row_and_value(sample, row, message):
    sample.refused(f"zones.csv, row 5: {message}", zones=sample.zones + row)


def test_those_who_commute_out_of_the_region_can_stay_at_home(sample):
    flows = sample.flows + "01001,09999,50\n09999,01003,70\n"
    notes = sample.same(flows, outside="home")
    assert "(50) were kept at home" in notes
    assert "(70) were left out" in notes
    sample.refused("has 9,090 commuters", sample.flows + "02005,09999,9000", outside="home")
    sample.refused("no flow in flows.csv", "home,work,n\nA,B,5\n", outside="home")


@pytest.mark.parametrize("counts", [(0.75, 0.25, 1), (62.5, 37.5, 100)])
def test_shares_are_not_taken_for_people(sample, counts):
    flows = "home,work,flow\n01001,01001,{}\n01001,01003,{}\n01003,01001,{}\n".format(*counts)
    sample.refused("they are shares", flows)


def test_optional_columns(sample):
    region = sample.read(
        zones="GEOID,Name,Population 2020,γ,Initial cases,E0,Lat,Lon,Area\n"
        "01001,Alba,12000,0.1,5,1,39.7,-104.9,3\n01003,,6000,0.2,,0,39.8,-105.125,4\n"
        "02005,Cork,9000,0.3,0,0,,,5\n"
    )
    assert region.names.tolist() == ["Alba", "01003", "Cork"]
    assert {name: rate.tolist() for name, rate in region.rates.items()} == {
        "gamma": [0.1, 0.2, 0.3]
    }
    assert {k: v.tolist() for k, v in region.initial.items()} == {
        "E": [1, 0, 0],
        "I": [5, 0, 0],
    }
    assert region.geographic
    np.testing.assert_array_equal(region.coordinates.x, [-104.9, -105.125, np.nan])
    assert "Not used: 'Area'" in " ".join(region.notes)
    run = mp.simulate(model_of(region), initial=region.initial, times=[0, 1])
    assert run.S[0].tolist() == [11994, 6000, 9000]


@pytest.mark.parametrize(
    ("zones", "message"),
    [
        ("zone,pop,cases\nA,10,11\n", "row 2: zone 'A' starts with 11"),
        ("zone,pop,lat,lon\nA,10,-104.9,39.7\n", "row 2: the latitude -104.9"),
        ("zone,pop\nA,0\n", "nobody lives"),
    ],
)
def test_impossible_zones(sample, zones, message):
    sample.refused(message, "home,work,n\nA,A,0\n", zones)


@pytest.mark.parametrize(
    "options",
    [
        {"away": 33},
        {"away": float("nan")},
        {"outside": "drop"},
        {"orientation": "rows"},
        {"decimal": ";"},
        {"encoding": "klingon"},
        {"separator": ";;"},
        {"flow_columns": {"origin": "home"}},
        {"flows_sheet": "2020"},
    ],
    ids=str,
)
def test_a_bad_option_is_named(sample, options):
    sample.refused(next(iter(options)), **options)
