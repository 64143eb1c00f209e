"""The explorer, worked as a reader works it, and held against the library.

Pictures are read as a reader reads them too: positions become values through the tick labels.
"""

import re

import numpy as np
import pytest
from matplotlib import colormaps
from matplotlib.colors import to_rgb
from playwright.sync_api import expect

import multipatch as mp
from examples import SITE
from multipatch.companion import plots
from multipatch.companion.scenarios import akuno, two_patch, two_patch_residence
from website.pictures import coordinates, value_at

pytestmark = pytest.mark.site

PAGE = "book/explorer.html"
ENDS = {"alpha": 1, "p": 1, "beta": 3}
BETA = akuno("two_patch")["beta"]

READ_PICTURE = """(figure) => {
  const all = (selector) => [...figure.querySelectorAll(selector)];
  const numbers = (node, ...names) => names.map((name) => Number(node.getAttribute(name)));
  const ticks = (selector, along) =>
    all(selector).map((tick) => [...numbers(tick, along), Number(tick.textContent)]);
  const canvas = figure.querySelector("canvas");
  const size = canvas?.width;
  return {
    x: ticks(".x-tick", "x"),
    y: ticks(".y-tick", "y"),
    lines: Object.fromEntries(
      all("polyline").map((line) => [line.dataset.line, line.getAttribute("points")])),
    ...(canvas && {
      barTicks: ticks(".bar-tick", "y"),
      bar: numbers(all(".bar")[0], "y", "height"),
      place: numbers(all(".place")[0], "cx", "cy").join(),
      threshold: all(".threshold")[0].getAttribute("d"),
      size,
      pixels: canvas.getContext("2d").getImageData(0, 0, size, size).data.join(),
    }),
  };
}"""


def setting(alpha, p, beta=BETA):
    return {"alpha": list(alpha), "p": list(p), "beta": list(beta)}


EDGES = {
    "nobody travels": setting([0, 0], [0.5, 0.5]),
    "patch 1 is empty": setting([1, 0], [1, 0.5]),
    "patch 2 is empty": setting([0.4, 1], [0, 1]),
    "the residents swap": setting([1, 1], [1, 1], [3, 3]),
    "they meet only where it is safe": setting([0.5, 0], [0.5, 0], [2, 0]),
    "they barely meet": setting([0.01, 0], [0.01, 0]),
    "no transmission": setting([0.3, 0.6], [0.5, 0.5], [0, 0]),
    "just below the threshold": setting([0, 0], [0, 0], [0.49, 0.5]),
    "travel can end it": setting([0.9, 0.1], [1, 1], [1, 0.3]),
}


@pytest.fixture
def page(visit):
    return visit(PAGE)


def part(page, name):
    return page.locator(f"#explorer-{name}")


def move_sliders(page, values):
    for name, pair in values.items():
        for patch, value in enumerate(pair, 1):
            part(page, f"{name}-{patch}").fill(f"{value:g}")


def r0_over(values, name, x, y):
    """The library's R0, with x and y in place of one pair of the setting."""
    varied = values | {name: np.stack([x, y], axis=-1)}
    residence = two_patch_residence(varied["alpha"], varied["p"])
    return mp.r0_grid(two_patch(), residence=residence, beta=varied["beta"])


def check_numbers(page, values):
    labels = page.locator(".explorer .value").all_text_contents()
    assert labels == [f"{values[name][i]:.2f}" for i in range(2) for name in ENDS]
    model = two_patch(**values)
    texts = page.locator(".explorer dd").all_text_contents()
    shown = [float(text.replace("∞", "inf")) for text in texts]
    expected = [mp.r0(model), *mp.type_reproduction_numbers(model)]
    assert shown == pytest.approx(expected, abs=0.51e-4), values
    assert ("persists" in part(page, "meaning").text_content()) == (expected[0] > 1)


def check_curves(page, values, days=100, patch=None):
    picture = part(page, "curves").evaluate(READ_PICTURE)
    lines = {key: coordinates(picture, points) for key, points in picture["lines"].items()}
    times = np.linspace(0, days, len(next(iter(lines.values()))[0]))
    run = mp.simulate(two_patch(**values), akuno("two_patch_initial"), times)
    if patch is None:
        expected = {"patch-1": run.I[:, 0], "patch-2": run.I[:, 1]}
    else:
        expected = {name: getattr(run, name)[:, patch - 1] for name in "SEIRN"}
    assert lines.keys() == expected.keys()
    for key, (x, y) in lines.items():
        np.testing.assert_allclose(x, times, atol=1e-5 * days)
        np.testing.assert_allclose(y, expected[key], atol=1e-3, err_msg=f"{key}, {values}")
        assert y.max() <= picture["y"][-1][1] + 1e-3


def check_map(page, values, name="alpha"):
    picture = part(page, "map").evaluate(READ_PICTURE)
    assert np.ravel(coordinates(picture, picture["place"])) == pytest.approx(values[name])

    steps = np.linspace(0, ENDS[name], picture["size"])
    x, y = np.meshgrid(steps, steps[::-1])
    r0 = r0_over(values, name, x, y)
    top, height = picture["bar"]
    low, high = value_at(picture["barTicks"], [top + height, top])
    pixels = np.array(picture["pixels"].split(","), dtype=int).reshape(*r0.shape, 4)
    colours = colormaps["viridis"]((r0 - low) / (high - low))
    np.testing.assert_allclose(pixels / 255, colours, atol=0.03, err_msg=str(values))

    crossed = r0.min() < 1 < r0.max()
    assert bool(picture["threshold"]) == crossed
    assert ("white line" in part(page, "map-note").text_content()) == crossed
    if crossed:
        line_x, line_y = np.clip(coordinates(picture, picture["threshold"]), 0, ENDS[name])
        np.testing.assert_allclose(r0_over(values, name, line_x, line_y), 1, atol=0.01)
        # No stretch is missing: the line passes wherever neighbours lie either side of 1.
        border = np.diff(r0 > 1, axis=0, append=r0[-1:] > 1)
        border |= np.diff(r0 > 1, axis=1, append=r0[:, -1:] > 1)
        gaps = np.hypot(x[border, None] - line_x, y[border, None] - line_y).min(axis=1)
        assert gaps.max() <= 1.001 * steps[1]


def check_everything(page, values):
    check_numbers(page, values)
    check_curves(page, values)
    check_map(page, values)


def test_every_scenario_of_tables_2_and_3_matches_the_library(page):
    tables = akuno("two_patch_tables")
    scenarios = {
        f"Table {n}: α = ({alpha[0]:g}, {alpha[1]:g}), p = {p:g}": setting(alpha, [p, p])
        for n in (2, 3)
        for p in tables["p"]
        for alpha in tables[f"table_{n}"]
    }
    assert len(scenarios) == 16
    assert part(page, "preset").locator("optgroup option").all_text_contents() == [*scenarios]
    check_everything(page, next(iter(scenarios.values())))

    move_sliders(page, {"beta": [0.1, 0.2]})
    assert part(page, "preset").locator(":checked").text_content() == "Your own setting"
    for label, values in scenarios.items():
        part(page, "preset").select_option(label=label)
        assert part(page, "preset").input_value() == label
        check_everything(page, values)


@pytest.mark.parametrize(
    ("name", "days", "patch"), [("alpha", 1000, None), ("p", 20, 1), ("beta", 100, 2)]
)
def test_edge_and_random_settings_match_the_library_in_every_view(page, name, days, patch):
    part(page, "axes").select_option(name)
    part(page, "days").select_option(str(days))
    part(page, "lines").select_option(str(patch or "infectious"))
    rng = np.random.default_rng(days)
    drawn = [
        setting(*(rng.integers(0, 100 * end + 1, 2) / 100 for end in (1, 1, most_beta)))
        for most_beta in (1, 1, 1, 3, 3, 3)
    ]
    for values in [*EDGES.values(), *drawn]:
        move_sliders(page, values)
        check_numbers(page, values)
        check_curves(page, values, days, patch)
        check_map(page, values, name)


def test_special_cases_are_explained_when_they_arise(page):
    words = ("1 is empty", "2 is empty", "1 is infinite", "2 is infinite", "reducible")
    for case, expected in {
        "nobody travels": ["reducible"],
        "patch 1 is empty": ["1 is empty"],
        "patch 2 is empty": ["2 is empty", "1 is infinite", "2 is infinite"],
        "they barely meet": ["2 is infinite"],
    }.items():
        move_sliders(page, EDGES[case])
        meaning = part(page, "meaning").text_content()
        assert [word for word in words if word in meaning] == expected, case


def test_travel_can_end_the_epidemic_as_the_page_suggests(page):
    move_sliders(page, EDGES["travel can end it"] | {"alpha": [0, 0]})
    expect(part(page, "map-note")).to_contain_text("white line")
    expect(part(page, "meaning")).to_contain_text("persists")
    move_sliders(page, {"alpha": [1, 0]})
    expect(part(page, "meaning")).to_contain_text("fades")


def test_the_keyboard_alone_works_every_control(page):
    part(page, "preset").focus()
    page.keyboard.press("ArrowDown")
    tables = akuno("two_patch_tables")
    alpha, p = tables["table_2"][1], tables["p"][0]
    check_numbers(page, setting(alpha, [p, p]))

    sliders = ["ArrowLeft", "End", "ArrowDown", "ArrowRight", "Home", "ArrowUp"]
    for key in [*sliders, "ArrowDown", "ArrowUp", "End"]:
        page.keyboard.press("Tab")
        expect(page.locator(".explorer :focus")).to_have_css("outline-style", "solid")
        page.keyboard.press(key)
    values = setting(
        [alpha[0] - 0.01, alpha[1] + 0.01], [1, 0], [BETA[0] - 0.01, BETA[1] + 0.01]
    )
    check_numbers(page, values)
    check_curves(page, values, days=20, patch=1)
    check_map(page, values, "beta")
    page.keyboard.press("Tab")
    assert page.locator(".explorer :focus").count() == 0


def test_a_screen_reader_is_told_the_controls_and_the_results(page):
    panel = page.get_by_role("form", name="Two-patch explorer")
    for symbol in ("α ?1", "α ?2", "p ?12", "p ?21", "β ?1", "β ?2"):
        expect(panel.get_by_role("slider", name=re.compile(f"{symbol}$"))).to_have_count(1)
    for label in ("Scenario", "Curves", "Days", "Map over"):
        expect(panel.get_by_role("combobox", name=label)).to_have_count(1)
    for description in ("through time", "Map of"):
        expect(panel.get_by_role("img", name=description)).to_have_count(1)

    values = EDGES["they barely meet"]
    move_sliders(page, values)
    model = two_patch(**values)
    first = mp.type_reproduction_numbers(model)[0]
    expect(panel.get_by_role("status")).to_contain_text(
        f"R₀ is {mp.r0(model):.4f}. Patch 1: {first:.4f}. Patch 2: infinite."
    )


def test_the_curves_have_the_colours_of_the_book(page):
    patches = {f"patch-{i + 1}": plots.PATCH_COLOURS[i] for i in range(2)}
    for choice, colours in (("infectious", patches), ("1", plots.COMPARTMENT_COLOURS)):
        part(page, "lines").select_option(choice)
        for key, colour in colours.items():
            rgb = tuple(round(255 * share) for share in to_rgb(colour))
            line = page.locator(f"polyline[data-line={key}]")
            expect(line).to_have_css("stroke", f"rgb{rgb}")


@pytest.mark.parametrize("width", [390, 1280])
def test_the_colours_of_the_map_lie_under_its_axes(visit, width):
    page = visit(PAGE, width=width)
    move_sliders(page, {"alpha": [0.25, 0.9]})
    area = part(page, "map").locator("canvas").bounding_box()
    dot = part(page, "map").locator(".place").bounding_box()
    across = (dot["x"] + dot["width"] / 2 - area["x"]) / area["width"]
    down = (dot["y"] + dot["height"] / 2 - area["y"]) / area["height"]
    assert [across, 1 - down] == pytest.approx([0.25, 0.9], abs=0.005)
    assert area["x"] + area["width"] < width


def test_a_setting_survives_a_reload_a_visit_elsewhere_and_being_shared(page, visit):
    values = EDGES["travel can end it"]
    move_sliders(page, values)
    part(page, "lines").select_option("2")
    part(page, "days").select_option("20")
    part(page, "axes").select_option("beta")
    shared = visit(f"{PAGE}?{page.url.partition('?')[2]}")
    page.reload()
    check_numbers(page, values)
    page.get_by_role("link", name="model (5)").click()
    page.go_back()
    for restored in (page, shared):
        check_numbers(restored, values)
        check_curves(restored, values, days=20, patch=2)
        check_map(restored, values, "beta")
        expect(part(restored, "refused")).to_be_hidden()


def test_a_chosen_scenario_survives_a_reload(page):
    (chosen,) = part(page, "preset").select_option(index=7)
    page.reload()
    expect(part(page, "preset")).to_have_value(chosen)


@pytest.mark.parametrize("asked", ["beta=5,1", "beta=0.333,1", "beta=1", "beta=,", "days=<b>7"])
def test_an_address_that_the_controls_cannot_show_is_not_guessed_at(visit, asked):
    page = visit(f"{PAGE}?alpha=0.2,0.3&p=1,0.25&{asked}")
    expect(part(page, "refused")).to_contain_text(asked)
    check_numbers(page, setting([0.2, 0.3], [1, 0.25]))


@pytest.mark.usefixtures("site")
def test_it_works_offline_from_a_file(browser):
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto((SITE / PAGE).resolve().as_uri(), timeout=120_000)
        move_sliders(page, EDGES["travel can end it"])
        check_everything(page, EDGES["travel can end it"])
