"""CSV files that a spreadsheet opens as they are meant, with text kept as text."""

import csv
import re
from typing import Any

import pandas as pd

# A spreadsheet may start a cell at a semicolon or a tab too, depending on its settings.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@])")


def csv_bytes(table: pd.DataFrame) -> bytes:
    """A table as CSV. Text is quoted, and an apostrophe disarms what looks like a formula."""

    def disarmed(cell: Any) -> Any:
        return _FORMULA.sub(r"\1'", cell) if isinstance(cell, str) else cell

    safe = table.copy()
    for name in table:
        if not pd.api.types.is_numeric_dtype(table[name]):
            safe[name] = pd.Series(map(disarmed, table[name]), table.index, dtype=object)
    text: str = safe.to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC)
    return text.encode("utf-8-sig")  # Excel needs the mark to recognise UTF-8
