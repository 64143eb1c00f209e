"""Longer codes, row numbers, withheld counts, shares of workers, and merged zones."""

import numpy as np
import pandas as pd
import pytest

import multipatch as mp
from multipatch.cli import main

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("zero", ["0", ""])
def test_blocks_add_up_to_their_tracts(sample, zero):
    flows = (
        "home,work,n\n_1001001,_1001002,8828\n_1001001,_1003001,700\n_1001002,_1003009,500\n"
        "_1003001,_1001001,300\n_1003001,_2005001,1500\n_2005001,_1001007,90\n"
    )
    sample.same(flows.replace("_", zero), code_length=5)


@pytest.mark.parametrize("first", [0, 1])
def test_zones_are_named_by_their_row(sample, first):
    a, b, c = range(first, first + 3)
    flows = f"home,work,n\n{a},{a},8828\n{a},{b},1200\n{b},{a},300\n{b},{c},1500\n{c},{a},90\n"
    sample.same(flows, numbered_from=first)
    sample.refused(f"3 rows are numbered from {1 - first}", flows, numbered_from=1 - first)


@pytest.mark.parametrize(
    ("cell", "withheld"), [("-999", -999), ("-999.0", -999), ("..C", "..C"), ("-1", [-9, "-1"])]
)
def test_withheld_counts_are_read_as_zero(sample, cell, withheld):
    flows = sample.flows + f"02005,01003,{cell}\n01001,02005,{cell}\n"
    sample.refused("--withheld", flows)
    assert "2 withheld counts" in sample.same(flows, withheld=withheld)
    matrix = sample.matrix.replace("300,0", f"300,{cell}")
    assert "1 withheld count" in sample.same(matrix, withheld=withheld)


def test_another_negative_count_is_still_refused(sample):
    sample.refused("row 7", sample.flows + "02005,01003,-5\n", withheld=-999)


@pytest.mark.parametrize("rows", ["a,a,70\na,b,30\nb,a,60\nb,b,40", "a,b,0.3\nb,a,0.6"])
def test_shares_of_workers_are_away_for_part_of_the_day(sample, rows):
    region = sample.read(f"home,work,n\n{rows}", "zone,pop\na,50\nb,70", shares="workers")
    np.testing.assert_allclose(region.residence.toarray(), [[0.9, 0.1], [0.2, 0.8]])


@pytest.mark.parametrize(
    ("flags", "commuters"),
    [(["--shares"], "shares of time"), (["--shares", "workers"], "33.3% of the time")],
)
def test_the_flag_may_stand_before_the_tables(sample, capsys, flags, commuters):
    sample.read("home,work,n\na,b,0.3\nb,a,0.6", "zone,pop\na,50\nb,70", shares=True)
    tables = [str(sample.folder / name) for name in ("flows.csv", "zones.csv")]
    for words in ([*flags, *tables], [*tables, *flags]):
        assert main(["read", *words]) == 0
        assert commuters in capsys.readouterr().out


@pytest.mark.parametrize(
    "options",
    [
        {"code_length": 0},
        {"code_length": "5"},
        {"numbered_from": -1},
        {"shares": "people"},
        {"code_length": 5, "numbered_from": 1},
    ],
)
def test_an_option_that_makes_no_sense_is_named(sample, options):
    sample.refused(next(iter(options)), **options)


@pytest.mark.parametrize("blank", ["", " "])
def test_those_with_no_workplace_stay_at_home(sample, blank):
    flows = sample.flows.replace("01003,01001", f"01001,{blank},77\n01003,01001")
    sample.refused("--outside home", flows)
    assert "(77) were kept at home" in sample.same(flows, outside="home")


def test_a_merged_zone_lies_where_its_people_live():
    zones = pd.DataFrame(
        {"zone": list("AAB"), "population": [10, 9990, 500], "x": [0, 100, 50], "y": [0, 10, 5]}
    )
    flows = pd.DataFrame({"home": ["A"], "work": ["B"], "commuters": [5]})
    region = mp.read_commuting(flows, zones, sum_zones=True)
    np.testing.assert_allclose(region.coordinates, [[99.9, 9.99], [50, 5]])
    assert "averaged over its residents" in " ".join(region.notes)

    zones = zones.assign(x=[179, -179, 0], population=[500, 500, 30])
    zones = zones.rename(columns={"x": "longitude", "y": "latitude"})
    region = mp.read_commuting(flows, zones, sum_zones=True)
    assert abs(region.coordinates.x["A"]) == pytest.approx(180)


def test_a_town_as_large_as_its_villages_is_read_with_a_warning():
    zones = pd.DataFrame({"zone": ["town", *"abcde"], "population": [5000] + [1000] * 5})
    flows = pd.DataFrame({"home": [*"abcde"], "work": "town", "commuters": [9, 8, 7, 6, 5]})
    with pytest.warns(RuntimeWarning, match="'town' has as many residents"):
        assert mp.read_commuting(flows, zones).flows.sum() == 35


def test_trades_called_g_and_h_are_no_trips_home(sample):
    flows = "home,work,n,economic activity\nA,B,100,G\nA,B,40,H\nB,C,30,G\nB,C,9,H\n"
    with pytest.warns(RuntimeWarning, match="'economic activity'"):
        assert sample.read(flows, "zone,pop\nA,5003\nB,1200\nC,900").flows.sum() == 179
