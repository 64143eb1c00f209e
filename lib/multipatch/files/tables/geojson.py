"""GeoJSON, whose features are rows, and JSON that lists records."""

import json
from typing import Any

import numpy as np
import pandas as pd

from ..._common.arrays import Array
from .frames import read_frame
from .grid import Grid
from .messages import TableError

FEATURE_ID = "feature id"  # its column, where a property is called id too


def read_json(data: bytes, name: str, *, of_zones: bool) -> Grid:
    """The properties as cells, and in ``shapes`` the geometry of each row."""
    try:
        content = json.loads(data)
    except ValueError as error:
        raise TableError(f"{name} is not valid JSON: {error}.") from None
    features = content.get("features") if isinstance(content, dict) else content
    if not (isinstance(features, list) and all(isinstance(f, dict) for f in features)):
        raise TableError(f"{name} is JSON, but neither GeoJSON features nor a list of records.")
    records = list(map(_record, features))
    grid = read_frame(pd.DataFrame(records, dtype=object), name, of_zones=of_zones)
    for position, feature in enumerate(features):
        try:
            grid.shapes[position + 2] = _polygons(feature.get("geometry"))
        except (AttributeError, IndexError, KeyError, TypeError, ValueError):
            raise TableError(
                f"{name}, feature {position} (counting from 0): its geometry is faulty."
            ) from None
    return grid


def _record(feature: dict[str, Any]) -> dict[str, Any]:
    if "properties" not in feature:
        return feature
    properties = feature["properties"] or {}
    if "id" not in feature:
        return properties
    if "id" in properties:
        return {**properties, FEATURE_ID: feature["id"]}
    return {"id": feature["id"], **properties}


def _polygons(geometry: Any) -> list[list[Array]]:
    """A point counts as a polygon of one corner, and a line as nothing."""
    kind = geometry["type"] if geometry else None
    if kind == "GeometryCollection":
        return [polygon for part in geometry["geometries"] for polygon in _polygons(part)]
    depth = {"Point": 3, "Polygon": 1, "MultiPolygon": 0}.get(kind or "")
    if depth is None or not (nested := geometry["coordinates"]):
        return []
    for _ in range(depth):
        nested = [nested]
    return [
        [np.array([p[:2] for p in ring], dtype=float).reshape(len(ring), 2) for ring in rings]
        for rings in nested
        if rings and rings[0]
    ]
