"""A page's Markdown for a notebook editor, which lacks the website's style sheet and folds."""

import re
from pathlib import Path

from ..layout import BookError
from .markdown import FOLD

# A notebook names its editor in this variable. On the website it has none.
FRONT_END = "shown_in"
LAB = "jupyterlab"
PLAIN = "plain"

_BADGE = re.compile(r'<span class="(?:verdict |kind )?(\w+)">([^<]+)</span>')
_LINK_TO_A_SCRIPT = re.compile(r"\[([^\]]+)\]\(((?:\.\./)+)(data/[^)]+\.py)\)")
_GREY = "#5f6368"
_COLOURS = {
    "reproduced": "#00704f",
    "proved": "#00704f",
    "corrected": "#8a5a00",
    "repair": "#8a5a00",
    "unreproduced": "#8a5a00",
    "differs": "#b23c00",
    "illustrated": "#00629b",
    "answer": "#00629b",
    "result": "#a3231b",
    "contribution": "#5b3a9b",
}


def for_front_end(text: str, front_end: object) -> str:
    """What a page shows, in the form that an editor can fold and colour."""
    if front_end is None:
        return text
    if front_end not in (LAB, PLAIN):
        raise BookError(f"{FRONT_END} is {front_end!r}, but must be {LAB!r} or {PLAIN!r}.")
    text = _LINK_TO_A_SCRIPT.sub(_unless_missing, with_badges(text))
    if not text.startswith(FOLD):
        return text
    summary, _, body = text.removeprefix(FOLD).partition("\n\n")
    if front_end == LAB:  # its MyST extension loses the formulas inside HTML
        return f":::{{dropdown}} {summary}\n{body}\n:::"
    return f"<details><summary>{summary}</summary>\n\n{body}\n\n</details>"


def with_badges(text: str) -> str:
    """Badges that carry their own style, and are still bold where a viewer drops it."""

    def badge(found: re.Match[str]) -> str:
        colour = _COLOURS.get(found[1], _GREY)
        style = f"color: #fff; background-color: {colour}; padding: 0 4px; white-space: nowrap"
        return f'<span style="{style}"><b>{found[2]}</b></span>'

    return _BADGE.sub(badge, text)


def _unless_missing(link: re.Match[str]) -> str:
    """A notebook that was downloaded alone has no ``data`` folder to link to."""
    words, to_root, script = link.groups()
    return link[0] if Path(to_root, script).is_file() else f"{words}: `{script}` in the book."
