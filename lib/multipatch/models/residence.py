"""What all models share whose groups keep their home and divide their time between patches."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Self

import numpy as np
from scipy import sparse

from ..mobility.arrays import Array, Matrix, MatrixLike, VectorLike, divide_or_zero, to_dense
from ..mobility.inputs import as_vector
from ..mobility.residence import as_residence
from .demography import balance, checked_demography, given_demography
from .mixing import Mixing, check_incidence
from .operators import Product
from .progression import StagedModel, checked_rates, infectious_time
from .residence_gradient import residence_gradient
from .statuses import as_given, by_status, mobility_axes, public_view, share_equal_matrices

# Beyond this a loop costs little more, and a stack of dense matrices much memory.
_BATCH_ENTRIES = 1000


def given_arguments(scope: Mapping[str, Any]) -> dict[str, Any]:
    """A constructor's own arguments, from its ``locals()``."""
    return {name: value for name, value in scope.items() if name != "self"}


class ResidenceModel(StagedModel):
    """Stages of infection among groups that meet through a residence matrix."""

    residence: Matrix | Mapping[str, Matrix]
    susceptibility: Array
    _rates: dict[str, Array]

    def _assemble(
        self,
        *,
        residence: MatrixLike | Mapping[str, MatrixLike],
        beta: VectorLike,
        recruitment: VectorLike | None,
        population: VectorLike | None,
        incidence: str,
        groups: Iterable[Hashable] | None,
        patches: Iterable[Hashable] | None,
        **by_group: VectorLike,
    ) -> None:
        named = by_status(residence, "residence", self.compartments)
        vectors = by_group | given_demography(recruitment, population)
        rows, columns = mobility_axes(named, groups, patches, vectors, {"beta": beta})
        matrices = share_equal_matrices(
            [as_residence(matrix, name, rows, columns) for name, matrix in named.items()],
            len(self.compartments),
        )
        rates, risk = checked_rates(by_group, rows), as_vector(beta, "beta", columns)
        demography = checked_demography(recruitment, population, rows)
        births, head_count = balance(demography, rates["mu"], rows)
        stored = as_given(residence, matrices, self.compartments)
        common = {**rates, "beta": risk, "incidence": check_incidence(incidence)}
        labels = {"groups": rows.labels, "patches": columns.labels}
        infectious = self.compartments.index("I")
        self._set(
            **common,
            residence=public_view(stored),
            recruitment=births,
            population=head_count,
            groups=rows,
            patches=columns,
            _rates=rates,
            _mixing=Mixing(matrices, risk, rates["susceptibility"], incidence, infectious),
            _arguments={**common, **demography, **labels, "residence": stored},
        )

    def disease_free_state(self) -> Array:
        """Everybody susceptible, with births and deaths in balance."""
        return self._all_susceptible(self.population)

    def conservation_laws(self) -> Matrix:
        """The head count of each group in which nobody is born and nobody dies."""
        closed = sparse.eye_array(self.groups.size, format="csr")[self.mu + self.psi == 0]
        return sparse.hstack([closed] * len(self.compartments), format="csr")

    def next_generation(self) -> Product:
        """K, whose entry ``[i, j]`` counts the cases in group i from one case in group j."""
        return self.next_generation_at(self.disease_free_state())

    def next_generation_at(self, state: Array) -> Product:
        """K among the people of a state, of whom only some are still susceptible."""
        return self._mixing.next_generation(state, infectious_time(self._rates))

    def next_generation_gradient(self, left: Array, right: Array) -> dict[str, Array]:
        """The derivative of ``left @ K @ right`` by each rate, in closed form."""
        return residence_gradient(
            self._mixing,
            self._rates,
            self.population,
            left,
            right,
            fixed_births="recruitment" in self._arguments,
            has_homes=self.groups == self.patches,
        )

    def next_generation_stack(self, grids: Mapping[str, Any]) -> Array | None:
        """K at every point of a grid of arguments, by broadcasting, for a small model."""
        if self.groups.size * self.patches.size > _BATCH_ENTRIES:
            return None
        rows, columns = self.groups, self.patches
        given = {**self._arguments, **grids}
        rates = checked_rates({name: given[name] for name in self._rates}, rows, batch=True)
        source = grids if grids.keys() & {"population", "recruitment"} else given
        demography = given_demography(source.get("recruitment"), source.get("population"))
        demography = {k: as_vector(v, k, rows, batch=True) for k, v in demography.items()}
        _, head_count = balance(demography, rates["mu"], rows)
        named = by_status(given["residence"], "residence", self.compartments)
        matrices = [
            to_dense(as_residence(matrix, name, rows, columns, batch=True))
            for name, matrix in named.items()
        ] * (len(self.compartments) // len(named))
        risk = as_vector(given["beta"], "beta", columns, batch=True)
        if self.incidence == "frequency":
            risk = divide_or_zero(risk, (head_count[..., None] * matrices[0]).sum(axis=-2))
        at_risk = (rates["susceptibility"] * head_count)[..., None] * matrices[0]
        spread = infectious_time(rates)[..., None] * matrices[self._mixing.infectious]
        stack = (at_risk * risk[..., None, :]) @ spread.swapaxes(-1, -2)
        # A rate such as tau leaves K alone, but its grid still sets the shape.
        points = np.broadcast_shapes(stack.shape[:-2], *(r.shape[:-1] for r in rates.values()))
        return np.broadcast_to(stack, points + stack.shape[-2:])

    def without_mobility(self) -> Self:
        """The same model with each group in its own patch all of the time."""
        self._require_homes()
        return self.replace(residence=sparse.eye_array(self.groups.size))

    def time_away(self) -> Array:
        """The share of its time that each group spends away, in its most mobile status."""
        self._require_homes()
        return np.asarray(1 - np.min([m.diagonal() for m in self._mixing.residence], axis=0))

    def scaled_mobility(self, factor: VectorLike) -> dict[str, Any]:
        """What :meth:`replace` needs to multiply alpha by a factor, or by one for each."""
        factors = as_vector(factor, "the factor on mobility", self.groups)
        away = factors * self.time_away()
        if away.max() > 1:
            raise ValueError(
                f"the factor on mobility would keep {self.groups.name(int(away.argmax()))} "
                f"away for {away.max():.9g} of its time, but shares of time cannot pass 1."
            )

        def scaled(matrix: Matrix) -> Matrix:
            home = matrix.diagonal()
            trips = sparse.diags_array(factors) @ (matrix - sparse.diags_array(home))
            return trips + sparse.diags_array(1 - factors * (1 - home))

        given = self._arguments["residence"]
        if isinstance(given, Mapping):
            return {"residence": {status: scaled(matrix) for status, matrix in given.items()}}
        return {"residence": scaled(given)}

    def _require_homes(self) -> None:
        if self.groups != self.patches:
            raise ValueError(
                f"the {self.groups.size} groups and {self.patches.size} patches of this "
                "model are not the same places, so no group has a patch of its own."
            )
