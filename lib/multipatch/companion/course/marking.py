"""Mark a folder of submitted notebooks with Otter, without Docker."""

import json
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
import psutil
from tqdm import tqdm

from ..layout import OTTER_FOLDER, BookError
from ..notebooks.kernels import WORKERS, prepare_kernels
from ..notebooks.parameters import KERNEL, read_notebook
from .otter_tests import NO_ANSWER

_SET_UP = re.compile(r"""\bPage\(\s*["']([^"']+)["']""")
_OTTER = (sys.executable, "-m", "otter")


@dataclass
class Submission:
    """A submitted file. If it could not be marked, ``problem`` says why."""

    file: str
    chapter: str = ""
    notebook: Any = None
    score: float | None = None
    out_of: float | None = None
    exercises: dict[str, str] = field(default_factory=dict)  # right, wrong or blank
    problem: str = ""


def mark_folder(course: Path, folder: Path, seconds: float) -> pd.DataFrame:
    """A row for every file under a folder. Each notebook may run for so many seconds."""
    submissions = [_read(course, folder, path) for path in _files(folder)]
    readable = [submission for submission in submissions if not submission.problem]
    prepare_kernels()
    with TemporaryDirectory(prefix="multipatch-") as scratch, _threads() as pool:
        graders = {}
        for number, chapter in enumerate(sorted({s.chapter for s in readable})):
            graders[chapter] = Path(scratch, f"autograder-{number}.zip")
            _generate(course, chapter, graders[chapter])
        marked = pool.map(lambda s: _mark(s, graders[s.chapter], seconds), readable)
        list(tqdm(marked, "Marking", len(readable), leave=False, unit="notebook", disable=None))
    columns = ("file", "chapter", "score", "out_of", "problem")
    rows = [{name: getattr(s, name) for name in columns} | s.exercises for s in submissions]
    return pd.DataFrame(rows)


@contextmanager
def _threads() -> Iterator[ThreadPoolExecutor]:
    """A pool that starts nothing more after Ctrl-C."""
    pool = ThreadPoolExecutor(WORKERS)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def _files(folder: Path) -> list[Path]:
    if not folder.is_dir():
        raise BookError(f"{folder} is no folder. Give the one that holds the submissions.")
    found = [
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file()
        and not any(
            part.startswith((".", "__MACOSX")) for part in path.relative_to(folder).parts
        )
    ]
    if not found:
        raise BookError(f"{folder} holds no submissions.")
    return found


def _read(course: Path, folder: Path, path: Path) -> Submission:
    """A notebook is known by its ``Page``, since students and platforms rename files."""
    submission = Submission(path.relative_to(folder).as_posix())
    try:
        submission.notebook = read_notebook(path)
    except BookError:
        submission.problem = "It cannot be read as a notebook."
        return submission
    code = [cell.source for cell in submission.notebook.cells if cell.cell_type == "code"]
    chapters = sorted(set(_SET_UP.findall("\n".join(code))))
    tests = course / OTTER_FOLDER
    known = {test.parent.relative_to(tests).as_posix() for test in tests.rglob("*.py")}
    submission.chapter = ", ".join(chapters)
    if len(chapters) != 1:
        submission.problem = f"It has the set-up of {len(chapters)} chapters, and needs one."
    elif submission.chapter not in known:
        submission.problem = "The course has no tests for this chapter."
    return submission


def _generate(course: Path, chapter: str, autograder: Path) -> None:
    """Pack a chapter's tests with the course's records, which hold the answers."""
    tests = f"{OTTER_FOLDER}/{chapter}"
    options = ["--no-config", "--no-requirements", "--no-environment"]
    command = [*_OTTER, "generate", *options, "-t", tests, "-o", str(autograder)]
    done = subprocess.run([*command, "_toc.yml", "data"], cwd=course, capture_output=True)
    if done.returncode:
        raise BookError(f"Otter cannot pack {course / tests}: {_last_line(done.stderr)}")


def _mark(submission: Submission, autograder: Path, seconds: float) -> None:
    with TemporaryDirectory(prefix="multipatch-") as scratch:
        submission.notebook.metadata.kernelspec = KERNEL  # the student's may not be here
        Path(scratch, "submission.ipynb").write_text(json.dumps(submission.notebook), "ascii")
        command = [*_OTTER, "run", "--no-logo", "-a", str(autograder), "submission.ipynb"]
        try:
            complaints = _run(command, scratch, seconds)
        except subprocess.TimeoutExpired:
            submission.problem = f"It was stopped after {seconds:g} seconds."
            return
        report = Path(scratch, "results.json")
        results = json.loads(report.read_bytes()) if report.is_file() else {}
    tests = [test for test in results.get("tests", []) if "max_score" in test]
    if not tests:
        cause = _last_line(complaints) or "it gave no results"
        submission.problem = f"Otter could not run it: {cause}"
        return
    submission.score = sum(test["score"] for test in tests)
    submission.out_of = sum(test["max_score"] for test in tests)
    submission.exercises = {test["name"]: _verdict(test) for test in tests}
    if any("before its set-up" in test["output"] for test in tests):
        submission.problem = "It stops before its set-up has run."


def _run(command: list[str], scratch: str, seconds: float) -> bytes:
    """A command's standard error. Past its time it is killed, with all that it started."""
    with subprocess.Popen(
        command,
        cwd=scratch,
        env={**os.environ, "TMPDIR": scratch},  # a killed Otter does not clear up
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
    ) as otter:
        try:
            return otter.communicate(timeout=seconds)[1]
        except subprocess.TimeoutExpired:
            # A kernel in an endless loop would outlive its parent, and keep a core busy.
            parent = psutil.Process(otter.pid)
            for process in [parent, *parent.children(recursive=True)]:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            raise


def _verdict(test: dict[str, Any]) -> str:
    if test["score"] == test["max_score"]:
        return "right"
    return "blank" if NO_ANSWER in test["output"] else "wrong"


def _last_line(output: bytes) -> str:
    lines = output.decode(errors="replace").strip().splitlines()
    return lines[-1] if lines else ""
