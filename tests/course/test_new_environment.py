"""The plain form's first cell, and marking with Otter, in environments that start empty."""

import csv
import io
import os
import re
import shutil
import subprocess
import venv

import nbformat
import pytest

from examples import ROOT
from git_snapshot import snapshot_url
from multipatch.cli import main
from multipatch.companion.layout import notebooks
from multipatch.companion.notebooks.parameters import read_notebook
from multipatch.companion.site.launch import BRANCH, REPOSITORY

pytestmark = pytest.mark.install

BOUNDS = "book/paper/3-3-bounds.ipynb"


def run(*command, cwd, **settings):
    own = {k: v for k, v in os.environ.items() if k not in ("VIRTUAL_ENV", "PYTHONPATH")}
    own |= {"PIP_CONSTRAINT": str(ROOT / "requirements.txt"), **settings}
    return subprocess.run(list(map(str, command)), cwd=cwd, env=own, capture_output=True)


def new_environment(folder, *requirements):
    venv.create(folder, with_pip=True)
    done = run(folder / "bin/pip", "install", "--quiet", *requirements, cwd=folder)
    assert done.returncode == 0, done.stderr.decode()
    return folder / "bin"


def test_the_first_cell_installs_what_the_chapters_need(tmp_path, monkeypatch):
    monkeypatch.setenv(REPOSITORY, "OWNER/NAME")
    monkeypatch.delenv(BRANCH, raising=False)
    assert main(["exercises", str(tmp_path / "course"), "--plain"]) == 0
    tools = new_environment(
        tmp_path / "env", "ipykernel", "nbclient"
    )  # an editor's own Jupyter
    snapshot = snapshot_url(ROOT, tmp_path / "repository").removeprefix("git+")
    # The cell runs as it is written, and git finds that address on this machine.
    settings = {
        "GIT_CONFIG_COUNT": "1",
        "GIT_CONFIG_KEY_0": f"url.{snapshot}.insteadOf",
        "GIT_CONFIG_VALUE_0": "https://github.com/OWNER/NAME",
        "PATH": f"{tools}{os.pathsep}{os.environ['PATH']}",
    }
    alone = tmp_path / "downloads"
    alone.mkdir()
    chapter = shutil.copy(tmp_path / "course" / BOUNDS, alone)
    done = run(tools / "jupyter-execute", "--inplace", chapter, cwd=alone, **settings)
    assert done.returncode == 0, done.stderr.decode()
    assert "l = 1.01082128" in (alone / "3-3-bounds.ipynb").read_text("utf-8")

    sources = [
        cell.source for path in notebooks(ROOT).values() for cell in read_notebook(path).cells
    ]
    modules = set(
        re.findall(r"^(?:from|import) ([\w.]+)(?: import| as|$)", "\n".join(sources), re.M)
    )
    done = run(tools / "python", "-c", f"import {', '.join(modules)}", cwd=alone)
    assert done.returncode == 0, done.stderr.decode()
    assert run(tools / "python", "-c", "import sphinx", cwd=alone).returncode


def submission(source, target, **changes):
    """A copy of a chapter in which each starter's line `NAME = None` is changed."""
    notebook = read_notebook(source)
    for cell in notebook.cells:
        for name, value in changes.items():
            cell.source = cell.source.replace(f"{name} = None", f"{name} = {value}")
    notebook.metadata.kernelspec.name = "a-kernel-of-the-students"
    target.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, target)


def test_otter_marks_right_wrong_and_blank_work(course, plain_course, tmp_path):
    pinned = ROOT / "requirements-otter.txt"
    tools = new_environment(tmp_path / "env", "-c", pinned, f"{ROOT}[otter]")
    work = tmp_path / "handed in"
    # Each column of the exercise's matrix adds up to 0.7, and the bounds are 0.9804 and 1.0131.
    submission(course / BOUNDS, work / "right.ipynb", prediction=0.7, bounds=[0.98, 1.01])
    submission(course / BOUNDS, work / "=wrong.ipynb", prediction=1.1, bounds="'no idea'")
    submission(course / BOUNDS, work / "blank.ipynb")
    submission(course / BOUNDS, work / "error.ipynb", prediction="1 / 0", bounds=[0.98, 1.01])
    submission(plain_course / BOUNDS, work / "plain/3-3 (1).ipynb", prediction=0.7)
    submission(course / BOUNDS, work / "dies.ipynb", prediction="__import__('os')._exit(1)")
    submission(course / "START-HERE.ipynb", work / "other.ipynb")
    (work / "essay.pdf").write_bytes(b"%PDF-1.7\xff")

    def marks(folder, *options):
        done = run(
            tools / "multipatch", "marks", folder, "--course", course, *options, cwd=tmp_path
        )
        assert done.returncode == 0, done.stderr.decode()
        rows = csv.DictReader(io.StringIO(done.stdout.decode("utf-8-sig")))
        return {row["file"]: row for row in rows}

    table = marks(work)
    marked = {
        file: (row["score"], row["bounds-predict"], row["bounds-rescale"])
        for file, row in table.items()
        if not row["problem"]
    }
    assert marked == {
        "right.ipynb": ("2.0", "right", "right"),
        "'=wrong.ipynb": ("0.0", "wrong", "wrong"),
        "blank.ipynb": ("0.0", "blank", "blank"),
        "error.ipynb": ("1.0", "blank", "right"),
        "plain/3-3 (1).ipynb": ("1.0", "right", "blank"),
    }
    unmarked = {file for file, row in table.items() if row["problem"] and not row["score"]}
    assert unmarked == {"dies.ipynb", "other.ipynb", "essay.pdf"}

    submission(course / BOUNDS, tmp_path / "late/loop.ipynb", prediction="sum(iter(int, 1))")
    assert "stopped after 20 seconds" in marks("late", "--seconds", 20)["loop.ipynb"]["problem"]
