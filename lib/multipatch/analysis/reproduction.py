"""The next-generation matrix, and the reproduction numbers read from it."""

from typing import TypeVar

import numpy as np

from .._common.arrays import Array, Matrix, MatrixLike
from .._common.dates import Times
from .._common.warnings import caution
from ..models._engine.operators import Product
from ..models.base import Model
from ._checks import require_model
from ._numerics.spectral_radius import (
    as_product,
    by_group,
    column_sums,
    dense_spectral_radii,
    groups_of,
    spectral_radius,
)
from .schedules import Schedule, as_schedule
from .states import Trajectory

AnyModel = TypeVar("AnyModel", bound=Model)
_MOST_GENERATIONS = 900  # any more, and a share that halves in each would underflow


def next_generation_matrix(model: Model) -> Matrix:
    """K, where ``K[i, j]`` counts the cases in group i from one case in group j.

    It is sparse when the model's residence matrix is. :func:`r0` does not need it formed.
    Where cases of several kinds arise differently, such as in hosts and in vectors, K has such
    a block of rows and columns for each compartment that they enter.

    Examples
    --------
    >>> model = mp.ResidenceSEIRS(
    ...     residence=[[0.5, 0.5], [0.5, 0.5]], beta=0.3, kappa=1, gamma=0.1,
    ...     population=[200, 100],
    ... )
    >>> mp.next_generation_matrix(model)
    array([[2., 2.],
           [1., 1.]])
    """
    require_model(model)
    return model.next_generation().multiply_out("The next-generation matrix")


def r0(model: Model | MatrixLike) -> float:
    r"""The basic reproduction number :math:`\mathcal{R}_0 = \rho(K)`, equation (8).

    Parameters
    ----------
    model
        A model, or a next-generation matrix.

    Examples
    --------
    >>> round(mp.r0([[2, 2], [1, 1]]), 12)
    3.0
    """
    return float(spectral_radius(as_product(model)))


def local_reproduction_numbers(model: Model) -> Array:
    r"""The reproduction number :math:`\mathcal{R}_0^i` of each patch alone, equation (9).

    It is the spectral radius of K within the patch, with nobody travelling, and 0 for a patch
    without residents. Where a patch holds several groups, such as species, each has its value.

    Examples
    --------
    >>> model = mp.ResidenceSEIRS(
    ...     residence=[[0.5, 0.5], [0.5, 0.5]], beta=[0.3, 0.05], kappa=1, gamma=0.1,
    ...     population=100,
    ... )
    >>> mp.local_reproduction_numbers(model)
    array([3. , 0.5])
    """
    require_model(model)
    K = model.without_mobility().next_generation()
    # No entry of K now joins two patches. Its rows run through the patches once for each kind
    # of case, so one product gives the same column of every patch's block.
    patches = model._patches.size
    kinds = K.size // patches
    columns = [K.apply(np.repeat(unit, patches)) for unit in np.eye(kinds)]
    blocks = np.reshape(columns, (kinds, kinds, patches)).T
    return by_group(np.resize(dense_spectral_radii(blocks), model.groups.size), model)


def column_reproduction_numbers(model: Model | MatrixLike) -> Array:
    r"""The cases in all groups from one case in each group, :math:`\tilde{\mathcal{R}}_0^i`.

    These are the column sums of the next-generation matrix (section 3.3 of Akuno et al.).
    Where K has several columns for a group, as for silent and open cases, each counts by its
    share of the group's cases in a growing outbreak.

    Examples
    --------
    >>> mp.column_reproduction_numbers([[0.2, 0.5], [0.1, 1.0]])
    array([0.3, 1.5])
    """
    K = as_product(model)
    sums = column_sums(K).reshape(-1, groups_of(model).size)
    if len(sums) == 1:
        return by_group(sums[0], model)
    return by_group((_shares_of_cases(K, sums.shape) * sums).sum(axis=0), model)


def _shares_of_cases(K: Product, shape: tuple[int, ...]) -> Array:
    """How each group's cases divide among its rows of K, after many generations."""
    radius = spectral_radius(K) or 1.0
    cases = np.ones(shape)
    shares = cases / len(cases)
    for _ in range(_MOST_GENERATIONS):
        # Keeping half of the old cases damps any cycle, as between hosts and vectors.
        cases = (cases + K.apply(cases.ravel()).reshape(shape) / radius) / 2
        before = shares
        shares = cases / cases.sum(axis=0)
        if np.abs(shares - before).max() < 1e-13:
            break
    return shares


def calibrate(model: AnyModel, r0: float) -> AnyModel:
    """The model with ``beta`` scaled by one factor everywhere, so that R0 takes a given value.

    Calibrate first, and add vaccination or a :class:`Schedule` afterwards. In the other order
    a higher ``beta`` would make up for the measures. So a schedule is refused, and a model
    from :func:`vaccinated` gets a warning. A rate of vaccination counts like any other rate.

    Examples
    --------
    >>> model = mp.ResidenceSIR(residence=np.eye(2), beta=[0.4, 0.2], gamma=0.1, population=9)
    >>> mp.calibrate(model, r0=2).beta
    array([0.2, 0.1])
    """
    if not isinstance(model, Model):
        raise ValueError(
            f"calibrate takes a model, not a {type(model).__name__}. Calibrate the model "
            "first and then add the measures, so that calibration cannot cancel them."
        )
    if np.ndim(r0) or not 0 <= r0 < np.inf:
        raise ValueError(f"r0 is {r0}, but must be one number, finite and not negative.")
    if model.is_vaccinated:
        caution(
            "this model is vaccinated, and calibrating it raises beta to cancel the vaccine. "
            "Calibrate first, unless r0 was measured with the vaccine in place."
        )
    present = spectral_radius(model.next_generation())
    if present == 0:
        raise ValueError("R0 of this model is 0, and no factor on beta can change that.")
    scaled = model.replace(**model.scaled_rate("beta", r0 / present))
    reached = spectral_radius(scaled.next_generation())
    if abs(reached - r0) > 1e-6 * (r0 or present):
        raise ValueError(
            f"R0 of this model is not proportional to beta: scaling gave {reached:g} and "
            f"not {r0:g}."
        )
    return scaled


def effective_reproduction_numbers(model: Model | Schedule, run: Trajectory) -> Array:
    """R(t) at each time of a run: what R0 would be if that moment's conditions lasted.

    K is built from the people then susceptible, the crowds then present and the measures
    then in force. Each time costs as much as :func:`r0`.

    Parameters
    ----------
    model
        The model or schedule that gave the run. A :class:`CustomModel` is refused.
    run
        The result of :func:`simulate`.

    Examples
    --------
    >>> model = mp.ResidenceSIR(residence=[[1]], beta=0.2, gamma=0.1, population=1000)
    >>> run = mp.simulate(model, {"I": 1}, [0, 500])
    >>> mp.effective_reproduction_numbers(model, run).round(2)
    array([2.  , 0.41])
    """
    schedule = as_schedule(model, Times(run.t, run.dates, run._zone))
    base = schedule.model
    if (run.compartments, run.groups) != (base.compartments, base.groups.names):
        raise ValueError("run has other compartments or groups than this model.")
    numbers = [
        spectral_radius(schedule.at(t).next_generation_at(state))
        for t, state in zip(run.t, np.asarray(run.values), strict=True)
    ]
    return np.array(numbers)
