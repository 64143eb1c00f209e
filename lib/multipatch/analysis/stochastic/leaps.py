"""Leaps through time, with an error that falls as the square of the step.

The fixed rates are taken exactly, however many stages a person passes in one leap. Infection
takes its turn halfway through (Strang splitting). So no stage is lengthened, and nobody can
leave a compartment twice.
"""

from collections.abc import Callable
from functools import cache, partial
from itertools import pairwise

import numpy as np
from scipy import sparse

from ..._common.arrays import Array, divide_or_zero
from .events import NOT_COUNTED, Events, People
from .jumps import Jumps
from .passages import Passages, transition_probabilities


def leaps_between(start: float, end: float, step: float) -> int:
    """The number of equal leaps, each at most ``step``."""
    return int(np.ceil((end - start) / step * (1 - 1e-9)))


def advance(
    events: Events,
    state: People,
    stops: Array,
    rng: np.random.Generator,
    report: Callable[[float], None],
    step: float,
) -> People:
    """As :func:`exact.advance`."""

    @cache
    def passages(length: float) -> Jumps | Passages:
        return Jumps(events, length) if events.counted else Passages(events.rates, length)

    infections = cache(partial(Infections, events))
    state = state.copy()
    found = np.empty((stops.size - 1, *state.shape), np.int64)
    for stop, (start, end) in enumerate(pairwise(stops)):
        count = leaps_between(start, end, step)
        # Lengths that differ only by rounding share their tables.
        length = float(f"{(end - start) / count:.12g}")
        for leap in range(count):
            # The second half of one leap and the first half of the next make one draw.
            passages(length / 2 if leap == 0 else length).draw(state, rng)
            infections(length).draw(state, rng)
            report(start + leap * length)
        passages(length / 2).draw(state, rng)
        found[stop] = state
    return found


class Infections:
    """The new cases of one leap of length h.

    Each susceptible is infected with the chance 1 - exp(-lambda h). Those who fall ill early
    in the leap may already transmit, so lambda is averaged over its expected course.
    """

    def __init__(self, events: Events, length: float) -> None:
        self._events = events
        self._length = length
        self._last_forces: Array | None = None

        sources = events.sources.ravel()
        targets = events.targets.ravel()
        # Long, if at most about a fifth of the newly infected move on within one leap.
        stages_are_long = length * events.rates.sum(axis=1)[targets].max() <= 0.25
        self._force_changes_little = events.force_is_steady and stages_are_long

        # Splitting lets nobody who is exposed in a leap transmit within it. With a latency of
        # rate k, a case exposed at a random moment of the leap would in fact spend k h^2 / 6
        # of it infectious. Counting the exposed as they stand after h / 6 restores that share,
        # k h / 6, and counts them in full where the latency is far shorter than the leap.
        identity = sparse.eye_array(events.size + 1, format="csr")
        is_latent = sparse.diags_array((~events.is_infectious[targets]).astype(float))
        onset = (
            is_latent @ (transition_probabilities(events.rates, length / 6) - identity)[targets]
        )
        by_case = onset + identity[targets] - identity[sources]
        self._change_per_case = sparse.csr_array(by_case.T)[: events.size]

    def draw(self, state: People, rng: np.random.Generator) -> None:
        """Infect people of a state, and count them."""
        forces = self._mean_forces(state)
        sources = list(np.unique(self._events.sources[:, 0]))
        turns = [(source, self._length) for source in sources]
        if np.isin(self._events.targets[:, 0], sources).any():
            # One person may be infected twice in a leap. Half turns, there and back, let that
            # happen equally in either order.
            halves = [(source, self._length / 2) for source in sources[:-1]]
            turns = [*halves, turns[-1], *reversed(halves)]
        for source, length in turns:
            self._infect(state, source, length * forces, rng)

    def _mean_forces(self, state: People) -> Array:
        events = self._events
        at_risk = state[events.sources]

        def forces_after(share: float, forces: Array) -> Array:
            """Those after a share of the leap, if these held until then."""
            cases = at_risk * -np.expm1(forces * (-share * self._length))
            change = self._change_per_case @ cases.reshape(-1, state.shape[1])
            return events.forces(state[: events.size] + change)

        if self._force_changes_little:
            # The midpoint rule, for which the last leap's forces are a good enough start.
            guess = events.forces(state) if self._last_forces is None else self._last_forces
            self._last_forces = forces_after(0.5, guess)
            return self._last_forces
        # The classical rule of Runge and Kutta
        k1 = events.forces(state)
        k2 = forces_after(0.5, k1)
        k3 = forces_after(0.5, k2)
        k4 = forces_after(1.0, k3)
        return np.asarray((k1 + 2 * (k2 + k3) + k4) / 6)

    def _infect(
        self, state: People, source: int, hazards: Array, rng: np.random.Generator
    ) -> None:
        """Draw the cases in the compartment that begins at the entry ``source``.

        Several infections may compete for its people, and share them by their hazards.
        """
        events = self._events
        rivals = np.flatnonzero(events.sources[:, 0] == source)
        at_risk = events.sources[rivals[0]]
        # Each rival's hazard, with those of the rivals after it.
        remaining = hazards[rivals[::-1]].cumsum(axis=0)[::-1]
        infected = rng.binomial(state[at_risk], -np.expm1(-remaining[0]))
        state[at_risk] -= infected
        state[events.size : events.size + events.groups] += infected
        for rival, among in zip(rivals[:-1], remaining, strict=False):
            own = rng.binomial(infected, divide_or_zero(hazards[rival], among))
            self._arrive(state, rival, own)
            infected -= own
        self._arrive(state, rivals[-1], infected)

    def _arrive(self, state: People, infection: int, people: People) -> None:
        state[self._events.targets[infection]] += people
        counters = self._events.counters[infection]
        if counters[0] != NOT_COUNTED:
            state[counters] += people
