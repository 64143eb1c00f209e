"""One copy of each checked matrix, however many models have it.

Models never change their matrices, so the thousand models of a schedule can all hold one.
"""

from weakref import WeakValueDictionary

import numpy as np
from scipy import sparse

from .arrays import Matrix


class SharedMatrices:
    """The locked matrices that have passed one kind of check, for as long as they are used."""

    def __init__(self) -> None:
        self._by_identity: WeakValueDictionary[int, Matrix] = WeakValueDictionary()
        self._by_sample: WeakValueDictionary[int, Matrix] = WeakValueDictionary()

    def __contains__(self, matrix: object) -> bool:
        return id(matrix) in self._by_identity and _is_locked(matrix)

    def share(self, matrix: Matrix) -> Matrix:
        """An equal matrix that is in use already, or else this one."""
        entries = _parts(matrix)[0].ravel()
        sample = np.append(entries[:: entries.size // 997 + 1], matrix.diagonal())
        key = hash((matrix.shape, sparse.issparse(matrix), sample.tobytes()))
        known = self._by_sample.get(key)
        if known is not None and _is_locked(known) and _are_equal(known, matrix):
            return known
        self._by_sample[key] = matrix
        self._by_identity[id(matrix)] = matrix
        return matrix


def _parts(matrix: Matrix) -> tuple[Matrix, ...]:
    return (
        (matrix.data, matrix.indices, matrix.indptr) if sparse.issparse(matrix) else (matrix,)
    )


def _is_locked(matrix: Matrix) -> bool:
    return not any(part.flags.writeable for part in _parts(matrix))


def _are_equal(first: Matrix, second: Matrix) -> bool:
    return first.shape == second.shape and all(
        map(np.array_equal, _parts(first), _parts(second))
    )
