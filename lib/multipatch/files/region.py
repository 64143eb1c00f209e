"""A region as the models need it, whatever files it came from."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from .._common.arrays import Array, divide_or_zero, require_dense_size
from .._common.geometry import distances_between


@dataclass(frozen=True, eq=False, repr=False)
class Region:
    r"""Zones, their residents, and where those spend their time.

    :func:`read_commuting` makes one. Every matrix and Series is in the order of ``zones``.

    Attributes
    ----------
    zones
        The zones' codes as text, in the order of the zones table.
    population
        Residents of each zone.
    flows
        Sparse: ``flows[i, j]`` people live in zone i and work in zone j.
    residence
        Sparse: the share of zone i's resident time that is spent in zone j, :math:`P^*`.
    alpha
        Share of each zone's residents who work in another zone of the region.
    away
        Share of a commuter's time that is spent at work.
    rates
        Whichever of ``beta``, ``kappa``, ``gamma``, ``tau``, ``psi`` and ``mu`` the zones
        table has, by name.
    initial
        Whichever of ``"E"``, ``"I"`` and ``"R"`` it has, as :func:`simulate` takes them.
    coordinates
        A table with columns ``x`` and ``y``, or None. A zone without a position has NaN.
    geographic
        Whether ``x`` and ``y`` are longitude and latitude.
    names
        The zones' names, or None.
    notes
        What was read and what was assumed, in plain sentences.
    shapes
        From GeoJSON, the polygons of each zone that has any, or None. A polygon is a list of
        rings, its outline and then its holes, each an array with columns x and y.

    Examples
    --------
    >>> import pandas as pd
    >>> flows = pd.DataFrame({"home": ["A"], "work": ["B"], "commuters": [300]})
    >>> zones = pd.DataFrame({"zone": ["A", "B"], "population": [1000, 500]})
    >>> region = mp.read_commuting(flows, zones)
    >>> region
    <Region of 2 zones and 1,500 residents>
    >>> region.alpha.to_dict()
    {'A': 0.3, 'B': 0.0}
    """

    zones: tuple[str, ...]
    population: pd.Series
    flows: sparse.csr_array
    residence: sparse.csr_array
    alpha: pd.Series
    away: float
    rates: dict[str, pd.Series]
    initial: dict[str, pd.Series]
    coordinates: pd.DataFrame | None
    geographic: bool
    names: pd.Series | None
    notes: tuple[str, ...]
    shapes: dict[str, list[list[Array]]] | None = None

    @property
    def distances(self) -> pd.DataFrame:
        """As the crow flies, in km if ``geographic``, or else in the unit of the coordinates.

        They are NaN for a zone without a position.
        """
        if self.coordinates is None:
            raise ValueError(
                "this region has no coordinates, and so no distances. Give its zones table "
                "the columns longitude and latitude, or x and y."
            )
        require_dense_size(len(self.zones), "A table of distances")
        apart = distances_between(self.coordinates[["x", "y"]].to_numpy(float), self.geographic)
        return pd.DataFrame(apart, list(self.zones), list(self.zones))

    def __repr__(self) -> str:
        return (
            f"<Region of {len(self.zones):,} zones and {self.population.sum():,.0f} residents>"
        )


def time_shares(
    flows: sparse.csr_array, population: Array, away: float
) -> tuple[Array, sparse.csr_array]:
    """Alpha and P* from head counts. The row of a zone without residents stays at home."""
    between = sparse.csr_array(flows - sparse.diags_array(flows.diagonal()))
    per_head = divide_or_zero(1.0, population)
    alpha = np.minimum(between.sum(axis=1) * per_head, 1.0)
    between.data *= np.repeat(away * per_head, np.diff(between.indptr))
    residence = sparse.csr_array(between + sparse.diags_array(1 - away * alpha))
    residence.eliminate_zeros()
    residence.sort_indices()
    return alpha, residence
