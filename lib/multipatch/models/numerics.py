"""What the built-in models know in closed form, found numerically from a right-hand side."""

from collections.abc import Callable, Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import null_space

from ..mobility.arrays import Array, require_dense_size

Rate: TypeAlias = Callable[[Array], Array]
_MOST_ARGUMENTS = 3000


def differentiate(rate: Rate, state: Array) -> Array:
    """The Jacobian by second-order differences, taken upwards so no count turns negative."""
    require_dense_size(state.size, "Differentiating the equations")
    head_count = state.sum(axis=0)
    # A step must be small beside one person, and beside the group if counts are shares.
    least = np.minimum(np.where(head_count > 0, head_count, head_count.max() or 1.0), 1.0)
    steps, here = 1e-5 * (np.abs(state) + least), rate(state)
    columns = []
    for position in np.ndindex(state.shape):
        nudge = np.zeros(state.shape)
        nudge[position] = steps[position]
        near, far = rate(state + nudge) - here, rate(state + 2 * nudge) - here
        columns.append((4 * near - far).ravel() / (2 * steps[position]))
    return np.array(columns).T


def differentiate_arguments(
    function: Callable[[Mapping[str, Array]], float], arguments: Mapping[str, Array]
) -> dict[str, Array]:
    """The gradient of a function of changed arguments, by the same differences."""
    count = sum(value.size for value in arguments.values())
    if count > _MOST_ARGUMENTS:
        raise ValueError(
            f"this model is differentiated one number at a time, and has {count:,} of them; "
            f"the limit is {_MOST_ARGUMENTS:,}. Residence models have no such limit."
        )
    here, gradient = function({}), {}
    for name, value in arguments.items():
        gradient[name] = np.zeros(value.shape)
        for position in np.ndindex(value.shape):
            step, nudge = 1e-4 * (abs(value[position]) or 1e-2), np.zeros(value.shape)
            nudge[position] = step
            near, far = (function({name: value + k * nudge}) - here for k in (1, 2))
            gradient[name][position] = (4 * near - far) / (2 * step)
    return gradient


def come_to_rest(rate: Rate, start: Array, free: NDArray[np.bool_]) -> Array | None:
    """The state that the ``free`` rows settle in, if they do.

    Implicit Euler steps that grow without bound turn into Newton's method, and unlike it
    they keep every conserved total.
    """
    state, step = start.copy(), 1e-3
    moving = np.repeat(free, start.shape[1])
    for _ in range(120):
        change = rate(state)[free].ravel()
        jacobian = differentiate(rate, state)[np.ix_(moving, moving)]
        counts = state[free].ravel()
        turnover = np.abs(jacobian) @ (counts + 1e-6 * counts.max())
        if (np.abs(change) <= 1e-14 * turnover).all():
            return state
        if not counts.max() < 1e12 * (start.max() + 1):
            return None
        trial = counts + np.linalg.solve(np.eye(counts.size) / step - jacobian, change)
        if trial.min() < -1e-12 * counts.max():
            step /= 8
        else:
            state[free], step = np.maximum(trial, 0).reshape(-1, start.shape[1]), step * 4
    return None


def conserved_sums(rate: Rate, start: Array) -> Array:
    """Orthonormal rows that the rate of change is perpendicular to at many random states."""
    rng = np.random.default_rng(0)
    head_count = start.sum(axis=0)
    scale = np.where(head_count > 0, head_count, head_count.max() or 1.0) / len(start)
    states = scale * rng.uniform(0.1, 1.5, (start.size + 10, *start.shape))
    rates = np.array([rate(state).ravel() for state in states])
    sizes = np.linalg.norm(rates, axis=0)
    sizes[sizes == 0] = 1.0
    laws = null_space(rates / sizes, rcond=1e-12) / sizes[:, None]
    return np.asarray(np.linalg.qr(laws)[0].T)
