import pytest

from multipatch.companion.layout import BookError
from multipatch.companion.page import Page, VerdictChanged

pytestmark = pytest.mark.usefixtures("book")


def test_a_changed_verdict_raises_only_under_the_recorded_inputs():
    Page("tiny", {"rate": 0.6}).check({"ratio": 2.0})
    with pytest.raises(VerdictChanged, match=r"printed 1\.6667, recomputed 2\.0"):
        Page("tiny", {"rate": 0.5}).check({"ratio": 2.0})


def test_a_changed_parameter_is_announced_at_once(capsys):
    Page("tiny", {"rate": 0.5})
    assert capsys.readouterr().out == ""
    Page("tiny", {"rate": 0.6})
    said = capsys.readouterr().out
    assert "You have changed `rate`" in said
    assert "The words still describe the paper" in said


@pytest.mark.parametrize(
    ("value", "right", "message"),
    [
        (1.0002, True, "Correct"),
        (1.2, False, "Hint: Twice the rate."),
        (None, False, "in place of None"),
        ([1, 1], False, "one number"),
        ("one", False, "one number"),
    ],
)
def test_an_answer_is_marked(capsys, value, right, message):
    assert bool(Page("tiny", {}).answer("double", value)) is right
    assert message in capsys.readouterr().out


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"1.6667"', "1.6667", "at ratio: printed must be in quotes"),
        ('"reproduced"', '"fine"', "verdict is 'fine'"),
        ("where", "wher", "wher"),
        ("[inputs]", "[inputs", "cannot read"),
        ('"1/2"', '"1/0"', "'1/0' is no fraction"),
    ],
)
def test_a_faulty_record_is_named(book, old, new, message):
    record = book / "data" / "claims" / "tiny.toml"
    record.write_text(record.read_text().replace(old, new))
    with pytest.raises(BookError, match=message):
        Page("tiny", {})


def test_a_random_result_may_stray_by_four_standard_errors_and_the_bias():
    page = Page("tiny", {"rate": 0.5})
    page.expect("Heads", [0.461, 0.539], theory=0.5, error=0.01)
    page.expect("Heads", 0.549, theory=0.5, error=0.01, bias=0.01)
    for found in (0.459, 0.541, float("nan")):
        with pytest.raises(BookError, match=f"Heads: found {found}, but theory gives 0.5"):
            page.expect("Heads", [0.5, found], theory=0.5, error=0.01)
    Page("tiny", {"rate": 0.6}).expect("Heads", 0.9, theory=0.5, error=0.01)
