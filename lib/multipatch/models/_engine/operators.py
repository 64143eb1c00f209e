"""The two matrices that a model hands to the analyses, kept in factors so they stay small."""

from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from ..._common.arrays import Array, Indices, Matrix, require_dense_size, to_dense


@dataclass(frozen=True)
class Product:
    """A square, non-negative matrix given as a product that need never be multiplied out.

    Attributes
    ----------
    factors
        Left to right. Each is a matrix, a ``LinearOperator``, or a vector that stands for
        a diagonal matrix.
    symmetric_form
        A symmetric product, where one is known, that has the same eigenvalues and keeps
        them when the rows of both are scaled alike.
    """

    factors: tuple[Matrix, ...]
    symmetric_form: "Product | None" = None

    @property
    def size(self) -> int:
        """The number of rows."""
        return int(self.factors[0].shape[0])

    @property
    def is_sparse(self) -> bool:
        """Whether every factor is sparse or diagonal."""
        return all(factor.ndim == 1 or sparse.issparse(factor) for factor in self.factors)

    @property
    def has_operator(self) -> bool:
        """Whether a factor can only be applied, and not read."""
        return any(isinstance(factor, LinearOperator) for factor in self.factors)

    def apply(self, vector: Array) -> Array:
        """The product times a vector."""
        for factor in reversed(self.factors):
            vector = factor * vector if factor.ndim == 1 else factor @ vector
        return vector

    def transpose(self) -> "Product":
        """The transposed product."""
        return Product(tuple(f.T for f in reversed(self.factors)), self.symmetric_form)

    def scale_rows(self, factors: Array) -> "Product":
        """The product with each row multiplied by a non-negative factor."""
        symmetric = self.symmetric_form
        if symmetric is not None:
            symmetric = Product((np.sqrt(factors), *symmetric.factors, np.sqrt(factors)))
        return Product((factors, *self.factors), symmetric)

    def operator(self) -> LinearOperator:
        """The product as SciPy's iterative solvers take it."""
        return LinearOperator(
            (self.size, self.size), matvec=lambda x: self.apply(x.ravel()), dtype=float
        )

    def multiply_out(self, purpose: str) -> Matrix:
        """The product as one matrix, sparse if its factors are."""
        if not self.is_sparse:
            require_dense_size(self.size, purpose)
        matrices = [sparse.diags_array(f) if f.ndim == 1 else f for f in self.factors]
        if self.has_operator:
            matrices.append(np.eye(self.size))
        product = reduce(lambda right, left: left @ right, reversed(matrices))
        return sparse.csr_array(product) if self.is_sparse else np.ascontiguousarray(product)

    def dense(self, purpose: str) -> Array:
        """The product as a NumPy array; ``purpose`` names the work if it is too large."""
        require_dense_size(self.size, purpose)
        return to_dense(self.multiply_out(purpose))


@dataclass(frozen=True)
class Linearisation:
    """A Jacobian, ``local + effect @ cause``, over the state flattened by compartment.

    ``local`` holds the force of infection fixed, and is sparse unless the model is small. The
    product, which would be far denser than its factors, is the response of that force to the
    state. At the disease-free state, their rows and columns for the infected are
    :math:`-V` and :math:`F`. In a large model with strata, ``mixing`` stands between the two
    factors. In any other it is None.
    """

    local: Matrix
    effect: Matrix
    cause: Matrix
    mixing: Matrix | None = None

    def apply(self, vector: Array) -> Array:
        """The Jacobian times a vector."""
        return np.asarray(self.local @ vector + self._through_force().apply(vector))

    def dense(self, purpose: str) -> Array:
        """The Jacobian as a NumPy array; ``purpose`` names the work if it is too large."""
        through_force = self._through_force().dense(purpose)  # which checks the size
        return to_dense(self.local) + through_force

    def _through_force(self, entries: Indices | None = None) -> Product:
        """All but ``local``, among some entries or all."""
        between = () if self.mixing is None else (self.mixing,)
        if entries is None:
            return Product((self.effect, *between, self.cause))
        return Product((self.effect[entries], *between, self.cause[:, entries]))
