"""Types and small operations that treat dense and sparse matrices alike."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Array: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
# SciPy and pandas ship no types, so these three name the intent only.
Matrix: TypeAlias = Any  # a NumPy array or a SciPy sparse array
MatrixLike: TypeAlias = Any  # those, nested lists or a DataFrame
VectorLike: TypeAlias = Any  # a number, a sequence, a Series or a mapping by label

DENSE_LIMIT = 12_000


def require_dense_size(size: int, purpose: str) -> None:
    """Refuse a dense square matrix that, with its working copies, could fill the memory."""
    if size > DENSE_LIMIT:
        raise ValueError(
            f"{purpose} needs a dense {size:,} x {size:,} matrix "
            f"({8 * size**2 / 1e9:,.1f} GB for one copy); the limit is {DENSE_LIMIT:,} rows."
        )


def to_dense(matrix: Matrix) -> Array:
    """The matrix as a NumPy array."""
    return np.asarray(matrix.toarray() if sparse.issparse(matrix) else matrix, dtype=float)


def stacked(blocks: list[Matrix]) -> Matrix:
    """Matrices one under another, all dense or all sparse."""
    if len(blocks) == 1:
        return blocks[0]
    return sparse.vstack(blocks, "csr") if sparse.issparse(blocks[0]) else np.vstack(blocks)


def side_by_side(blocks: list[Matrix]) -> Matrix:
    """The same from left to right."""
    if len(blocks) == 1:
        return blocks[0]
    return sparse.hstack(blocks, "csr") if sparse.issparse(blocks[0]) else np.hstack(blocks)


def kron(pattern: Array, within: Matrix) -> Matrix:
    """A dense or sparse matrix, set in each block where a small pattern says."""
    if sparse.issparse(within):
        return sparse.kron(pattern, within, "csr")
    return np.kron(pattern, within)


def divide_or_zero(numerator: Array | float, denominator: Array) -> Array:
    """A ratio that is 0 where nobody is counted: an empty patch infects nobody."""
    if denominator.size and denominator.min() > 0:
        return np.asarray(numerator / denominator)
    result = np.zeros(np.broadcast(numerator, denominator).shape)
    np.divide(numerator, denominator, out=result, where=denominator > 0)
    return result


def read_only(matrix: Matrix) -> Matrix:
    """Lock a matrix that nothing else refers to, and return it."""
    if sparse.issparse(matrix):
        matrix.sum_duplicates()  # SciPy would otherwise sort it in place later
        for part in (matrix.data, matrix.indices, matrix.indptr):
            part.setflags(write=False)
    else:
        matrix.setflags(write=False)
    return matrix


def group_sizes(state: Array) -> Array:
    """Head counts to measure errors against. An empty group counts as the largest does."""
    head_count = state.sum(axis=0)
    return np.where(head_count > 0, head_count, head_count.max() or 1.0)
