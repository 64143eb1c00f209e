"""Where a book keeps its pages and its data."""

import subprocess
from pathlib import Path

# The environment variable that turns forked kernels off.
NO_FORK = "MULTIPATCH_NO_FORK"
# In a copy of the book that git does not track, this file names the commit it came from.
COMMIT_FILE = "source-commit.txt"
# What a course has beside its book.
FIRST_NOTEBOOK = "START-HERE.ipynb"
OTTER_FOLDER = "otter"


class BookError(Exception):
    """Something is wrong with the book or with a request, as the message says."""


def is_book(folder: Path) -> bool:
    """Whether a folder is the root of a copy of the book."""
    return (folder / "_toc.yml").is_file() and (folder / "data" / "claims").is_dir()


def installed_book() -> Path:
    """The copy that came with the package: inside a wheel, or the checkout around it."""
    here = Path(__file__).resolve()
    return here.parent / "template" if is_book(here.parent / "template") else here.parents[3]


def current_book() -> Path | None:
    """The book that the working directory lies in, if any."""
    return next(
        (folder for folder in (Path.cwd(), *Path.cwd().parents) if is_book(folder)), None
    )


def find_book() -> Path:
    """The book that the working directory lies in, or else the installed one."""
    return current_book() or installed_book()


def editable_book() -> Path:
    """The book that the working directory lies in, for a command that writes to it."""
    if (root := current_book()) is None:
        raise BookError("this folder is not inside a book: `multipatch init DIR` writes one.")
    return root


def book_files(root: Path) -> list[Path]:
    """Everything that a copy of the book consists of, relative to its root."""
    files = [root / name for name in ("_config.yml", "_toc.yml", "LICENSE", "LICENSE-TEXT")]
    files += [*(root / "book").rglob("*"), *(root / "data").rglob("*")]
    relative = sorted(file.relative_to(root) for file in files if file.is_file())
    made = ("_build", "__pycache__")  # pip compiles the scripts of the findings
    return [f for f in relative if not any(p[0] == "." or p in made for p in f.parts)]


def commit(root: Path) -> str:
    """The commit of a book, ending in ``-dirty`` if tracked files have changed since."""
    if (root / ".git").exists():
        command = ["git", "describe", "--always", "--dirty", "--abbrev=12", "--exclude=*"]
        try:
            return subprocess.run(
                command, cwd=root, capture_output=True, text=True, check=True
            ).stdout.strip()
        except (OSError, subprocess.CalledProcessError):
            pass
    stamp = root / COMMIT_FILE
    return stamp.read_text(encoding="utf-8").strip() if stamp.is_file() else "unknown"


def pages(root: Path) -> list[str]:
    """The entries of the table of contents, in order, such as ``book/paper/3-3-bounds``."""
    return listed_pages((root / "_toc.yml").read_bytes())


def listed_pages(toc: str | bytes) -> list[str]:
    """The same, from the text of a ``_toc.yml``."""
    import yaml  # not needed, nor installed, for copying a book

    def files(entry: object) -> list[str]:
        if isinstance(entry, dict):
            own = [entry[key] for key in ("root", "file") if key in entry]
            return own + files(list(entry.values()))
        return (
            [name for item in entry for name in files(item)] if isinstance(entry, list) else []
        )

    try:
        contents = yaml.safe_load(toc)
    except yaml.YAMLError as error:
        raise BookError(f"cannot read _toc.yml: {error}") from None
    return [name.removesuffix(".ipynb").removesuffix(".md") for name in files(contents)]


def notebooks(root: Path) -> dict[str, Path]:
    """The notebooks among those pages, by names like ``paper/3-3-bounds``."""
    paths = {name.removeprefix("book/"): root / f"{name}.ipynb" for name in pages(root)}
    return {name: path for name, path in paths.items() if path.is_file()}
