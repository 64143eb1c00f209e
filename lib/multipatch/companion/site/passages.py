"""A finished page as the passages that a search can find, each with an anchor."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from .plain_math import plain_math

_HEADINGS = {"h1", "h2", "h3", "h4", "h5", "h6"}
_PASSAGES = {"p", "tr", "dt", "pre", "summary", *_HEADINGS}
_BREAKS = {"br", "td", "th", "p"}
_WITHOUT_END = {"area", "br", "col", "embed", "hr", "img", "input", "link", "meta", "wbr"}
_UNREAD_TAGS = {"script", "style", "svg", "form", "noscript"}
# Folded code, controls, and the lists that only repeat what the chapters say.
_UNREAD_CLASSES = {
    "hide",
    "headerlink",
    "explore",
    "evidence",
    "gallery",
    "places",
    "scorecard",
    "toctree-wrapper",
}


@dataclass
class Passage:
    """A paragraph, a row or the like. ``kind`` is heading, term, text, code or folded."""

    anchor: str
    kind: str
    text: str = ""


@dataclass
class _Open:
    """An element whose end has not been reached."""

    tag: str
    after_name: tuple[int, int] = (0, 0)  # the line and column at which an id would go
    classes: set[str] = field(default_factory=set)
    anchor: str = ""
    is_unread: bool = False
    passage: Passage | None = None


def read_passages(body: str) -> tuple[str, list[Passage]]:
    """The same HTML with an id on each passage that had none, and the passages in order."""
    reader = _Reader()
    reader.feed(body)
    reader.close()
    lines = body.split("\n")
    for line, column, anchor in sorted(reader.new_ids, reverse=True):
        lines[line] = f'{lines[line][:column]} id="{anchor}"{lines[line][column:]}'
    for passage in reader.passages:
        if passage.kind == "code":  # a label in a plot may hold TeX
            passage.text = re.sub(r".*[$\\].*", "", passage.text)
        passage.text = " ".join(passage.text.split())
    return "\n".join(lines), [passage for passage in reader.passages if passage.text]


class _Reader(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.passages: list[Passage] = []
        self.new_ids: list[tuple[int, int, str]] = []
        self._open = [_Open("")]

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _BREAKS:
            self.handle_data(" ")
        if tag in _WITHOUT_END:
            return
        given, outer = dict(attrs), self._open[-1]
        line, column = self.getpos()
        element = _Open(
            tag,
            after_name=(line - 1, column + len(f"<{tag}")),
            classes=set((given.get("class") or "").split()),
            anchor=given.get("id") or "",
        )
        element.is_unread = outer.is_unread or self._is_unread(element)
        element.passage = outer.passage
        if tag in _PASSAGES and not element.is_unread and outer.passage is None:
            element.passage = Passage(self._anchor(element), self._kind(tag))
            self.passages.append(element.passage)
        self._open.append(element)

    def handle_endtag(self, tag: str) -> None:
        tags = [element.tag for element in self._open]
        if tag in tags:
            last = len(tags) - 1 - tags[::-1].index(tag)
            del self._open[last:]

    def handle_data(self, data: str) -> None:
        element = self._open[-1]
        if element.passage is None or element.is_unread:
            return
        if "math" in element.classes:
            data = plain_math(data.strip()[2:-2])  # without \( and \)
        element.passage.text += data

    def _is_unread(self, element: _Open) -> bool:
        if element.tag in _UNREAD_TAGS or element.classes & _UNREAD_CLASSES:
            return True
        in_solution = any("solution" in outer.classes for outer in self._open)
        return in_solution and element.tag in ("pre", "summary")

    def _kind(self, tag: str) -> str:
        if tag in _HEADINGS:
            return "heading"
        if tag == "dt":
            return "term"
        if tag == "pre":
            return "code"
        return "folded" if any(outer.tag == "details" for outer in self._open) else "text"

    def _anchor(self, element: _Open) -> str:
        outer = self._open[-1]
        if element.tag in _HEADINGS and outer.tag == "section" and outer.anchor:
            return outer.anchor
        if element.tag == "pre":
            # The copy button gives each block of code an id of its own, in the browser.
            element = outer
        if not element.anchor:
            element.anchor = f"passage-{len(self.new_ids) + 1}"
            self.new_ids.append((*element.after_name, element.anchor))
        return element.anchor
