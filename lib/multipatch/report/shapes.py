"""A region's zones as filled shapes on a map."""

from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PathCollection
from matplotlib.path import Path

from .. import Region
from .._common.arrays import Array
from .._common.geometry import are_degrees, centre


def placed_on_its_shapes(region: Region) -> Region:
    """The region, with its shapes' centres as positions if its own lie somewhere else.

    A GeoJSON file may have its shapes in metres and its columns in degrees, or the reverse.
    """
    if not region.shapes or region.coordinates is None:
        return region
    centres = np.array([centre(region.shapes.get(zone, [])) for zone in region.zones])
    corners = np.vstack([shape[0] for shapes in region.shapes.values() for shape in shapes])
    own = region.coordinates[["x", "y"]].to_numpy(float)
    is_among_them = ((corners.min(axis=0) <= own) & (own <= corners.max(axis=0))).all(axis=1)
    if 2 * is_among_them.sum() >= len(region.shapes):
        return region
    positions = pd.DataFrame(centres, region.coordinates.index, ["x", "y"])
    return replace(region, coordinates=positions, geographic=are_degrees(corners))


def fill_zones(axes: Axes, region: Region, values: Array, scale: ScalarMappable) -> None:
    """Replace the dots of a map by shapes. A zone without a shape gets a dot again."""
    assert region.shapes is not None
    assert region.coordinates is not None
    for dots in list(axes.collections):
        dots.remove()
    colours = scale.to_rgba(values)
    colours[~np.isfinite(values)] = (0.83, 0.83, 0.83, 1)
    shaped = np.array([bool(region.shapes.get(zone)) for zone in region.zones])
    paths = [_path(region.shapes[region.zones[k]]) for k in np.flatnonzero(shaped)]
    points = region.coordinates[["x", "y"]].to_numpy(float)[~shaped]
    corners = [np.asarray(path.vertices) for path in paths] + [points]
    x = np.concatenate([part[:, 0] for part in corners])
    x = x[np.isfinite(x)]
    if region.geographic and np.ptp(x % 360) < np.ptp(x) - 1:  # across the 180th meridian
        for part in corners:
            part[:, 0] %= 360
    width = min(0.5, 5 / np.sqrt(len(paths) + 1))
    axes.ignore_existing_data_limits = True
    axes.add_collection(
        PathCollection(paths, facecolors=colours[shaped], edgecolors="white", linewidths=width)
    )
    axes.scatter(
        points[:, 0], points[:, 1], c=colours[~shaped], s=20, edgecolors="white", linewidths=0.3
    )
    axes.autoscale_view()


def _path(polygons: list[list[Array]]) -> Path:
    """A hole is left empty only if it runs against its outline, which files do not ensure."""
    rings = []
    for polygon in polygons:
        for k, ring in enumerate(polygon):
            x, y = (ring - ring[0]).T
            anticlockwise = x @ np.roll(y, -1) > y @ np.roll(x, -1)
            turned = ring if anticlockwise == (k == 0) else ring[::-1]
            rings.append(Path(np.vstack([turned, turned[0]]), closed=True))
    return Path.make_compound_path(*rings)
