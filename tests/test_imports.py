"""Imports run one way, from the commands down to the arrays."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name

from examples import ROOT

# Each part may import itself, _common, and those that it lists.
MATHEMATICS = ["mobility", "models", "analysis"]
MAY_IMPORT = {
    "_common": [],
    "mobility": [],
    "models": ["mobility"],
    "analysis": ["mobility", "models"],
    "files.tables": [],
    "files": ["files.tables"],
    "_moved": MATHEMATICS,
    "__init__": [*MATHEMATICS, "files", "_moved", "paper"],
    "paper": [],
    "companion": [*MATHEMATICS, "files", "companion.claims"],
    "companion.claims": ["companion"],
    "companion.notebooks": ["companion", "companion.claims"],
    # The page on the command line reads the parser.
    "companion.site": [
        "__init__",
        "companion",
        "companion.claims",
        "companion.notebooks",
        "cli",
    ],
    "companion.course": [f"companion{p}" for p in ("", ".claims", ".notebooks", ".site")],
    "report": ["__init__", *MATHEMATICS, "companion", "companion.notebooks"],
    "commands": [
        "__init__",
        "report",
        *(f"companion{p}" for p in ("", ".claims", ".course", ".notebooks", ".site")),
    ],
    "cli": ["__init__", "commands", "companion"],
}
LIBRARY = ROOT / "lib" / "multipatch"
FILES = {
    ".".join(p.relative_to(LIBRARY).with_suffix("").parts): p for p in LIBRARY.rglob("*.py")
}


def imported(module):
    package = f"multipatch.{module}".rpartition(".")[0]
    for node in ast.walk(ast.parse(FILES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names if source.startswith("multipatch") else ():
                names = (f"{source}.{alias.name}", source, f"{source}.__init__")
                yield next(n[11:] for n in names if n[11:] in FILES)


def part(module):
    return max((p for p in MAY_IMPORT if f"{module}.".startswith(f"{p}.")), key=len)


def test_each_part_imports_only_from_below():
    upwards = [
        (module, other)
        for module in FILES
        for other in imported(module)
        if part(other) not in (part(module), "_common", *MAY_IMPORT[part(module)])
    ]
    assert not upwards


def test_no_modules_import_one_another():
    order = TopologicalSorter(
        {module: set(imported(module)) for module in FILES}
    ).static_order()
    assert set(order) == set(FILES)
