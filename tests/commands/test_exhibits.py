import pandas as pd
import pytest

from multipatch.cli import main
from tiny_book import multipatch, write_book

pytestmark = pytest.mark.notebooks


@pytest.mark.parametrize(
    ("kind", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")]
)
def test_a_figure_comes_with_its_data(tmp_path, kind, start):
    write_book(tmp_path)
    multipatch("figure", 1, "-p", "rate", 0.25, "--format", kind, cwd=tmp_path)
    assert (tmp_path / f"figure-1.{kind}").read_bytes().startswith(start)
    data = pd.read_csv(tmp_path / "figure-1.csv").to_dict("list")
    assert data == {"day": [0, 1], "cases": [1, 0.25]}


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("text", "Cases, 50% of x_1.\n\nday  cases\n---  ------\n0    1.0000\n1    0.5000\n"),
        ("csv", "day,cases\n0,1.0000\n1,0.5000\n"),
        (
            "latex",
            "\\caption{Cases, 50\\% of $x_1$.}\n\\begin{tabular}{ll}\n\\hline\nday & cases",
        ),
    ],
)
def test_a_table_in_each_format(tmp_path, kind, expected):
    assert expected in multipatch("table", 1, "--format", kind, cwd=write_book(tmp_path)).stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["figure", "2"], "there is no figure 2. The book has [1]."),
        (["figure", "1"], "figure-1.csv exists"),
        (["figure", "1", "--format", "pdf", "-o", "a.png"], "must end in .pdf"),
        (["table", "1", "-p", "beta", "1"], "The known ones are: rate."),
    ],
)
def test_a_bad_request_is_explained(tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(write_book(tmp_path))
    (tmp_path / "figure-1.csv").write_text("mine")
    assert main(arguments) == 1
    assert message in capsys.readouterr().err
