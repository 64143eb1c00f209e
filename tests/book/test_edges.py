"""Every parameter has a range, and the chapters run at its edges without showing NaN."""

import re

import pytest

from chapter_code import PAGES, shown_by
from examples import ROOT
from multipatch.companion.notebooks.parameters import declared
from multipatch.companion.printed import page_data

FEW_CASES = {"trials": 8, "draws": 2, "grid_points": 11, "chance_runs": 100}
EMPTY_PATCH = {"alpha": [1, 0], "p": 1}
QUICK = [
    ("paper/2-1-model", {"alpha": 0.5, "beta": 0}),
    ("paper/3-3-bounds", {"trials": 1}),
    ("related/bichara-2015-sis", {"virtual_births": 1e-6}),
]
SLOW = [
    ("paper/3-1-reproduction-numbers", {"beta": 0}),
    ("paper/3-4-type-reproduction", {"example_beta": 0}),
    ("paper/4-1-disease-free", EMPTY_PATCH),
    ("paper/4-2-endemic", EMPTY_PATCH),
    ("paper/5-2-curves", {"beta": 0}),
    ("paper/5-2-curves", {"beta": [2, 0]}),
    ("paper/5-2-maps", {"beta": 0}),
    ("paper/5-3-large-scale", {"city_beta_max": 0.001, "city_gamma": 0}),
    ("paper/5-3-large-scale", {"city_recruitment": 0.001}),
    ("paper/6-status-dependent", EMPTY_PATCH),
    ("practice/ages", {"ages_r0": 0.01, "ages_travel": 0}),
    ("practice/ages", {"ages_r0": 20, "ages_gamma": 2, "ages_admitted": 1}),
    ("practice/chance", {"chance_r0": 0.8}),
    ("practice/control", {"city_gamma": 0}),
    ("practice/fitting", {"truth_beta": 0.001}),
    ("practice/fitting", {"truth_gamma": 30}),
    ("practice/italy", {"italy_reported": 1e-6}),
    ("practice/your-own-model", EMPTY_PATCH),
    ("practice/your-region", {"city_kappa": 0}),
    ("related/arino-delay", {"delay_advertising": 3}),
    ("related/arino-species-and-visitors", {"commuter_epsilon": 0, "commuter_departure": 0}),
    ("related/bichara-2015-outbreak", {"burnout_gamma": 1e-6}),
    ("related/five-papers", {"family_population": [0, 80_000]}),
    ("related/yin-endemic", {"yin_beta": [3, 0, 0.5]}),
]


@pytest.mark.parametrize("page", PAGES)
def test_every_parameter_has_a_range_with_limits(page):
    ranges = page_data(ROOT, page).ranges
    assert ranges.keys() == declared(PAGES[page]).keys()
    for name, parameter in declared(PAGES[page]).items():
        allowed = ranges[name]
        assert allowed.words or allowed.least >= 0, name
        if parameter.meaning.startswith("share of"):
            assert min(allowed.most, allowed.below) <= 1, name
        if parameter.meaning.startswith("random") or name == "seed":
            assert allowed.whole, name


@pytest.mark.parametrize(
    ("page", "typed"),
    QUICK + [pytest.param(*case, marks=pytest.mark.release) for case in SLOW],
    ids=str,
)
def test_a_chapter_runs_at_an_edge_and_shows_no_nan(page, typed):
    fewer = {name: FEW_CASES[name] for name in FEW_CASES.keys() & declared(PAGES[page])}
    text = shown_by(page, **(fewer | typed))
    assert not re.findall(r".*\bnan\b.*", text, flags=re.IGNORECASE)


@pytest.mark.parametrize(
    ("page", "typed", "message"),
    [
        ("related/arino-movement", {"graph_m31": 0, "graph_m32": 0}, "graph_m31 or graph_m32"),
        ("related/bichara-2015-outbreak", {"burnout_cases": 10_001}, "burnout_cases is"),
        ("paper/4-1-disease-free", EMPTY_PATCH | {"beta": [2, 0]}, "beta must be above 0"),
    ],
)
def test_values_that_do_not_go_together_are_named(page, typed, message):
    with pytest.raises(ValueError, match=message):
        shown_by(page, **typed)
