"""Open whatever was given as a table, going by its content and not by its name."""

import gzip
import io
import json
import os
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from . import limits
from .delimited import read_delimited
from .formats import refuse_other_formats
from .frames import read_frame, read_parquet
from .geojson import read_json
from .grid import Grid
from .messages import TableError, listed
from .workbook import read_workbook

TableLike: TypeAlias = Any  # a path, an open file or a DataFrame


@dataclass(frozen=True)
class Source:
    """A table, and what its owner said about how it is written."""

    table: TableLike
    role: str  # "flows" or "zones"
    encoding: str | None
    separator: str | None
    sheet: str | None


class Contents(NamedTuple):
    """What a file held, and how messages name it."""

    data: bytes
    name: str


def loaded(table: TableLike, role: str) -> TableLike:
    """A table in a form that can be opened more than once, as a pipe cannot."""
    if isinstance(table, pd.DataFrame | np.ndarray):
        return table
    if hasattr(table, "read"):
        return Contents(_read_within_limit(table, f"the {role} file"), f"the {role} file")
    return Contents(*_contents(table, role))


def open_grid(source: Source, fits: Callable[[Grid], int]) -> Grid:
    """The table's cells. ``fits`` tells the right sheet or separator from its first rows."""
    if isinstance(source.table, pd.DataFrame | np.ndarray):
        name = f"the {source.role} DataFrame"
        grid = read_frame(pd.DataFrame(source.table), name, of_zones=source.role == "zones")
    else:
        data, name = source.table
        try:
            grid = _parse(data, name, source, fits)
        except (TableError, MemoryError):
            raise
        except Exception as error:  # gzip, zip, XML and Parquet each fail in their own ways
            cause = "" if re.search(r"\bb['\"]|\\x", str(error)) else f" ({error})"
            raise TableError(
                f"{name} could not be opened{cause}. If it is damaged or incomplete, "
                "download it again; otherwise save it as CSV."
            ) from error
    if not grid.height:
        raise TableError(f"{grid.name} is empty.")
    return grid


def _contents(table: TableLike, role: str) -> tuple[bytes, str]:
    if not isinstance(table, str | os.PathLike):
        raise TableError(
            f"{role} must be a path, an open file or a DataFrame, not {type(table).__name__}."
        )
    path = Path(os.path.expanduser(table))
    try:
        limits.require_bytes(path.stat().st_size, path.name)
        with path.open("rb") as file:
            return _read_within_limit(file, path.name), path.name
    except OSError as error:
        raise TableError(f"cannot read the {role} table {table}: {error.strerror}.") from None


def _read_within_limit(file: Any, name: str) -> bytes:
    """A stream's bytes, counted as they come: a pipe or a gzip file has no size to ask."""
    blocks = []
    while block := file.read(min(1 << 26, limits.MAX_BYTES + 1)):
        blocks.append(block.encode() if isinstance(block, str) else block)
        limits.require_bytes(sum(map(len, blocks)), name)
    return b"".join(blocks)


def _parse(data: bytes, name: str, source: Source, fits: Callable[[Grid], int]) -> Grid:
    of_zones = source.role == "zones"
    if data.startswith(b"\x1f\x8b"):
        data = _read_within_limit(gzip.GzipFile(fileobj=io.BytesIO(data)), name)
    elif data.startswith(b"PK\x03\x04"):
        data = _unzipped(data, name)
    refuse_other_formats(data, name)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return read_workbook(data, name, fits, of_zones=of_zones, sheet=source.sheet)
    if source.sheet is not None:
        raise TableError(
            f"{name} is no workbook, so {source.role}_sheet (--{source.role}-sheet) "
            "does not apply."
        )
    if data.startswith(b"PAR1"):
        return read_parquet(data, name, of_zones=of_zones)
    if re.match(r'\s*(\[\s*)?\{\s*"', data[:200].decode(json.detect_encoding(data), "ignore")):
        return read_json(data, name, of_zones=of_zones)
    return read_delimited(
        data,
        name,
        fits,
        of_zones=of_zones,
        encoding=source.encoding,
        separator=source.separator,
    )


def _unzipped(data: bytes, name: str) -> bytes:
    """The only member of an archive. A workbook is a zip file too, and stays as it is."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    members = [m for m in archive.filelist if not m.filename.startswith("__MACOSX/")]
    members = [member for member in members if not member.is_dir()]
    names = [member.filename for member in members]
    for member in names:
        refuse_other_formats(f"zip:{member}".encode(), name)
    if {"[content_types].xml", "xl/workbook.xml", "content.xml"} & set(map(str.lower, names)):
        return data
    if len(members) != 1:
        raise TableError(f"{name} is an archive of {listed(names)}. Unpack it and choose one.")
    limits.require_bytes(members[0].file_size, name)
    return archive.read(members[0])
