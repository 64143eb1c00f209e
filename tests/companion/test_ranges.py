"""A parameter is held to its range, whether it comes from ``-p`` or from the notebook."""

from fractions import Fraction

import numpy as np
import pytest

from examples import ROOT
from multipatch.companion.layout import BookError, notebooks
from multipatch.companion.notebooks.parameters import checked_overrides
from multipatch.companion.page import Page
from multipatch.companion.ranges import Range

PAGES = notebooks(ROOT)
SHARES = Range([0.7, 0.4], least=0, most=1)
RATE = Range(0.1, least=0)
SHARED_RATE = Range(0.1, least=0, or_list_of=2)
SOME_RATES = Range([2.0, 0.5], least=1e-12, most=1e6, or_zero=True, not_all_zero=True)
PAIRS = Range([[0.3, 0.9], [0.5, 0.5]], least=0, below=1, any_length=True)
COUNT = Range(200, least=1, whole=True)
SEED = Range(1, least=0, whole=True, or_none=True)
PLACE = Range("here", words=["here", "there"])


@pytest.mark.parametrize(
    ("allowed", "value", "expected"),
    [
        (SHARES, 0.5, [0.5, 0.5]),
        (SHARES, (0, 1), [0, 1]),
        (SHARES, np.array([0.25, 1.0]), [0.25, 1.0]),
        (RATE, Fraction(1, 4), 0.25),
        (SHARED_RATE, 0.2, 0.2),
        (SHARED_RATE, [0.2, 0.3], [0.2, 0.3]),
        (SOME_RATES, [0, 3], [0, 3]),
        (PAIRS, [(0, 0.5)], [[0, 0.5]]),
        (COUNT, 1e2, 100),
        (COUNT, np.int64(3), 3),
        (SEED, None, None),
        (SEED, 2**70, 2**70),
        (PLACE, "there", "there"),
    ],
)
def test_a_value_in_range_takes_the_form_of_the_default(allowed, value, expected):
    assert repr(allowed.checked("x", value, "page")) == repr(expected)


@pytest.mark.parametrize(
    ("allowed", "values", "words"),
    [
        (SHARES, [[1.5, 0.4], -0.1, [0.5], [0.1] * 3, [[0, 1]] * 2], "2 numbers from 0 to 1"),
        (RATE, [-1, np.inf, np.nan, [1, 2], "1/2", True, None, 1j], "a number from 0 upwards"),
        (SHARED_RATE, [[1, 2, 3], [1, -2]], "a number from 0 upwards, or a list of 2"),
        (SOME_RATES, [0, [0, 1e-13]], "2 numbers from 1e-12 to 1e6 (or 0), not all 0"),
        (
            PAIRS,
            [[0.3, 0.9], [[0.3, 0.9], [0.5]], [[0, 1]]],
            "any number of lists of 2 numbers from 0 up to but not including 1",
        ),
        (COUNT, [0, 2.5, np.inf, np.nan], "a whole number from 1 upwards"),
        (SEED, [-1, 0.5], "a whole number from 0 upwards, or None"),
        (PLACE, ["Here", 1, ["here"]], '"here" or "there"'),
    ],
)
def test_any_other_is_refused_with_its_name_and_range(allowed, values, words):
    for value in values:
        with pytest.raises(BookError) as refusal:
            allowed.checked("x", value, "page")
        assert str(refusal.value) == f"x is {value!r}, but page takes {words}."


def test_a_page_refuses_a_typed_value_and_spreads_a_single_number(monkeypatch):
    monkeypatch.chdir(ROOT)
    with pytest.raises(BookError, match=r"alpha is \[1.5, 0.4\].* 2 numbers from 0 to 1"):
        Page("paper/2-1-model", {"alpha": [1.5, 0.4]})
    typed = {"alpha": 0.5}
    Page("paper/2-1-model", typed)
    assert typed == {"alpha": [0.5, 0.5]}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("gamma", "1e999", "gamma is inf, but paper/2-1-model takes a number from 0 to"),
        ("beta", "0", "beta is 0, but paper/4-1-disease-free takes .* not all 0"),
        ("alpha", "[0.1, 0.2, 0.3]", "takes 2 numbers from 0 to 1"),
        ("trials", "5/2", "takes a whole number from 1"),
        ("city", "Denver", 'takes "synthetic" or "denver"'),
    ],
)
def test_an_override_must_suit_every_chapter_that_has_it(name, text, message):
    with pytest.raises(BookError, match=message):
        checked_overrides([(name, text)], PAGES.values())


def test_an_override_need_not_suit_the_chapters_that_do_not_run():
    pairs = [("beta", "0"), ("gamma", "[0.1, 0.2]"), ("trials", "1e1")]
    found = checked_overrides(pairs, [PAGES["paper/2-1-model"]])
    assert repr(found) == "{'beta': [0, 0], 'gamma': [0.1, 0.2], 'trials': 10}"


def test_a_parameter_without_a_range_need_only_be_finite(book):
    chapter = [book / "book" / "tiny.ipynb"]
    assert checked_overrides([("rate", "-3")], chapter) == {"rate": -3}
    Page("tiny", {"rate": [-3, 1]})
    with pytest.raises(BookError, match="rate holds inf"):
        checked_overrides([("rate", "1e999")], chapter)
    with pytest.raises(BookError, match="rate holds nan"):
        Page("tiny", {"rate": np.nan})


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("rate = { least = 1 }", "has 0.5, but the range is a number from 1 upwards"),
        ("rate = { lest = 0 }", "at the range of rate: .*lest"),
        ('rate = { least = "none" }', "must be numbers"),
        ("rates = { least = 0 }", "at the range of rates: it needs a default"),
    ],
)
def test_a_faulty_range_is_named(book, line, message):
    record = book / "data" / "claims" / "tiny.toml"
    record.write_text(f"{record.read_text()}\n[ranges]\n{line}\n")
    with pytest.raises(BookError, match=message):
        Page("tiny", {})
