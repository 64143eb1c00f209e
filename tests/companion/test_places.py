"""The parts behind the index by number, the search and the links to the explorer."""

import pytest

from multipatch.companion.explorer import Setting
from multipatch.companion.layout import BookError
from multipatch.companion.numbering import items_in
from multipatch.companion.printed import page_data
from multipatch.companion.scenarios import two_patch
from multipatch.companion.site.passages import read_passages
from multipatch.companion.site.plain_math import plain_math


@pytest.mark.parametrize(
    ("text", "anchors"),
    [
        ("theorem 3.2, with 3.3 and 3.7", ["theorem-3-2", "theorem-3-3", "theorem-3-7"]),
        ("Corollaries 3.1 and 3.2", ["corollary-3-1", "corollary-3-2"]),
        ("Theorem 3.2, item 1", ["theorem-3-2"]),
        ("Lemma 2.2(ii), (1.6)", ["lemma-2-2", "equation-1-6"]),
        ("(3.9) to (3.11)", ["equation-3-9", "equation-3-10", "equation-3-11"]),
        ("Equation (33c)", ["equation-33c"]),
        ("Lemma A.1", ["lemma-a-1"]),
        ("Section 5.2 of Author (2020), observation 3", []),
    ],
)
def test_the_items_that_a_few_words_name(text, anchors):
    assert [item.anchor for item in items_in(text)] == anchors


def test_items_sort_as_a_paper_numbers_them():
    items = sorted(items_in("(3.10), (3.9a), (3.9), Theorem 4.1"), key=lambda item: item.order)
    assert [item.label for item in items] == ["4.1", "(3.9)", "(3.9a)", "(3.10)"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('"The lemma" = { at = "Proof" }', "at The lemma: it names no item"),
        ('"(4)" = { at = "" }', "`at` needs"),
        ('"(4)" = { at = "Proof", skipped = true }', "skipped"),
    ],
)
def test_a_faulty_place_is_refused_by_name(tmp_path, line, message):
    (tmp_path / "data" / "claims").mkdir(parents=True)
    (tmp_path / "data" / "claims" / "one.toml").write_text(f"[places]\n{line}\n")
    with pytest.raises(BookError, match=message):
        page_data(tmp_path, "one")


@pytest.mark.parametrize(
    ("tex", "text"),
    [
        (r"\Lambda / \mu_i", "Λ / μᵢ"),
        (r"d_S \to 0\text{,}", "dS → 0,"),
        (r"\mathbb{P}^{*T}", "P*ᵀ"),
        (r"e^{Lt}", "…"),
        (r"\begin{pmatrix} a & b \end{pmatrix}", "…"),
    ],
)
def test_a_formula_as_plain_text(tex, text):
    assert plain_math(tex) == text


def test_a_page_gains_only_ids_and_gives_up_no_folded_code():
    body = (
        '<section id="a"><h2>Title<a class="headerlink">#</a></h2>\n'
        '<p>One <span class="math">\\(\\beta &lt; 1\\)</span></p><p id="own">Two<br>lines</p>\n'
        '<details class="hide"><pre>secret()</pre></details>\n'
        '<details class="solution"><p>Why</p><pre>answer()</pre></details></section>'
    )
    marked, passages = read_passages(body)
    assert [(p.anchor, p.kind, p.text) for p in passages] == [
        ("a", "heading", "Title"),
        ("passage-1", "text", "One β < 1"),
        ("own", "text", "Two lines"),
        ("passage-2", "folded", "Why"),
    ]
    assert marked.replace(' id="passage-1"', "").replace(' id="passage-2"', "") == body
    assert '<p id="passage-2">Why' in marked


def test_a_setting_takes_beta_from_its_model():
    record = Setting(two_patch([0.7, 0.4], 0.5, beta=[1.2, 0.8]), [0.7, 0.4], 0.5).as_record()
    assert (record["alpha"], record["p"], record["beta"]) == ([0.7, 0.4], [0.5] * 2, [1.2, 0.8])


@pytest.mark.parametrize(
    "change",
    [{"gamma": 0.1}, {"psi": 0.003}, {"beta": 3.5}, {"beta": 0.125}, {"incidence": "density"}],
    ids=str,
)
def test_a_model_that_the_explorer_cannot_show_gets_no_link(change):
    assert Setting(two_patch(0.5, 0.5, **change), 0.5, 0.5).as_record() is None


def test_a_setting_must_be_that_of_its_model():
    with pytest.raises(BookError, match="do not give this model's residence"):
        Setting(two_patch([0.7, 0.4], 0.5), [0.4, 0.7], 0.5).as_record()
