"""The command that opens the book in JupyterLab, as a copy whose links all work there."""

import os
import subprocess
import sys
from argparse import Namespace
from importlib import metadata
from pathlib import Path

from .._common.phrases import counted
from ..companion.layout import FIRST_NOTEBOOK, BookError, current_book, find_book
from ..companion.writing.ledgers import Ledger
from .copies import course_files


def lab(options: Namespace) -> int:
    """Bring a working copy up to date, with its solutions, and open it."""
    if not options.no_start:
        metadata.version("jupyterlab")  # raises if it is missing, before anything is written
    root = find_book()
    if (root / FIRST_NOTEBOOK).is_file():  # the user is in a course or a working copy already
        folder = options.folder or root
    else:
        folder = options.folder or (current_book() or Path()) / "workbook"
    is_source = folder.exists() and folder.samefile(root)
    is_ready = (folder / FIRST_NOTEBOOK).is_file()
    if is_ready and (is_source or Ledger.read(folder, "lab") is None):
        print(f"The notebooks in {folder} stay as they are.")
    else:
        _renew_working_copy(root, folder)
    return 0 if options.no_start else _start_jupyterlab(folder)


def _renew_working_copy(root: Path, folder: Path) -> None:
    """Write the files that the reader has not changed, and keep the others."""
    earlier = Ledger.read(folder, "lab")
    if earlier is None and folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise BookError(f"{folder} exists, and is no working copy. Choose another DIR.")
    earlier = earlier or Ledger(folder, "lab")
    contents = course_files(root, solutions=True)
    edited = [
        file
        for file in contents
        if os.path.lexists(folder / file) and not earlier.is_own(folder / file)
    ]
    for file in edited:
        del contents[file]
    earlier.replace(contents, force=False, other_place="DIR")
    print(f"Your working copy is in {folder}. What you save there does not change the book.")
    if edited:
        print(
            f"It keeps your version of {counted(len(edited), 'file')}. "
            "Delete one to get the book's again."
        )


def _start_jupyterlab(folder: Path) -> int:
    sys.stdout.flush()
    command = [sys.executable, "-m", "jupyterlab", FIRST_NOTEBOOK]
    with subprocess.Popen(command, cwd=folder) as server:
        while True:
            try:
                return server.wait()
            except KeyboardInterrupt:  # the server has it too, and asks before it stops
                continue
