"""Formats that are not read, and cells that a workbook's reader would hide."""

import bz2
import gzip
import io
import json
import re
import sqlite3
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

SAVED = Path(__file__).with_name("saved")
RDS = b"X\n\0\0\0\x03\0\x04\x03\x01\0\x03\x05\0\0\0\0\x05UTF-8\0\0\x03\x13"
SHP = (9994).to_bytes(4, "big") + bytes(96)


def written(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def zipped_shapefile(file):
    with zipfile.ZipFile(file, "w") as archive:
        for suffix in ("dbf", "prj", "shp", "shx"):
            archive.writestr(f"tracts/tracts.{suffix}", SHP)


def database():
    connection = sqlite3.connect(":memory:")
    connection.execute("create table gpkg_contents (table_name text)")
    return connection.serialize()


FRAME = pd.DataFrame({"zone": ["a"], "population": [5]})
FILES = {
    "HDF5.*h5py": b"\x89HDF\r\n\x1a\n" + bytes(range(256)),
    "GeoPackage.*ogr2ogr": database(),
    "a shapefile.*ogr2ogr": SHP,
    "a shapefile.*QGIS": written(zipped_shapefile),
    "R's.*readRDS": gzip.compress(RDS, mtime=0),
    "R's.*load": gzip.compress(b"RDX3\n" + RDS, mtime=0),
    "bzip2.*Unpack": bz2.compress(b"RDX3\n" + RDS),
    "read_stata": written(FRAME.to_stata),
    "read_feather": written(FRAME.to_feather),
    "numpy.load": written(lambda file: np.save(file, np.eye(3))),
    "loadmat": written(lambda file: savemat(file, {"flows": np.eye(3)})),
    "is binary": np.random.default_rng(0).bytes(3000),
}


@pytest.mark.parametrize("table", ["flows", "zones"])
@pytest.mark.parametrize("words", FILES)
def test_a_binary_format_is_named_and_none_of_it_is_shown(sample, table, words):
    with pytest.raises(ValueError, match=words) as refusal:
        sample.read(**{table: FILES[words]})
    message = str(refusal.value)
    assert re.fullmatch(r"[ -\[\]-~]+", message)  # plain ASCII, and no escapes


@pytest.mark.parametrize("suffix", ["xls", "ods", "xlsx"])
def test_an_error_in_a_matrix_is_not_read_as_nobody(sample, suffix):
    sample.refused("row 2: .*#N/A", SAVED / f"matrix-with-error.{suffix}")


def test_a_shape_written_as_text_may_be_long(sample):
    outline = '"POLYGON ((' + "104.99 39.74, " * 20_000 + '104.99 39.74))"'
    zones = sample.zones.replace("\n", f",{outline}\n").replace(outline, "geometry", 1)
    sample.same(zones=zones)


def test_features_are_known_by_their_own_id_and_placed_by_a_collection(sample):
    square = {"type": "Polygon", "coordinates": [[[0, 0], [2, 0], [2, 4], [0, 4], [0, 0]]]}
    line = {"type": "LineString", "coordinates": [[5, 5], [9, 9]]}
    features = [
        {
            "id": row.zone,
            "properties": {"population": row.population, "beta": row.beta},
            "geometry": {"type": "GeometryCollection", "geometries": [line, square]},
        }
        for row in pd.read_csv(io.StringIO(sample.zones), dtype={"zone": str}).itertuples()
    ]
    zones = json.dumps({"features": features})
    sample.same(zones=zones)
    np.testing.assert_allclose(sample.read(zones=zones).coordinates, [[1, 2]] * 3)
