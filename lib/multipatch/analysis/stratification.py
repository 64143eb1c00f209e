"""Divide the people of every zone into strata, such as ages."""

from collections.abc import Hashable, Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .._common.arrays import Array, MatrixLike, VectorLike, divide_or_zero
from .._common.warnings import caution
from ..mobility.inputs import Axis, as_vector
from ..mobility.labels import are_positions, from_xarray
from ..mobility.strata import StrataByZone
from ..models._engine import Engine
from ..models._engine.terms import Term
from ..models.base import Model
from ..models.contacts import warn_unless_reciprocal
from ..models.stratified import StratifiedModel
from ..models.transitions import Amount
from ._checks import engine_of, require_model


def stratify(
    model: Model,
    population: pd.DataFrame,
    contacts: MatrixLike | Mapping[str, MatrixLike],
    mobility: Mapping[Hashable, VectorLike] | None = None,
    by_stratum: Mapping[str, Mapping[Hashable, VectorLike]] | None = None,
) -> StratifiedModel:
    r"""The model with strata, such as ages, within each zone. Every analysis takes it.

    With :math:`P^a` the residence matrix of stratum :math:`a`, and :math:`C` the sum of the
    settings of contact, the force of infection on stratum :math:`a` of zone :math:`i` is

    .. math::

        \lambda_{ai} = \sum_k P^a_{ik} \, \beta_k \sum_b C_{ab}
        \frac{(P^{bT} I_b)_k}{(P^{bT} N_b)_k} .

    So ``beta`` is now **the risk of one contact**, and :func:`calibrate` can set it. Nobody
    changes stratum, and births replace the dead within each.

    Parameters
    ----------
    model
        Any list of transitions over a residence matrix, built in or not.
    population
        Head counts, in place of the model's: a row for each zone, a column for each stratum.
        The model's imports are shared out in proportion to them.
    contacts
        A matrix, or one for each setting by name. Entry ``[a, b]`` is the contacts a day
        that one person of stratum a has with those of b.
    mobility
        For any stratum, a factor on the model's travel: one number, or one for each zone.
    by_stratum
        For a parameter, ``mu``, ``susceptibility`` or ``imports``, its value in any stratum.
        The other strata keep the model's.

    Returns
    -------
    model
        Its groups are the pairs (stratum, zone), and the zone varies fastest. It has
        ``strata``, ``zones``, ``contacts`` and ``mobility``. A setting's name works like a
        rate's, as in ``replace(school=C)`` and ``Measure(30, 72, school_factor=0)``, where
        the factor may be by patch. A factor on travel never touches contacts, nor the reverse.

    Notes
    -----
    Wherever a value for each group is wanted, give a table of zones by strata, a mapping by
    stratum or by pair, or a value for each zone. Head counts cannot be by zone alone.

    Warns
    -----
    RuntimeWarning
        If contacts are far from reciprocal, which usually means a transposed matrix.

    Examples
    --------
    >>> import pandas as pd
    >>> towns = mp.ResidenceSIR(
    ...     residence=[[0.8, 0.2], [0.1, 0.9]], beta=0.02, gamma=0.1, population=1000
    ... )
    >>> aged = mp.stratify(
    ...     towns,
    ...     population=pd.DataFrame({"child": [200, 200], "adult": [800, 800]}),
    ...     contacts={"school": [[10, 0], [0, 0]], "other": [[2, 4], [1, 5]]},
    ...     mobility={"child": 0},
    ... )
    >>> closed = mp.Schedule(aged, [mp.Measure(30, 72, school_factor=0)])
    >>> round(mp.r0(aged), 3), round(mp.r0(closed.at(30)), 3)
    (2.506, 1.2)
    >>> run = mp.simulate(closed, {"I": {("adult", 0): 5}}, range(100))
    >>> list(run.to_frame())
    ['t', 'stratum', 'zone', 'S', 'I', 'R']
    """
    engine = _engine_over_residence(model)
    groups = _groups(engine, population := from_xarray(population))
    _require_only_strata(population, contacts)
    if _has_the_models_totals(population, engine):  # which shows that the order is the same
        population = population.set_axis(list(groups.zones.names))
    people = as_vector(population, "population", groups, is_count=True)
    table = people.reshape(groups.strata.size, -1)
    if np.allclose(table.sum(axis=0), 1) and engine.demography.population.max() > 1.5:
        caution("population adds up to 1 in every zone. It takes head counts, not shares.")

    def in_every_stratum(value: Any) -> Any:
        return value if np.ndim(value) == 0 else np.tile(value, groups.strata.size)

    parameters = {name: engine.parameters[name] for name in model.parameters}
    values = {
        **{name: in_every_stratum(value) for name, value in parameters.items()},
        "mu": in_every_stratum(engine.rates.mu),
        "susceptibility": in_every_stratum(engine.force.susceptibility),
        "imports": (engine.force.imports * divide_or_zero(table, table.sum(axis=0))).ravel(),
    }
    values |= _own_values(by_stratum, values, groups)
    amounts = [_by_group(term, model, groups) for term in engine.transitions.terms]
    travel = engine.travel
    stratified = StratifiedModel(
        **engine.transitions.arguments(amounts),
        parameters={name: values.pop(name) for name in parameters},
        **values,
        population=people,
        residence=travel.argument["residence"],
        mobility=groups.by_stratum({} if mobility is None else mobility, "mobility", 1.0, 1.0),
        contacts=contacts,
        beta=engine.force.beta,
        incidence=engine.force.incidence,
        strata=groups.strata.names,
        zones=groups.zones.labels,
        patches=groups.zones.labels
        if travel.groups == travel.patches
        else travel.patches.labels,
    )
    warn_unless_reciprocal(stratified.contacts, table.sum(axis=1), groups.strata)
    if model.is_vaccinated:
        stratified._mark_as_vaccinated()
    return stratified


def _engine_over_residence(model: Model) -> Engine:
    require_model(model)
    engine = engine_of(model)
    kind = type(model).__name__
    if isinstance(model, StratifiedModel):
        raise ValueError("this model has strata already. Make each combination a stratum.")
    if engine is None or model._overridden & vars(Model).keys() - {"__init__", "__repr__"}:
        raise ValueError(
            f"stratify needs a list of transitions, but {kind} has its own equations."
        )
    if engine.travel.moves:
        raise ValueError(
            f"stratify needs a residence matrix, but the people of this {kind} move."
        )
    return engine


def _groups(engine: Engine, population: Any) -> StrataByZone:
    """The strata are the table's columns. A model without labels takes those of its rows."""
    if not isinstance(population, pd.DataFrame) or population.empty:
        raise ValueError(
            "population must be a DataFrame of head counts, with a row for each zone and a "
            "column for each stratum."
        )
    own = engine.travel.groups
    if own.size > 1 and set(population.columns) == set(own.labels or ()) != set(
        population.index
    ):
        raise ValueError("population has the zones as its columns. Pass population.T.")
    if len(population) != own.size and own.labels is None:
        raise ValueError(
            f"population has {len(population)} rows, but needs one for each of the {own.size} "
            "zones. Its columns are the strata."
        )
    labels = own.labels
    rows = tuple(population.index)
    if labels is None and set(rows) != set(own.names):
        labels = rows
    strata = Axis("stratum", population.shape[1], tuple(population.columns))
    return StrataByZone.of(strata, Axis("zone", own.size, labels))


def _require_only_strata(population: pd.DataFrame, contacts: Any) -> None:
    """Every column of the population is a stratum, although one may hold codes or totals."""
    settings = contacts if isinstance(contacts, Mapping) else {None: contacts}
    for name, C in settings.items():
        title = "contacts" if name is None else f"contacts[{name!r}]"
        named = set(C.columns) if isinstance(C, pd.DataFrame) else set()
        if named and named < set(population.columns):
            spare = [column for column in population if column not in named]
            raise ValueError(
                f"{title} has no value for stratum {spare[0]!r}, which is a column of "
                "population. If that is a total, drop it. If it names the zones, index by it."
            )


def _has_the_models_totals(population: pd.DataFrame, engine: Engine) -> bool:
    """Whether a table's rows are only numbered, and each adds up to that zone's people."""
    own = engine.demography.population
    if not are_positions(tuple(population.index)) or len(population) != len(own):
        return False
    are_labels = set(population.index) == set(engine.travel.groups.names)
    totals = population.sum(axis=1, numeric_only=True)
    return not are_labels and np.allclose(totals, own, atol=population.shape[1])


def _by_group(term: Term, model: Model, groups: StrataByZone) -> Amount:
    """An amount that the list writes out by zone, for every stratum. Any other stays."""
    if not term.is_given or isinstance(term.amount, Real):
        return term.amount
    return np.tile(term.value({}, model.groups), groups.strata.size)


def _own_values(
    by_stratum: Any, values: Mapping[str, Any], groups: StrataByZone
) -> dict[str, Array]:
    if by_stratum is not None and not isinstance(by_stratum, Mapping):
        raise ValueError("by_stratum must be like {'gamma': {'senior': 1 / 8}}.")
    changed = {}
    for name, given in (by_stratum or {}).items():
        if name not in values:
            hint = " beta belongs to a patch: vary susceptibility." if name == "beta" else ""
            raise ValueError(f"by_stratum names {name!r}, but takes {list(values)}.{hint}")
        changed[name] = groups.by_stratum(given, f"by_stratum[{name!r}]", values[name])
    return changed
