"""Decimal commas and thousands separators."""

import pytest


def counts(sample, texts, separator=";", **options):
    """The counts that a column of flows from one large zone is read as."""
    rows = [["home", "work", "count"], *(["A", f"Z{n}", f'"{t}"'] for n, t in enumerate(texts))]
    zones = "zone,pop\nA,90000000\n" + "".join(f"Z{n},1\n" for n in range(len(texts)))
    region = sample.read("\n".join(map(separator.join, rows)), zones, **options)
    return region.flows.toarray()[0, 1:].tolist()


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["1,234.5", "2,345"], [1234.5, 2345]),
        (["1.234,5", "2.345"], [1234.5, 2345]),
        (["1.234.567", "2.345"], [1234567, 2345]),
        (["1 234,5", "2\u00a0345", "3\u202f456", "4'567"], [1234.5, 2345, 3456, 4567]),
        (["12,34,567", "2,345"], [1234567, 2345]),
        (["0.125", "2.345"], [0.125, 2.345]),
        (["12,5", "2,345"], [12.5, 2.345]),
        (["350", "12.500", "2.345"], [350, 12500, 2345]),
        (["1.234E+03", "12.0", "+7", "１２"], [1234, 12, 7, 12]),
    ],
)
def test_a_column_that_shows_its_decimal_mark(sample, texts, expected):
    assert counts(sample, texts) == expected


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_a_count_that_reads_two_ways_needs_the_option(sample, separator):
    with pytest.raises(ValueError, match=r"flows.csv, row 3: .* '1.234', .*--decimal \",\""):
        counts(sample, ["350", "1.234"], separator)
    assert counts(sample, ["350", "1.234"], separator, decimal=",") == [350, 1234]
    assert counts(sample, ["350", "1.234"], separator, decimal=".") == [350, 1.234]


def test_commas_between_columns_are_not_decimal_commas(sample):
    assert counts(sample, ["350", "1,234"], ",") == [350, 1234]
    with pytest.raises(ValueError, match="can be 1234 or a fraction"):
        counts(sample, ["350", "1,234"], ";")


@pytest.mark.parametrize(
    ("texts", "options"),
    [
        (["350", "12.500", "1.23"], {}),
        (["1.234", "1,234"], {}),
        (["350", "12.500", "1,234"], {}),
        (["12,5", "12.5"], {}),
        (["1.234", "12.5"], {"decimal": ","}),
        (["1,23,4"], {}),
        (["12 34"], {}),
        (["45%"], {}),
    ],
    ids=str,
)
def test_one_damaged_count_does_not_change_how_the_rest_are_read(sample, texts, options):
    with pytest.raises(ValueError, match=r"flows.csv, row \d: the count"):
        counts(sample, texts, **options)


def test_a_continental_table_of_zones(sample):
    zones = "zone;population;beta\n01001;12.000;0,125\n01003;6.000;0,25\n02005;9.000;1,500\n"
    assert "'12.000' was read as 12000" in sample.same(zones=zones)


def test_residents_are_thousands_when_commuters_would_outnumber_them(sample):
    zones = "zone\tpop\nA\t12.345\nB\t6.789\n"
    assert sample.read("home,work,n\nA,B,500\n", zones).population.tolist() == [12345, 6789]
    sample.refused("can be 12345 or a fraction", "home,work,n\nA,B,5\n", zones)


def test_a_rate_is_never_in_the_thousands(sample):
    region = sample.read("home,work,n\nA,A,5\n", "zone;pop;beta;gamma\nA;10;1,125;1.125\n")
    assert [rate["A"] for rate in region.rates.values()] == [1.125, 1.125]


@pytest.mark.parametrize(
    "flows",
    [
        "home,work,n\n01001,01001,5\n01001,01003,1,200\n",
        "home,work,n,\n01001,01001,5,\n01001,01003,1,200\n",
        "home,work,n,remark\n01001,01001,5,\n01001,01003,1,200,\n",
        "n,home,work\n5,01001,01001\n1,200,01001,01003\n",
    ],
)
def test_an_unquoted_comma_does_not_cut_a_number_short(sample, flows):
    sample.refused("row 3: .*1,200.* has more cells", flows, outside="home")
