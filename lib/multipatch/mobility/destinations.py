"""Where travellers go, for a region that has no commuting table."""

import numpy as np
import pandas as pd
from scipy import sparse

from .._common.arrays import Array, Matrix, MatrixLike, VectorLike, divide_or_zero, to_dense
from .inputs import Axis, as_matrix, as_vector, axes_of


def gravity(population: VectorLike, distances: MatrixLike, exponent: float = 2) -> Matrix:
    r"""Travellers choose a zone in proportion to its people, over a power of its distance.

    .. math:: p_{ij} \propto N_j / d_{ij}^{\,\text{exponent}}, \qquad p_{ii} = 0

    Parameters
    ----------
    population
        The people of each zone, or whatever else draws travellers, such as jobs.
    distances
        From the row's zone to the column's, in any unit, as in :attr:`Region.distances`.
    exponent
        How steeply travel falls with distance.

    Returns
    -------
    matrix
        The ``p`` of :func:`effective_residence`. Its rows sum to 1, and it is a DataFrame if
        either input has labels.

    Examples
    --------
    >>> mp.gravity([100, 100, 400], [[0, 1, 2], [1, 0, 1], [2, 1, 0]])
    array([[0. , 0.5, 0.5],
           [0.2, 0. , 0.8],
           [0.2, 0.8, 0. ]])
    """
    zones, people, d = _checked(population, distances)
    if np.ndim(exponent) or not 0 <= exponent < np.inf:
        raise ValueError(f"exponent is {exponent}, but must be finite and not negative.")
    is_destination = (people > 0) & ~np.eye(zones.size, dtype=bool)
    if exponent > 0 and (together := np.argwhere(is_destination & (d == 0))).size:
        home, place = together[0]
        raise ValueError(
            f"the distance from {zones.name(home)} to {zones.name(place)} is 0, so the one "
            "would draw all the other's travellers. Merge them, or give a small distance."
        )
    # Measured against the nearest destination, no power of a distance can overflow.
    nearest = np.where(is_destination, d, np.inf).min(axis=1, keepdims=True)
    closeness = divide_or_zero(nearest, np.where(is_destination, d, 0))
    return _as_shares(people * closeness**exponent * is_destination, zones)


def radiation(population: VectorLike, distances: MatrixLike) -> Matrix:
    r"""Travellers go to the nearest zone that offers more than their own (Simini et al., 2012).

    With :math:`s_{ij}` the people who live nearer to i than j does, other than in i,

    .. math:: p_{ij} \propto \frac{N_i N_j}{(N_i + s_{ij}) (N_i + s_{ij} + N_j)} .

    Only the order of the distances matters. Zones that are equally far count as one, whose
    travellers they share by population. All else is as for :func:`gravity`.

    Examples
    --------
    >>> mp.radiation([100, 100, 100], [[0, 1, 3], [1, 0, 2], [3, 2, 0]])
    array([[0.  , 0.75, 0.25],
           [0.75, 0.  , 0.25],
           [0.25, 0.75, 0.  ]])
    """
    zones, people, d = _checked(population, distances)
    weights = np.zeros(d.shape)
    for home in range(zones.size):
        others = np.where(np.arange(zones.size) == home, 0.0, people)
        _, ring = np.unique(d[home], return_inverse=True)
        in_ring = np.bincount(ring, others)
        # N_i + s_ij, and the same with the ring of j itself. N_i cancels in the shares. An
        # empty zone is the limit of a tiny one, whose travellers all take the nearest.
        own = people[home] or 1e-30 * people.sum()
        within = own + np.cumsum(in_ring)
        before = np.append(own, within[:-1])
        weights[home] = others / (before * within)[ring]
    return _as_shares(weights, zones)


def _checked(population: VectorLike, distances: MatrixLike) -> tuple[Axis, Array, Array]:
    if np.ndim(population) > 1:
        raise ValueError("population needs one number for each zone. Add up its columns.")
    zones, places = axes_of(distances, "distances")
    if zones != places:
        raise ValueError(
            "distances must have the same zones as rows and as columns; its shape is "
            f"{(zones.size, places.size)}."
        )
    zones = Axis("zone", zones.size, zones.labels).labelled_by({"population": population})
    people = as_vector(population, "population", zones)
    if np.count_nonzero(people) < 2:
        raise ValueError("travellers need another zone to go to, so two must have people.")
    if sparse.issparse(distances):
        raise ValueError("distances is sparse, so its gaps would count as 0. Give every one.")
    d = to_dense(as_matrix(distances, "distances", zones, zones))
    for home, place in np.argwhere((d == 0) & (d.T > 0))[:1]:
        raise ValueError(
            f"the distance from {zones.name(home)} to {zones.name(place)} is 0, but the way "
            f"back is {d[place, home]:g}. If this is half a table, add its transpose."
        )
    return zones, people, d


def _as_shares(weights: Array, zones: Axis) -> Matrix:
    p = weights / weights.sum(axis=1, keepdims=True)
    return (
        p if zones.labels is None else pd.DataFrame(p, list(zones.labels), list(zones.labels))
    )
