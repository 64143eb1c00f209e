"""A region's zones as dots on a map."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from numpy.typing import ArrayLike

from .._common.arrays import Array
from ..files.region import Region


def positions(region: Region) -> tuple[Array, Array]:
    """Where each zone is drawn, or NaN if it has no place."""
    if region.coordinates is None:
        raise ValueError("the zones table has no coordinates, so there is no map.")
    x, y = region.coordinates[["x", "y"]].to_numpy(float).T
    placed = x[np.isfinite(x + y)]
    # Keeps a region in one piece that lies on both sides of the 180th meridian.
    if region.geographic and np.ptp(placed % 360) < np.ptp(placed) - 1:
        x = x % 360
    return x, y


def zone_map(
    axes: Axes, region: Region, values: ArrayLike, *, trim: bool = False
) -> PathCollection:
    """Colour each zone that has a position by its value, or grey if it has none.

    Returns the dots, for a colour bar. With ``trim`` the colours span the middle 96% of the
    values, so that a few outliers do not leave all other zones alike.
    """
    x, y = positions(region)
    placed = np.isfinite(x + y)
    x = x[placed]
    y = y[placed]
    shown = np.asarray(values, dtype=float)[placed]
    if region.geographic:
        axes.set(xlabel="Longitude (degrees)", ylabel="Latitude (degrees)")
        axes.set_aspect(1 / max(np.cos(np.radians(y.mean())), 0.1), adjustable="datalim")
    else:
        axes.set(xlabel="x", ylabel="y")
        axes.set_aspect("equal", adjustable="datalim")
    # A step of 2.5 adds a digit that comes and goes with the layout, and pushes the label out.
    axes.locator_params(nbins=4, steps=[1, 2, 5, 10])
    style: dict[str, Any] = {"s": np.clip(6000 / x.size, 1, 60), "linewidths": 0}
    known = np.isfinite(shown)
    axes.scatter(x[~known], y[~known], color="lightgrey", **style)
    order = np.flatnonzero(known)[np.argsort(shown[known])]  # the highest values on top
    dots = axes.scatter(x[order], y[order], c=shown[order], **style)
    if trim and known.any():
        dots.set_clim(*np.percentile(shown[known], [2, 98]))
    return dots
