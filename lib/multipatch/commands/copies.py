"""The commands that write a copy of the book: whole, or for students."""

import json
import sys
from argparse import Namespace
from pathlib import Path

from ..companion.layout import (
    COMMIT_FILE,
    FIRST_NOTEBOOK,
    BookError,
    book_files,
    commit,
    find_book,
    installed_book,
)
from ..companion.writing import unsealed
from ..companion.writing.ledgers import Ledger

Files = dict[str, bytes]


def init(options: Namespace) -> int:
    """Copy the book that came with the package."""
    root = installed_book()
    _write(options, root, _contents(root))
    print(f"Wrote the book to {options.folder}. Run `multipatch build` in that folder.")
    return 0


def exercises(options: Namespace) -> int:
    """Copy the current book, or else the installed one, without its solutions."""
    root = find_book()
    try:
        contents = course_files(root, solutions=False, plain=options.plain, otter=options.otter)
    except ModuleNotFoundError as error:
        if options.plain or options.otter:
            raise
        _write(options, root, _bare_course(root))
        print(f"Wrote the students' notebooks to {options.folder / 'book'}.")
        print(
            f"Without the package {error.name}, they have no first notebook, and their links "
            'lead to raw pages. Run pip install ".[book]" in a clone, and then this command.',
            file=sys.stderr,
        )
        return 0
    _write(options, root, contents)
    print(f"Wrote the course to {options.folder}. Students begin with its {FIRST_NOTEBOOK}.")
    return 0


def course_files(
    root: Path, *, solutions: bool, plain: bool = False, otter: bool = False
) -> Files:
    """Everything in a course, by its name there."""
    # Late, since `init` and a bare course need none of the book's packages.
    from ..companion.course.handout import course_notebooks
    from ..companion.course.otter_tests import otter_tests

    contents = _contents(root) if solutions else _bare_course(root)
    if plain:  # no website can be built from it
        contents = {
            file: content
            for file, content in contents.items()
            if not (file.endswith(".md") and file.startswith("book/")) and file != "_config.yml"
        }
    contents |= course_notebooks(root, solutions=solutions, plain=plain)
    return contents | (otter_tests(root) if otter else {})


def _contents(root: Path) -> Files:
    contents = {file.as_posix(): (root / file).read_bytes() for file in book_files(root)}
    return contents | {COMMIT_FILE: f"{commit(root)}\n".encode()}


def _bare_course(root: Path) -> Files:
    return {
        file: _without_solutions(root / file) if file.endswith(".ipynb") else content
        for file, content in _contents(root).items()
    }


def _without_solutions(path: Path) -> bytes:
    try:
        notebook = json.loads(path.read_bytes())
        cells = notebook["cells"]
        notebook["cells"] = [
            c for c in cells if "solution" not in c["metadata"].get("tags", [])
        ]
    except (ValueError, LookupError, TypeError) as error:
        raise BookError(f"cannot read {path} as a notebook: {error}") from None
    return (json.dumps(notebook, indent=1, ensure_ascii=False) + "\n").encode()


def _write(options: Namespace, root: Path, contents: Files) -> None:
    """Write the copy, in the place of any earlier one that has not been edited."""
    folder = options.folder
    command = options.command
    if folder.exists() and folder.samefile(root):
        raise BookError(
            f"{folder} is the book that is being copied, which not even --force replaces. "
            "Choose another DIR."
        )
    earlier = Ledger.read(folder, command)
    if earlier is None:
        earlier = Ledger(folder, command, unsealed.copied_files(folder, command))
    inputs = [root / file for file in book_files(root)]
    earlier.replace(contents, options.force, inputs, other_place="DIR")
