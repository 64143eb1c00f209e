"""The next-generation matrix, and the reproduction numbers read from it."""

import numpy as np

from ..mobility.arrays import Array, Matrix, MatrixLike
from ..models.base import Model
from .perron import as_product, spectral_radius


def next_generation_matrix(model: Model) -> Matrix:
    """K, where ``K[i, j]`` counts the cases in group i from one case in group j.

    It is sparse when the model's residence matrix is. :func:`r0` does not need it formed.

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

    It is 0 for a patch without residents.

    Examples
    --------
    >>> model = mp.ResidenceSEIRS(
    ...     residence=[[0.5, 0.5], [0.5, 0.5]], beta=[0.3, 0.05], kappa=1, gamma=0.1,
    ...     population=100,
    ... )
    >>> mp.local_reproduction_numbers(model)
    array([3. , 0.5])
    """
    return column_reproduction_numbers(model.without_mobility())


def column_reproduction_numbers(model: Model | MatrixLike) -> Array:
    r"""The cases in all groups from one case in each group, :math:`\tilde{\mathcal{R}}_0^i`.

    These are the column sums of the next-generation matrix (section 3.3 of Akuno et al.).

    Examples
    --------
    >>> mp.column_reproduction_numbers([[0.2, 0.5], [0.1, 1.0]])
    array([0.3, 1.5])
    """
    product = as_product(model)
    return product.transpose().apply(np.ones(product.size))
