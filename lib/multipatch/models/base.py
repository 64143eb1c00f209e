"""What every model provides. An analysis that works on any model uses nothing else."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property, partial
from types import MappingProxyType
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from scipy import sparse

from .._common.arrays import Array, Indices, Matrix, VectorLike, require_dense_size, to_dense
from .._common.display import as_html, as_text
from .._common.groups import group_index
from .._common.phrases import counted
from .._common.warnings import caution
from ..mobility.inputs import Axis, as_vector, ordered_numbers
from ._differences import differentiate_arguments
from ._engine.operators import Linearisation, Product
from ._engine.rates import entries_of
from ._grid import Grid
from ._overrides import method_with_the_equations, overridden_methods, remembering_arguments

# In each of these pairs, one argument excludes the other.
_DEMOGRAPHY = {"population", "recruitment"}
_MOBILITY = {"residence", "movement"}
_NOTHING: Mapping[str, Any] = MappingProxyType({})


class Model(ABC):
    """An immutable system of equations over compartments and groups.

    A state is an array with a row for each compartment and a column for each group.

    Attributes
    ----------
    compartments
        The names of the rows. The first holds the susceptible.
    infected
        The compartments that carry the infection.
    groups
        The columns: their ``size``, and their ``names`` in the order of every result.

    Notes
    -----
    A subclass of any model may change its equations by overriding :meth:`derivative`, or
    ``derivative_and_cases`` if its runs are to count new cases. Runs, Jacobians, growth
    rates and endemic equilibria then follow the new equations. Random runs refuse them.

    Reproduction numbers also need to know which terms are new infections. A subclass of a list
    of transitions has them only where its equations agree with the list while cases are few,
    unless it overrides ``next_generation`` too. In a :class:`CustomModel`, whatever a
    subclass adds counts as a transition. If it moves the equilibrium without infection, it
    must override ``disease_free_state``.

    A constructor of your own should set its attributes first, and then pass the parent's
    arguments on unchanged. :meth:`replace` calls it again, with its own named arguments too.
    """

    compartments: tuple[str, ...]
    infected: tuple[str, ...]
    groups: Axis
    parameters: Mapping[str, Any] = _NOTHING
    depends_on_time = False
    is_vaccinated = False

    # The checked arguments, which make the same model again. A constructor sets them last,
    # because from then on the model is locked.
    _arguments: Mapping[str, Any] = _NOTHING
    # What a user's subclass adds: its constructor's arguments, the names of its methods, and
    # which of those holds the equations.
    _own_arguments: Mapping[str, Any] = _NOTHING
    _overridden: ClassVar[frozenset[str]] = frozenset()
    _equations_in: ClassVar[str | None] = None

    def __init_subclass__(cls) -> None:
        places = overridden_methods(cls)
        cls._overridden = frozenset(places)
        cls._equations_in = method_with_the_equations(cls, places)
        if cls._equations_in == "derivative":
            # The parent's count of cases belongs to the parent's equations.
            cls.derivative_and_cases = Model.derivative_and_cases  # type: ignore[method-assign]
        if places.get("__init__") == 0:
            cls.__init__ = remembering_arguments(cls.__init__)  # type: ignore[method-assign]

    @abstractmethod
    def derivative(self, state: Array, t: float = 0.0) -> Array:
        """The rate of change of a state."""

    @abstractmethod
    def linearise(self, state: Array, t: float = 0.0) -> Linearisation:
        """The Jacobian of :meth:`derivative` at a state."""

    @abstractmethod
    def disease_free_state(self) -> Array:
        """The equilibrium without infection."""

    def derivative_and_cases(self, state: Array, t: float = 0.0) -> tuple[Array, Array | None]:
        """The rate of change of a state, and that of new cases in each group if it is known."""
        return self.derivative(state, t), None

    def counting_rate(self) -> Callable[[float, Array], Array]:
        """The right-hand side for a solver: of the flat state, and then the cases so far."""
        shape = (len(self.compartments) + 1, self.groups.size)

        def rate(t: float, flat: Array) -> Array:
            change = np.empty(shape)
            change[:-1], cases = self.derivative_and_cases(flat.reshape(shape)[:-1], t)
            change[-1] = 0.0 if cases is None else cases
            return change.ravel()

        return rate

    def disease_free_linearisation(self) -> Linearisation:
        """The Jacobian at the disease-free state."""
        return self.linearise(self.disease_free_state())

    def warn_of_time(self) -> None:
        """Say, where it matters, that a result takes the equations as they are at time 0."""
        if self.depends_on_time or self._subclass_reads_time:
            caution(
                "these equations depend on time, so R0, equilibria and their stability hold at "
                "time 0 only, and may not tell whether the infection spreads. Simulate to see."
            )

    def donors(self) -> list[int | None]:
        """For each compartment, the row that people who are placed in it are taken from."""
        return [0] * len(self.compartments)

    def starting_state(self) -> Array:
        """Where people are before a simulation seeds its first cases."""
        return self.disease_free_state()

    def conservation_laws(self) -> Matrix:
        """Independent rows ``c`` for which ``c @ state.ravel()`` never changes."""
        return sparse.csr_array((0, len(self.compartments) * self.groups.size))

    def infected_positions(self) -> Indices:
        """Where the infected stand in a flattened state, in the order of ``infected``."""
        rows = [self.compartments.index(name) for name in self.infected]
        return entries_of(rows, self.groups.size).ravel()

    def infection_matrices(self) -> tuple[Array, Array]:
        """F and V: new infections and transitions, linearised at the disease-free state."""
        infected = self.infected_positions()
        require_dense_size(infected.size, "Writing out F and V")
        jacobian = self.disease_free_linearisation()
        F = jacobian._through_force(infected).dense("Writing out F and V")
        V = -to_dense(jacobian.local[infected][:, infected])
        return F, V

    def next_generation(self) -> Product:
        """K, whose entry ``[i, j]`` counts the cases in group i from one case in group j."""
        return self._next_generation(self.infected[:1])

    def next_generation_at(self, state: Array) -> Product:
        """K among the people of a state, of whom only some are still susceptible."""
        raise self._lack(
            "does not say how its new infections depend on who is still susceptible, so it "
            "has no reproduction number during an outbreak"
        )

    def next_generation_gradient(self, left: Array, right: Array) -> dict[str, Array]:
        """The derivative of ``left @ K @ right`` by each of :meth:`rates`, by differences."""

        def form(changes: Mapping[str, Array]) -> float:
            return float(left @ self.replace(**changes).next_generation().apply(right))

        return differentiate_arguments(form, self.rates())

    def next_generation_stack(self, grids: Mapping[str, Any]) -> Array:
        """K at every point of a grid of arguments. :func:`r0_grid` is far quicker."""
        grid = Grid(grids, {name: self.argument_dimensions(name) for name in grids})
        models = (self.replace(**point) for point in grid.points())
        stack = np.array([model.next_generation().dense("A stack of K") for model in models])
        return stack.reshape(grid.shape + stack.shape[1:])

    def vaccine_rows(self) -> Array:
        """1 for each row of K whose cases a vaccine can prevent; a single 1 stands for all."""
        return np.ones(1)

    def argument_shape(self, name: str) -> tuple[int, ...]:
        """The shape of one value of an argument or a parameter."""
        named = self._arguments.get("parameters", {})
        values = {**self._own_arguments, **self._arguments, **named, **self.rates()}
        for absent in sorted(_DEMOGRAPHY - values.keys()):
            values[absent] = values.get("mu")
        if name not in values:
            raise ValueError(f"{name!r} is no argument of this model. It has {list(values)}.")
        return _shape(values[name], self.compartments)

    def argument_dimensions(self, name: str) -> int:
        """How many trailing dimensions of a grid make up one value of an argument."""
        return len(self.argument_shape(name))

    def without_mobility(self) -> Self:
        """The same model with everybody at home. A model of your own equations has none."""
        raise self._lack("does not say which terms are mobility")

    def time_away(self) -> Array:
        """The share of its time that each group spends away from home."""
        raise self._lack("does not say which terms are mobility, so it has no alpha")

    def scaled_mobility(self, factor: VectorLike) -> dict[str, Any]:
        """What :meth:`replace` needs to multiply all travel by a factor."""
        raise self._lack("does not say which terms are mobility")

    def rates(self) -> dict[str, Array]:
        """The numerical arguments, other than mobility, head counts and imports."""
        others = {*_MOBILITY, *_DEMOGRAPHY, "imports"}
        return {
            name: value
            for name, value in self._arguments.items()
            if isinstance(value, np.ndarray) and name not in others
        }

    def scaled_rate(self, name: str, factor: VectorLike) -> dict[str, Any]:
        """What :meth:`replace` needs to multiply a rate by a factor, or by one for each."""
        scalable = self.rates()
        if "imports" in self._arguments:
            scalable["imports"] = self._arguments["imports"]
        if name not in scalable:
            raise ValueError(
                f"this {type(self).__name__} has no {name} to scale, only {list(scalable)}."
            )
        rate = np.asarray(scalable[name])
        factors = self._checked_factor(name, factor)
        if np.ptp(factors) == 0:
            # A parameter that is one number stays one.
            as_given = self._arguments.get("parameters", {}).get(name, rate)
            return {name: as_given * factors[0]}
        if factors.size == rate.size:
            factors = factors.reshape(rate.shape)
        return {name: rate * factors}

    def replace(self, **changes: Any) -> Self:
        """A new, validated model with some arguments or parameters changed."""
        kept = {**self._own_arguments, **self._arguments}
        if "parameters" in kept:
            parameters = dict(changes.get("parameters", kept["parameters"]) or {})
            for name in parameters.keys() & changes.keys():
                parameters[name] = changes.pop(name)
            if unknown := changes.keys() - kept.keys() - _DEMOGRAPHY - _MOBILITY:
                raise ValueError(
                    f"{sorted(unknown)} is not among the parameters {list(parameters)}."
                )
            changes["parameters"] = parameters
        for alternatives in (_DEMOGRAPHY, _MOBILITY):
            if changes.keys() & alternatives:
                kept = {name: value for name, value in kept.items() if name not in alternatives}

        model = type(self)(**(kept | changes))
        if self.is_vaccinated and "susceptibility" not in changes:
            model._mark_as_vaccinated()
        return model

    @property
    def _patches(self) -> Axis:
        """The places where groups meet, which in most models are the groups' own."""
        return self.groups

    @property
    def _species_names(self) -> tuple[Hashable, ...]:
        """Those of the species that are groups of their own."""
        return ()

    def _axes_of(self, name: str) -> tuple[Axis, ...]:
        """What the last dimensions of an argument or a parameter run over."""
        return tuple(
            self.groups if size == self.groups.size else Axis("entry", size)
            for size in self.argument_shape(name)
        )

    def _checked_factor(self, name: str, factor: VectorLike) -> Array:
        """A factor on a rate or on mobility, for each patch or group."""
        axis = self._patches if name == "beta" else self.groups
        return as_vector(factor, f"the factor on {name}", axis)

    def _in_own_order(self, state: Array) -> Array:
        """A state as a plain array. One with labels may come from a model in another order."""
        if type(state) is np.ndarray:
            return state
        return ordered_numbers(state, "state", self.groups)

    def _rate_of_change(self, state: Array, t: float = 0.0) -> Array:
        """The equations that the model really has, whichever method a subclass put them in."""
        if self._equations_in == "derivative_and_cases":
            return self.derivative_and_cases(state, t)[0]
        if self._equations_in == "counting_rate":
            with_cases = np.append(state, np.zeros(state.shape[1]))
            return self.counting_rate()(t, with_cases)[: state.size].reshape(state.shape)
        return self.derivative(state, t)

    @cached_property
    def _subclass_reads_time(self) -> bool:
        """Whether overridden equations differ between day 0 and some day of the next years."""
        if self._equations_in is None:
            return False
        state = np.ones((len(self.compartments), self.groups.size))
        at_first = self._rate_of_change(state)
        later = (self._rate_of_change(state, t) for t in np.geomspace(0.3, 3000, 50))
        return not all(np.array_equal(rates, at_first, equal_nan=True) for rates in later)

    def _next_generation(self, entered: Sequence[str]) -> Product:
        """F V^-1, on the infected compartments that new cases enter."""
        F, V = self.infection_matrices()
        try:
            V_inverse = np.linalg.inv(V)
        except np.linalg.LinAlgError:
            raise ValueError("R0 is undefined, because some cases never end.") from None
        if _has_negative_entry(V_inverse) or _has_negative_entry(F):
            raise ValueError(
                "R0 is undefined: a rate of new infections is negative, or the infected "
                "multiply through a term that is not counted as a new infection."
            )
        rows = np.repeat([name in entered for name in self.infected], self.groups.size)
        return Product((np.maximum(F[rows] @ V_inverse[:, rows], 0),))

    def _lack(self, lack: str) -> ValueError:
        return ValueError(f"a {type(self).__name__} {lack}. A PatchModel does.")

    def _mark_as_vaccinated(self) -> None:
        """The one change to a finished model, made before anybody else has seen it."""
        vars(self)["is_vaccinated"] = True

    def __setattr__(self, name: str, value: Any) -> None:
        if "_arguments" in vars(self):
            raise AttributeError(f"a model cannot be changed; use model.replace({name}=...).")
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        raise AttributeError("a model cannot be changed.")

    def __reduce__(self) -> tuple[Any, ...]:
        # Storing the arguments alone keeps a pickled model independent of the internals.
        construct = partial(type(self), **{**self._own_arguments, **self._arguments})
        return construct, (), {"is_vaccinated": True} if self.is_vaccinated else None

    def __repr__(self) -> str:
        return as_text(*self._summary())

    def _repr_html_(self) -> str:
        return as_html(*self._summary())

    def _summary(self) -> tuple[list[str], pd.DataFrame]:
        """A few lines on the model, and a table of its numbers by group."""
        size = self.groups.size
        steps, numbers = self._shown()
        compartments = ", ".join(self.compartments)
        lines = [
            f"{type(self).__name__} of {counted(size, 'group')}",
            *(f"  {step}" for step in steps),
            f"  compartments {compartments}; infected {', '.join(self.infected)}",
        ]
        columns = {"population": self.starting_state().sum(axis=0)}
        for name, value in numbers.items():
            by_patch = name == "beta" and self._patches != self.groups
            if value.size in (1, size) and not by_patch:
                columns[name] = np.broadcast_to(value.ravel(), size)
            else:
                span = f"{value.min():.6g} to {value.max():.6g}"
                lines.append(f"  {name}: {span}, in shape {value.shape}")
        return lines, pd.DataFrame(columns, group_index(self.groups.names))

    def _shown(self) -> tuple[Sequence[object], dict[str, Array]]:
        """The transitions and the numbers that a summary lists."""
        return (), self.rates()


def _has_negative_entry(matrix: Matrix) -> bool:
    """By more than the error of numerical differences."""
    return bool(matrix.min() < -1e-6 * np.abs(matrix).max())


def _shape(value: Any, compartments: Sequence[str]) -> tuple[int, ...]:
    """That of an argument. A mapping by status counts as one of its matrices."""
    if isinstance(value, Mapping):
        inner = _shape(next(iter(value.values())), compartments)
        return inner if set(value) <= set(compartments) else (len(value), *inner)
    if isinstance(value, tuple):
        return (len(value), *_shape(value[0], compartments))
    return tuple(np.shape(value))
