"""Many copies of a small model side by side, as one sparse model.

No copy meets another, so K of the whole has the K of each copy as a block on its diagonal.
"""

from typing import Any

import numpy as np
from scipy import sparse

from ..._common.arrays import Array, Matrix, to_dense
from ...models._engine import Engine
from ...models._engine.terms import Term
from ...models._engine.travel import each_matrix
from ...models._grid import Grid
from ...models.base import Model
from ...models.patch_model import PatchModel
from .._checks import engine_of

# Beyond this many entries in a model's matrix, a loop costs little more than the copies.
_MOST_ENTRIES = 1000


def next_generation_stack(model: Model, grid: Grid) -> Array | None:
    """K at every point of a grid, or None where a loop over the points must do.

    That loop also names any fault by the model's own groups.
    """
    engine = engine_of(model)
    if engine is None or model._overridden or engine.force.mixing is not None:
        return None
    n = model.groups.size
    has_layers = model.argument_dimensions("beta") > 1
    if has_layers or n * engine.travel.patches.size > _MOST_ENTRIES or 0 in grid.shape:
        return None
    try:
        K = _side_by_side(engine, grid).next_generation()
    except ValueError:
        return None
    copies = int(np.prod(grid.shape))
    if K.size != copies * n:  # it has several rows for a group
        return None
    # One product gives the same column of every block.
    columns = [K.apply(np.tile(unit, copies)) for unit in np.eye(n)]
    return np.stack(columns, axis=-1).reshape(*grid.shape, n, n)


def _side_by_side(engine: Engine, grid: Grid) -> PatchModel:
    groups = engine.travel.groups.size
    patches = engine.travel.patches.size

    def end_to_end(value: Any, size: int) -> Array:
        return np.broadcast_to(value, (*grid.shape, size)).ravel()

    def block_diagonal(matrices: Matrix) -> Matrix:
        stack = np.broadcast_to(to_dense(matrices), (*grid.shape, groups, patches))
        blocks = stack.reshape(-1, groups, patches)
        positions = np.arange(len(blocks) + 1)
        return sparse.bsr_array((blocks, positions[:-1], positions)).tocsr()

    amounts = [
        end_to_end(_values_on_grid(term, engine, grid), groups)
        for term in engine.transitions.terms
    ]
    arguments = engine.transitions.arguments(amounts)
    for name, matrices in engine.travel.argument.items():
        arguments[name] = each_matrix(block_diagonal, grid.arrays.get(name, matrices))

    head_counts = {name: None for name in ("population", "recruitment") if name in grid.arrays}
    by_group: dict[str, Any] = {
        "mu": engine.rates.mu,
        "susceptibility": engine.force.susceptibility,
        **(head_counts or engine.demography.given),
    }
    for name, value in by_group.items():
        arguments[name] = end_to_end(grid.arrays.get(name, value), groups)
    arguments["beta"] = end_to_end(grid.arrays.get("beta", engine.force.beta), patches)
    return PatchModel(**arguments, incidence=engine.force.incidence)


def _values_on_grid(term: Term, engine: Engine, grid: Grid) -> Array:
    """A term's value by group, with leading dimensions for whatever it depends on."""
    groups = engine.travel.groups
    varied = {name: grid.arrays[name] for name in term.names if name in grid.arrays}
    if not varied:
        return term.value(engine.parameters, groups)
    if not callable(term.amount):
        return np.asarray(varied[term.amount])
    # A function is written for one model, and so it gets one point at a time.
    own = Grid(varied, dict.fromkeys(varied, 1))
    values = [term.value({**engine.parameters, **point}, groups) for point in own.points()]
    return np.reshape(values, (*own.shape, groups.size))
