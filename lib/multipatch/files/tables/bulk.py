"""The long, regular middle of a large text file, which pandas splits far faster than csv."""

import io

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import limits

_LEAST_BYTES = 300_000


def split_ends(data: bytes) -> tuple[bytes, bytes, bytes] | None:
    """The first lines, the middle and the last, of a file that is large enough to gain."""
    if len(data) < _LEAST_BYTES:
        return None
    start, end = 0, len(data)
    for _ in range(limits.PREVIEW_ROWS):
        start, end = data.find(b"\n", start) + 1, data.rfind(b"\n", 0, max(end - 1, 0)) + 1
        if not 0 < start < end:
            return None
    balanced = all(data.count(b'"', *span) % 2 == 0 for span in ((0, start), (end, len(data))))
    return (data[:start], data[start:end], data[end:]) if balanced else None


def regular_cells(text: bytes, separator: str) -> tuple[NDArray[np.int32], list[str]] | None:
    """Cells as positions among values; None unless each line is a row of the same length."""
    if not separator.isascii() or b"\0" in text:
        return None
    as_written = {"dtype": object, "na_filter": False, "skip_blank_lines": False}
    try:
        table = pd.read_csv(
            io.BytesIO(text), sep=separator, header=None, skipinitialspace=True, **as_written
        )
    except ValueError:
        return None
    which, values = pd.factorize(table.to_numpy().ravel("F"))
    cells = which.astype(np.int32).reshape(table.shape, order="F")

    # pandas pads a short row in silence, so every separator must be accounted for.
    separators = len(cells) * (table.shape[1] - 1)
    if b'"' in text:
        separators += np.array([value.count(separator) for value in values])[cells].sum()
    is_regular = (len(cells), separators) == (text.count(b"\n"), text.count(separator.encode()))
    return (cells, list(values)) if is_regular and (separator != " " or all(values)) else None
