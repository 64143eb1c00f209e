"""A span step by step, with DOP853 or Radau, whose tolerances can be set anew for each step."""

import numpy as np
from scipy import sparse
from scipy.integrate import DOP853, OdeSolver, Radau

from ..._common.arrays import Array, Matrix
from ...models.base import Model
from ...models.patch_model import PatchModel
from .lsoda import Rate
from .tolerances import Tolerances

_DENSE_JACOBIAN_SIZE = 1200
_STEPS_PER_REVIEW = 40
_MOST_STEPS = 200_000


class Stepper:
    """Solves for the flat state and its counters, up to the time ``end``.

    ``method`` is "explicit", "stiff", or "auto" to start with the first and change if need be.
    If it ``tries_one_step``, it begins with the whole span, and shortens that if it must.
    """

    def __init__(
        self,
        model: Model,
        rate: Rate,
        end: float,
        method: str,
        tolerances: Tolerances,
        tries_one_step: bool = False,
    ) -> None:
        self.tries_one_step = tries_one_step
        self.model = model
        self.end = end
        self.method = method
        self.tolerances = tolerances
        self.rate = rate

    def run(self, t: float, start: Array, moments: Array, states: Array) -> Array:
        """Return the vector at the end, and fill ``states`` at the ``moments`` on the way."""
        timed = self._may_read_time()
        solver = self._new_solver(t, start)
        filled = 0
        last_jump = -np.inf
        most = _MOST_STEPS + 10 * moments.size + int((self.end - t) / self.tolerances.max_step)
        for step in range(1, most):
            tick = 1e-12 * max(abs(solver.t), 1.0)  # the shortest time that counts
            solver.atol = self.tolerances.absolute(solver.y)
            solver.max_step = self.tolerances.max_step
            ahead = np.searchsorted(moments, solver.t + tick)
            if timed and ahead < moments.size:
                # A solver sees nothing between its stages, so no step passes a reported time.
                solver.max_step = min(solver.max_step, moments[ahead] - solver.t)
            with np.errstate(over="ignore", invalid="ignore"):  # such a step is rejected
                failure = solver.step()

            if not timed and self._may_read_time():
                # The equations have just looked at the time. Start again, with bounded steps.
                return self.run(t, start, moments, states)
            if solver.status == "failed" and timed and solver.t > last_jump + 1e3 * tick:
                # No step is short enough to cross a jump that fills an empty compartment.
                # One of Euler's does, and it is too short to err.
                last_jump = min(solver.t + tick, self.end)
                across = solver.y + tick * self.rate(last_jump, solver.y)
                solver = self._new_solver(last_jump, across)
                continue
            if solver.status == "failed" or not np.isfinite(solver.y).all():
                raise RuntimeError(f"the solver failed at t = {solver.t:g}: {failure}")

            reached = int(np.searchsorted(moments, solver.t, side="right"))
            if reached == filled + 1 and moments[filled] == solver.t:
                states[filled] = solver.y  # to interpolate would take three more evaluations
                filled = reached
            elif reached > filled:
                states[filled:reached] = solver.dense_output()(moments[filled:reached]).T
                filled = reached
            if solver.status == "finished":
                return np.asarray(solver.y)
            is_due = self.method == "auto" and step % _STEPS_PER_REVIEW == 0
            if is_due and self._is_stiff(solver):
                self.method = "stiff"
                solver = self._new_solver(solver.t, solver.y)
        raise RuntimeError(f"the solver took {most:,} steps to reach t = {solver.t:g}.")

    def _may_read_time(self) -> bool:
        """The overridden equations of a subclass may do so without telling."""
        return self.model.depends_on_time or self.model._equations_in is not None

    def _new_solver(self, t: float, flat: Array) -> OdeSolver:
        allowed = {"rtol": self.tolerances.rtol, "atol": self.tolerances.absolute(flat)}
        if self.tries_one_step and self.method != "stiff":
            return DOP853(self.rate, t, flat, self.end, first_step=self.end - t, **allowed)
        if not np.isfinite(self.rate(t, flat)).all():
            raise RuntimeError(f"the equations give no finite rate of change at t = {t:g}.")
        if self.method == "stiff":
            return Radau(self.rate, t, flat, self.end, jac=self._jacobian, **allowed)
        return DOP853(self.rate, t, flat, self.end, **allowed)

    def _jacobian(self, t: float, flat: Array) -> Matrix:
        """It serves Newton's method, which tolerates an approximation. Counters get zeros."""
        model = self.model
        size = len(model.compartments) * model.groups.size
        counters = flat.size - size
        state = flat[:size].reshape(-1, model.groups.size)
        if flat.size <= _DENSE_JACOBIAN_SIZE:
            return np.pad(model.linearise(state, t).dense("A stiff run"), (0, counters))
        # The fast rates are local, and in a subclass of a list they are taken to be the list's.
        if isinstance(model, PatchModel) and "linearise" not in model._overridden:
            local = model._engine.linearise(state).local
        else:
            local = model.linearise(state, t).local
        return sparse.block_diag([local, sparse.csr_array((counters, counters))], "csc")

    def _is_stiff(self, solver: OdeSolver) -> bool:
        """Whether stability and not accuracy limits the step, with many steps still to go."""
        steps_to_go = (self.end - solver.t) / solver.step_size
        if steps_to_go < 500 + solver.n / 2:  # too few to pay for the factorisations
            return False
        # A few power iterations on differences of the rate estimate the fastest mode.
        here = self.rate(solver.t, solver.y)
        nudge = 1e-7 * (np.linalg.norm(solver.y) or 1.0)
        direction = np.random.default_rng(0).normal(size=solver.n)
        for _ in range(8):
            direction *= nudge / (np.linalg.norm(direction) or 1.0)
            direction = self.rate(solver.t, solver.y + direction) - here
        fastest_mode = np.linalg.norm(direction) / nudge
        # DOP853 is stable up to a product of about 6.
        return bool(solver.step_size * fastest_mode > 3.0)
