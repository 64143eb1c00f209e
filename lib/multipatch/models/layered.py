"""Several populations that each move over the same patches: species, or residents by home."""

from abc import abstractmethod
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._common.arrays import Array, Matrix, MatrixLike, VectorLike
from ..mobility.inputs import Axis, aligned, as_numbers, as_vector, labels_of, ordered_numbers
from ..mobility.labelled import by_label
from ..mobility.labels import from_xarray
from ..mobility.movement import as_movement
from ._engine import build_engine
from ._engine.demography import given_demography
from ._engine.gradient import Gradient
from ._engine.travel import Travel, as_given, by_status, mobility_axes
from .built_in import BuiltIn
from .patch_model import given_arguments
from .residence_seirs import SEIRS

_BY_GROUP = ("kappa", "gamma", "tau", "psi", "mu", "susceptibility")


class _LayeredModel(BuiltIn):
    """A group is a pair (layer, patch), and the patch varies fastest."""

    course = SEIRS
    kappa: Array
    gamma: Array
    tau: Array
    psi: Array
    _layer_axis: Axis

    def __init__(
        self,
        *,
        movement: Sequence[MatrixLike] | Mapping[Hashable, MatrixLike],
        beta: VectorLike,
        kappa: VectorLike,
        gamma: VectorLike,
        tau: VectorLike = 0.0,
        psi: VectorLike = 0.0,
        mu: VectorLike = 0.0,
        recruitment: VectorLike | None = None,
        population: VectorLike | None = None,
        susceptibility: VectorLike = 1.0,
        imports: VectorLike = 0.0,
        incidence: str = "frequency",
        patches: Iterable[Hashable] | None = None,
    ) -> None:
        given = given_arguments(locals())
        layers, places, checked = self._checked_movement(movement, patches)
        transmission = _transmission(beta, layers, places)
        travel = self._travel(layers, places, checked, transmission)

        flat = {name: _table(given[name], name, layers, places) for name in _BY_GROUP}
        for name, counts in (given_demography(given) | {"imports": imports}).items():
            flat[name] = self._place(counts, name, layers, places)
        flat = {name: as_vector(value, name, travel.groups) for name, value in flat.items()}
        named = {name: flat[name] for name in ("kappa", "gamma", "tau", "psi")}
        self._adopt(build_engine(SEIRS, travel, named, given | flat | {"beta": 1.0}), named)

        self._layer_axis = layers
        self.patches = places
        self.beta = by_label(transmission, places.labels)
        self._arguments = {
            **{name: value.reshape(layers.size, places.size) for name, value in flat.items()},
            **travel.argument,
            "incidence": incidence,
            "patches": places.labels,
            "beta": transmission,
        }

    def _travel(
        self, layers: Axis, places: Axis, movement: tuple[Any, ...], transmission: Array
    ) -> Travel:
        """To the engine, each group is a patch of its own, and beta is the contact matrix."""
        pairs = tuple(product(layers.names, places.names))
        groups = Axis("group", len(pairs), pairs)
        moves = []
        for status in self.compartments:
            by_layer = [own[status] if isinstance(own, dict) else own for own in movement]
            moves.append(sparse.block_diag(list(map(sparse.csr_array, by_layer)), "csr"))
        as_stored = (
            dict(zip(layers.labels, movement, strict=True)) if layers.labels else movement
        )
        count = len(self.compartments)
        return Travel(
            groups=groups,
            patches=groups,
            presence=(self._crowds(layers, places),) * count,
            contact=(_contact(transmission),) * count,
            shedding=(sparse.eye_array(groups.size, format="csr"),) * count,
            moves=tuple(moves),
            argument={"movement": as_stored},
        )

    def _axes_of(self, name: str) -> tuple[Axis, ...]:
        if name == "movement":
            return self.patches, self.patches
        layers = (self._layer_axis,) * (2 if name == "beta" else 1)
        return *layers, self.patches

    def _by_argument(self, gradient: Gradient) -> dict[str, Array]:
        shape = (self._layer_axis.size, self.patches.size)
        flat = super()._by_argument(gradient)
        slopes = {name: slope.reshape(shape) for name, slope in flat.items()}
        # beta[to, from, patch] is an entry of the contact matrix.
        exposed = gradient.exposed.reshape(shape)  # of the one strain
        risk = gradient.risk.reshape(shape)
        return slopes | {"beta": exposed[:, None, :] * risk[None, :, :]}

    @abstractmethod
    def _layers(self, labels: tuple[Hashable, ...] | None, count: int, places: Axis) -> Axis:
        """The layers, given the keys of ``movement``, if any, and its length."""

    @abstractmethod
    def _crowds(self, layers: Axis, places: Axis) -> Matrix:
        """Who counts towards the number by which each group's cases are divided."""

    def _place(self, value: VectorLike, argument: str, layers: Axis, places: Axis) -> Array:
        """Head counts or births by group."""
        return _table(value, argument, layers, places)

    def _checked_movement(
        self,
        movement: Sequence[MatrixLike] | Mapping[Hashable, MatrixLike],
        patches: Iterable[Hashable] | None,
    ) -> tuple[Axis, Axis, tuple[Matrix, ...]]:
        labels = labels_of(movement)
        if not isinstance(movement, Mapping | Sequence | np.ndarray) or not len(movement):
            raise ValueError(
                "movement must be a list or a mapping of matrices, one for each layer."
            )
        if labels and set(labels) == set(self.compartments):
            raise ValueError(
                "movement must list the species or homes first; each of them may then map "
                "the statuses to matrices."
            )
        given: dict[Hashable, Any] = (
            dict(movement) if isinstance(movement, Mapping) else dict(enumerate(movement))
        )
        titled = {
            key: by_status(value, f"movement[{key!r}]", self.compartments)
            for key, value in given.items()
        }
        every = {title: matrix for layer in titled.values() for title, matrix in layer.items()}
        origins, destinations = mobility_axes(every, None, patches, {}, {})
        layers = self._layers(labels, len(given), origins)
        if layers.noun == "home" and origins == destinations:
            # The homes are the patches, and so lend them their labels.
            origins = destinations = Axis("patch", origins.size, layers.labels)

        checked = []
        for key in layers.names if labels else given:
            matrices = [
                as_movement(matrix, title, origins, destinations)
                for title, matrix in titled[key].items()
            ]
            checked.append(as_given(given[key], matrices, self.compartments))
        return layers, origins, tuple(checked)


class MultiSpeciesSEIRS(_LayeredModel):
    r"""Arino's model (3.5): species that move separately, and infect one another locally.

    Species s in patch p is infected at the rate
    :math:`\sum_k \beta_{skp} I_{kp} / N_{kp}`, equation (3.6). The groups are the pairs
    (species, patch), so ``run.I.reshape(-1, species, patches)`` separates the two.

    Parameters
    ----------
    movement
        What :class:`MovementSEIRS` takes, for each species: a list, or a mapping by name.
    beta
        A number; ``beta[p]`` by patch; ``beta[s, k]`` to species s from species k; or
        ``beta[s, k, p]``.
    kappa, gamma, tau, psi, mu, recruitment, population, susceptibility, imports
        A number, one for each species, or a table by species and patch. A head count for a
        species stands in each of the patches.
    incidence
        ``"density"`` drops the division by :math:`N_{kp}`.
    patches
        Labels for matrices that have none.

    Examples
    --------
    >>> model = mp.MultiSpeciesSEIRS(
    ...     movement={"bird": [[0, 1], [1, 0]], "mosquito": [[0, 0], [0, 0]]},
    ...     beta=[[0, 0.4], [0.1, 0]], kappa=1, gamma=0.1, population=[100, 5000],
    ... )
    >>> round(mp.r0(model), 6)  # the geometric mean of 4 and 1
    2.0
    """

    @property
    def species(self) -> tuple[Hashable, ...]:
        """Their names, or their positions if they have none."""
        return self._layer_axis.names

    @property
    def _species_names(self) -> tuple[Hashable, ...]:
        return self.species

    def _layers(self, labels: tuple[Hashable, ...] | None, count: int, places: Axis) -> Axis:
        return Axis("species", count, labels)

    def _crowds(self, layers: Axis, places: Axis) -> Matrix:
        return sparse.eye_array(layers.size * places.size, format="csr")


class VisitorSEIRS(_LayeredModel):
    r"""Arino's residency model (3.10): people travel, and keep their home while away.

    Residents of p who are in q are infected at the rate
    :math:`\sum_r \beta_{prq} I_{rq} / N_q`, equation (3.12), where :math:`N_q` counts all
    who are present. The groups are the pairs (home, patch), so
    ``run.I.reshape(-1, n, n)`` separates the two.

    Parameters
    ----------
    movement
        What :class:`MovementSEIRS` takes, for the residents of each patch: a list, or a
        mapping by home.
    beta
        A number; ``beta[q]`` by patch; ``beta[p, r]`` to residents of p from residents of
        r; or ``beta[p, r, q]``.
    kappa, gamma, tau, psi, mu, susceptibility
        A number, one for each home, or a table by home and patch.
    recruitment, population, imports
        The same, but a number for a home counts at home only.
    incidence
        ``"density"`` drops the division by :math:`N_q`.
    patches
        Labels for matrices that have none.

    Examples
    --------
    >>> model = mp.VisitorSEIRS(
    ...     movement=[[[0, 1], [3, 0]], [[0, 0], [0, 0]]],
    ...     beta=[0.3, 0.1], kappa=1, gamma=0.1, population=[100, 40],
    ... )
    >>> mp.disease_free_equilibrium(model).S.reshape(2, 2)
    array([[75., 25.],
           [ 0., 40.]])
    """

    def _layers(self, labels: tuple[Hashable, ...] | None, count: int, places: Axis) -> Axis:
        if count != places.size:
            raise ValueError(
                f"movement has {count} matrices, but needs one for the residents of each of "
                f"the {places.size} patches."
            )
        homes = Axis("home", count, places.labels or labels)
        homes.order_in(labels or homes.names, "movement", absent_ok=False)
        return homes

    def _crowds(self, layers: Axis, places: Axis) -> Matrix:
        everyone = np.ones((layers.size, layers.size))
        return sparse.kron(everyone, sparse.eye_array(places.size), format="csr")

    def _place(self, value: VectorLike, argument: str, layers: Axis, places: Axis) -> Array:
        counts = _table(value, argument, layers, places)
        return counts if _is_table(value, argument) else counts * np.eye(places.size).ravel()


def _is_table(value: VectorLike, argument: str) -> bool:
    return labels_of(value) is None and as_numbers(value, argument).ndim > 1


def _table(value: VectorLike, argument: str, layers: Axis, places: Axis) -> Array:
    """A value for each group, from a number, a value by layer, or a table."""
    if not _is_table(value, argument):
        return np.repeat(as_vector(value, argument, layers), places.size)
    value = from_xarray(value)
    if isinstance(value, pd.DataFrame):
        value = aligned(value, argument, layers, places)
    table = ordered_numbers(value, argument, layers, places)
    if table.shape != (layers.size, places.size):
        raise ValueError(
            f"{argument} has shape {table.shape}, but needs a row for each {layers.noun} and a "
            f"column for each patch: {(layers.size, places.size)}."
        )
    return table.ravel()


def _transmission(beta: VectorLike, layers: Axis, places: Axis) -> Array:
    """``beta[to, from, patch]`` in full."""
    shape = (layers.size, layers.size, places.size)
    if not _is_table(beta, "beta"):
        return np.broadcast_to(as_vector(beta, "beta", places), shape)
    beta = from_xarray(beta)
    if isinstance(beta, pd.DataFrame):
        beta = aligned(beta, "beta", layers, layers)
    axes = (layers, layers, places)[: np.ndim(beta)]
    table = ordered_numbers(beta, "beta", *axes)
    if table.shape not in (shape, shape[:2]):
        raise ValueError(f"beta has shape {table.shape}, but needs {shape[:2]} or {shape}.")
    table = np.broadcast_to(table if table.ndim == 3 else table[..., None], shape)
    for to, source in np.ndindex(shape[:2]):
        pair = f"beta to {layers.name(to)} from {layers.name(source)}"
        as_vector(table[to, source], pair, places)
    return table


def _contact(beta: Array) -> Matrix:
    """The risk to group (s, p) from the share that is infectious in group (k, p)."""
    to, source, patch = np.indices(beta.shape).reshape(3, -1)
    n = beta.shape[2]
    return sparse.csr_array((beta.flatten(), (to * n + patch, source * n + patch)))
