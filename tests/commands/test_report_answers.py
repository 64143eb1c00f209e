"""The diseases, the first cases, the leading answers and the map, without a kernel."""

import json
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import multipatch as mp
from multipatch.cli import main
from multipatch.report import chance, figures
from multipatch.report.answers import answers, on_the_rates
from multipatch.report.diseases import DISEASES
from multipatch.report.doses import fewest_doses, r0_after
from multipatch.report.first_cases import find_zone
from multipatch.report.headline import on_scaled_beta
from multipatch.report.outbreak import follow
from multipatch.report.study import study_of

COVID = DISEASES["covid-19"]
CHANCE = "Chance that one case starts an outbreak"


def region(**columns):
    """Ashby sends many commuters to the second Newton, and fewer to the first."""
    flows = pd.DataFrame({"home": "01", "work": ["02", "03"], "commuters": [3000, 3100]})
    zones = {"zone": ["01", "02", "03"], "name": ["Ashby", "Newton", "Newton"]}
    return mp.read_commuting(flows, pd.DataFrame(zones | {"population": 20_000} | columns))


def lead(study, days=365):
    return answers(study, follow(study.model, study.initial, days))


@pytest.mark.parametrize(
    ("name", "r0", "generation"),
    [("influenza", 1.46, 1.6 + 1.0), ("covid-19", 2.2, 7.5), ("measles", 15, 8 + 5)],
)
def test_a_disease_has_its_published_r0_and_generation_time(capsys, name, r0, generation):
    assert main(["report", "--disease", name.upper(), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    rates = {key: rate["max"] for key, rate in found["rates"].items()}
    assert (found["disease"], found["r0"]) == (name, pytest.approx(r0))
    assert 1 / rates["kappa"] + 1 / rates["gamma"] == pytest.approx(generation)
    assert rates["tau"] == rates["psi"] == rates["mu"] == 0


def test_an_option_wins_over_the_disease_and_the_disease_over_a_column():
    town = region(beta=[0.1, 0.2, 0.4], kappa=9.0)
    study = study_of(town, "", {"gamma": 0.5}, disease=COVID)
    assert (study.model.kappa[0], study.model.gamma[0]) == (1 / 5.2, 0.5)
    np.testing.assert_allclose(study.model.beta / study.model.beta[0], [1, 2, 4])
    assert mp.r0(study.model) == pytest.approx(2.2)
    assert [c.split()[1] for c in study.cautions] == ["replaces", "scales"]
    assert "changed by --gamma" in on_the_rates(study, 0)
    assert mp.r0(study_of(town, "", {}, 3, disease=COVID).model) == pytest.approx(3)
    assert mp.r0(study_of(town, "", {"beta": 2}, disease=COVID).model) == pytest.approx(4.6)


def test_only_the_defaults_in_use_are_warned_of():
    assert "a life lasts 140 days" in on_the_rates(study_of(region(), ""), 0)
    warning = on_the_rates(study_of(region(), "", {"mu": 0}), 13_800)
    assert "life" not in warning
    assert "23% of the residents" in warning


@pytest.mark.parametrize(("text", "zone"), [("02", 1), ("3", 2), (" ASHBY", 0)])
def test_a_zone_is_found_by_code_or_name(text, zone):
    assert find_zone(region(), text) == zone


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Ashbee", r"nearest are Ashby \(01\)\."),
        ("newton", r"fits 2 zones.*\(02\), Newton \(03\)"),
        ("xyz", "zones begin Ashby"),
        ("03", "no susceptible residents"),
    ],
)
def test_a_wrong_start_is_refused_with_a_way_on(text, message):
    with pytest.raises(ValueError, match=message):
        study_of(region(R=[0, 0, 20_000]), "", start=text)


def test_start_replaces_the_cases_of_the_table_and_keeps_its_immune():
    study = study_of(region(E=[4, 0, 0], I=[5, 0, 0], R=7), "", start="02")
    assert list(study.first_cases) == [0, 10, 0]
    assert list(study.initial["R"]) == [7, 7, 7]
    assert "are not used" in study.notes[-1]


def test_the_answers_agree_with_the_final_size_and_the_branching_process():
    study = study_of(region(I=[1, 0, 0]), "", disease=COVID)
    found = lead(study)
    size = 60_000 * brentq(lambda z: z - 1 + np.exp(-2.2 * z), 0.1, 1)  # 50,620
    assert found.cards["Infections by day 365"][0] == "51,000"
    assert 0.97 * size < found.band.infections[0] < size < found.band.infections[1]
    assert found.cards[CHANCE][0] == f"{1 - 1 / 2.2:.0%}"
    assert found.band.died_out / found.band.runs == pytest.approx(1 / 2.2, abs=0.1)
    assert found.band.peak_day[0] < int(found.cards["Peak"][0][4:]) < found.band.peak_day[1]
    assert list(found.arrivals.index) == ["Newton (03)", "Newton (02)"]
    assert lead(study).cards == found.cards


def test_the_immune_lower_the_chance_of_an_outbreak():
    study = study_of(region(R=18_000), "", disease=DISEASES["measles"])
    assert chance.outbreak_chance(study) == pytest.approx(1 - 1 / (15 * 0.1))


@pytest.mark.parametrize(
    ("r0", "cases", "words"),
    [
        (1.2, 2, "From 2 first cases, the infection usually dies out"),
        (2.2, 1, "From 1 first case, an outbreak is likely"),
    ],
)
def test_the_first_lines_say_how_likely_an_outbreak_is_and_then_how_large(r0, cases, words):
    found = lead(study_of(region(I=[cases, 0, 0]), "", {}, r0, disease=COVID), 1000)
    share = brentq(lambda z: z - 1 + np.exp(-r0 * z), 0.1, 1)
    assert found.headline == (
        f"{words}: the chance of an outbreak is {1 - r0**-cases:.0%}. If there is one, about "
        f"{round(60_000 * share, -3):,.0f} of the 60,000 residents are infected by day 1,000."
    )


def test_below_the_threshold_the_first_lines_count_the_chains():
    # Each of ten cases has 0.8 + 0.8 ** 2 + ... = 4 descendants.
    found = lead(study_of(region(), "", {}, 0.8, disease=COVID))
    assert "cannot sustain an outbreak. About 40 more infections" in found.headline


def test_where_infection_repeats_the_first_lines_count_the_ill():
    # Without births or deaths, those who are not susceptible divide as 7 : 14 : 10 days.
    found = lead(study_of(region(), "", {"mu": 0, "psi": 0}, 1.1), 5000)
    ill = 60_000 * (1 - 1 / 1.1) * 14 / 31
    assert f"about {round(ill, -2):,.0f} of the 60,000 residents are ill" in found.headline


def test_a_scaled_column_is_set_beside_one_beta_everywhere():
    def words(town):
        study = study_of(town, "", disease=COVID)
        return on_scaled_beta(study, follow(study.model, study.initial, 365))

    told = words(region(beta=[0.1, 0.1, 0.4]))
    assert "1 of the 3 zones could sustain" in told
    assert "about 51,000 infections" in told  # the final size at R0 = 2.2
    assert words(region(beta=0.3)) == words(region()) == ""


@pytest.mark.parametrize("budget", [0, 500, 1260, 2900])
def test_the_fewest_doses_bring_each_isolated_zone_to_its_threshold(budget):
    model = mp.ResidenceSEIRS(
        residence=np.eye(3), beta=[0.4, 0.2, 0.05], kappa=1, gamma=0.1, tau=0, population=1000
    )
    least = 1000 * (1 - 1 / 4) + 1000 * (1 - 1 / 2)
    known = {budget: r0_after(model, mp.allocate_doses(model, budget)), 0: mp.r0(model)}
    found = fewest_doses(model, known)
    assert least * (1 - 1e-6) <= found <= 1.01 * least


def test_the_map_marks_where_the_outbreak_starts():
    town = region(x=[0, 5, 9], y=[1, 2, 3])
    figure = figures.map_of(town, pd.Series([3, 0, 7]), "Day", first_cases=np.array([0, 4, 0]))
    plt.close(figure)
    assert figure.axes[0].collections[-1].get_offsets().tolist() == [[5, 2]]


def test_the_page_says_why_there_is_no_band(monkeypatch):
    assert "whole first case" in lead(study_of(region(I=0.2), ""), 30).sentences[-1]
    monkeypatch.setattr(chance, "_MOST_DRAWS", 1)
    found = lead(study_of(region(), ""), 30)
    assert found.band is None
    assert "would take too long" in found.sentences[-1]


@pytest.mark.parametrize("west", [0, 177])
def test_shapes_are_filled_and_their_holes_are_not(west):
    def at(x, y):
        return (west + x + 180) % 360 - 180, y

    def square(x, half):  # always anticlockwise, even as a hole
        corners = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
        return np.array([at(x + half * a, half * b) for a, b in corners])

    town = region(longitude=[at(x, 0)[0] for x in (2, 7, 11)], latitude=0.0)
    shapes = {"01": [[square(2, 2), square(2, 1)]], "02": [[square(7, 1)]]}
    figure = figures.map_of(replace(town, shapes=shapes), pd.Series([0, np.nan, 1]), "A value")
    figure.canvas.draw()
    pixels = np.asarray(figure.canvas.buffer_rgba())[::-1, :, :3] / 255
    places = figure.axes[0].transData.transform([(west + x, 0) for x in (0.5, 2, 7.5, 11)])
    plt.close(figure)
    low, high = plt.get_cmap("viridis")([0.0, 1.0])[:, :3]
    found = [pixels[int(y), int(x)] for x, y in places]
    np.testing.assert_allclose(found, [low, [1] * 3, [0.83] * 3, high], atol=0.02)


def test_shapes_in_metres_are_not_drawn_as_degrees():
    town = region(longitude=[-105.0, -104.9, -104.8], latitude=39.7)
    square = np.array([(0, 0), (900, 0), (900, 900), (0, 900), (0, 0)])
    shapes = {z: [[square + np.array([5e5 + 1e3 * k, 44e5])]] for k, z in enumerate(town.zones)}
    figure = figures.map_of(replace(town, shapes=shapes), pd.Series([0, 0.5, 1]), "A value")
    left, right = figure.axes[0].get_xlim()
    plt.close(figure)
    assert 499_000 < left <= 500_000 < 502_900 <= right < 504_000


def test_covid_says_that_it_doubles_faster_than_its_source(capsys):
    study = study_of(region(), "", disease=COVID)
    days = np.array([0, 40, 50])
    infectious = mp.simulate(study.model, {"I": 1e-6}, days).I.sum(axis=1)
    doubling = 10 / np.log2(infectious[2] / infectious[1])
    assert main(["report", "--disease", "covid-19", "--json"]) == 0
    told = capsys.readouterr().err
    assert f"double every {doubling:.1f} days" in told
    assert "observed 7.4 days" in told  # Li et al. (2020)


@pytest.mark.parametrize(
    ("rates", "r0"), [({"gamma": 0.2}, None), ({"beta": 1}, None), ({}, 3)]
)
def test_that_doubling_time_is_not_claimed_for_other_rates(rates, r0):
    assert "double" not in " ".join(study_of(region(), "", rates, r0, disease=COVID).cautions)
