"""Encodings, separators, workbooks, Parquet and DataFrames, and the limits on them all."""

import gzip
import io
import subprocess
import sys
import zipfile

import pandas as pd
import pytest

from multipatch.files.tables import limits


def frame(text):
    return pd.read_csv(io.StringIO(text), dtype={"home": str, "work": str, "zone": str})


def zipped(**members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return data.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode(sample, encoding):
    sample.same(sample.flows.encode(encoding), sample.zones.encode(encoding))


def test_western_code_page(sample):
    zones = "zone,pop\nSão Tomé,100\nKöln,50\n".encode("cp1252")
    assert sample.read("home,work,n\nKöln,São Tomé,5\n", zones).zones == ("São Tomé", "Köln")


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1251", "Тверь"), ("cp1251", "Уфа"), ("cp1250", "Łódź"), ("gbk", "北京"),
     ("cp932", "東京"), ("cp949", "서울"), ("mac-roman", "Orléans")],
)  # fmt: skip
def test_other_code_pages_are_not_turned_into_nonsense(sample, encoding, name):
    flows, zones = f"home,work,n\n{name},A,5\n", f"zone,pop\nA,9\n{name},9\n".encode(encoding)
    sample.refused("zones.csv, row 3: .*--encoding", flows, zones)
    assert sample.read(flows, zones, encoding=encoding).zones == ("A", name)
    named = f"zone,pop,name\nA,9,{name}\n".encode(encoding)
    assert sample.read("home,work,n\nA,A,5\n", named).names is None


@pytest.mark.parametrize("separator", [";", "\t", "|", ", ", "   "])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_separators_and_line_ends(sample, separator, line_end):
    def saved(text):
        return text.replace(",", separator).replace("\n", line_end)

    sample.same(saved(sample.flows), saved(sample.zones))
    sample.same(saved(sample.matrix))


def test_a_stated_separator(sample):
    flows = sample.flows.replace(",", "^")
    sample.same("sep=^\r\n" + flows)
    sample.same(flows, separator="^")
    sample.refused("row 8: ", f"sep=^\n{flows}01001^01003^x")


def test_packed_and_open_files(sample):
    sample.same(gzip.compress(sample.flows.encode()), zipped(zones=sample.zones))
    sample.same(io.StringIO(sample.flows), io.BytesIO(sample.zones.encode()))


def test_frames_and_parquet(sample):
    flows, zones = frame(sample.flows), frame(sample.zones)
    sample.same(flows, zones.assign(shape=[[1], [2], [3]]))
    sample.same(flows.set_index(["home", "work"]), zones.set_index("zone"))
    sample.same(flows.astype("category"), zones.convert_dtypes().set_index("zone", drop=False))
    sample.same(flows.to_parquet(), zones.set_index("zone").to_parquet())
    flows.loc[2, "commuters"] = None
    sample.refused(r"the flows DataFrame, row 2 \(counting from 0\): the count", flows)


def test_numeric_codes_in_a_workbook(sample):
    sample.same(flows=sample.workbook(flows=sample.flows))
    sample.same(flows=sample.workbook(flows=sample.matrix))
    sample.same(zones=sample.workbook(zones=sample.zones))


def test_zeros_that_only_a_number_format_shows(sample):
    def pad(book):
        for cell in [*book["flows"]["A"], *book["flows"]["B"], *book["zones"]["A"]]:
            cell.number_format = "00000"

    both = sample.workbook(pad, about="Read me", flows=sample.flows, zones=sample.zones)
    assert "sheet 'flows'" in sample.same(both, both)


def test_several_sheets_of_flows(sample):
    book = sample.workbook(old=sample.flows.replace("300", "1"), new=sample.flows)
    sample.refused("several sheets: 'old', 'new'.*--flows-sheet old", book)
    sample.same(book, flows_sheet="New")
    sample.refused("no sheet 'newest'", book, flows_sheet="newest")


def test_pandas_merges_the_cells_of_a_repeated_home(sample, tmp_path):
    frame(sample.flows).set_index(["home", "work"]).to_excel(tmp_path / "grouped.xlsx")
    sample.same(tmp_path / "grouped.xlsx")


def test_a_formula_that_was_never_computed_is_not_a_blank(sample):
    book = sample.workbook(flows="home,01001,01003\n01001,,=3*400\n01003,300,\n")
    sample.refused("row 2: the count in column '1003' is a formula with no saved value", book)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "damaged"),
        (b"<!DOCTYPE html><title>Sign in</title>", "a web page"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"PAR1 cut short", "damaged"),
        (gzip.compress(b"home,work,count\n" * 9, mtime=0)[:-9], "damaged"),
        (zipped(one="1", two="2"), "archive of 'one', 'two'"),
        (bytes(range(256)), "is binary"),
    ],
    ids=range(7),
)
def test_what_is_no_table(sample, data, message):
    sample.refused(f"flows.csv.*{message}", data)


def test_what_is_no_file(sample, tmp_path):
    sample.refused("cannot read the flows table .*absent.csv", tmp_path / "absent.csv")
    sample.refused("cannot read the zones table", zones=tmp_path)
    sample.refused("must be a path", [[1, 2], [3, 4]])


def test_limits_hold_for_what_a_file_unpacks_to(sample, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 20_000)
    monkeypatch.setattr(limits, "MAX_WORKBOOK_BYTES", 20_000)
    long = sample.flows + "01001,01003,0\n" * 2000
    parquet = frame(long).to_parquet(use_dictionary=False, compression="gzip")
    for data in (long, gzip.compress(long.encode()), zipped(flows=long), parquet):
        sample.refused("unpacked; the limit", data)
    monkeypatch.setattr(limits, "MAX_BYTES", 10**6)
    sample.refused("unpacked; the limit.*Save it as CSV", sample.workbook(flows=long))


def test_limits_on_zones_and_cells(sample, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ZONES", 2)
    for zones in (sample.zones, frame(sample.zones), frame(sample.zones).to_parquet()):
        sample.refused("the limit is 2 zones", zones=zones)
    monkeypatch.undo()
    monkeypatch.setattr(limits, "MAX_CELLS", 100)
    sample.refused("the limit is 100 cells", sample.flows + "," * 50)
    sample.refused("the limit is 100 cells", pd.concat([frame(sample.flows)] * 10).to_parquet())


def test_importing_the_library_does_not_load_openpyxl():
    code = "import multipatch, sys; sys.exit('openpyxl' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
