"""The commands that write a copy of the book: whole, or for students."""

import json
from argparse import Namespace
from pathlib import Path

from ..companion.layout import (
    COMMIT_FILE,
    BookError,
    book_files,
    commit,
    find_book,
    installed_book,
)


def init(options: Namespace) -> int:
    """Copy the book that came with the package."""
    _write(options.folder, _contents(installed_book()))
    print(f"Wrote the book to {options.folder}. Run `multipatch build` in that folder.")
    return 0


def exercises(options: Namespace) -> int:
    """Copy the current book, or else the installed one, without its solutions."""
    contents = {
        file: _without_solutions(content) if file.suffix == ".ipynb" else content
        for file, content in _contents(find_book()).items()
    }
    _write(options.folder, contents)
    print(f"Wrote the students' notebooks to {options.folder / 'book'}.")
    return 0


def _contents(root: Path) -> dict[Path, bytes]:
    contents = {file: (root / file).read_bytes() for file in book_files(root)}
    return contents | {Path(COMMIT_FILE): f"{commit(root)}\n".encode()}


def _without_solutions(content: bytes) -> bytes:
    notebook = json.loads(content)
    cells = notebook["cells"]
    notebook["cells"] = [c for c in cells if "solution" not in c["metadata"].get("tags", [])]
    return (json.dumps(notebook, indent=1, ensure_ascii=False) + "\n").encode()


def _write(folder: Path, contents: dict[Path, bytes]) -> None:
    """Write every file that is missing, or nothing if one is in the way."""

    def blocked(path: Path, content: bytes) -> bool:
        if path.is_file():
            return path.read_bytes() != content
        return path.exists() or path.is_symlink() or any(p.is_file() for p in path.parents)

    taken = [str(folder / f) for f, content in contents.items() if blocked(folder / f, content)]
    if taken:
        others = f" and {len(taken) - 3} more" if len(taken) > 3 else ""
        raise BookError(
            f"nothing was written, because other files stand in the place of "
            f"{', '.join(taken[:3])}{others}. Choose a new folder."
        )
    for file, content in contents.items():
        if not (folder / file).exists():
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            (folder / file).write_bytes(content)
