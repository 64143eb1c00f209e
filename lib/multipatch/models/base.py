"""What every model provides. The analyses use nothing else."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, Self

import numpy as np
from scipy import sparse

from ..mobility.arrays import Array, Indices, Matrix, VectorLike, require_dense_size, to_dense
from ..mobility.inputs import Axis, as_vector
from .numerics import differentiate_arguments
from .operators import Linearisation, Product


class Model(ABC):
    """An immutable system of equations over compartments and groups.

    A state is an array with a row for each compartment and a column for each group.

    Attributes
    ----------
    compartments
        The names of the rows. The first holds the susceptible.
    infected
        The compartments that carry the infection. New cases enter the first of them.
    groups
        The columns: their number and labels.
    """

    compartments: tuple[str, ...]
    infected: tuple[str, ...]
    groups: Axis
    _arguments: dict[str, Any]

    @abstractmethod
    def derivative(self, state: Array, t: float = 0.0) -> Array:
        """The rate of change of a state."""

    @abstractmethod
    def linearise(self, state: Array, t: float = 0.0) -> Linearisation:
        """The Jacobian of :meth:`derivative` at a state."""

    @abstractmethod
    def disease_free_state(self) -> Array:
        """The equilibrium without infection."""

    def starting_state(self) -> Array:
        """Where people are before a simulation seeds its first cases."""
        return self.disease_free_state()

    def conservation_laws(self) -> Matrix:
        """Independent rows ``c`` for which ``c @ state.ravel()`` never changes."""
        return sparse.csr_array((0, len(self.compartments) * self.groups.size))

    def infected_positions(self) -> Indices:
        """Where the infected stand in a flattened state, in the order of ``infected``."""
        n = self.groups.size
        rows = [self.compartments.index(name) for name in self.infected]
        return np.concatenate([np.arange(row * n, (row + 1) * n) for row in rows])

    def infection_matrices(self) -> tuple[Array, Array]:
        """F and V: new infections and transitions, linearised at the disease-free state."""
        infected = self.infected_positions()
        require_dense_size(infected.size, "Writing out F and V")
        jacobian = self.linearise(self.disease_free_state())
        new = to_dense(jacobian.effect[infected] @ jacobian.cause[:, infected])
        return new, -to_dense(jacobian.local[infected][:, infected])

    def next_generation(self) -> Product:
        """K, whose entry ``[i, j]`` counts the cases in group i from one case in group j."""
        return self._next_generation(self.infected[:1])

    def next_generation_at(self, state: Array) -> Product:
        """K among the people of a state, of whom only some are still susceptible."""
        raise ValueError(
            f"a {type(self).__name__} does not say how its new infections depend on who is "
            "still susceptible, so it has no reproduction number during an outbreak."
        )

    def next_generation_gradient(self, left: Array, right: Array) -> dict[str, Array]:
        """The derivative of ``left @ K @ right`` by each entry of :meth:`rates`.

        This takes differences. A model may do it exactly, and then adds ``"log_alpha"`` if
        its groups travel from a home.
        """

        def form(changes: Mapping[str, Array]) -> float:
            return float(left @ self.replace(**changes).next_generation().apply(right))

        return differentiate_arguments(form, self.rates())

    def next_generation_stack(self, grids: Mapping[str, Any]) -> Array | None:
        """K at every point of a grid of arguments, if the model can do that without a loop."""
        return None

    def argument_dimensions(self, name: str) -> int:
        """How many trailing dimensions of a grid make up one value of an argument."""
        known = [*self._arguments, *({"population", "recruitment"} - self._arguments.keys())]
        if name not in known:
            raise ValueError(f"{name!r} is no argument of this model. It has {known}.")
        return _dimensions(self._arguments.get(name, self._arguments.get("mu")))

    def without_mobility(self) -> Self:
        """The same model with everybody at home."""
        raise ValueError(f"a {type(self).__name__} does not say which terms are mobility.")

    def time_away(self) -> Array:
        """The share of its time that each group spends away from home."""
        raise ValueError(f"the groups of this {type(self).__name__} have no alpha.")

    def rates(self) -> dict[str, Array]:
        """The numerical arguments, other than mobility and head counts."""
        return {
            name: value
            for name, value in self._arguments.items()
            if isinstance(value, np.ndarray)
            and name not in ("residence", "movement", "population", "recruitment")
        }

    def scaled_rate(self, name: str, factor: VectorLike) -> dict[str, Any]:
        """What :meth:`replace` needs to multiply a rate by a factor, or by one for each."""
        rates = self.rates()
        if name not in rates:
            raise ValueError(
                f"this {type(self).__name__} has no {name} to scale, only {list(rates)}."
            )
        axis = getattr(self, "patches", self.groups) if name == "beta" else self.groups
        factors = as_vector(factor, f"the factor on {name}", axis)
        return {name: rates[name] * (factors[0] if np.ptp(factors) == 0 else factors)}

    def scaled_mobility(self, factor: VectorLike) -> dict[str, Any]:
        """What :meth:`replace` needs to multiply all travel by a factor."""
        raise ValueError(f"a {type(self).__name__} does not say which terms are mobility.")

    def replace(self, **changes: Any) -> Self:
        """A new, validated model with some arguments changed."""
        kept = dict(self._arguments)
        # The two ways to give the demography exclude each other.
        if changes.keys() & {"population", "recruitment"}:
            kept.pop("population", None)
            kept.pop("recruitment", None)
        return type(self)(**(kept | changes))

    def _next_generation(self, entered: Sequence[str]) -> Product:
        """F V^-1, on the infected compartments that new cases enter."""
        new, transitions = self.infection_matrices()
        try:
            stay = np.linalg.inv(transitions)
        except np.linalg.LinAlgError:
            raise ValueError("R0 is undefined, because some cases never end.") from None
        if min(stay.min() / np.abs(stay).max(), new.min() / (new.max() or 1.0)) < -1e-6:
            raise ValueError(
                "R0 is undefined: a rate of new infections is negative, or the infected "
                "multiply through a term that is not counted as a new infection."
            )
        rows = np.repeat([name in entered for name in self.infected], self.groups.size)
        return Product((np.maximum(new[rows] @ stay[:, rows], 0),))

    def _set(self, **attributes: Any) -> None:
        """Store attributes during construction, past the guard below."""
        vars(self).update(attributes)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"a model cannot be changed; use model.replace({name}=...).")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("a model cannot be changed.")

    def __reduce__(self) -> tuple[Any, ...]:
        # Storing the arguments alone keeps a pickled model independent of the internals.
        return partial(type(self), **self._arguments), ()

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.groups.size} groups>"


def _dimensions(value: Any) -> int:
    if isinstance(value, Mapping):
        return _dimensions(next(iter(value.values()))) + (set(value) != set("SEIR"))
    return 1 + _dimensions(value[0]) if isinstance(value, tuple) else len(np.shape(value))
