"""The report's two files: where they go, and which earlier ones they may replace."""

from pathlib import Path

import pandas as pd

from .._common.spreadsheets import csv_bytes
from ..companion.layout import BookError
from ..companion.writing import seals, unsealed


def output_paths(output: Path | None) -> tuple[Path, Path]:
    """The page, and the CSV beside it."""
    page = output or Path()
    if page.is_dir() or not page.suffix:
        page /= "report.html"
    if page.suffix.lower() not in (".html", ".htm"):
        raise BookError(f"--output is {page}, but must be a folder or end in .html.")
    return page, page.with_suffix(".csv")


def is_own(page: Path, table: Path, path: Path) -> bool:
    """Whether ``path``, which is one of the two, is as an earlier report left it."""
    if path == page:
        return seals.is_intact(page, "report") or unsealed.is_report_page(page, table)
    if seals.has_seal(page):
        return seals.covers(page, table, "report")
    return unsealed.is_report_table(table, page)


def spreadsheet(zones: pd.DataFrame) -> bytes:
    """The table of zones as CSV, to ten digits and with whole numbers written as such."""
    table = zones.rename_axis("zone").reset_index()
    for name in table:
        if pd.api.types.is_float_dtype(table[name]):
            table[name] = table[name].map("{:.10g}".format).astype(float)
            if (table[name].dropna() % 1 == 0).all() and not table[name].abs().max() > 1e15:
                table[name] = table[name].astype("Int64")
    return csv_bytes(table)
