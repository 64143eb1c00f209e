"""Whom to vaccinate, and how many, to stop an infection from spreading."""

from collections.abc import Hashable, Iterable, Mapping
from functools import cache
from numbers import Integral

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

from .._common.arrays import MatrixLike, VectorLike
from .._common.groups import StratumInZone, members
from .._common.warnings import caution
from ..mobility.inputs import Axis, as_vector, labels_of
from ..mobility.labels import from_xarray
from ..mobility.strata import StrataByZone
from ..models._engine.operators import Product
from ..models.base import Model
from ._checks import require_model
from ._numerics.spectral_radius import as_product, groups_of, spectral_radius

# A set number beyond exp(64), or below its inverse, counts as infinite or as 0.
_WIDEST_LOGARITHM = 64


def type_reproduction_number(model: Model | MatrixLike, groups: Iterable[Hashable]) -> float:
    r"""The cases in a set of groups from one case there, directly or through the rest.

    .. math:: T = \rho\big(K_{ss} + K_{sr} (I - K_{rr})^{-1} K_{rs}\big)

    It is found as the number by which the set's rows of K must be divided to bring R0 to 1,
    so K is never formed. It is infinite when the rest can sustain spread alone, even if
    that spread never reaches the set. :func:`type_reproduction_numbers` ignores such spread,
    and otherwise agrees with this for a set of one.

    Parameters
    ----------
    model
        A model, or a next-generation matrix.
    groups
        The set, as labels, as positions, or as True or False for each group. Where the
        labels are themselves integers, integers mean labels. The name of a species, a
        home, a stratum or a zone stands for all its groups. The vectors of a
        :class:`CustomModel` are in no set.

    Examples
    --------
    >>> K = [[2.0, 0.5], [0.5, 0.5]]
    >>> round(mp.type_reproduction_number(K, [0]), 9), mp.type_reproduction_number(K, [1])
    (2.5, inf)
    """
    product = as_product(model)
    axis = groups_of(model)
    # K has several rows for a group if new cases enter several compartments.
    inside = np.tile(_members(groups, axis), product.size // axis.size)
    if isinstance(model, Model):
        inside &= model.vaccine_rows() > 0
    if inside.all():
        return float(spectral_radius(product))
    if spectral_radius(product.scale_rows(np.where(inside, 0.0, 1.0))) >= 1:
        return np.inf
    return _divisor_at_threshold(product, inside)


def critical_coverage(
    model: Model | MatrixLike, groups: Iterable[Hashable] | None = None
) -> float:
    """The share of some groups that a perfect vaccine must reach to bring R0 down to 1.

    It is 1 - 1/T, with T from :func:`type_reproduction_number`. It is 0 if R0 is at most 1
    already, and infinite if vaccinating all of these groups would not be enough.

    Parameters
    ----------
    model
        A model, or a next-generation matrix.
    groups
        Those who are vaccinated, all to the same share. By default, everybody.

    Examples
    --------
    >>> K = [[2.0, 0.5], [0.5, 0.5]]
    >>> round(mp.critical_coverage(K, [0]), 9), mp.critical_coverage(K, [1])
    (0.6, inf)
    """
    if groups is None:
        species = model._species_names if isinstance(model, Model) else ()
        if len(species) > 1:
            caution(
                f"this coverage is of every species, {list(species)}. To vaccinate only some, "
                f"list their groups, such as {groups_of(model).names[0]}, or their names."
            )
        groups = [True] * groups_of(model).size
    number = type_reproduction_number(model, groups)
    return number if np.isinf(number) else 1 - 1 / max(number, 1.0)


def vaccinated(model: Model, coverage: VectorLike) -> Model:
    """The model with each group's ``susceptibility`` multiplied by 1 - coverage.

    Its reproduction numbers are exactly those under a perfect vaccine given to that share,
    who still count in the crowd. In a simulation, though, the protection is spread evenly
    over the group, so an outbreak that does take off is larger than under such a vaccine.

    Parameters
    ----------
    model
        A list of transitions, built in or not, or a :class:`CustomModel` with a parameter
        ``susceptibility``.
    coverage
        The share of each group, from 0 to 1. Labelled input may leave out those at 0.

    Examples
    --------
    >>> model = mp.ResidenceSIR(residence=[[1]], beta=0.4, gamma=0.1, population=1000)
    >>> round(mp.r0(mp.vaccinated(model, 0.75)), 9)
    1.0
    """
    require_model(model)
    share = as_vector(coverage, "coverage", model.groups, at_most=1, absent=0.0)
    protected = model.replace(**model.scaled_rate("susceptibility", 1 - share))
    if model.is_vaccinated or share.any():
        protected._mark_as_vaccinated()
    return protected


def _divisor_at_threshold(product: Product, inside: NDArray[np.bool_]) -> float:
    """The T for which R0 is 1 once the rows ``inside`` are divided by T, found as log T."""

    @cache
    def excess(logarithm: float) -> float:
        scale = np.where(inside, np.exp(-logarithm), 1.0)
        return float(np.log(max(spectral_radius(product.scale_rows(scale)), 1e-300)))

    # T lies beyond R0, as seen from 1, so the search starts there and widens.
    near = 0.0
    far = excess(0.0)
    if abs(far) < 1e-14:
        return 1.0
    while excess(near) * excess(far) > 0:
        if abs(far) > _WIDEST_LOGARITHM:
            return np.inf if far > 0 else 0.0
        near = far
        far = 2 * far
    return float(np.exp(brentq(excess, near, far, xtol=1e-12)))


def _members(groups: Iterable[Hashable], axis: Axis) -> NDArray[np.bool_]:
    """Whether each group belongs to the set."""
    given = from_xarray(groups)
    if isinstance(given, str) or not isinstance(given, Iterable):
        given = [given]
    elif labels_of(given) is None and not isinstance(given, np.ndarray):
        given = list(given)
    items = list(given.values() if isinstance(given, Mapping) else given)
    if items and all(isinstance(item, bool | np.bool_) for item in items):
        return as_vector(given, "groups", axis, absent=0.0) > 0

    positions = _positions_by_name(axis)
    inside = np.zeros(axis.size, dtype=bool)
    for name in given:
        if isinstance(axis, StrataByZone) and name in axis.strata.names:
            members(axis.names, name)  # refuses a name that is a zone's too
        if not isinstance(name, Hashable) or name not in positions:
            raise ValueError(
                f"groups names {name!r}, which is none of the {axis.size} in this model. "
                f"They begin {list(axis.names[:5])}."
            )
        inside[positions[name]] = True
    return inside


def _positions_by_name(axis: Axis) -> dict[Hashable, list[int]]:
    """The groups of a species, a home, a stratum or a zone, or at a label or a position."""
    positions: dict[Hashable, list[int]] = {}
    for index, name in enumerate(axis.names):
        if isinstance(name, StratumInZone):
            for part in set(name):
                positions.setdefault(part, []).append(index)
        elif isinstance(name, tuple) and isinstance(name[0], str):
            positions.setdefault(name[0], []).append(index)
    positions |= {name: [index] for index, name in enumerate(axis.names)}
    if not any(isinstance(name, Integral) for name in positions):
        positions |= {index: [index] for index in range(axis.size)}
    return positions
