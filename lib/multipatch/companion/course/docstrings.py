"""The library's reference as Markdown, from the docstrings that a page asks Sphinx for."""

import inspect
import pkgutil
import re
import textwrap
from typing import Any

from .ordinary import name_as_code

_ENTRY = re.compile(r"^\.\. auto\w+:: ([\w.]+)(\(\))?\n?((?: +.+\n?)*)", re.MULTILINE)
_SECTION = re.compile(r"^(\w+)\n-{3,}\n", re.MULTILINE)
_FORMULA = re.compile(r"^\.\. math::(.*\n?(?:\n? +.+\n?)*)", re.MULTILINE)
_ROLE = re.compile(r":(\w+):`([^`]+)`")
_ITEM = re.compile(r"^(\S.*)\n((?: +.+\n?)+)", re.MULTILINE)
_EXAMPLE = re.compile(r"^>>> (?:.+\n?)+", re.MULTILINE)
_LISTS = ("Parameters", "Attributes", "Returns", "Raises", "Warns")


def autodoc(block: str) -> str:
    """The entries that a block of ``.. autofunction::`` and the like stands for."""
    entries = []
    for name, not_constructed, options in _ENTRY.findall(block):
        name = name.removeprefix("multipatch.")
        thing = pkgutil.resolve_name(f"multipatch.{name}")
        entries.append(_entry(f"### {name}", f"mp.{name}", thing, not not_constructed))
        for member in re.findall(r"\w+", options.partition(":members:")[2]):
            entries.append(_entry(f"#### {name}.{member}", member, getattr(thing, member)))
    return "\n\n".join(entries)


def as_markdown(docstring: str) -> str:
    """A docstring in NumPy's style, as Markdown."""
    opening, *sections = _SECTION.split(docstring)
    parts = [_prose(opening)]
    for title, text in zip(sections[::2], sections[1::2], strict=True):
        if title in _LISTS:
            text = _ITEM.sub(
                lambda item: f"- ``{item[1]}``: {' '.join(item[2].split())}\n", text
            )
        parts += [f"**{title}**", _prose(text)]
    return "\n\n".join(parts)


def _entry(heading: str, name: str, thing: Any, is_called: bool = True) -> str:
    parts = [heading.replace("_", r"\_")]
    is_error = inspect.isclass(thing) and issubclass(thing, Exception)
    if is_called and callable(thing) and not is_error:
        call = textwrap.fill(name + _arguments(thing), 88, subsequent_indent="    ")
        parts.append(f"```python\n{call}\n```")
    return "\n\n".join([*parts, as_markdown(inspect.getdoc(thing) or "")])


def _arguments(function: Any) -> str:
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name != "self"
    ]
    return str(inspect.Signature(parameters))


def _prose(text: str) -> str:
    def formula(found: re.Match[str]) -> str:
        tex = " ".join(found[1].split())
        if "&" in tex and not tex.startswith(r"\begin"):  # Sphinx aligns lines by itself
            tex = rf"\begin{{aligned}} {tex} \end{{aligned}}"
        return f"$$\n{tex}\n$$\n"

    def role(found: re.Match[str]) -> str:
        return f"${found[2]}$" if found[1] == "math" else name_as_code(found[2])

    text = _ROLE.sub(role, _FORMULA.sub(formula, text)).replace("``", "`")
    return _EXAMPLE.sub(lambda example: f"```python\n{example[0].strip()}\n```\n", text).strip()
