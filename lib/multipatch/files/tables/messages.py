"""The error that every fault in a table raises, and the phrases that messages share."""

import json
import shlex
from collections.abc import Mapping, Sequence
from typing import Any


class TableError(ValueError):
    """A table cannot be read, or can be read in more than one way.

    ``advice`` holds the options that get past it, but only if the content settles them. A
    choice that the user must make stands in the message alone. ``grid`` has the cells.
    """

    def __init__(
        self, message: str, advice: Mapping[str, Any] | None = None, grid: Any = None
    ) -> None:
        super().__init__(message)
        self.advice = dict(advice or {})
        self.grid = grid


def option(name: str, value: Any) -> str:
    """An option as Python and the command line spell it."""
    return f"{in_python({name: value})} ({as_flags({name: value})})"


def in_python(options: Mapping[str, Any]) -> str:
    """Options as the arguments of a call."""
    return ", ".join(f"{name}={_literal(value)}" for name, value in options.items())


def as_flags(options: Mapping[str, Any]) -> str:
    """Options as a shell takes them."""
    words: list[str] = []
    for name, value in options.items():
        flag = "--" + name.replace("_columns", "_column").replace("_", "-")
        if not isinstance(value, dict):
            words += [flag] if value is True else [flag, str(value)]
            continue
        for key, given in value.items():
            items = given if isinstance(given, list) else [given]
            for item in items if "where" in name else ["+".join(map(str, items))]:
                words += [flag, f"{key}={item}"]
    # A bare comma or point would be taken for the sentence's own.
    return " ".join(f'"{word}"' if word in (",", ".") else shlex.quote(word) for word in words)


def _literal(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_literal(k)}: {_literal(v)}" for k, v in value.items()) + "}"
    return "True" if value is True else json.dumps(value, ensure_ascii=False)


def quoted(text: str) -> str:
    """A cell's text, cut short and with control characters made visible."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(texts: Sequence[str], at_most: int = 5) -> str:
    """The first few of some cells."""
    more = f" and {len(texts) - at_most:,} more" if len(texts) > at_most else ""
    return ", ".join(map(quoted, texts[:at_most])) + more


def amount(number: float) -> str:
    """A head count, which an estimate may leave fractional."""
    return f"{number:,.12g}"
