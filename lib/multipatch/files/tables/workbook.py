"""Workbooks of Excel and of LibreOffice."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from . import hidden_cells, limits
from .grid import Cell, Grid, gather
from .hidden_cells import Hidden, column_number
from .messages import TableError, listed, option, quoted

_PADDED = re.compile(r"(0{2,})(;.*)?")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):\1(\d+)"')


class _Sheet(NamedTuple):
    title: str
    visible: bool
    rows: Callable[[Hidden], Iterator[list[Cell]]]
    path: str  # of its XML, if it is in an xlsx file


def read_workbook(
    data: bytes, name: str, fits: Callable[[Grid], int], *, of_zones: bool, sheet: str | None
) -> Grid:
    """The cells of the sheet that was asked for, or of the only one that holds the table.

    openpyxl knows formats such as 00000. Calamine reads what openpyxl does not: xls, xlsb,
    ods, and xlsx with unusual parts.
    """
    parts = {}
    if zipfile.is_zipfile(io.BytesIO(data)) or data.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        limits.require_bytes(sum(p.file_size for p in archive.filelist), name, workbook=True)
        parts = {part: partial(archive.read, part) for part in archive.namelist()}
        if "content.xml" in parts:
            data = hidden_cells.with_errors_as_text(archive)
    elif "EncryptedPackage".encode("utf-16-le") in data:
        raise TableError(f"{name} has a password. Save a copy without one.")

    def read(sheets: list[_Sheet]) -> Grid:
        chosen = _choose(sheets, name, fits, sheet, of_zones)
        xml = parts.get(chosen.path, bytes)()
        if parts:
            hidden = hidden_cells.in_xlsx(xml, parts.get("xl/workbook.xml", bytes)())
        else:
            hidden = hidden_cells.in_xls(data, chosen.title)
        title = f"{name}, sheet {quoted(chosen.title)}" if len(sheets) > 1 else name
        grid, _ = gather(chosen.rows(hidden), title, of_zones=of_zones)
        for letters, top, bottom in _MERGED.findall(xml):
            grid.merged.append((column_number(letters), int(top), int(bottom)))
        if "xl/workbook.bin" in parts:
            grid.doubt("an error such as #N/A cannot be told from a blank. Save it as xlsx.")
        return grid

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # of styles that it cannot keep
        try:
            return read(_by_openpyxl(data))
        except (TableError, MemoryError):
            raise
        except Exception:  # it fails in many ways on files that are valid
            return read(_by_calamine(data))


def _by_openpyxl(data: bytes) -> list[_Sheet]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    return [
        _Sheet(s.title, s.sheet_state == "visible", partial(_rows, s), s._worksheet_path)
        for s in book.worksheets
    ]


def _by_calamine(data: bytes) -> list[_Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def rows(title: str, hidden: Hidden) -> Iterator[list[Cell]]:
        for number, row in enumerate(book.get_sheet_by_name(title).to_python(False), start=1):
            yield _trimmed([_plain(value) for value in row], number, hidden)

    return [
        _Sheet(
            s.name,
            s.visible == SheetVisibleEnum.Visible,
            partial(rows, s.name),
            f"xl/worksheets/sheet{k}.xml",
        )
        for k, s in enumerate(book.sheets_metadata, start=1)
        if s.typ == SheetTypeEnum.WorkSheet
    ]


def _choose(
    sheets: list[_Sheet],
    name: str,
    fits: Callable[[Grid], int],
    wanted: str | None,
    zones: bool,
) -> _Sheet:
    table = "zones" if zones else "flows"
    titles = [sheet.title for sheet in sheets]
    if wanted is not None:
        for sheet in sheets:
            if sheet.title.strip().casefold() == wanted.strip().casefold():
                return sheet
        raise TableError(f"{name} has no sheet {quoted(wanted)}, only {listed(titles, 20)}.")
    previews = {
        sheet: gather(islice(sheet.rows({}), limits.PREVIEW_ROWS), name, of_zones=False)[0]
        for sheet in [sheet for sheet in sheets if sheet.visible] or sheets
    }
    scores = {sheet: fits(preview) for sheet, preview in previews.items()}
    fitting = [sheet for sheet, score in scores.items() if score == max(*scores.values(), 1)]
    if len(fitting) > 1:
        raise TableError(
            f"{name} has {table} on several sheets: {listed([s.title for s in fitting], 20)}. "
            f"Choose one, as in {option(f'{table}_sheet', fitting[0].title)}."
        )
    # Where none fits, the fullest sheet gives the most useful complaint.
    return fitting[0] if fitting else max(previews, key=lambda s: previews[s].cells.size)


def _rows(sheet: Any, hidden: Hidden) -> Iterator[list[Cell]]:
    sheet.reset_dimensions()  # some writers record a wrong size, which would cut rows off
    for number, cells in enumerate(sheet.iter_rows(), start=1):
        yield _trimmed([_value(cell) for cell in cells], number, hidden)


def _trimmed(row: list[Cell], number: int, hidden: Hidden) -> list[Cell]:
    if hidden:
        row = [hidden.get((number, column), value) for column, value in enumerate(row)]
    while row and row[-1] == "":
        row.pop()
    return row


def _value(cell: Any) -> Cell:
    if isinstance(value := _plain(cell.value), str):
        return value
    padded = _PADDED.fullmatch(cell.number_format or "")
    if padded and value >= 0 and float(value).is_integer():
        return str(int(value)).zfill(len(padded[1]))
    return value


def _plain(value: Any) -> Cell:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return value if is_number else "" if value is None else str(value)
