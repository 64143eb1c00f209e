"""The linear equations of one step of Newton's method towards an equilibrium.

A conserved total makes the Jacobian J singular. So J is bordered by the conservation laws C:

    | J   W C^T | | step |   | -f(x)           |
    | C   0     | | slip | = | C (healthy - x) |

The second row holds each total at its disease-free value. The slip is 0 but for rounding.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.linalg import LinearOperator, gmres, splu

from ..._common.arrays import Array, Matrix, group_sizes, to_dense
from ...models.base import Model

DENSE_SIZE = 400


class NewtonSteps:
    """Two steps from one state, which share a factorisation. A singular J gives NaN."""

    def __init__(self, model: Model, state: Array, healthy: Array, laws: Matrix) -> None:
        self._state = state
        self._laws = laws
        self._group_sizes = group_sizes(healthy)
        self._jacobian = model.linearise(state)
        drift = laws @ (healthy - state).ravel()
        self._target = np.concatenate([-model._rate_of_change(state).ravel(), drift])

    @cached_property
    def local(self) -> Array:
        """With the force of infection held fixed."""
        return self._solve_local(self._target).reshape(self._state.shape)

    def coupled(self) -> Array:
        """With the whole Jacobian."""
        if self._state.size <= DENSE_SIZE:
            solve = self._factorised(self._jacobian.dense("A step of Newton's method"))
            return solve(self._target).reshape(self._state.shape)
        return self._by_gmres() if np.isfinite(self.local).all() else self.local

    def _by_gmres(self) -> Array:
        """Solve (I + local^-1 effect cause) step = the local step."""
        through_force = self._jacobian._through_force()
        size = self._state.size
        # Measuring in shares of each count makes a village matter as much as a city.
        scale = (self._state + 1e-12 * self._group_sizes + np.abs(self.local)).ravel()

        def preconditioned(shares: Array) -> Array:
            response = np.zeros(self._target.size)
            response[:size] = through_force.apply(shares * scale)
            return np.asarray(shares + self._solve_local(response) / scale)

        operator = LinearOperator((size, size), matvec=preconditioned, dtype=float)
        target = self.local.ravel() / scale
        shares, _ = gmres(operator, target, rtol=1e-8, restart=80, maxiter=5)
        return np.asarray(scale * shares).reshape(self._state.shape)

    @cached_property
    def _solve_local(self) -> Callable[[Array], Array]:
        return self._factorised(self._jacobian.local)

    def _factorised(self, J: Matrix) -> Callable[[Array], Array]:
        """From a right-hand side of the bordered equations to their step."""
        size = self._state.size
        C = self._laws
        # A trace of damping keeps J invertible where a compartment has no way out.
        damping = 1e-16 * np.abs(self._jacobian.local.diagonal()).max()
        # W puts the slip where people are, or it would swamp a nearly empty compartment.
        W = (self._state / self._group_sizes + 1e-21).ravel()

        if size <= DENSE_SIZE:
            bordered = np.zeros((self._target.size, self._target.size))
            bordered[:size, :size] = to_dense(J) - damping * np.eye(size)
            bordered[:size, size:] = (C * W).T
            bordered[size:, :size] = C
            # LAPACK is called directly, because SciPy would warn of a singular matrix.
            factors, pivots, _ = lapack.dgetrf(bordered)
            return lambda target: lapack.dgetrs(factors, pivots, target)[0][:size]

        damped = J - damping * sparse.eye_array(size)
        bordered = sparse.block_array(
            [[damped, sparse.diags_array(W) @ C.T], [C, None]], format="csc"
        )
        try:
            solve = splu(bordered).solve
        except RuntimeError:
            return lambda target: np.full(size, np.nan)
        return lambda target: solve(target)[:size]
