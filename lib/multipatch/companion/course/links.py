"""Links between notebooks. In a course, a page of text is a notebook under ``reading/``."""

import posixpath
import re
from collections.abc import Callable, Mapping
from typing import Any
from urllib.parse import quote, unquote, urlsplit

from .ordinary import substitute_in_prose
from .sections import SECTION, anchor_of
from .summaries import shown_markdown, stated_items

READING = "reading"
_LINK = re.compile(r"\[((?:[^\[\]]|\[[^\[\]]*\])*)\]\(([^()\s]+)\)")
_HTML_LINK = re.compile(r'<a href="([^"]+)">(.*?)</a>')

# From a file in the book and a fragment, to where a link should lead; or to None for no link.
Destination = Callable[[str, str], str | None]


def reading_notebook(page: str) -> str:
    """The notebook that stands for a page of text.

    Examples
    --------
    >>> reading_notebook("book/reference/glossary")
    'reading/reference/glossary.ipynb'
    """
    return f"{READING}/{page.removeprefix('book/')}.ipynb"


def redirect(text: str, source: str, target: str, destination: Destination) -> str:
    """Change the links of a text that moves from the file ``source`` to ``target``."""

    def change(link: re.Match[str]) -> str:
        words, address = link[1], urlsplit(link[2])
        if address.scheme or address.netloc:
            return link[0]
        file = posixpath.join(posixpath.dirname(source), unquote(address.path))
        file = posixpath.normpath(file) if address.path else source
        new = destination(file, unquote(address.fragment))
        if new is None:
            return words
        if "://" not in new:
            path, mark, fragment = new.partition("#")
            relative = posixpath.relpath(path, posixpath.dirname(target) or ".")
            new = quote(relative) + mark + fragment
        return f"[{words}]({new})"

    # JupyterLab follows only the links that are written in Markdown.
    text = substitute_in_prose(_HTML_LINK, lambda link: f"[{link[2]}]({link[1]})", text)
    return substitute_in_prose(_LINK, change, text)


def among(notebooks: Mapping[str, Any]) -> Destination:
    """Lead each link to a place in one of these notebooks, which are given by their files."""

    def destination(file: str, fragment: str) -> str:
        page, suffix = posixpath.splitext(file)
        if suffix in (".md", ".html", ".ipynb"):
            for candidate in (f"{page}.ipynb", reading_notebook(page)):
                if candidate in notebooks:
                    return candidate + _place(notebooks[candidate], fragment)
        return file

    return destination


def back_in_the_book(file: str, fragment: str) -> str:
    """Where a link in a course's chapter led before, so that Sphinx can follow it."""
    if file.startswith(f"{READING}/"):
        file = f"book/{file.removeprefix(f'{READING}/').removesuffix('.ipynb')}.md"
    _, is_section, anchor = fragment.partition(f"cell-id={SECTION}")
    return f"{file}#{anchor}" if is_section else file


def _place(notebook: Any, fragment: str) -> str:
    """A fragment of the website as JupyterLab takes it."""
    for cell in notebook.cells if fragment else ():
        if anchor_of(cell) == fragment or _has_anchor(cell, fragment):
            return f"#cell-id={cell.id}"
    return ""


def _has_anchor(cell: Any, fragment: str) -> bool:
    if fragment in (item.anchor for item in stated_items(cell)):
        return True
    text = f"{cell.source}\n{shown_markdown([cell])}"
    caption = f"**{fragment.replace('-', ' ').capitalize()}.**"  # as in **Figure 17.**
    return any(mark in text for mark in (f'id="{fragment}"', f":label: {fragment}\n", caption))
