"""Points and polygons, on a plane or in longitude and latitude."""

import numpy as np

from .arrays import Array

_EARTH_RADIUS_KM = 6371.0


def are_degrees(points: Array) -> bool:
    """Whether rows of x and y could be longitudes and latitudes."""
    x, y = np.nanmax(np.abs(points), axis=0)
    return bool(x <= 360 and y <= 90)


def centre(polygons: list[list[Array]]) -> Array:
    """The centre of area of the largest polygon's outline; NaN if there is none."""
    largest = -1.0
    found = np.full(2, np.nan)
    for outline, *_ in polygons:
        # Twice the signed area of each triangle from the first corner to a side
        here = outline - outline[0]
        onward = np.roll(here, -1, axis=0)
        areas = here[:, 0] * onward[:, 1] - here[:, 1] * onward[:, 0]
        area = areas.sum()
        if abs(area) > largest:
            largest = abs(area)
            found = outline[0] + (areas @ (here + onward) / (3 * area) if area else 0)
    return found


def distances_between(points: Array, geographic: bool) -> Array:
    """As the crow flies: in km from degrees, or else in the points' own unit."""
    from scipy.spatial.distance import cdist  # slow to load

    if not geographic:
        return np.asarray(cdist(points, points))
    east, north = np.radians(points.T)
    on_sphere = np.c_[np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    # A chord c of the unit sphere spans the angle 2 arcsin(c / 2).
    chords = cdist(on_sphere, on_sphere)
    return np.asarray(2 * _EARTH_RADIUS_KM * np.arcsin(np.minimum(chords / 2, 1)))
