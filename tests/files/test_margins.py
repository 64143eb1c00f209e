"""Titles, notes and totals are set aside. A damaged row of data never is."""

import pytest


@pytest.mark.parametrize(
    "above",
    ["Journeys to work\n\n", "Table 3: home, work and mode\n,,\n", "Year,2019\nRows,5\n\n",
     "# made by a script\n", "Where,,How many\n"],
)  # fmt: skip
def test_titles(sample, above):
    assert "skipped as titles" in sample.same(above + sample.flows, above + sample.zones)
    sample.same(above + sample.matrix)


@pytest.mark.parametrize(
    "below",
    [
        "Source: Census Bureau\n",
        "Source: Census Bureau, 2011, 2015\n",
        "\nCensus 2011\nCrown copyright\n",
        "* Provisional,,\n",
        "Figures were rounded to protect against disclosure.\n",
        "\nExported,2024-05-01\n",
        "\n1 Includes those who work from home since 2019\n",
    ],
)
def test_notes(sample, below):
    assert "skipped as notes" in sample.same(sample.flows + below, sample.zones + below)
    sample.same(sample.matrix + below)


def test_blank_rows_units_and_a_repeated_header(sample):
    header, *rows = sample.flows.splitlines()
    lines = [header, "code,code,persons", rows[0], "", " ", ",,", header, *rows[1:], ",,"]
    sample.same("\n".join(lines), sample.zones.replace("\n", "\r\r\n"))
    sample.same(sample.flows.replace("\n", "\n,,-\n", 1))


@pytest.mark.parametrize(
    "total", ["Total,,11918", "TOTAL,Total,11918", ",,11918", "01001,All,10028\nAll,All,11918"]
)
def test_totals_of_flows(sample, total):
    assert "skipped as totals" in sample.same(f"{sample.flows}{total}\nSource: a census\n")


def test_a_total_of_flows_that_does_not_add_up_is_pointed_out(sample):
    assert "not the sum of the rows, which is 11,918" in sample.same(
        sample.flows + "Total,,20000"
    )


@pytest.mark.parametrize("total", ["Total,27000,", "All zones,27000,1.875", ",27000,"])
def test_totals_of_zones(sample, total):
    assert "skipped as the total" in sample.same(zones=sample.zones + total)
    sample.same(zones=sample.zones.replace("\n", f"\n{total}\n", 1))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Total,30000,1", "add up to 27,000"),
        ("Alabama,27000,1", "as many residents as all the others"),
    ],
)
def test_what_may_be_a_total_or_a_note_is_not_made_a_zone(sample, row, message):
    sample.refused(message, zones=sample.zones + row)


def test_a_last_row_that_stands_apart_is_in_doubt(sample):
    with pytest.warns(RuntimeWarning, match="'Year, 2019, 1' stands apart"):
        sample.read(zones=sample.zones + "\nYear,2019,1")


@pytest.mark.parametrize("gap", ["", "\n"])
@pytest.mark.parametrize(
    "row",
    ["01001,02005", "01001", "010", "01001,02005,n/a", "01001,02005,see note", "09998,09999,",
     "01001;02005;7", "01001\t02005\t7", "01001 02005 7", "Note,02005,", '"01001,02005,7"'],
)  # fmt: skip
def test_a_damaged_last_flow_is_no_note(sample, gap, row):
    sample.refused(f"flows.csv, row {7 + len(gap)}", sample.flows + gap + row, outside="home")


@pytest.mark.parametrize(
    "row", ["Cork", "Cork,", "Cork,n/a", "Cork;70", "Isle of Wight North,"]
)
def test_a_damaged_first_or_last_zone_is_no_note(sample, row):
    flows = "home,work,n\nAlba,Bude,5\n"
    sample.refused("zones.csv, row 4", flows, f"zone,pop\nAlba,50\nBude,60\n{row}\n")
    sample.refused("zones.csv, row 2", flows, f"zone,pop\n{row}\nAlba,50\nBude,60\n")


def test_a_zone_that_was_taken_for_a_note_is_not_outside(sample):
    flows, zones = (
        "home,work,n\nAlba,Bude,5\nAlba,Cork,5\n",
        "zone,pop\nAlba,50\nBude,9\n\nCork\n",
    )
    sample.refused("Its row 5 names it", flows, zones, outside="home")


def test_data_above_the_header_is_no_title(sample):
    sample.refused("row 1: .* looks like data", "01001,02005,7\n" + sample.flows)
    sample.refused("row 1: .* looks like data", zones="03000,7,0.1\n" + sample.zones)


def test_a_stray_quotation_mark_does_not_swallow_rows(sample):
    flows = 'home,work,n,remark\n01001,01003,5,"new\n01003,01001,6,\n02005,01001,7,old"\n'
    sample.refused("row 2: .*quotation mark", flows)
    sample.refused("row 2: .*quotation mark", flows.replace('old"', "\n1,2,3" * 30_000))


def test_a_table_without_data(sample):
    sample.refused("flows.csv is empty", "")
    sample.refused("flows.csv has a header, but no rows", "home,work,count\n")
    sample.refused("zones.csv has a header, but no rows", zones="zone,population\n")
