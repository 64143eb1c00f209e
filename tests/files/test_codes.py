"""Zone codes are text, whatever a spreadsheet or pandas makes of them."""

import io
import re

import pandas as pd
import pytest


def stripped(text):
    return re.sub(r"\b0(\d{4})\b", r"\1", text)


def test_zones_may_be_called_like_missing_values_totals_and_notes(sample):
    names = ["NA", "None", "null", "nan", "N/A", "All", "Source", "#1", "TRUE"]
    zones = "zone,population\n" + "".join(f"{name},100\n" for name in names)
    flows = "home,work,count\n" + "".join(f"{name},NA,5\n" for name in names)
    region = sample.read(flows, zones)
    assert region.zones == tuple(names)
    assert region.flows.toarray()[:, 0].tolist() == [5] * len(names)


def test_zeros_stripped_from_one_table_are_restored(sample):
    assert "'1001' was taken for zone '01001'" in sample.same(flows=stripped(sample.flows))
    assert "'01001' was taken for zone '1001'" in sample.same(zones=stripped(sample.zones))
    sample.same(flows=re.sub(r"(?m)^0", "", sample.matrix))
    sample.same(flows=re.sub(r"\b0(\d{4})\b", r"\1.0", sample.flows))
    sample.same(flows=pd.read_csv(io.StringIO(sample.flows), dtype=float))


@pytest.mark.parametrize("protected", [r'="\1"', r"'\1", r" \1 ", "\\1\u200b"])
def test_what_surrounds_a_code_is_no_part_of_it(sample, protected):
    sample.same(flows=re.sub(r"\b(0\d{4})\b", protected, sample.flows))


def test_codes_that_differ_only_in_zeros_are_different_zones(sample):
    zones = "zone,population\n1,100\n01,100\n2,100\n"
    assert sample.read("home,work,n\n01,1,5\n", zones).alpha.tolist() == [0, 0.05, 0]
    sample.refused("row 2: '1' can be zone '1', or zone '01'", "home,work,n\n1,2,5\n", zones)


@pytest.mark.parametrize("slip", ["1003", "001003"])
def test_a_slip_is_never_taken_for_a_zone_outside(sample, slip):
    flows = sample.flows + f"01001,{slip},5\n"
    sample.refused(f"row 7: the work zone '{slip}'.*has '01003'", flows, outside="home")


@pytest.mark.parametrize(("code", "slip"), [("León", "LEON"), ("78.10", "78.1")])
def test_a_near_miss_is_pointed_out(sample, code, slip):
    zones = f"zone,population\nA,100\n{code},100\n"
    sample.refused(f"That has '{code}'", f"home,work,n\nA,{slip},5\n", zones, outside="home")


def test_case_counts_only_where_a_column_has_both(sample):
    zones = "zone,population\nAlba,100\nBude,100\n"
    assert sample.read("home,work,n\nALBA,bude,5\n", zones).alpha["Alba"] == 0.05
    sample.refused("That has 'Alba'", "home,work,n\nALBA,Bude,5\nAlba,Bude,5\n", zones)


def test_accents_match_however_they_are_stored(sample):
    region = sample.read("home,work,n\nLeo\u0301n,A,5\n", "zone,population\nLeón,100\nA,1\n")
    assert region.alpha["León"] == 0.05


@pytest.mark.parametrize(("code", "cause"), [("8.001E+09", "rounded"), ("#N/A", "error")])
def test_destroyed_codes(sample, code, cause):
    sample.refused(f"row 7: .*{cause}", sample.flows + f"01001,{code},5", outside="home")


def test_flows_by_name_point_to_the_column_of_names(sample):
    tables = "home,work,n\nAlba,Cork,5\n", "code,name,pop\n1,Alba,100\n2,Cork,50\n"
    sample.refused("--zone-column zone=name", *tables)
    assert sample.read(*tables, zone_columns={"zone": "name"}).zones == ("Alba", "Cork")
