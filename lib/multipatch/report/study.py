"""From a region and a few options to the model that is reported on, with every assumption."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import Region, ResidenceSEIRS, calibrate, local_reproduction_numbers, r0
from .._common.arrays import Array
from .diseases import Disease
from .first_cases import first_cases

# Section 5.3 of Akuno et al., per day.
DEFAULT_RATES = {"kappa": 1 / 7, "gamma": 1 / 14, "tau": 1 / 10, "psi": 0.003, "mu": 1 / 140}
ASSUMED_R0 = 2.0
_SOURCES = {
    "option": "the option --{}",
    "disease": "the option --disease",
    "column": "the zones table",
    "default": "section 5.3 of the paper",
    "assumed": "assumed",
}


@dataclass(frozen=True, eq=False)
class Study:
    """A region, its model and its first cases.

    ``sources`` says where each rate came from: ``"option"``, ``"disease"``, ``"column"``,
    ``"default"`` or, for beta, ``"assumed"``. ``cautions`` are the assumptions that a reader
    must not miss.
    """

    title: str
    region: Region
    model: ResidenceSEIRS
    initial: dict[str, Array]
    sources: dict[str, str]
    target_r0: float | None
    notes: tuple[str, ...]
    cautions: tuple[str, ...]
    disease: Disease | None = None

    @property
    def first_cases(self) -> Array:
        """The exposed and infectious of each zone at the start."""
        return np.asarray(sum(self.initial.get(name, 0.0) for name in "EI"))

    @property
    def mobility_is_irrelevant(self) -> bool:
        """Whether beta and the course of a case are the same everywhere (Theorem 3.1)."""
        model = self.model
        visited = self.region.residence.T @ model.population > 0
        inhabited = model.population > 0
        infectious_days = local_reproduction_numbers(model.replace(beta=1.0))
        return _alike(model.beta[visited | inhabited]) and _alike(infectious_days[inhabited])

    def source(self, rate: str) -> str:
        """Where a rate came from, in words."""
        scaled = rate == "beta" and self.target_r0 is not None
        origin = _SOURCES[self.sources[rate]].format(rate)
        return f"{origin}, scaled to R₀ = {self.target_r0:g}" if scaled else origin

    def summary(self) -> dict[str, Any]:
        """The main numbers, as plain data."""
        region, model = self.region, self.model
        local = local_reproduction_numbers(model)
        values = {name: getattr(model, name) for name in self.sources}
        return {
            "zones": len(region.zones),
            "residents": _count(model.population.sum()),
            "commuters": _count(region.flows.sum() - region.flows.diagonal().sum()),
            "zones_without_residents": int((model.population == 0).sum()),
            "away": region.away,
            "r0": r0(model),
            "r0_without_mobility": float(local.max()),
            "zones_above_threshold_alone": int((local > 1).sum()),
            "mobility_is_irrelevant": self.mobility_is_irrelevant,
            "target_r0": self.target_r0,
            "rates": {
                name: {"min": float(v.min()), "max": float(v.max()), "from": self.sources[name]}
                for name, v in values.items()
            },
            "notes": [*self.cautions, *self.notes],
            "disease": self.disease.name if self.disease else None,
        }


def study_of(
    region: Region,
    title: str,
    rates: Mapping[str, float] | None = None,
    target_r0: float | None = None,
    cautions: tuple[str, ...] = (),
    *,
    disease: Disease | None = None,
    start: str | None = None,
) -> Study:
    """Model a region. In order of precedence: ``rates``, the disease, a column, the default.

    The disease's R0 is the target, unless there is another or ``rates`` has beta.
    """
    if not region.population.sum() > 0:
        raise ValueError("no zone has any residents, so there is nothing to report.")
    rates = rates or {}
    layers: dict[str, Mapping[str, Any]] = {
        "assumed": {"beta": 1.0},
        "default": DEFAULT_RATES,
        "column": region.rates,
        "disease": disease.rates if disease else {},
        "option": rates,
    }
    chosen = {name: value for layer in layers.values() for name, value in layer.items()}
    sources = {name: source for source, layer in layers.items() for name in layer}
    model = ResidenceSEIRS(residence=region.residence, population=region.population, **chosen)

    cautions += _on_unused_columns(region, sources)
    if disease and target_r0 is None and "beta" not in rates:
        target_r0 = float(disease.r0)
        if sources["beta"] == "column":
            cautions += (
                f"--disease scales the column beta of the zones table to R0 = {target_r0:g}.",
            )
    if disease and disease.caution and _is_unchanged(disease, chosen, target_r0):
        cautions += (disease.caution,)
    if disease and sources["beta"] == "assumed":
        sources["beta"] = "disease"
    if sources["beta"] == "assumed" and target_r0 is None:
        target_r0 = ASSUMED_R0
        cautions += (
            "No transmission rate was given, so every zone has the beta that makes R0 equal "
            f"{ASSUMED_R0:g}. That R0 is an assumption, not a result. Add a column beta to "
            "the zones table, or give --beta or --r0.",
        )
    if target_r0 is not None:
        model = calibrate(model, target_r0)
    initial, note = first_cases(region, start)
    notes = (*region.notes, note)
    return Study(title, region, model, initial, sources, target_r0, notes, cautions, disease)


def _on_unused_columns(region: Region, sources: Mapping[str, str]) -> tuple[str, ...]:
    return tuple(
        f"--{name if sources[name] == 'option' else 'disease'} replaces the column {name} of "
        "the zones table, which is not used."
        for name in region.rates
        if sources[name] != "column"
    )


def _is_unchanged(disease: Disease, rates: Mapping[str, Any], target_r0: float | None) -> bool:
    has_own_periods = all(rates[name] == disease.rates[name] for name in ("kappa", "gamma"))
    return has_own_periods and target_r0 == disease.r0


def _alike(values: Array) -> bool:
    return bool(np.ptp(values) <= 1e-12 * values.max())


def _count(people: float) -> float:
    return int(people) if float(people).is_integer() else float(people)
