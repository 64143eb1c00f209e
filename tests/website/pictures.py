"""Read a drawn picture as a reader does: positions become values through the tick labels."""

import re

import numpy as np


def value_at(ticks, position):
    return np.polyval(np.polyfit(*np.transpose(ticks), deg=1), position)


def coordinates(picture, points):
    """The values at the positions in an SVG attribute."""
    x, y = np.array(re.findall(r"[\d.]+", points), dtype=float).reshape(-1, 2).T
    return value_at(picture["x"], x), value_at(picture["y"], y)
