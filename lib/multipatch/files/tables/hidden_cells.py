"""Cells that a library gives as blank or 0, although they hold an error or a bare formula."""

import io
import re
import zipfile

UNSAVED_FORMULA = "a formula with no saved value"

_CELL = rb'<c r="([A-Z]+)(\d+)"'
_FORMULA = rb"<f[^>]*(?:/>|>[^<]*</f>)"
_UNSAVED = re.compile(
    _CELL + rb'(?![^>]*t="str")[^>]*>' + _FORMULA + rb"(?:<v ?/>|<v></v>)?</c>"
)
_ERROR = re.compile(_CELL + rb'[^>]*t="e"[^>]*>(?:' + _FORMULA + rb")?<v>([^<]+)</v>")
# Programs that cannot calculate store 0, and ask the spreadsheet to work it out on opening.
_RECALCULATE = re.compile(rb'fullCalcOnLoad="(1|true)"')
_ZERO_FORMULA = re.compile(_CELL + rb"[^>]*>" + _FORMULA + rb"<v>0</v>")
_ODS_ERROR = re.compile(rb"<table:table-cell[^>]*[^/]>(?=\s*<text:p>(?:#|Err:))")

# What stands at a row, counted from 1, and a column, counted from 0.
Hidden = dict[tuple[int, int], str]


def in_xlsx(sheet: bytes, workbook: bytes) -> Hidden:
    """From the XML of a sheet and of its workbook."""
    unsaved = _UNSAVED.findall(sheet)
    if _RECALCULATE.search(workbook):
        unsaved += _ZERO_FORMULA.findall(sheet)
    found = [*_ERROR.findall(sheet), *((c, r, UNSAVED_FORMULA.encode()) for c, r in unsaved)]
    return {(int(row), column_number(letters)): text.decode() for letters, row, text in found}


def in_xls(data: bytes, title: str) -> Hidden:
    """From the old binary format."""
    import xlrd

    sheet = xlrd.open_workbook(file_contents=data, logfile=io.StringIO()).sheet_by_name(title)
    return {
        (number, column): xlrd.error_text_from_code[cell.value]
        for number, row in enumerate(sheet.get_rows(), start=1)
        for column, cell in enumerate(row)
        if cell.ctype == xlrd.XL_CELL_ERROR
    }


def with_errors_as_text(ods: zipfile.ZipFile) -> bytes:
    """An ods file in which each error cell is the text that it shows."""

    def as_text(cell: re.Match[bytes]) -> bytes:
        repeats = re.findall(rb' table:number-columns-repeated="\d+"', cell[0])
        return b'<table:table-cell office:value-type="string"%s>' % b"".join(repeats)

    changed = io.BytesIO()
    with zipfile.ZipFile(changed, "w") as archive:
        for part in ods.namelist():
            archive.writestr(part, _ODS_ERROR.sub(as_text, ods.read(part)))
    return changed.getvalue()


def column_number(letters: bytes) -> int:
    """0 for the column A."""
    from openpyxl.utils import column_index_from_string

    return int(column_index_from_string(letters.decode())) - 1
