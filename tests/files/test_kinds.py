"""Other cases of the shapes that real tables have."""

import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from multipatch.cli import main

BARE = "01001,01001,8828\n01001,01003,1200\n01003,01001,300\n01003,02005,1500\n02005,01001,90\n"


def advised(sample, flows=None, zones=None, **options):
    """The options that a refusal gives, once they are seen to give the clean region."""
    with pytest.raises(ValueError, match="add:") as refusal:
        sample.read(flows, zones, **options)
    sample.same(flows, zones, **options | refusal.value.advice)
    return refusal.value.advice


@pytest.mark.parametrize("above", ["", "Table 3\n", "Pendling, 2021\n\nSource: a census\n"])
@pytest.mark.parametrize(
    "columns",
    [
        {"home": 1},
        {"home": 1, "work": 2, "count": 3},
        {"home": "01001", "work": 2, "count": "8828"},
    ],
)
def test_the_first_row_of_data_is_never_a_header(sample, above, columns):
    if above and "01001" in columns.values():
        columns = {"work": 2}
    sample.same(above + BARE, flow_columns=columns)


def test_cells_that_are_named_as_headers_stay_data(sample):
    zones = "01001;12000;0.125\n01003;6000;0.25\n02005;9000;1.5\n"
    sample.same(
        zones=zones, zone_columns={"zone": "01001", "population": "12000", "beta": "0.125"}
    )
    frame = pd.read_csv(io.StringIO(zones), sep=";", dtype=str)
    sample.refused(
        "header=None", zones=frame, zone_columns={"zone": "01001", "population": "12000"}
    )


def test_numbers_name_a_frames_columns_by_label_or_else_by_position(sample):
    frame = pd.read_csv(io.StringIO(BARE), header=None, dtype=str)
    sample.same(frame, flow_columns={"home": 0, "work": 1, "count": 2})
    sample.same(frame, flow_columns={"home": 1, "work": 2, "count": 3})
    sample.same(
        zones=sample.zones.replace("population", "2021"), zone_columns={"population": 2021}
    )


def test_one_refusal_names_what_both_tables_lack(sample):
    flows = "woon,werk,aantal\n" + BARE + "01001,09999,0\n"
    zones = "naam,gebied,leeftijd,2021,beta\n" + "".join(
        f"{name},{code},{age},{people // 2},{beta}\n"
        for name, code, people, beta in [
            ("a", "01001", 12000, 0.125),
            ("b", "01003", 6000, 0.25),
            ("c", "02005", 9000, 1.5),
        ]
        for age in ("jong", "oud")
    )
    sample.refused('(?s)After that: .*"home": "woon", "work": "werk"', flows, zones)
    # Only the user can know that "woon" is the home, so that is never in the line to paste.
    assert advised(sample, flows, zones, flow_columns={"home": "woon", "work": "werk"}) == {
        "zone_columns": {"population": 4},
        "sum_zones": True,
        "flow_columns": {"home": "woon", "work": "werk", "count": "aantal"},
        "outside": "home",
    }


def test_a_total_beside_its_parts_is_chosen_and_not_added(sample):
    zones = sample.zones.replace("\n", ",Total\n").replace("beta,Total", "beta,sex")
    assert advised(sample, zones=zones + "01001,5000,0.125,Male\n") == {
        "zones_where": {"sex": "Total"}
    }


def test_a_split_code_that_lost_its_zeros(sample):
    rows = [line.split(",") for line in BARE.split()]
    flows = "".join(f"{a[1]},{a[4]},{b[1]},{b[4]},{n}\n" for a, b, n in rows)
    sample.refused(r"--flow-column home=1\+2 --flow-column work=3\+4", flows)
    sample.same(flows, flow_columns={"home": [1, 2], "work": [3, 4]})
    zones = "st,co,population,beta\n01,001,12000,0.125\n01,003,6000,0.25\n02,005,9000,1.5\n"
    sample.same(zones=zones, zone_columns={"zone": ["st", "co"]})


def test_a_block_may_have_its_label_on_a_row_of_its_own(sample):
    flows = (
        "home,work,n\n01001,,\n,01001,8828\n,01003,1200\n01003,,1800\n,01001,300\n,02005,1500\n"
    )
    assert "headings of blocks" in sample.same(flows + "02005,,\n,01001,90\n")


def test_regions_among_their_districts_are_not_zones(sample):
    zones = "zone,population,beta,kind\n01,18000,1,x\n01001,12000,0.125,y\n"
    zones += "01003,6000,0.25,y\n02,9000,1,x\n"
    assert advised(sample, zones=zones + "02005,9000,1.5,y\n") == {"zones_where": {"kind": "y"}}
    pairs = [f"{s}0,30\n{s}1,10\n{s}2,20\n" for s in "ABC"]
    flows = "home,work,n\n" + "".join(f"{s}1,{s}2,1\n" for s in "ABC")
    sample.refused(
        "'A0' has as many residents as some of", flows, "zone,pop\n" + "".join(pairs)
    )


def test_a_country_is_in_doubt_even_if_the_flows_name_it(sample):
    zones = "zone,population\nIT,3579\na,1234\nb,2345\n"
    with pytest.warns(RuntimeWarning, match="'IT' has as many"):
        sample.read("home,work,n\na,b,5\nIT,b,5\n", zones)


def test_rows_that_an_unused_column_tells_apart_are_summed_with_a_warning(sample):
    rows = [line.split(",") for line in BARE.split()]
    trips = "".join(f"{a},{b},{n},heen\n{b},{a},{n},terug\n" for a, b, n in rows)
    with pytest.warns(RuntimeWarning, match=r"'rit' \('heen', 'terug'\)"):
        sample.read("from,to,trips,rit\n" + trips)
    sample.same("from,to,trips,rit\n" + trips, flows_where={"rit": "heen"})
    unmarked = "from,to,trips\n" + trips.replace(",heen", "").replace(",terug", "")
    assert "counted twice" in " ".join(sample.read(unmarked).notes)
    halves = "".join(f"{a},{b},{int(n) // 2},{sex}\n" for a, b, n in rows for sex in "mf")
    sample.same("from,to,trips,sex\n" + halves, flows_where={"sex": ["m", "f"]})


def test_a_matrix_without_labels_from_a_file_or_an_array(sample):
    counts = np.array([[8828, 1200, 0], [300, 0, 1500], [90, 0, 0]])
    sample.same(counts.T, orientation="work-rows")
    sample.same(
        "Commuters\n" + "\n".join(";".join(map(str, row)) for row in counts),
        orientation="home-rows",
    )


@pytest.mark.parametrize("rows", ["a,a,90\na,b,10\nb,a,25\nb,b,75", "a,b,0.1\nb,a,0.25"])
def test_shares_of_time_are_the_residence_matrix(sample, rows):
    region = sample.read(
        f"home,work,share\n{rows}",
        "zone,pop\na,50\nb,70",
        shares=True,
        flow_columns={"count": 3},
    )
    np.testing.assert_allclose(region.residence.toarray(), [[0.9, 0.1], [0.25, 0.75]])
    sample.refused(
        "add up to 1.5", "home,work,n\na,a,1\na,b,0.5", "zone,pop\na,50\nb,70", shares=True
    )


def test_a_filter_that_keeps_nothing_shows_what_there_is(sample):
    sample.refused("no row has 'x' under 'zone', only '01001'", zones_where={"zone": "x"})
    sample.refused("no column is called 9.*from 1 to 3", flows_where={9: "x"})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_geojson_gives_shapes_and_their_centres(sample, encoding):
    square = [[10, 40], [12, 40], [12, 44, 7], [10, 44], [10, 40]]
    geometries = [
        {"type": "MultiPolygon", "coordinates": [[square]]},
        {"type": "Point", "coordinates": [9, 45]},
        None,
    ]
    records = pd.read_csv(io.StringIO(sample.zones), dtype={"zone": str}).to_dict("records")
    features = [
        {"properties": r, "geometry": g} for r, g in zip(records, geometries, strict=True)
    ]
    zones = json.dumps({"features": features}, indent=2).encode(encoding)
    sample.same(zones=zones)
    region = sample.read(zones=zones)
    np.testing.assert_allclose(region.coordinates, [[11, 42], [9, 45], [np.nan] * 2])
    assert (region.geographic, list(region.shapes)) == (True, ["01001"])


@pytest.mark.parametrize("name", ["flows.xls", "flows.ods"])
def test_older_and_open_workbooks(sample, name):
    sample.same(Path(__file__).with_name("saved") / name)


def test_a_workbook_with_styles_that_openpyxl_rejects_is_not_damaged(sample):
    saved, changed = zipfile.ZipFile(sample.workbook(zones=sample.zones)), io.BytesIO()
    with zipfile.ZipFile(changed, "w") as archive:
        for part in saved.namelist():
            archive.writestr(
                part, saved.read(part).replace(b'<family val="2"', b'<family val="34"')
            )
    sample.same(zones=changed.getvalue())


@pytest.mark.parametrize(
    "fault", ["", "A7,B1\n", "A7,B1,x,y\n", '"A7,B1,3,y\n', "A7,B1,1,2,y\n"]
)
def test_a_large_file_reads_and_fails_as_a_small_one_does(sample, fault):
    rows = ['A7,B1,1,"car, own"\r\n'] * 20_000
    flows = (
        "Title\nhome,work,n,mode\n" + "".join(rows) + fault + "".join(rows) + "\nSource: none\n"
    )
    zones = "zone,pop\nA7,90000\nB1,5\n"
    if fault:
        sample.refused("row 20003", flows, zones)
    else:
        region = sample.read(flows, zones)
        assert region.flows[0, 1] == 40_000
        assert "row 40004, 'Source: none'" in " ".join(region.notes)


def test_the_command_shows_columns_totals_and_the_largest_flows(sample, capsys):
    sample.read(zones="zone,name,pop\n01001,Ashby,12000\n01003,Brook,6000\n02005,Corley,9000\n")
    assert (
        main(["read", str(sample.folder / "flows.csv"), str(sample.folder / "zones.csv")]) == 0
    )
    lines = capsys.readouterr().out.splitlines()
    assert "27,000 residents, of whom 3,090 commute" in lines[0]
    assert lines[3].split() == ["1,500", "Brook", "(01003)", "->", "Corley", "(02005)"]
    assert "count from 'commuters'" in lines[-1]


def test_trips_whose_purpose_is_home_are_returns(sample):
    flows = sample.flows.replace("\n", ",work\n").replace("commuters,work", "trips,purpose")
    assert advised(sample, flows + "01003,01001,900,home\n") == {
        "flows_where": {"purpose": "work"}
    }


def test_shares_for_several_periods_are_not_added(sample):
    options = {"shares": True, "flow_columns": {"home": 1, "work": 2, "count": 4}}
    sample.refused(
        "--flows-where 3=0", "a b 0 0.1\na b 1 0.2\n", "zone,pop\na,5\nb,7", **options
    )


def test_what_may_be_a_total_or_a_row_of_data_gets_a_note(sample):
    flows, columns = "home,work,n\nB,C,10\n", {"zone": 1, "population": 2}
    with pytest.warns(RuntimeWarning, match="counted twice"):
        region = sample.read(flows, "zone,pop\nA,30\nB,20\nC,10")
    assert "counted twice" in " ".join(region.notes)
    region = sample.read(flows, "A 2010\nB 200\nC 300", zone_columns=columns)
    assert "row 1 was taken for a header" in " ".join(region.notes)


def test_a_matrix_without_labels_must_have_the_zones_size(sample):
    sample.refused("4 columns, but there are 3 zones", "5 6 7 8\n" * 4, orientation="home-rows")


@pytest.mark.parametrize("gap", ["", "n/a"])
@pytest.mark.parametrize("header", ["", "i,j,v\n"])
def test_a_first_row_without_its_number_is_not_taken_for_the_header(sample, header, gap):
    flows = f"{header}01001,02005,{gap}\n{BARE}"
    columns = {"home": 1, "work": 2, "count": 3}
    sample.refused(f"row {1 + bool(header)}: the count", flows, flow_columns=columns)


def test_labels_on_top_in_another_order_than_the_zones_leave_the_rows_in_doubt(sample):
    rows = "8828,1200,0\n300,0,1500\n90,0,0\n"
    sample.same("01001,01003,02005\n" + rows, orientation="home-rows")
    with pytest.warns(RuntimeWarning, match="in the order of the columns"):
        sample.read(
            "01003,01001,02005\n0,300,1500\n1200,8828,0\n0,90,0\n", orientation="home-rows"
        )
