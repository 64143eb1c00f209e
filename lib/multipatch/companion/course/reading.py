"""A page of text with all that the website adds to it, as Markdown and as a notebook."""

from typing import Any

import nbformat

from ..claims.front_ends import with_badges
from ..notebooks.parameters import KERNEL
from ..site.results import Results
from .citations import References
from .docstrings import autodoc
from .ordinary import Converter, Directive, split_at_fences
from .sections import split_into_sections
from .summaries import filled_in

_TO_RUN = "```python run\n"


def converter(references: References) -> Converter:
    """A converter that knows the book's references and the library's docstrings."""

    def code_cell(directive: Directive) -> str:
        return f"{_TO_RUN}{directive.body}\n```"

    return Converter(
        roles=dict.fromkeys(("cite", "cite:t", "cite:p"), references.cite),
        directives={
            "bibliography": lambda _: references.listing(),
            "code-cell": code_cell,
            "eval-rst": lambda directive: autodoc(directive.body),
            "raw": lambda _: "",  # a notebook runs no scripts
        },
    )


def readable(page: str, results: Results, convert: Converter) -> str:
    """A page such as ``book/findings``, filled in and in ordinary Markdown."""
    source = (results.root / f"{page}.md").read_text(encoding="utf-8-sig")
    return with_badges(convert.convert(filled_in(source, results, page)))


def as_notebook(text: str) -> Any:
    """A notebook whose code cells are the blocks that are meant to be run."""
    cells = [nbformat.v4.new_markdown_cell()]
    for part, _ in split_at_fences(text):
        if part.startswith(_TO_RUN):
            code = part.removeprefix(_TO_RUN).strip().removesuffix("\n```")
            cells += [nbformat.v4.new_code_cell(code), nbformat.v4.new_markdown_cell()]
        else:
            cells[-1].source += part
    cells = [cell for cell in cells if cell.source.strip()]
    for number, cell in enumerate(cells):  # random ids would differ from one copy to the next
        cell.update(id=f"page-{number}", source=cell.source.strip())
    metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    notebook = nbformat.v4.new_notebook(cells=cells, metadata=metadata)
    split_into_sections(notebook)
    return notebook
