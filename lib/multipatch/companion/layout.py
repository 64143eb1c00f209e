"""Where a book keeps its pages and its data."""

from pathlib import Path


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


def notebooks(root: Path) -> dict[str, Path]:
    """The notebooks in the table of contents, in order, by names like ``paper/3-3-bounds``."""
    import yaml

    def files(entry: object) -> list[str]:
        if isinstance(entry, dict):
            own = [entry["file"]] if "file" in entry else []
            return own + files(list(entry.values()))
        return (
            [name for item in entry for name in files(item)] if isinstance(entry, list) else []
        )

    listed = files(yaml.safe_load((root / "_toc.yml").read_text(encoding="utf-8")))
    paths = [root / f"{name.removesuffix('.ipynb')}.ipynb" for name in listed]
    return {
        path.relative_to(root).as_posix().removeprefix("book/").removesuffix(".ipynb"): path
        for path in paths
        if path.is_file()
    }
