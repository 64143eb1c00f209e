"""A list of transitions, checked: first its shape, and then its numbers."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._common.arrays import Array
from ..._common.warnings import caution
from ...mobility.inputs import Axis
from .._compartments import NAMES_OF_A_RUN, checked_compartments
from ..transitions import Amount, Infection, Transition, is_number, short_form
from .rates import Contagion, Passage, Rates
from .strains import strains_of
from .terms import Term


class TransitionList:
    """Compartments, the transitions between them, and who transmits.

    Attributes
    ----------
    row
        The position of each compartment.
    passages, infections
        Each :class:`Transition`, and each :class:`Infection`.
    strains, strain_of
        From whom the infections are caught, and which of those each infection belongs to.
    infected
        Those that transmit, or can come to without being infected again.
    terms
        The amounts of the passages, of the infections and of the strains, in that order.
    """

    def __init__(
        self,
        compartments: Sequence[str],
        transitions: Iterable[Transition | Infection],
        infectious: Mapping[str, Amount] | Sequence[str] | None,
    ) -> None:
        self.compartments = checked_compartments(compartments, NAMES_OF_A_RUN)
        self.row = {name: row for row, name in enumerate(self.compartments)}

        steps = list(transitions) if isinstance(transitions, Iterable) else [transitions]
        for step in steps:
            self._check_ends(step)
        self.passages = [step for step in steps if isinstance(step, Transition)]
        self.infections = [step for step in steps if isinstance(step, Infection)]
        # Where the passages, and then the infections, stood in the list as it was written.
        self._order = sorted(range(len(steps)), key=lambda k: isinstance(steps[k], Infection))

        if not self.infections:
            raise ValueError("transitions has no Infection, so nobody is ever infected.")
        self.strains, self.strain_of = strains_of(self.infections, infectious)
        self.terms = [
            *(Term(step.rate, f"the rate of {step}") for step in self.passages),
            *(Term(s.susceptibility, f"the susceptibility of {s}") for s in self.infections),
            *(term for strain in self.strains for term in strain.terms.values()),
        ]
        for step, strain in zip(self.infections, self.strain_of, strict=True):
            for name in self.strains[strain].terms:
                self._require_known(name, "infectious" if step.by is None else step)

        transmitting = {name for strain in self.strains for name in strain.transmitting}
        infected = self._upstream(transmitting)
        self.infected = tuple(name for name in self.compartments if name in infected)
        self._after_infectious = self._downstream(transmitting) - transmitting
        self._check_infection(transmitting)
        self._warn_of_merged_strains(transmitting)

    def arguments(self, amounts: Sequence[Amount] | None = None) -> dict[str, Any]:
        """What declares this list, or one with other amounts in place of ``terms``."""
        remaining = iter(amounts or [term.amount for term in self.terms])
        passages = [replace(step, rate=next(remaining)) for step in self.passages]
        infections = [replace(s, susceptibility=next(remaining)) for s in self.infections]
        strains = [{name: next(remaining) for name in strain.terms} for strain in self.strains]
        infectious = None
        for k, strain in enumerate(self.strain_of):
            if infections[k].by is None:
                infectious = strains[strain]
            else:
                infections[k] = replace(infections[k], by=strains[strain])
        steps = [*passages, *infections]
        return {
            "compartments": self.compartments,
            "transitions": tuple(steps[k] for k in np.argsort(self._order)),
            "infectious": infectious,
        }

    def rates(self, parameters: Mapping[str, Any], groups: Axis) -> Rates:
        """The numbers under some parameters, such that every case comes to an end."""
        values = (term.value(parameters, groups) for term in self.terms)
        row = self.row
        passages = [
            Passage(row[step.source], row[step.target] if step.target else None, next(values))
            for step in self.passages
        ]
        infections = [
            Contagion(row[step.source], row[step.target], next(values), strain)
            for step, strain in zip(self.infections, self.strain_of, strict=True)
        ]
        strains = [{row[name]: next(values) for name in s.terms} for s in self.strains]
        rates = Rates(passages, infections, strains, parameters["mu"])
        if not rates.mu.all():  # or else death ends every case
            self._require_an_end(rates, groups)
        return rates

    def _downstream(self, start: set[str], avoiding: Collection[str] = ()) -> set[str]:
        """Some compartments, and those that passages lead to from them."""
        arcs = [(t.source, t.target) for t in self.passages if t.target]
        return _reachable(start, [(a, b) for a, b in arcs if b not in avoiding])

    def _upstream(self, end: set[str]) -> set[str]:
        """Some compartments, and those from which passages lead to them."""
        return _reachable(end, [(t.target, t.source) for t in self.passages if t.target])

    def _require_known(self, name: object, where: object) -> None:
        if name not in self.compartments:
            raise ValueError(
                f"{where} names {name!r}, which is none of the compartments "
                f"{list(self.compartments)}."
            )

    def _check_ends(self, step: object) -> None:
        if not isinstance(step, Transition | Infection):
            raise ValueError(f"transitions has {step!r}, but takes Transition and Infection.")
        if step.source is None:
            raise ValueError(f"{step} has no source. Give births as recruitment.")
        self._require_known(step.source, step)
        if step.target is not None or isinstance(step, Infection):
            self._require_known(step.target, step)
        if step.source == step.target:
            raise ValueError(f"{step} leads back to where it starts, and so moves nobody.")

    def _check_infection(self, transmitting: set[str]) -> None:
        first = self.compartments[0]
        for step, strain in zip(self.infections, self.strain_of, strict=True):
            if first in self.strains[strain].transmitting:
                where = "infectious" if step.by is None else step
                raise ValueError(f"{where} names {first!r}, but the first are the uninfected.")
            if step.by is not None and not self.strains[strain].terms:
                raise ValueError(f"{step} is caught from nobody.")
        if not any(step.target in self.infected for step in self.infections):
            raise ValueError(
                f"nobody is infectious after {self.infections[0]}: no transitions lead from "
                f"{self.infections[0].target!r} to one of infectious, {sorted(transmitting)}."
            )
        if first in self.infected:
            unwell = transmitting | {step.target for step in self.infections}
            healthy = self._downstream({first}, avoiding=unwell)
            culprit = next(
                t for t in self.passages if t.source in healthy and t.target in unwell
            )
            raise ValueError(
                f"{culprit} makes people infectious who have met no case, so there is no "
                "disease-free state. Write it as an Infection, or give imports."
            )

    def _warn_of_merged_strains(self, transmitting: set[str]) -> None:
        """Two courses of illness would share the cases out, by susceptibilities below 1."""
        whole = [s for s in self.infections if is_number(s.susceptibility, 1)]
        for step, strain in zip(self.infections, self.strain_of, strict=True):
            if step.by is not None or not is_number(step.susceptibility, 1):
                continue
            own = self._downstream({step.target}) & transmitting
            for rival in (s for s in whole if s.source == step.source):
                other = self._downstream({rival.target}) & self.strains[strain].transmitting
                if own and other and own.isdisjoint(other):
                    caution(
                        f"{step} is caught from all of infectious, and so from the cases of "
                        f"{rival} too: their reproduction numbers add up. If they are two "
                        f"strains, say from whom each is caught, as in by={{{min(own)!r}: 1}}."
                    )
                    return

    def _require_an_end(self, rates: Rates, groups: Axis) -> None:
        """A case ends by death, by leaving the infected, or by a passage to where it ends."""
        leaving = rates.leaving(len(self.compartments))
        ends = np.tile(rates.mu > 0, (len(self.compartments), 1))
        for name, row in self.row.items():
            if name not in self.infected:
                ends[row] = True
            elif name in self._after_infectious:
                # Without a relapse, to stay recovered for ever is an end too.
                ends[row] |= leaving[row] == 0
        for _ in self.infected:  # no way out is longer than this
            for source, target, rate in rates.passages:
                target_ends = True if target is None else ends[target]
                ends[source] |= (rate > 0) & target_ends
        if not ends.all():
            raise ValueError(self._why_endless(~ends, leaving, groups))

    def _why_endless(self, endless: Any, leaving: Array, groups: Axis) -> str:
        # A compartment that nobody leaves is the plainest cause, so it is named first.
        dead_ends = endless & (leaving == 0)
        group, row = np.argwhere((dead_ends if dead_ends.any() else endless).T)[0]
        name = self.compartments[row]
        place = groups.name(int(group))
        exits = [step for step in self.passages if step.source == name]

        if not dead_ends.any():
            cause = f"in {place}, {exits} leads only to other infected compartments"
        elif exits:
            total = " + ".join(short_form(step.rate).strip("'") for step in exits)
            cause = f"{total} + mu of {place} is 0"
        else:
            cause = f"mu of {place} is 0 and nothing else leaves {name!r}"

        steps: list[Transition | Infection] = [*self.infections, *self.passages]
        entrances = [step for step in steps if step.target == name]
        way_in = f" by {entrances[0]}" if entrances else ""
        way_out = f", such as {exits[0]} at a positive rate" if exits else ""
        return (
            f"{cause}, so a case never ends. Those who enter {name!r}{way_in} need a way "
            f"out{way_out}."
        )


def _reachable(start: set[str], arcs: list[tuple[str, str]]) -> set[str]:
    reached = set(start)
    while further := {head for tail, head in arcs if tail in reached} - reached:
        reached |= further
    return reached
