"""The live figures, worked as a reader works them, and held against the library."""

import json
import re
from unittest import mock

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from playwright.sync_api import expect
from scipy.optimize import brentq

import multipatch as mp
from examples import SITE
from multipatch.companion import live, plots
from multipatch.companion.scenarios import example_3_1, two_patch, two_patch_residence, with_r0
from website.pictures import coordinates

pytestmark = pytest.mark.site

PAGES = {
    "generations": "book/paper/3-1-reproduction-numbers.html",
    "safe-patches": "book/paper/3-1-reproduction-numbers.html",
    "reservoir": "book/paper/3-4-type-reproduction.html",
    "backward": "book/paper/4-2-endemic.html",
    "chance": "book/practice/chance.html",
}
# The chapters' examples, written out again.
RUNNING = two_patch([0.7, 0.4], 0.5)
PAIR = mp.ResidenceSEIRS(
    residence=np.eye(2), beta=[0.45, 0.09], kappa=0.2, gamma=[0.5, 0.1], population=1000
)
MIXED = mp.ResidenceSEIRS(
    residence=np.full((2, 2), 0.5),
    beta=1,
    kappa=0.2,
    gamma=[0.3, 0.02],
    psi=[0.2, 0],
    tau=0.1,
    mu=0.002,
    population=[900, 100],
)
DOWN = np.linspace(1.3, 0.6, 36)
DAYS = np.linspace(0, 120, 61)

READ_PICTURE = """(picture) => {
  const all = (selector) => [...picture.querySelectorAll(selector)];
  const ticks = (selector, along) =>
    all(selector).map((tick) => [Number(tick.getAttribute(along)), Number(tick.textContent)]);
  return {
    x: ticks(".x-tick", "x"),
    y: ticks(".y-tick", "y"),
    lines: [
      ...all("polyline").map((line) => [line.dataset.line, line.getAttribute("points")]),
      ...all(".threshold").map((line) => ["contour", line.getAttribute("d")]),
      ...all(".place").map((p) => ["place", `${p.cx.baseVal.value},${p.cy.baseVal.value}`]),
    ],
  };
}"""

STICKING_OUT = """(form) => {
  const frame = form.getBoundingClientRect();
  return [...form.querySelectorAll(":not(.visually-hidden, linearGradient, stop)")]
    .filter((part) => {
      const { left, right, width } = part.getBoundingClientRect();
      return width > 0 && (left < frame.left || right > Math.min(frame.right, innerWidth));
    })
    .map((part) => part.outerHTML.slice(0, 80));
}"""


class Figure:
    """One live figure on an open page."""

    def __init__(self, page, name):
        self.form = page.locator(f"#live-{name}-1")
        self.still = page.locator(f"#live-{name}-1 + img")
        self.caption = page.locator(f"#live-{name}-1 + img + p:has(.page-caption)")

    def predict(self, choice=None):
        radios = self.form.locator(f"[value={choice}]" if choice else "[type=radio]")
        radios.first.check()
        self.press("Check")
        return self

    def press(self, label):
        self.form.get_by_role("button", name=label).click()
        self.settle()

    def move(self, **values):
        for name, value in values.items():
            self.form.locator(f"[name={name}]").fill(f"{value:g}")
        self.settle()

    def settle(self):
        expect(self.form.locator("[aria-busy=true]")).to_have_count(0, timeout=120_000)

    def text(self, part):
        return self.form.locator(f".{part}").text_content()

    def numbers(self):
        texts = self.form.locator("dd").all_text_contents()
        return [float(text.replace("∞", "inf").removesuffix("%")) for text in texts]

    def lines(self, n):
        """By its key, the x and y values of each line in the nth picture."""
        picture = self.form.locator(".pictures > div").nth(n).evaluate(READ_PICTURE)
        found = {}
        for key, points in picture["lines"]:
            found.setdefault(key, []).append(np.array(coordinates(picture, points)))
        return found


@pytest.fixture
def opened(visit):
    return lambda name: Figure(visit(PAGES[name]), name).predict()


@pytest.fixture
def handed(visit):
    """Opens a figure as if its notebook had handed it another model."""

    def open_with(name, model, **settings):
        with mock.patch.object(live, "display") as display:
            live.attach(name, model, **settings)
        inputs = display.call_args.kwargs["metadata"]["multipatch"]["live"]["inputs"]
        built = (SITE / PAGES[name]).read_text(encoding="utf-8")
        body = re.sub(rf'(?<=data-live="{name}">)[^<]*', json.dumps(inputs), built)
        page = visit(PAGES[name])
        page.route(page.url, lambda route: route.fulfill(body=body, content_type="text/html"))
        page.reload()
        return Figure(page, name)

    return open_with


def travelling(model, away, **changes):
    return model.replace(residence=two_patch_residence(away, 1), **changes)


def generations_of(model, count):
    """The cases by generation, home patch and first case."""
    K = np.asarray(mp.next_generation_matrix(model))
    return np.array([np.linalg.matrix_power(K, g) for g in range(count + 1)])


def check_generations(figure, model, count):
    cases = generations_of(model, count)
    sizes = cases.sum(axis=1)
    growth = sizes[1:] / sizes[:-1]
    assert figure.numbers() == pytest.approx([*growth[-1], mp.r0(model)], abs=0.51e-3)
    factors, shares = figure.lines(0), figure.lines(1)
    for i in range(2):
        expected = [range(1, count + 1), growth[:, i]]
        np.testing.assert_allclose(factors[f"patch-{i + 1}"][0], expected, atol=1e-3)
        expected = 100 * cases[:, 0, i] / sizes[:, i]
        np.testing.assert_allclose(shares[f"patch-{i + 1}"][0][1], expected, atol=1e-3)
    np.testing.assert_allclose(factors["theory"][0][1], mp.r0(model), atol=1e-3)
    np.testing.assert_allclose(factors["one"][0][1], 1, atol=1e-3)


def test_the_generations_match_the_library(opened):
    figure = opened("generations")
    check_generations(figure, RUNNING, 6)
    for *away, beta2, count in [
        (0.03, 0.02, 1.5, 30),
        (1, 0, 3, 2),
        (0.9, 0.8, 0, 10),
        (0, 0, 0.2, 5),
        (1, 1, 0.5, 5),
    ]:
        figure.move(away1=away[0], away2=away[1], beta2=beta2, count=count)
        model = travelling(RUNNING, away, beta=[2, beta2])
        check_generations(figure, model, count)
        K = np.asarray(mp.next_generation_matrix(model))
        small, large = np.sort(np.abs(np.linalg.eigvals(K)))
        words = f" {small / large:.1%} of R₀" if K[0, 1] > 0 else "No infection passes"
        assert words in figure.text("meaning")
    figure.press("Back to the chapter")
    check_generations(figure, RUNNING, 6)


def test_a_chapter_may_start_between_a_sliders_steps_or_beyond_its_end(handed):
    model = two_patch([1 / 3, 0.123], 0.5, beta=[0.7, 4.567])
    figure = handed("generations", model, generations=4).predict()
    check_generations(figure, model, 4)
    figure.move(count=9)
    check_generations(figure, model, 9)


def test_the_two_safe_patches_match_the_library(opened):
    figure = opened("safe-patches")
    for *away, days, words in [
        (0, 0, 10, "no higher and no lower"),
        (0, 0.5, 10, "above both"),
        (0.6, 0, 10, "below both"),
        (1, 1, 20, "above both"),
        (0.3, 0.8, 2, "no higher and no lower"),
        (0.7, 0, 1, "above both"),
    ]:
        figure.move(away1=away[0], away2=away[1], days=days)
        model = travelling(PAIR, away, gamma=[0.5, 1 / days], beta=[0.45, 0.9 / days])
        expected = [*mp.local_reproduction_numbers(model), mp.r0(model)]
        assert figure.numbers() == pytest.approx(expected, abs=0.51e-3)
        assert words in figure.text("meaning")
        assert ("cases multiply" in figure.text("meaning")) == (mp.r0(model) > 1)
        for i in range(2):
            x, y = figure.lines(0)[f"patch-{i + 1}"][0]
            shares = np.where(np.arange(2) == i, x.round(4)[:, None], away)
            curve = mp.r0_grid(model, residence=two_patch_residence(shares, 1))
            np.testing.assert_allclose(y, curve, atol=1e-3)
        contour = figure.lines(1)["contour"][0].T.clip(0, 1)
        assert (len(contour) > 0) == (days != 2)  # Theorem 3.1
        if len(contour):
            on_it = mp.r0_grid(model, residence=two_patch_residence(contour, 1))
            np.testing.assert_allclose(on_it, 1, atol=0.01)


def test_the_numbers_of_the_patches_match_the_library_on_both_sides_of_the_pole(opened):
    figure = opened("reservoir")
    for beta2, *away in [
        (0.7, 0.16, 0.16),
        (0.735, 0.16, 0.16),
        (0.74, 0.16, 0.16),
        (0.9, 0, 0),
        (0.3, 0.01, 0),
        (1, 0.9, 0.3),
    ]:
        figure.move(beta2=beta2, away1=away[0], away2=away[1])

        def matrix(rate, away=away):
            model = travelling(example_3_1(), away, beta=[0.1, max(rate, 0)])
            return np.asarray(mp.next_generation_matrix(model))

        def numbers(rate):
            return [*mp.type_reproduction_numbers(matrix(rate)), mp.r0(matrix(rate))]

        assert figure.numbers() == pytest.approx(numbers(beta2), abs=0.51e-3)
        assert ("has no limit" in figure.text("meaning")) == np.isinf(numbers(beta2)[0])
        lines = figure.lines(0)
        for n, key in enumerate(("patch-1", "patch-2", "r0")):
            x, y = lines[key][0][:, :-2:40]
            expected = [numbers(rate)[n] for rate in x.round(4)]
            np.testing.assert_allclose(y, expected, atol=1e-3)
        has_pole = matrix(1)[0, 1] > 0 and matrix(1)[1, 1] > 1
        assert ("theory" in lines) == has_pole
        if has_pole:
            assert matrix(lines["theory"][0][0, 0])[1, 1] == pytest.approx(1, abs=1e-4)
            assert lines["patch-1"][0][1, -1] == pytest.approx(4)  # the top of the plot

        # Count the cases that come home, and take them out of play.
        K, cases, home = matrix(beta2), np.array([1.0, 0.0]), []
        sums = figure.lines(1)["patch-1"][0][1, :-1]
        for _ in sums:
            cases = K @ cases
            home.append(cases[0])
            cases[0] = 0
        np.testing.assert_allclose(sums, np.cumsum(home), atol=1e-3)


def led_through(model, numbers, years):
    """The infectious at each R0 in turn, from the equilibrium at the first."""
    states = [mp.endemic_equilibrium(with_r0(model, numbers[0]))]
    for number in numbers[1:]:
        start = {name: getattr(states[-1], name) for name in "SEIR"}
        start["I"] = np.maximum(start["I"], [0, 1])
        states.append(mp.simulate(with_r0(model, number), start, [0, 365 * years]).final)
    return np.array([state.I.sum() for state in states])


def test_the_slow_path_and_the_equilibria_match_the_library(opened):
    figure = opened("backward")
    trip = np.r_[DOWN, DOWN[-2::-1]]
    for psi1, years in [(0.2, 5), (0.1, 1), (0.03, 2), (0, 10)]:
        figure.move(psi1=psi1, wait=years)
        model = MIXED.replace(psi=[psi1, 0])
        expected = led_through(model, trip, years)
        for n, across in enumerate([trip, years * np.arange(len(trip))]):
            lines = figure.lines(n)
            path = np.c_[lines["lowered"][0], lines["raised"][0][:, 1:]]
            np.testing.assert_allclose(path, [across, expected], atol=0.01)

        lines = figure.lines(0)
        upper, lower = lines["stable"][1], lines["unstable"][1]
        assert figure.numbers()[2] == pytest.approx(upper[0].min(), abs=0.0051)
        assert (lower.shape[1] > 1) == (upper[0].min() < 1)
        for branch, stable in ((upper, True), (lower, False)):
            for r0, cases in branch.T[5:-5:15]:
                if cases > 0.5:  # fewer cannot be read off the picture
                    check_equilibrium(with_r0(model, r0), cases, stable)


def check_equilibrium(model, cases, stable):
    """By the library's equations, the state with this many infectious is at rest."""

    def at_rest(force):
        E = force / (model.kappa + model.mu)
        I = model.kappa * E / (model.gamma + model.psi + model.mu)
        ratios = np.array([np.ones(2), E, I, model.gamma * I / (model.tau + model.mu)])
        return ratios * model.recruitment / (model.mu * ratios.sum(axis=0) + model.psi * I)

    force = brentq(lambda force: at_rest(force)[2].sum() - cases, 0, 0.1)
    state = at_rest(force)
    assert force == pytest.approx(model.beta[0] * cases / state.sum(), rel=1e-3)
    exact = model.replace(beta=force * state.sum() / cases)
    np.testing.assert_allclose(exact.derivative(state), 0, atol=1e-7)
    assert mp.stability(exact, dict(zip("SEIR", state, strict=True))).stable == stable


def test_the_epidemic_remembers_where_the_slider_has_been(opened):
    figure = opened("backward")
    figure.press("Clear the path")
    assert "lowered" not in figure.lines(0)
    expected = led_through(MIXED, np.r_[DOWN, DOWN[-2::-1]], 5)
    for r0, steps, words in [
        (0.9, 20, "both"),
        (0.6, 35, "no endemic state"),
        (0.9, 50, "both"),
        (1.1, 60, "only the endemic"),
    ]:
        figure.move(r0=r0)
        assert figure.numbers()[:2] == pytest.approx([r0, expected[steps]], abs=0.051)
        assert words in figure.text("meaning")


@pytest.mark.parametrize("motion", ["reduce", "no-preference"])
def test_the_trip_is_animated_only_for_those_who_allow_it(opened, motion):
    figure = opened("backward")
    figure.form.page.emulate_media(reduced_motion=motion)
    whole = figure.lines(0)["raised"]
    drawn_at_once = figure.form.get_by_role("button", name="Play").evaluate(
        "(play) => (play.click(), !!play.form.querySelector('polyline[data-line=raised]'))"
    )
    assert drawn_at_once == (motion == "reduce")
    figure.settle()
    np.testing.assert_array_equal(figure.lines(0)["raised"], whole)


@pytest.mark.parametrize(
    ("r0", "size", "cases", "draws"),
    [(2.5, 1, [1, 0], 10), (4, 2, [0, 1], 3), (1.5, 1, [5, 7], 3), (0.8, 1, [2, 0], 3)],
)
def test_the_random_runs_match_the_library_within_four_standard_errors(
    opened, r0, size, cases, draws
):
    figure = opened("chance")
    figure.move(r0=r0, size=size, cases1=cases[0], cases2=cases[1])
    model = with_r0(RUNNING, r0).replace(recruitment=9 * size)
    first = {"I": cases}
    q = mp.extinction_probability(model, first)
    np.testing.assert_allclose(figure.lines(1)["theory"][0][1], 100 * q, atol=0.01)
    smooth = mp.simulate(model, first, DAYS).I.sum(axis=1)
    np.testing.assert_allclose(figure.lines(0)["theory"][0], [DAYS, smooth], atol=0.01)

    ours, failed = [], []
    for _ in range(draws):
        lines = figure.lines(0)
        runs = np.array(lines.get("lasting", []) + lines.get("failed", []))[:, 1]
        np.testing.assert_allclose(runs, runs.round(), atol=0.01)  # whole people
        np.testing.assert_allclose(lines["I"][0][1], runs.mean(axis=0), atol=0.01)
        shown = [100 * len(lines.get("failed", [])) / len(runs), runs[:, -1].mean(), smooth[-1]]
        assert figure.numbers() == pytest.approx(shown, abs=0.051)
        ours.extend(runs.round())
        failed.append(figure.lines(1)["failed"][0][1] / 100)
        figure.press("Draw new runs")

    exact = mp.simulate_stochastic(model, first, DAYS, runs=2000, seed=0, progress=False)
    ours, theirs = np.array(ours), exact.I.sum(axis=2)
    weight = 1 / len(ours) + 1 / len(theirs)
    # The first two moments of the number infectious, early, in the rise and at the end.
    for n in (2, 10, 20, 60):
        for a, b in ((ours[:, n] ** k, theirs[:, n] ** k) for k in (1, 2)):
            assert abs(a.mean() - b.mean()) <= 4 * np.sqrt(np.r_[a, b].var() * weight)
    failed = np.mean(failed, axis=0)
    ended = ((exact.E + exact.I).sum(axis=2) == 0).mean(axis=0)
    for n in (2, 10, 60):
        pooled = np.average([failed[n], ended[n]], weights=[len(ours), len(theirs)])
        error = np.sqrt(abs(pooled * (1 - pooled)) * weight)
        assert abs(failed[n] - ended[n]) <= 4 * error + 1e-4  # and what a picture can show
    if r0 >= 2.5:
        # As in the chapter: each case uses up a share of the susceptible.
        bias = 1 / model.population.min()
        assert abs(failed[-1] - q) <= 4 * np.sqrt(q * (1 - q) / len(ours)) + bias


def test_the_seed_fixes_the_runs_and_the_button_draws_others(opened):
    figure = opened("chance")
    mean = figure.lines(0)["I"]
    np.testing.assert_array_equal(opened("chance").lines(0)["I"], mean)
    figure.press("Draw new runs")
    assert not np.array_equal(figure.lines(0)["I"], mean)
    figure.press("Back to the chapter")
    np.testing.assert_array_equal(figure.lines(0)["I"], mean)


def test_runs_too_fast_for_a_browser_keep_their_still_picture(handed):
    figure = handed("chance", with_r0(RUNNING, 1e6), days=120, runs=200, seed=1)
    expect(figure.form).to_have_count(0)
    expect(figure.form.page.locator(".live-still")).to_be_visible()


def library_answers():
    """For each figure: the right choice, and the library's number that explains it."""
    late = generations_of(RUNNING, 40)[-1].sum(axis=0)
    riskier = mp.next_generation_matrix(example_3_1(beta=[0.1, 0.77]))
    q = mp.extinction_probability(with_r0(RUNNING, 2.5), {"I": [1, 0]})
    return {
        "generations": ("ahead", f"patch 1 ends up with {late[0] / late[1]:.2f} times"),
        "safe-patches": ("second", f"{mp.r0(travelling(PAIR, [0, 1])):.2f} if those of"),
        "reservoir": ("infinite", f"{riskier[1, 1]:.3f}"),
        "backward": ("gone", f"{led_through(MIXED, DOWN[:21], 5)[-1]:.1f} people"),
        "chance": ("many", f"{q:.1%}"),
    }


@pytest.mark.parametrize("name", PAGES)
def test_nothing_shows_until_the_reader_has_committed(visit, name):
    right, reason = library_answers()[name]
    figure = Figure(visit(PAGES[name]), name)
    expect(figure.form.get_by_role("group", name="Predict first")).to_be_visible()
    figure.press("Check")  # without a choice
    figure.form.locator(f"[type=radio]:not([value={right}])").first.check()
    expect(figure.form.locator("svg, [type=range]")).to_have_count(0)
    for part in (figure.still, figure.caption):
        expect(part).to_have_count(1)
        expect(part).to_be_hidden()
    figure.press("Check")
    assert figure.text("outcome").startswith("Not so.")
    assert reason in figure.text("outcome")
    expect(figure.form.locator(f"label:has([value={right}])")).to_contain_text("the answer")
    expect(figure.form.get_by_role("radio").first).to_be_disabled()
    expect(figure.form.get_by_role("img")).to_have_count(2)


RESERVOIR = {"betaEnd": 1, "top": 4}
TRIP = {"lowest": 0.6, "highest": 1.3, "step": 0.02, "years": 5}
RUNS = {"days": 120, "runs": 20, "seed": 1}


@pytest.mark.parametrize(
    ("name", "model", "settings", "right"),
    [
        ("generations", two_patch(0), {"generations": 6}, "apart"),
        (
            "generations",
            travelling(PAIR, [0.2, 0.1], beta=0.3, gamma=0.1),
            {"generations": 6},
            "alike",
        ),
        ("safe-patches", PAIR.replace(beta=[0.09, 0.45], gamma=[0.1, 0.5]), {}, "first"),
        ("safe-patches", PAIR.replace(beta=[0.45, 0.1], gamma=0.5), {}, "neither"),
        ("reservoir", example_3_1(beta=[0.1, 0.3]), RESERVOIR, "small"),
        ("reservoir", example_3_1(beta=[0.1, 0.65]), RESERVOIR, "large"),
        ("backward", MIXED, TRIP | {"lowest": 0.84}, "stayed"),
        ("chance", with_r0(RUNNING, 0.8), RUNS, "most"),
    ],
)
def test_the_right_answer_follows_the_model(handed, name, model, settings, right):
    figure = handed(name, model, **settings).predict(right)
    assert figure.text("outcome").startswith("Right.")


@pytest.mark.parametrize("name", PAGES)
def test_the_keyboard_alone_works_it_and_a_screen_reader_is_told(visit, name):
    page = visit(PAGES[name])
    figure = Figure(page, name)
    figure.form.get_by_role("radio").first.focus()
    for key in ("ArrowDown", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(figure.form.locator(".outcome")).to_be_focused()
    figure.settle()
    at_first = figure.form.locator(".pictures").inner_html()
    for slider in figure.form.get_by_role("slider").all():
        before = figure.form.locator(".pictures").inner_html()
        page.keyboard.press("Tab")
        expect(slider).to_be_focused()
        expect(slider).to_have_css("outline-style", "solid")
        expect(slider).to_have_accessible_name(re.compile(r"\S"))
        at_end = float(slider.input_value()) == float(slider.get_attribute("max"))
        page.keyboard.press("ArrowLeft" if at_end else "ArrowRight")
        figure.settle()
        assert figure.form.locator(".pictures").inner_html() != before
    for text in figure.form.locator("dd, .meaning").all_text_contents():
        expect(figure.form.get_by_role("status")).to_contain_text(text.replace("∞", "infinite"))
    for button in figure.form.get_by_role("button").all():
        page.keyboard.press("Tab")
        expect(button).to_be_focused()
    page.keyboard.press("Enter")  # back to the chapter's values
    figure.settle()
    assert figure.form.locator(".pictures").inner_html() == at_first


def luminance(css_colour):
    parts = np.array(re.findall(r"[\d.]+", css_colour)[:3], dtype=float) / 255
    linear = np.where(parts <= 0.04045, parts / 12.92, ((parts + 0.055) / 1.055) ** 2.4)
    return linear @ [0.2126, 0.7152, 0.0722]


@pytest.mark.usefixtures("site")
@pytest.mark.parametrize("name", PAGES)
def test_it_works_offline_from_a_file_on_a_dark_phone_and_prints_its_still(browser, name):
    phone = {"width": 390, "height": 800}
    with browser.new_context(offline=True, viewport=phone) as context:
        # The theme logs an error until a reader has chosen a mode.
        context.add_init_script("localStorage.setItem('mode', 'dark')")
        page, faults = context.new_page(), []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda line: line.type != "error" or faults.append(line.text))
        page.on("request", lambda r: r.url.startswith("file:") or faults.append(r.url))
        page.goto((SITE / PAGES[name]).resolve().as_uri(), timeout=120_000)
        figure = Figure(page, name).predict()
        for end in ("min", "max"):
            for slider in figure.form.get_by_role("slider").all():
                if slider.get_attribute("name") != "size":  # which only makes the runs longer
                    slider.fill(slider.get_attribute(end))
            figure.settle()
            assert not re.search("NaN|Infinity|undefined", figure.form.inner_html())
            assert not figure.form.evaluate(STICKING_OUT)
        assert page.evaluate("document.documentElement.scrollWidth") <= 390

        # Contrast as WCAG defines it: 4.5 for text and 3 for lines.
        ground = luminance(page.evaluate("getComputedStyle(document.body).backgroundColor"))
        assert ground < 0.05
        for selector, paint, least in [
            ("text", "fill", 4.5),
            ("p, label, dd, button", "color", 4.5),
            ("polyline", "stroke", 3),
        ]:
            colours = figure.form.locator(selector).evaluate_all(
                "(all, paint) => all.map((each) => getComputedStyle(each)[paint])", paint
            )
            assert (min(map(luminance, colours)) + 0.05) / (ground + 0.05) >= least

        page.emulate_media(media="print")
        expect(figure.form).to_be_hidden()
        expect(figure.still).to_be_visible()
        expect(figure.caption).to_be_visible()
        assert not faults


def test_the_lines_have_the_colours_of_the_book(opened):
    form = opened("backward").form
    for key, colour in {"lowered": plots.VERMILION, "raised": plots.BLUE}.items():
        rgb = tuple(round(255 * share) for share in to_rgb(colour))
        line = form.locator(f"polyline[data-line={key}]").first
        expect(line).to_have_css("stroke", f"rgb{rgb}")


def test_without_javascript_the_still_pictures_show(browser, site):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(f"{site}/{PAGES['generations']}")
        stills = page.locator(".live-still, .live-caption").all()
        assert [part.is_visible() for part in stills] == [True] * 4


@pytest.mark.usefixtures("site")
def test_a_page_loads_the_scripts_of_its_own_live_figures_and_no_others():
    for path in (SITE / "book").rglob("*.html"):
        own = {name for name, page in PAGES.items() if SITE / page == path}
        loaded = set(re.findall(r"_static/live/([\w-]+)\.", path.read_text(encoding="utf-8")))
        assert loaded & PAGES.keys() == own, path
        assert bool(loaded) == bool(own), path
