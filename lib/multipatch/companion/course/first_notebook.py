"""The notebook on which a course opens."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

import yaml

from ..layout import FIRST_NOTEBOOK, listed_pages
from .links import reading_notebook

_OPENING = """\
# Start here

Each chapter below is a notebook. Take them in order, unless your course says otherwise.

1. Open a chapter, and **run all its cells**. In JupyterLab that is *Run* > *Run All Cells*.
   Until then it shows no figures, and its exercises cannot run.
2. Read it from the top. You may skip the long cells that only draw or check, which are folded.
3. Do the exercises at its end. Where one asks for a number, put yours in place of `None` and
   run the cell. It says whether you are right, and gives a hint if not.
"""


def title(notebook: Any) -> str:
    """The first heading of a notebook."""
    prose = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    lines = "\n".join(prose).splitlines()
    return next((line[2:] for line in lines if line.startswith("# ")), "Untitled")


def contents(root: Path, notebooks: Mapping[str, Any]) -> str:
    """The text of the first notebook: the chapters in order, and then the pages to look up."""
    chapters, reading = [], []
    for caption, pages in _parts(root):
        own = [f"{page}.ipynb" for page in pages if f"{page}.ipynb" in notebooks]
        if own:
            chapters += [f"## {caption}", _listing(own, notebooks)]
        reading += [file for file in map(reading_notebook, pages) if file in notebooks]
    to_look_up = ["## To look things up", _listing(reading, notebooks)] if reading else []
    return "\n\n".join([_OPENING.strip(), *chapters, *to_look_up])


def way_on(file: str, following: str | None, notebooks: Mapping[str, Any]) -> str:
    """The links that end a notebook: to the next chapter, and back to the first notebook."""
    to_top = "../" * file.count("/")
    back = f"[All chapters]({to_top}{FIRST_NOTEBOOK})"
    if following is None:
        return back
    return f"**Next:** [{title(notebooks[following])}]({to_top}{quote(following)}) · {back}"


def _parts(root: Path) -> list[tuple[str, list[str]]]:
    toc = yaml.safe_load((root / "_toc.yml").read_bytes())
    parts = toc.pop("parts", [])
    return [
        (part.get("caption", "Chapters"), listed_pages(json.dumps(part)))
        for part in (toc, *parts)
    ]


def _listing(files: list[str], notebooks: Mapping[str, Any]) -> str:
    return "\n".join(f"- [{title(notebooks[file])}]({quote(file)})" for file in files)
