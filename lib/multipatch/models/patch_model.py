"""A model from a list of transitions. The built-in models are such lists too."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, Self

import numpy as np
from scipy import sparse

from .._common.arrays import Array, Matrix, MatrixLike, VectorLike, read_only
from ..mobility.inputs import Axis, as_vector
from ..mobility.labelled import by_label
from ._departures import Departures
from ._engine import Engine, build_engine, by_group_arguments
from ._engine.dense_form import DenseForm
from ._engine.gradient import Gradient
from ._engine.operators import Linearisation, Product
from ._engine.transition_list import TransitionList
from ._engine.travel import checked_travel, public_view
from .base import Model
from .transitions import Amount, Infection, Transition


def given_arguments(scope: Mapping[str, Any]) -> dict[str, Any]:
    """A constructor's own arguments, from its ``locals()``."""
    return {name: value for name, value in scope.items() if name not in ("self", "__class__")}


class PatchModel(Model):
    """Any compartments in patches, from a list of the ways to pass between them.

    The equations, their Jacobian and the next-generation matrix follow from the list, exactly
    and sparsely. So do the ``infected``: those who transmit, or may come to.

    Parameters
    ----------
    compartments
        All the names. People start in the first, and are born into it. The disease-free
        state is where the transitions take them from there. All count in the crowd.
    transitions
        Each an :class:`Infection` or a :class:`Transition`.
    infectious
        The compartments that transmit, each with its infectiousness: 1 transmits at the rate
        ``beta``. It takes any of the forms of a :class:`Transition`'s rate. It may be left out
        if every :class:`Infection` has a ``by`` of its own.
    parameters
        The values that the transitions ask for by name: a number, or one for each group.
        They may also ask for ``mu``, and for ``population`` if that is given.
        :meth:`Model.replace` and the analyses take these names like any argument's.
    residence, movement
        One of the two, as in :class:`ResidenceSEIRS` or :class:`MovementSEIRS`: one matrix,
        or a mapping with one for each compartment.
    beta, mu, recruitment, population, susceptibility, imports, incidence, groups, patches
        As in :class:`ResidenceSEIRS`. Everybody dies at the rate ``mu``.

    Notes
    -----
    Python cannot pickle a ``lambda``. To store a model, or send it to a process pool, write
    its functions with ``def`` in a module.

    Examples
    --------
    >>> model = mp.PatchModel(
    ...     compartments=["S", "V", "I", "R"],
    ...     transitions=[
    ...         mp.Infection("S", "I"),
    ...         mp.Transition("S", "V", "nu"),
    ...         mp.Transition("V", "S", 0.01),
    ...         mp.Transition("I", "R", 0.1),
    ...     ],
    ...     infectious={"I": 1}, parameters={"nu": 0.03},
    ...     residence=[[0.9, 0.1], [0.2, 0.8]], beta=0.6, population=[1000, 500],
    ... )
    >>> round(mp.r0(model), 9), round(mp.r0(model.replace(nu=0)), 9)
    (1.5, 6.0)
    """

    residence: Any
    movement: Any
    beta: Array
    mu: Array
    susceptibility: Array
    imports: Array
    recruitment: Array
    population: Array
    incidence: str
    patches: Axis
    _engine: Engine

    def __init__(
        self,
        *,
        compartments: Sequence[str],
        transitions: Iterable[Transition | Infection],
        infectious: Mapping[str, Amount] | Sequence[str] | None = None,
        parameters: Mapping[str, VectorLike] | None = None,
        residence: MatrixLike | Mapping[str, MatrixLike] | None = None,
        movement: MatrixLike | Mapping[str, MatrixLike] | None = None,
        beta: VectorLike,
        mu: VectorLike = 0.0,
        recruitment: VectorLike | None = None,
        population: VectorLike | None = None,
        susceptibility: VectorLike = 1.0,
        imports: VectorLike = 0.0,
        incidence: str = "frequency",
        groups: Iterable[Hashable] | None = None,
        patches: Iterable[Hashable] | None = None,
    ) -> None:
        given = given_arguments(locals())
        named = {} if parameters is None else dict(parameters)
        if taken := named.keys() & given.keys():
            raise ValueError(f"parameters has {min(taken)!r}, which is an argument of its own.")
        listed = TransitionList(compartments, transitions, infectious)

        # Whatever has a value for each group may bring the groups' labels.
        written = {term.title: term.amount for term in listed.terms if term.is_given}
        by_group = by_group_arguments(given) | named | written
        travel = checked_travel(given, listed.compartments, by_group)

        named = {n: checked_parameter(value, n, travel.groups) for n, value in named.items()}
        self._adopt(build_engine(listed, travel, named, given), named)
        self._arguments = {
            **listed.arguments(),
            "parameters": named,
            **self._common_arguments(),
        }

    @property
    def transitions(self) -> tuple[Transition | Infection, ...]:
        """The list, from which a longer one can be made."""
        return tuple(self._engine.transitions.arguments()["transitions"])

    @property
    def kernel(self) -> DenseForm:
        """The equations as dense matrices."""
        return self._engine.dense_form

    @property
    def fastest_rate(self) -> float:
        """The highest rate of leaving a compartment or a patch, other than by infection."""
        return self._engine.fastest_rate

    def derivative(self, state: Array, t: float = 0.0) -> Array:
        """The rate of change of a state."""
        return self._engine.derivative_and_cases(self._in_own_order(state))[0]

    def derivative_and_cases(self, state: Array, t: float = 0.0) -> tuple[Array, Array]:
        """The rate of change of a state, and that of new cases in each group."""
        return self._engine.derivative_and_cases(self._in_own_order(state))

    def counting_rate(self) -> Callable[[float, Array], Array]:
        """The right-hand side for a solver: of the flat state, and then the cases so far."""
        if self._equations_in in ("derivative", "derivative_and_cases"):
            return super().counting_rate()
        return self._engine.counting_rate()

    def linearise(self, state: Array, t: float = 0.0) -> Linearisation:
        """The Jacobian of :meth:`derivative` at a state."""
        # A subclass that overrides this method too adds its own terms to the list's.
        if departures := self._departures(unless_overriding="linearise"):
            return departures.linearise(self._in_own_order(state), t)
        return self._engine.linearise(self._in_own_order(state))

    def disease_free_state(self) -> Array:
        """Where births, deaths, movement and the transitions leave people without infection."""
        if departures := self._departures(unless_overriding="disease_free_state"):
            departures.require_same_equilibrium()
            self.warn_of_time()
        return np.array(self._engine.demography.state)

    def disease_free_linearisation(self) -> Linearisation:
        """The Jacobian at the disease-free state, without imports."""
        closed = self.replace(imports=0) if self._engine.force.has_imports else self
        return closed.linearise(self.disease_free_state())

    def starting_state(self) -> Array:
        """The population in the first compartment, before anything has moved it."""
        demography = self._engine.demography
        return demography.in_first(demography.population)

    def conservation_laws(self) -> Matrix:
        """The head count bound for each set of groups that nobody leaves or dies in.

        Where such sets compete for the same people and the compartments choose differently
        between them, the count is conserved only once those people have arrived.
        """
        if departures := self._departures():
            return departures.conservation_laws()
        return self._engine.conservation_laws()

    def infection_matrices(self) -> tuple[Array, Array]:
        """F and V: new infections and transitions, linearised at the disease-free state."""
        if departures := self._departures(unless_overriding="linearise"):
            departures.require_same_infections(self.disease_free_state())
        return super().infection_matrices()

    def next_generation(self) -> Product:
        """K, whose entry ``[i, j]`` counts the cases in group i from one case in group j."""
        return self.next_generation_at(self.disease_free_state())

    def next_generation_at(self, state: Array) -> Product:
        """K among the people of a state, of whom only some are still susceptible."""
        if departures := self._departures(unless_overriding="next_generation_at"):
            departures.require_same_infections(self._in_own_order(state))
            self.warn_of_time()
        return self._engine.next_generation(self._in_own_order(state)).matrix()

    def next_generation_gradient(self, left: Array, right: Array) -> dict[str, Array]:
        """The derivative of R0 by each of :meth:`rates`, from the eigenvectors of K.

        Where the groups travel from a home, ``"log_alpha"`` is there too.
        """
        if self._overridden & {"next_generation", "next_generation_at", "disease_free_state"}:
            return super().next_generation_gradient(left, right)
        return self._by_argument(self._engine.r0_gradient(left, right))

    def rates(self) -> dict[str, Array]:
        """The parameters by group, and the arguments that are rates."""
        by_group = {
            name: read_only(np.full(self.groups.size, value))
            for name, value in self._arguments.get("parameters", {}).items()
        }
        return {
            name: by_label(value, self._axes_of(name)[-1].labels)
            for name, value in (by_group | super().rates()).items()
        }

    def without_mobility(self) -> Self:
        """The same model with nobody moving, or each group in its own patch all of the time."""
        if self._engine.travel.moves:
            return self.replace(**self._engine.travel.scaled(0))
        self.time_away()  # refuses groups without a patch of their own
        return self.replace(residence=sparse.eye_array(self.groups.size))

    def time_away(self) -> Array:
        """The share of its time that each group spends away from home."""
        return by_label(self._engine.travel.time_away(), self.groups.labels)

    def scaled_mobility(self, factor: VectorLike) -> dict[str, Any]:
        """What :meth:`replace` needs to multiply all travel by a factor."""
        changes = self._engine.travel.scaled(factor)
        if "movement" in changes and factor == 0 and "population" in self._arguments:
            # Births follow the settled population, and must not move when travel stops.
            settled = self._engine.demography.state.sum(axis=0)
            changes["population"] = settled.reshape(self._arguments["population"].shape)
        return changes

    def replace(self, **changes: Any) -> Self:
        """A new, validated model with some arguments or parameters changed."""
        # A schedule may change beta every day, and the rest need not be built again for that.
        if changes.keys() == {"beta"} and self.beta.ndim == 1 and not self._overridden:
            is_plain = type(changes["beta"]) in (int, float, np.float64, np.ndarray)
            if is_plain and np.shape(changes["beta"]) in ((), self.beta.shape):
                return self._with_beta(as_vector(changes["beta"], "beta", self.patches))
        return super().replace(**changes)

    def _with_beta(self, beta: Array) -> Self:
        changed = object.__new__(type(self))
        vars(changed).update(
            vars(self),
            beta=by_label(beta, self.patches.labels),
            _engine=self._engine.with_beta(self._by_place(beta)),
            _arguments={**self._arguments, "beta": beta},
        )
        return changed

    def _by_place(self, by_patch: Array) -> Array:
        """Values for the engine's patches, which in most models are the model's own."""
        return by_patch

    def _adopt(self, engine: Engine, parameters: Mapping[str, Any]) -> None:
        """Keep an engine, and show its numbers as attributes, with their labels."""
        travel = engine.travel
        force = engine.force
        demography = engine.demography
        labels = travel.groups.labels
        self._engine = engine
        self.compartments = engine.transitions.compartments
        self.infected = engine.transitions.infected
        self.groups = travel.groups
        self.patches = travel.patches
        if "residence" in travel.argument:
            self.residence = public_view(travel.argument["residence"])
        else:
            self.movement = public_view(travel.argument["movement"])
        self.incidence = force.incidence
        self.beta = by_label(force.beta, travel.patches.labels)
        self.mu = by_label(engine.rates.mu, labels)
        self.susceptibility = by_label(force.susceptibility, labels)
        self.imports = by_label(force.imports, labels)
        self.recruitment = by_label(demography.births, labels)
        self.population = by_label(demography.population, labels)
        self.parameters = MappingProxyType(
            {
                name: value if isinstance(value, float) else by_label(value, labels)
                for name, value in parameters.items()
            }
        )

    def _common_arguments(self) -> dict[str, Any]:
        """The checked arguments that every list of transitions has."""
        engine = self._engine
        return {
            "mu": engine.rates.mu,
            "susceptibility": engine.force.susceptibility,
            "imports": engine.force.imports,
            **engine.demography.given,
            "beta": engine.force.beta,
            "incidence": self.incidence,
            **engine.travel.argument,
            "groups": self.groups.labels,
            "patches": self.patches.labels,
        }

    def _departures(self, unless_overriding: str = "") -> Departures | None:
        """How a subclass's equations depart from the list. Without any, this is None."""
        if self._equations_in is None or unless_overriding in self._overridden:
            return None
        return Departures(type(self).__name__, self._rate_of_change, self._engine)

    def _by_argument(self, gradient: Gradient) -> dict[str, Array]:
        """Carry the derivatives by the list's terms over to the parameters that they use."""
        parameters = self._engine.parameters
        slopes = {name: np.zeros(self.groups.size) for name in parameters} | gradient.arguments
        for term, by_value in zip(self._engine.transitions.terms, gradient.terms, strict=True):
            for name, slope in term.gradient(parameters, self.groups, by_value).items():
                slopes[name] = slopes[name] + slope
        return slopes

    @property
    def _patches(self) -> Axis:
        return self.patches

    def _axes_of(self, name: str) -> tuple[Axis, ...]:
        if name in ("residence", "movement"):
            return self.groups, self.patches
        return (self.patches,) if name == "beta" else (self.groups,)

    def _shown(self) -> tuple[Sequence[object], dict[str, Array]]:
        imports = {"imports": self.imports} if self._engine.force.has_imports else {}
        return self.transitions, self.rates() | imports


def checked_parameter(value: VectorLike, name: str, groups: Axis) -> float | Array:
    """A checked parameter. A number stays one, so that a function may treat it as such."""
    checked = as_vector(value, name, groups, signed=True)
    is_number = np.ndim(value) == 0 and not isinstance(value, Mapping)
    return float(checked[0]) if is_number else checked
