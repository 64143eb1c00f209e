"""Births and deaths, given either as a recruitment rate or as a population."""

import numpy as np

from ..mobility.arrays import Array, VectorLike, divide_or_zero, read_only
from ..mobility.inputs import Axis, as_vector


def given_demography(
    recruitment: VectorLike | None, population: VectorLike | None
) -> dict[str, VectorLike]:
    """The one of the two arguments that was given, under its name."""
    if (recruitment is None) == (population is None):
        how_many = "one of them" if population is None else "not both"
        raise ValueError(
            "give either recruitment (births per unit of time) or population (the "
            f"disease-free head count), {how_many}."
        )
    return {"population": population} if recruitment is None else {"recruitment": recruitment}


def checked_demography(
    recruitment: VectorLike | None, population: VectorLike | None, groups: Axis
) -> dict[str, Array]:
    """As :func:`given_demography`, with a checked value for each group."""
    given = given_demography(recruitment, population)
    return {name: as_vector(value, name, groups) for name, value in given.items()}


def balance(given: dict[str, Array], mu: Array, groups: Axis) -> tuple[Array, Array]:
    """Recruitment and the disease-free population, where nobody changes group."""
    if "population" in given:
        return read_only(mu * given["population"]), given["population"]
    require_positive(
        mu,
        "mu",
        groups,
        "so recruitment fixes no population there. Give population instead",
    )
    return given["recruitment"], read_only(divide_or_zero(given["recruitment"], mu))


def require_positive(rate: Array, name: str, groups: Axis, consequence: str) -> None:
    """Refuse a rate of 0 that leaves the model without meaning."""
    if not rate.all():
        where = int(np.argwhere(rate == 0)[0][-1])
        raise ValueError(f"{name} of {groups.name(where)} is 0, {consequence}.")
