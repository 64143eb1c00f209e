"""Kernels that are forked behave as if each had started alone."""

import json
import os
import sys
import tempfile
from unittest.mock import Mock

import nbformat
import papermill
import pytest
from nbclient.exceptions import DeadKernelError
from nbformat.v4 import new_code_cell, new_notebook

from multipatch.cli import main
from multipatch.companion.layout import BookError
from multipatch.companion.notebooks import forks, kernels
from multipatch.companion.notebooks.running import execute_all, through_papermill

pytestmark = [
    pytest.mark.notebooks,
    pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks its kernels"),
]

PROBE = """
import json, os, subprocess, sys
loaded = "seaborn" in sys.modules
import matplotlib, numpy as np
from ipykernel import get_connection_file
print(json.dumps({
    "loaded": loaded,
    "touched": hasattr(np, "touched"),
    "draw": np.random.random(),
    "folder": os.path.basename(os.getcwd()),
    "told": os.environ["TOLD"],
    "size": matplotlib.rcParams["lines.markersize"],
    "status": subprocess.run(["false"]).returncode,
    "transport": json.load(open(get_connection_file()))["transport"],
}))
np.touched = True
"""


def probed(root, names):
    pages = {name: root / name / "probe.ipynb" for name in names}
    for path in pages.values():
        path.parent.mkdir(exist_ok=True)
        nbformat.write(new_notebook(cells=[new_code_cell(PROBE)]), path)
    executed = execute_all(pages, {"TOLD": "yes"}).values()
    found = [json.loads(notebook.cells[0].outputs[0].text) for notebook in executed]
    return {key: [each[key] for each in found] for key in found[0]}


def test_notebooks_share_their_imports_and_nothing_else(tmp_path):
    (tmp_path / "b").mkdir()
    (tmp_path / "b" / "matplotlibrc").write_text("lines.markersize: 11")
    found = probed(tmp_path, "abcde")
    assert len(set(found.pop("draw"))) == 5
    assert found == {
        "loaded": [True] * 5,
        "touched": [False] * 5,
        "folder": list("abcde"),
        "told": ["yes"] * 5,
        "size": [6, 11, 6, 6, 6],
        "status": [1] * 5,
        "transport": ["ipc"] * 5,
    }
    assert os.path.isdir(os.environ["JUPYTER_PATH"].split(os.pathsep)[0])


def test_a_folder_too_deep_for_a_socket_gets_the_usual_kernels(tmp_path, monkeypatch):
    (deep := tmp_path / ("deep" * 30)).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(deep))
    # Under --nbval, these tests themselves run inside `forked_kernels`.
    monkeypatch.setattr(kernels, "KERNEL_FOLDERS", kernels.KERNEL_FOLDERS[-1:])
    monkeypatch.setenv("JUPYTER_PATH", "")
    assert probed(tmp_path, "a")["loaded"] == [False]


def test_forking_can_be_turned_off(tmp_path, monkeypatch):
    monkeypatch.setenv("MULTIPATCH_NO_FORK", "1")
    assert probed(tmp_path, "a")["loaded"] == [False]


@pytest.mark.parametrize("command", ["check", "refresh"])
def test_so_it_can_by_a_flag(book, monkeypatch, command):
    monkeypatch.setenv("MULTIPATCH_NO_FORK", "0")
    monkeypatch.setattr(forks, "_start_server", lambda _: pytest.fail("it would fork"))
    assert main([command, "--no-fork"]) == 0


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (DeadKernelError("Kernel died"), "lack of memory"),
        (RuntimeError("Kernel died before replying to kernel_info"), "as it started"),
        (RuntimeError("can't start new thread"), "^RuntimeError: can't start new thread$"),
    ],
)
def test_only_a_dead_kernel_is_called_one(monkeypatch, error, words):
    monkeypatch.setattr(papermill, "execute_notebook", Mock(side_effect=error))
    with pytest.raises(BookError, match=words):
        through_papermill(new_notebook(), None, {})
