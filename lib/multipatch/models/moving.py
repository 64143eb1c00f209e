"""What all models share whose people move from one group to another."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from numbers import Real
from typing import Any, Self

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import LinearOperator, splu, spsolve

from ..mobility.arrays import (
    Array,
    Indices,
    Matrix,
    VectorLike,
    divide_or_zero,
    read_only,
    to_dense,
)
from ..mobility.graphs import closed_classes
from ..mobility.inputs import Axis
from ..mobility.movement import destinies, flow_operator, settle
from .mixing import Mixing
from .operators import Linearisation, Product
from .progression import StagedModel, infectious_time

_DENSE_SIZE = 400


class MovingModel(StagedModel):
    """SEIRS with linear movement between groups, at rates that may depend on status."""

    kappa: Array
    tau: Array
    movement: Any
    _moves: tuple[Matrix, ...]
    _settled: Array

    def _assemble(
        self,
        groups: Axis,
        moves: Sequence[Matrix],
        rates: Mapping[str, Array],
        demography: Mapping[str, Array],
        mixing: Mixing,
    ) -> None:
        """Store checked parts: ``moves`` has the rates between groups for each status."""
        moves = tuple(sparse.csr_array(matrix) for matrix in moves)
        if "population" in demography:
            start = demography["population"]
            settled = read_only(settle(moves[0], start))
            births = read_only(rates["mu"] * settled)
        else:
            births = demography["recruitment"]
            start = settled = read_only(_balance(moves[0], births, rates["mu"], groups))
        self._set(
            **rates,
            groups=groups,
            recruitment=births,
            population=start,
            incidence=mixing.incidence,
            _mixing=mixing,
            _moves=moves,
            _settled=settled,
        )

    def derivative(self, state: Array, t: float = 0.0) -> Array:
        """The rate of change of a state."""
        counts, networks = state.ravel(), self._networks
        moved = self._flows @ counts
        # Under fast movement, rounding makes and loses people. A stiff solver can follow
        # that noise only in tiny steps, so it is taken out again.
        size = np.abs(counts)
        gained, present = (np.bincount(networks, x).astype(float) for x in (moved, size))
        error = divide_or_zero(gained, present)
        moved -= error[networks] * size
        return np.asarray(super().derivative(state, t) + moved.reshape(state.shape))

    def linearise(self, state: Array, t: float = 0.0) -> Linearisation:
        """The Jacobian of :meth:`derivative` at a state."""
        return self._mixing.linearise(state, self._stage_terms + self._flows)

    def disease_free_state(self) -> Array:
        """Everybody susceptible, with movement, births and deaths in balance."""
        return self._all_susceptible(self._settled)

    def starting_state(self) -> Array:
        """Where ``population`` puts people, before movement has taken them anywhere."""
        return self._all_susceptible(self.population)

    def conservation_laws(self) -> Matrix:
        """The head count bound for each set of groups that nobody leaves or dies in.

        Where such sets compete for the same people and the statuses choose differently
        between them, the count is conserved only once those people have arrived.
        """
        classes, chances = destinies(sparse.csr_array(sum(self._moves)))
        closed = chances[classes @ (self.mu + self.psi) == 0]
        return sparse.hstack([closed] * len(self.compartments), format="csr")

    def next_generation(self) -> Product:
        """K, whose entry ``[i, j]`` counts the cases in group i from one infected in j."""
        return self.next_generation_at(self.disease_free_state())

    def next_generation_at(self, state: Array) -> Product:
        """K among the people of a state, of whom only some are still susceptible."""
        return self._mixing.next_generation(state, self._infectious_time())

    def without_mobility(self) -> Self:
        """The same model with no movement."""
        return self.replace(movement=_scaled(self._arguments["movement"], 0.0))

    def scaled_mobility(self, factor: VectorLike) -> dict[str, Any]:
        """What :meth:`replace` needs to multiply every rate of movement by one factor."""
        if not (isinstance(factor, Real) and 0 <= float(factor) < np.inf):
            raise ValueError(
                f"the factor on movement is {factor}, but must be one number, finite and "
                "not negative."
            )
        changes = {"movement": _scaled(self._arguments["movement"], float(factor))}
        if float(factor) == 0 and "population" in self._arguments:
            # Births follow the settled population, and must not move when travel stops.
            changes["population"] = self._settled.reshape(self._arguments["population"].shape)
        return changes

    @cached_property
    def _flows(self) -> Matrix:
        """Movement, on the flattened state."""
        return sparse.block_diag([flow_operator(m) for m in self._moves], format="csr")

    @cached_property
    def _networks(self) -> Indices:
        """A number for each entry of the state, shared by those that movement links."""
        return np.asarray(connected_components(self._flows != 0, connection="weak")[1])

    def _infectious_time(self) -> Matrix:
        """Time spent infectious in each group, by the group in which a case began."""
        n = self.groups.size
        if n > _DENSE_SIZE and not (
            self._moves[1].count_nonzero() + self._moves[2].count_nonzero()
        ):
            return infectious_time(vars(self))
        latent, infectious = (
            splu(sparse.csc_array(-self._stage_terms[block, block] - self._flows[block, block]))
            for block in (slice(n, 2 * n), slice(2 * n, 3 * n))
        )
        onset = sparse.diags_array(self.kappa)

        def forward(cases: Array) -> Array:
            return np.asarray(infectious.solve(onset @ latent.solve(to_dense(cases))))

        def backward(time: Array) -> Array:
            return np.asarray(latent.solve(onset @ infectious.solve(time, "T"), "T"))

        if n <= _DENSE_SIZE:
            return np.maximum(forward(np.eye(n)), 0)
        return LinearOperator((n, n), forward, backward, forward, dtype=float)


def _balance(moves: Matrix, births: Array, mu: Array, groups: Axis) -> Array:
    """The head count at which births, deaths and movement cancel."""
    classes = closed_classes(moves)
    immortal = classes[classes @ mu == 0]
    if immortal.shape[0]:
        raise ValueError(
            f"mu is 0 in {groups.name(immortal.indices[0])} and wherever its people go, so "
            "recruitment fixes no population there. Give population instead."
        )
    losses = sparse.csc_array(sparse.diags_array(mu) - flow_operator(moves))
    return np.asarray(np.maximum(spsolve(losses, births), 0))


def _scaled(movement: Any, factor: float) -> Any:
    """The matrices times a factor, nested as the given ones are."""
    if isinstance(movement, Mapping):
        return {key: _scaled(value, factor) for key, value in movement.items()}
    if isinstance(movement, tuple):
        return [_scaled(layer, factor) for layer in movement]
    return factor * movement
