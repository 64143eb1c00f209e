"""What marking rests on. Otter itself runs in test_new_environment.py."""

import json

import numpy as np
import pytest

from examples import ROOT
from multipatch.cli import main
from multipatch.companion.course.marking import mark_folder
from multipatch.companion.page import Page
from multipatch.companion.printed import all_page_data
from tiny_book import write_book


def test_each_numerical_answer_has_a_test(course):
    written = {(path.parent.name, path.stem[3:]) for path in (course / "otter").rglob("*.py")}
    recorded = all_page_data(ROOT).items()
    assert written == {
        (page.rpartition("/")[2], answer) for page, data in recorded for answer in data.answers
    }


def test_a_page_keeps_an_answer_as_it_was_given(tmp_path, monkeypatch):
    monkeypatch.chdir(write_book(tmp_path))
    page = Page("tiny", {"rate": 0.5})
    answer = np.array([1.0])
    page.answer("double", answer)
    answer *= 3
    assert page.answers == {"double": [1.0]}


@pytest.mark.parametrize(
    ("options", "cause"),
    [(["--course", "."], "exercises DIR --otter"), (["--seconds", "0"], "a time above 0")],
)
def test_marks_names_what_is_wrong(course, tmp_path, monkeypatch, capsys, options, cause):
    monkeypatch.chdir(tmp_path)
    assert main(["marks", ".", "--course", str(course), *options]) == 1
    assert cause in capsys.readouterr().err


def test_a_damaged_notebook_gets_a_row_and_stops_no_other(tmp_path):
    cell = {"cell_type": "code", "source": "Page('lost')", "metadata": {}, "outputs": []}
    whole = {"nbformat": 4, "nbformat_minor": 4, "metadata": {}, "cells": [cell]}
    damaged = [
        [whole],
        whole | {"nbformat": "4"},
        whole | {"nbformat": 4.0},
        whole | {"nbformat_minor": "4"},
        whole | {"cells": None},
        whole | {"cells": [cell | {"source": None}]},
        whole | {"cells": [{"source": "", "metadata": {}}]},
    ]
    for number, notebook in enumerate(damaged):
        (tmp_path / f"{number}.ipynb").write_text(json.dumps(notebook))
    for encoding in ("utf-8-sig", "utf-16"):
        (tmp_path / f"{encoding}.ipynb").write_text(json.dumps(whole), encoding)
    table = mark_folder(tmp_path, tmp_path, seconds=1)
    assert list(table.problem[:-2]) == ["It cannot be read as a notebook."] * len(damaged)
    assert list(table.chapter[-2:]) == ["lost", "lost"]
