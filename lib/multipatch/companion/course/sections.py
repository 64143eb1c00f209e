"""A cell for each section of a notebook, since a cell is what JupyterLab can link to."""

import copy
import re
from typing import Any

from myst_parser.mdit_to_docutils.base import default_slugify

from .ordinary import split_at_fences

# A section's cell has this before its anchor on the website as its id.
SECTION = "at-"
_BEFORE_A_HEADING = re.compile(r"^(?=##+ )", re.MULTILINE)
_VALID_ID = re.compile(r"[\w-]{1,64}", re.ASCII)


def split_into_sections(notebook: Any) -> None:
    """Let every heading but the title begin a cell."""
    notebook.nbformat_minor = max(notebook.nbformat_minor, 5)  # the first with ids
    cells = []
    for cell in notebook.cells:
        texts = _sections(cell.source) if cell.cell_type == "markdown" else []
        if len(texts) < 2:
            cells.append(cell)
            continue
        for text in texts:
            cells.append(copy.deepcopy(cell))
            cells[-1].source = text

    taken = set()
    for number, cell in enumerate(cells):
        wanted = [SECTION + anchor_of(cell)] if anchor_of(cell) else []
        names = (*wanted, cell.get("id", ""), f"part-{number}", f"cell-{number}")
        cell.id = next(n for n in names if _VALID_ID.fullmatch(n) and n not in taken)
        taken.add(cell.id)
    notebook.cells = cells


def anchor_of(cell: Any) -> str:
    """The website's anchor for the heading that a cell begins with, if it does."""
    heading = re.match(r"#+ (.+)", cell.source) if cell.cell_type == "markdown" else None
    return default_slugify(re.sub(r"\$.*?\$", "", heading[1])) if heading else ""


def _sections(text: str) -> list[str]:
    sections = [""]
    for part, is_fenced in split_at_fences(text):
        continued, *new = [part] if is_fenced else _BEFORE_A_HEADING.split(part)
        sections[-1] += continued
        sections += new
    return [section.strip("\n") for section in sections if section.strip()]
