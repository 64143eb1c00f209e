"""Formats that we do not read, each with the way to one that we do."""

import re

from .messages import TableError

_CSV = "Save the table as CSV"
_FROM_GIS = "Convert it with `ogr2ogr -f GeoJSON zones.geojson FILE`, or export it from QGIS"
_FROM_R = "In R, load it with readRDS or load, and save the table with write.csv"
_FROM_HDF5 = "Read the matrix with openmatrix or h5py, and pass the array or save it as CSV"
# By the pattern of their first bytes, or of the name of a member of a zip file.
_FORMATS = {
    rb"\x89HDF": ("an HDF5 file, such as OMX", _FROM_HDF5),
    rb"SQLite format 3": ("a GeoPackage, or another SQLite database", _FROM_GIS),
    rb"\0\0\x27\x0a|zip:.*\.shp$": ("a shapefile", _FROM_GIS),
    rb"[\x03\x83].[\x01-\x0c][\x01-\x1f]...\0": ("a shapefile's dBase table", _FROM_GIS),
    rb"RD[XAB][23]\n|[XB]\n\0\0\0|A\n[23]\n\d{6}\n": ("a file of R's", _FROM_R),
    rb"BZh\d1AY|\xfd7zXZ": ("packed as bzip2 or xz", "Unpack it, or use R if it is R's"),
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": ("packed as 7z, rar or zstd", "Unpack it"),
    rb"<stata_dta>|[q-s][\x01\x02]\x01\0": (
        "a file of Stata's",
        "Pass pandas.read_stata(FILE)",
    ),
    rb"\$FL[23]": ("a file of SPSS's", "Pass pandas.read_spss(FILE)"),
    rb"ARROW1": ("an Arrow or Feather file", "Pass pandas.read_feather(FILE)"),
    rb"\x93NUMPY": ("a file of NumPy's", "Pass numpy.load(FILE)"),
    rb"MATLAB \d": ("a file of MATLAB's", "Read it with scipy.io.loadmat, and pass the array"),
    rb"zip:Index/Document\.iwa": ("a spreadsheet, but not xlsx", _CSV),
    rb"zip:word/document\.xml": ("a Word document", _CSV),
    rb"%PDF": ("a PDF", _CSV),
    rb"\s*<(?i:!doctype html|html)": ("a web page", _CSV),
    rb"\s*<\?xml": ("XML", _CSV),
    rb"version https://git-lfs": ("a Git LFS pointer", "Fetch the real file with git lfs pull"),
}
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19\x1b]")


def refuse_other_formats(data: bytes, name: str) -> None:
    """Name a format that its first bytes give away."""
    for start, (kind, cure) in _FORMATS.items():
        if re.match(start, data[:200], re.DOTALL):
            raise TableError(f"{name} is {kind}, which is not read here. {cure}.")


def refuse_binary(text: bytes, name: str, separators: str) -> None:
    """Refuse whatever else is no text, before any of it can reach a message."""
    head = text[:4096].translate(None, separators.encode()).rstrip(b"\0")
    if len(_CONTROL.findall(head)) + head.count(0) > 2 + len(head) / 25:
        raise TableError(f"{name} is binary, in a format that is not known here. {_CSV}.")
