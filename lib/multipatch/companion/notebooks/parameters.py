"""Notebook parameters: read them from a command line, check them, inject them."""

import ast
import difflib
import json
import operator
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import nbformat

from ..layout import BookError, is_book
from ..printed import page_data
from ..ranges import Range, check_finite

KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
_WORDS = {"true": True, "false": False}


class Parameter(NamedTuple):
    """A line of a notebook's ``parameters`` cell."""

    default: Any
    source: str
    meaning: str


def parse_value(text: str) -> Any:
    """A number, a fraction, a list of them, or else the text itself.

    Examples
    --------
    >>> [parse_value(text) for text in ("[1/4, 2]", "0.3,0.9", "true", "denver")]
    [[0.25, 2], [0.3, 0.9], True, 'denver']
    """
    try:
        return _evaluate(ast.parse(text.strip(), mode="eval").body)
    except (SyntaxError, ValueError, TypeError, ArithmeticError):
        return _WORDS.get(text.lower(), text)


def declared(path: Path) -> dict[str, Parameter]:
    """The parameters of a notebook, by name."""
    found = {}
    for cell in read_notebook(path).cells:
        if "parameters" in cell.metadata.get("tags", []):
            lines = cell.source.splitlines()
            for node in ast.parse(cell.source).body:
                if isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name):
                    source = ast.unparse(node.value)
                    meaning = lines[(node.end_lineno or 0) - 1].partition("#")[2].strip()
                    found[node.targets[0].id] = Parameter(parse_value(source), source, meaning)
    return found


def recorded_ranges(path: Path) -> tuple[str, dict[str, Range]]:
    """A notebook's name in its book, and the ranges in its record. Outside a book, none."""
    path = path.absolute()
    for folder in path.parents:
        if folder.name == "book" and is_book(folder.parent):
            page = path.relative_to(folder).with_suffix("").as_posix()
            return page, page_data(folder.parent, page).ranges
    return path.stem, {}


def checked_overrides(pairs: Sequence[Sequence[str]], paths: Iterable[Path]) -> dict[str, Any]:
    """The values of ``-p NAME VALUE`` pairs, which must suit each notebook with that name."""
    by_notebook = {path: declared(path) for path in paths}
    known = {name for parameters in by_notebook.values() for name in parameters}
    overrides = {}
    for name, text in pairs:
        if name not in known:
            guess = difflib.get_close_matches(name, known, n=1)
            raise BookError(
                f"unknown parameter {name!r}.{f' Did you mean {guess[0]!r}?' if guess else ''} "
                f"The known ones are: {', '.join(sorted(known)) or 'none'}."
            )
        for path, parameters in by_notebook.items():
            if name in parameters:
                overrides[name] = _value_for(path, name, text, parameters[name])
    return overrides


def inject(notebook: Any, values: Mapping[str, Any]) -> None:
    """Add a cell that sets ``values``, straight after the ``parameters`` cell."""
    tagged = ["parameters" in cell.metadata.get("tags", []) for cell in notebook.cells]
    if values and any(tagged):
        lines = ["# Changed for this run", *(f"{n} = {v!r}" for n, v in values.items())]
        cell = nbformat.v4.new_code_cell("\n".join(lines), metadata={"tags": ["injected"]})
        notebook.cells.insert(tagged.index(True) + 1, cell)


def read_notebook(path: Path) -> Any:
    """A notebook, or an error that names the file."""
    try:
        data = path.read_bytes()
        notebook = nbformat.reads(data.decode(json.detect_encoding(data)), as_version=4)
    except Exception as error:  # nbformat fails in many ways on JSON that is no notebook
        cause = str(error) or "its version is no whole number."
        raise BookError(f"cannot read {path} as a notebook: {cause}") from None
    # nbformat only logs what breaks its schema, and most of that does no harm.
    for number, cell in enumerate(notebook.cells, 1):
        if not all(isinstance(cell.get(part), str) for part in ("cell_type", "source")):
            raise BookError(f"cannot read {path}: cell {number} lacks its type or its text.")
    return notebook


def _value_for(path: Path, name: str, text: str, parameter: Parameter) -> Any:
    default = parameter.default
    value = text if isinstance(default, str) else parse_value(text)
    page, ranges = recorded_ranges(path)
    if name in ranges:
        value = ranges[name].checked(name, value, page)
        # Without brackets, 0,1 may be a decimal comma and not a value for each patch.
        if _kind(default) == "a list" or "," not in text or text.strip()[0] in "[(":
            return value
    check_finite(name, value)
    if isinstance(default, list) and _kind(value) == _kind(default[0]) == "a number":
        value = [value] * len(default)
    if _kind(value) != _kind(default):
        raise BookError(
            f"{name} is given {text!r}, but takes {_kind(default)}, "
            f"such as its default {parameter.source}."
        )
    return value


def _evaluate(node: ast.expr) -> Any:
    if isinstance(node, ast.List | ast.Tuple):
        return [_evaluate(item) for item in node.elts]
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Div):
        return operator.truediv(_evaluate(node.left), _evaluate(node.right))
    return ast.literal_eval(node)


def _kind(value: Any) -> str:
    if isinstance(value, bool):
        return "true or false"
    if isinstance(value, list):
        return "a list"
    return "a number" if isinstance(value, int | float) else "text"
