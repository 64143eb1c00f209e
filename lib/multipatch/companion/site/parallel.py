"""What the pinned Sphinx and its extensions need in order to execute pages side by side."""

import gc
import os
from pathlib import Path
from typing import Any

import sphinx.builders
from sphinx.application import Sphinx

# These keep nothing while pages are read, but do not declare it.
_UNDECLARED = (
    "sphinx_multitoc_numbering",
    "sphinx-mathjax-offline",
    "sphinx_jupyterbook_latex",
)


def allow(app: Sphinx) -> None:
    """Remove what would force a serial build, or break a parallel one."""
    for name in app.extensions.keys() & _UNDECLARED:
        app.extensions[name].parallel_read_safe = app.extensions[name].parallel_write_safe = (
            True
        )
    if proofs := app.registry.domains.get("prf"):
        # sphinx-proof merges its data elsewhere, and omits the method that Sphinx calls.
        setattr(proofs, "merge_domaindata", lambda *_: None)  # noqa: B010

    app.builder.allow_parallel = False  # writing is quicker than forking for it
    main_process = os.getpid()

    def travel_light(*_: Any) -> None:
        # A worker sends back all that it holds, and each exercise drags its page along.
        if os.getpid() != main_process:
            getattr(app.env, "sphinx_exercise_registry", {}).clear()

    app.connect("source-read", travel_light)
    app.connect("env-merge-info", lambda *_: gc.freeze())  # merged pages are never garbage

    def one_page_each(names: list[str], workers: int) -> list[Any]:
        # Sphinx's few large batches leave workers idle. It starts the first tasks at once
        # and the rest from the end, so this order runs the longest pages first.
        by_size = sorted(names, key=lambda name: -Path(app.env.doc2path(name)).stat().st_size)
        return [[name] for name in by_size[:workers] + by_size[workers:][::-1]]

    vars(sphinx.builders)["make_chunks"] = one_page_each
