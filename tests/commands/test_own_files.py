"""`report`, `figure`, `run` and `refresh` replace what they wrote, and nothing else."""

import os
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from multipatch.cli import main
from multipatch.commands import exhibits
from multipatch.companion.notebooks import running
from multipatch.companion.notebooks.parameters import read_notebook
from multipatch.report import render
from tiny_book import everything_in

OUTPUTS = [
    ("report -o mine.html", "mine.html"),
    ("report -o mine.html", "mine.csv"),
    ("figure 1 -o mine.svg", "mine.svg"),
    ("figure 1 -o mine.svg", "mine.csv"),
    ("run tiny -o mine.ipynb", "mine.ipynb"),
]

pytestmark = pytest.mark.usefixtures("book")


@pytest.fixture
def work(monkeypatch):
    """Stand-ins for the kernels. The list grows each time that one of them is started."""
    started = []

    def report(*_):
        started.append("report")
        return b"<head></head>%d" % len(started), b"zone\n%d\n" % len(started)

    def figure(source, parameters, kind, number, environment):
        started.append("figure")
        picture = Path(*environment.values()).as_posix().partition(" ")[2]
        Figure(figsize=(1, 1)).savefig(picture)
        Path(picture).with_suffix(".csv").write_text(f"day,cases\n0,{len(started)}\n")

    def run(path, parameters):
        started.append("run")
        notebook = read_notebook(path)
        notebook.metadata.papermill = {"duration": len(started)}
        return notebook

    monkeypatch.setattr(render, "render", report)
    monkeypatch.setattr(exhibits, "_execute", figure)
    monkeypatch.setattr(running, "_run_as_far_as_it_goes", run)
    return started


def edit(path, old, new):
    Path(path).write_text(Path(path).read_text("utf-8").replace(old, new), "utf-8")


@pytest.mark.parametrize(("command", "file"), OUTPUTS)
@pytest.mark.parametrize("ours_at_first", [False, True])
def test_a_file_of_the_users_stops_the_command_before_its_work(
    book, work, capsys, command, file, ours_at_first
):
    if ours_at_first:
        assert main(command.split()) == 0
        work.clear()
    with open(file, "a") as mine:
        mine.write("my words")
    before = everything_in(book)
    assert main(command.split()) == 1
    error = capsys.readouterr().err
    assert f"{file} exists" in error
    assert "--force" in error
    assert not work
    assert everything_in(book) == before
    assert main([*command.split(), "--force"]) == 0
    assert b"my words" not in Path(file).read_bytes()


@pytest.mark.parametrize(("command", "file"), OUTPUTS)
def test_an_empty_file_and_then_our_own_are_replaced(work, command, file):
    Path(file).touch()
    assert main(command.split()) == 0
    first = Path(file).read_bytes()
    assert main(command.split()) == 0
    assert first not in (b"", Path(file).read_bytes())


def test_the_formats_of_a_figure_share_their_csv_but_a_report_does_not(work):
    for name in ("mine.png", "mine.pdf", "mine.png", "mine.svg"):
        assert main(["figure", "1", "-o", name]) == 0
    assert main(["report", "-o", "mine.html"]) == 1


@pytest.mark.parametrize(("width", "starts"), [(6.4, []), (7, ["figure"])])
def test_a_users_own_plot_and_data_are_not_taken_for_ours(book, work, width, starts):
    Figure(figsize=(width, 3)).savefig("figure-1.png", dpi=300)
    Path("figure-1.csv").write_text("x,y\n0,1\n")
    before = everything_in(book)
    assert main(["figure", "1"]) == 1
    assert everything_in(book) == before
    assert work == starts


def test_a_file_saved_during_the_work_is_kept(monkeypatch):
    def slow(*_):
        Path("report.csv").write_text("mine")
        return b"<head></head>", b"zone\n"

    monkeypatch.setattr(render, "render", slow)
    assert main(["report"]) == 1
    assert Path("report.csv").read_text() == "mine"
    assert not Path("report.html").exists()


@pytest.mark.notebooks
def test_a_failed_run_is_put_beside_the_earlier_one(capsys):
    assert main(["run", "tiny", "-o", "mine.ipynb"]) == 0
    earlier = Path("mine.ipynb").read_bytes()
    edit("book/tiny.ipynb", "rate / 0.3", "rate / 0")
    assert main(["run", "tiny", "-o", "mine.ipynb"]) == 1
    assert Path("mine.ipynb").read_bytes() == earlier
    assert os.path.join("_build", "runs", "tiny-1.ipynb") in capsys.readouterr().err
    assert "ZeroDivisionError" in Path("_build/runs/tiny-1.ipynb").read_text("utf-8")


@pytest.mark.notebooks
def test_an_edit_saved_during_a_refresh_is_kept_and_other_chapters_are_stored(capsys):
    # The chapter saves the edit for us, so that it always comes in the middle of the run.
    saving = "open('tiny.ipynb', 'a').write('   ') and rate / 0.3"
    edit("book/tiny.ipynb", "rate / 0.3", saving)
    before = Path("book/tiny.ipynb").read_bytes()
    assert main(["new", "other"]) == 0
    assert main(["refresh"]) == 1
    assert "tiny.ipynb was changed while it ran" in capsys.readouterr().err
    assert Path("book/tiny.ipynb").read_bytes() == before + b"   "
    assert read_notebook(Path("book/related/other.ipynb")).cells[1].execution_count == 1
