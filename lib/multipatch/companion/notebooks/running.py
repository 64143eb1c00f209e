"""Execute notebooks: one through papermill, or many side by side."""

import atexit
import itertools
import os
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError

from ..claims.audit import cell_failure
from ..layout import BookError, notebooks
from ..writing import seals, unsealed
from ..writing.rule import Guard
from .forks import forked_kernels
from .inline_values import add_probes, store_probed_values
from .kernels import Tracked, supervise
from .parameters import inject, read_notebook

_CELL_SECONDS = 1800


class _FarEnough(Exception):
    """What was wanted of a notebook is there."""


def select(root: Path, wanted: list[str]) -> dict[str, Path]:
    """The notebooks that paths or names like ``3-3-bounds`` stand for; by default all."""
    pages = notebooks(root)
    chosen = {}
    for word in wanted:
        path = Path(word).resolve()
        matches = {
            name: source
            for name, source in pages.items()
            if path == source.resolve() or word in (name, source.stem, source.name)
        }
        if path.is_file() and path not in [source.resolve() for source in matches.values()]:
            folder = root / "book" if path.is_relative_to(root / "book") else path.parent
            matches = {path.relative_to(folder).with_suffix("").as_posix(): path}
        if not matches:
            raise BookError(f"there is no notebook {word!r}. The book has: {', '.join(pages)}.")
        chosen.update(matches)
    return chosen or pages


def execute(
    path: Path,
    parameters: Mapping[str, Any],
    environment: Mapping[str, str],
    until: Callable[[Any], bool],
) -> Any:
    """The notebook with fresh outputs, up to the cell that satisfies ``until`` or fails."""
    return supervise([partial(_execute, path, parameters, environment, until)])[0]


def execute_all(
    pages: Mapping[str, Path], environment: Mapping[str, str] | None = None
) -> dict[str, Any]:
    """Execute notebooks side by side, with a progress bar on standard error."""
    jobs = [partial(_execute, path, {}, environment or {}) for path in pages.values()]
    with forked_kernels():
        return dict(zip(pages, supervise(jobs, progress=True), strict=True))


def through_papermill(
    notebook: Any, output: Path | None, parameters: Mapping[str, Any], **options: Any
) -> Any:
    """Execute a notebook. If a cell fails, papermill's own error is raised."""
    import papermill  # slow to load, and few commands need it

    # papermill fills parameters into the braces of a path.
    target = output and str(output.resolve()).replace("{", "{{").replace("}", "}}")
    job = partial(
        papermill.execute_notebook,
        notebook,
        target,
        dict(parameters),
        kernel_manager_class=Tracked,
        **options,
    )
    try:
        return supervise([job])[0]
    except RuntimeError as error:
        raise BookError(_why_unfinished(error)) from None


def _why_unfinished(error: Exception) -> str:
    if isinstance(error, DeadKernelError):
        return "the Python kernel stopped, perhaps for lack of memory."
    # jupyter_client has no class for this.
    if str(error).startswith(("Kernel died before", "Kernel didn't respond")):
        return f"the Python kernel stopped or hung as it started. {error}."
    return f"{type(error).__name__}: {error}"


def run(
    path: Path, parameters: Mapping[str, Any], output: Path | None, force: bool = False
) -> Path:
    """Execute a notebook into ``output``, or else into a new file, and return that file."""
    if output is not None and output.exists() and output.samefile(path):
        raise BookError(
            f"{output} is the notebook itself, which not even --force replaces. "
            "Choose another --output."
        )
    guard = Guard(_is_own_run, force)
    guard.check([output or _unused_name(path)])
    executed = _run_as_far_as_it_goes(path, parameters)
    failure = cell_failure(str(path), executed)
    # A run that failed does not take the place of an earlier one.
    if output is None or (failure and output.is_file() and output.stat().st_size):
        output = _reserve_name(path)
    executed.metadata.papermill.output_path = str(output.resolve())
    content = f"{nbformat.writes(executed)}\n".encode()
    guard.write({output: seals.sealed(content, ".ipynb", "run")})
    if failure:
        raise BookError(f"{failure}\nThe run up to that cell is in {output}.")
    return output


def _run_as_far_as_it_goes(path: Path, parameters: Mapping[str, Any]) -> Any:
    """The notebook with its outputs, up to any cell that fails."""
    from papermill.exceptions import PapermillExecutionError  # slow to load

    notebook = read_notebook(path)
    notebook.metadata.pop(seals.NOTEBOOK_KEY, None)  # it may itself be a run
    add_probes(notebook)
    with TemporaryDirectory(prefix="multipatch-") as scratch:
        draft = Path(scratch, "run.ipynb")
        with suppress(PapermillExecutionError):
            through_papermill(
                notebook,
                draft,
                parameters,
                cwd=str(path.parent),
                progress_bar=sys.stderr.isatty(),
            )
        return store_probed_values(read_notebook(draft))


def _is_own_run(path: Path) -> bool:
    return seals.is_intact(path, "run") or unsealed.is_run(path)


def _unused_name(path: Path) -> Path:
    names = (Path(f"_build/runs/{path.stem}-{count}.ipynb") for count in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))


def _reserve_name(path: Path) -> Path:
    """A new, empty file, so that runs which end at the same time get one each."""
    while True:
        name = _unused_name(path)
        name.parent.mkdir(parents=True, exist_ok=True)
        with suppress(FileExistsError):
            name.touch(exist_ok=False)
            return name


def _execute(
    path: Path,
    parameters: Mapping[str, Any],
    environment: Mapping[str, str],
    until: Callable[[Any], bool] | None = None,
) -> Any:
    def after(cell: Any, **_: Any) -> None:
        if until is not None and until(cell):
            raise _FarEnough

    notebook = read_notebook(path)
    inject(notebook, parameters)
    if until is None:
        add_probes(notebook)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
    client = NotebookClient(
        notebook,
        timeout=_CELL_SECONDS,
        record_timing=False,
        coalesce_streams=True,
        kernel_manager_class=Tracked,
        shutdown_kernel="immediate",
        on_cell_executed=after,
        resources={"metadata": {"path": str(path.parent)}},
    )
    try:
        with suppress(CellExecutionError, _FarEnough):
            client.execute(env={**os.environ, **environment})
    except (CellTimeoutError, RuntimeError) as error:
        raise BookError(f"{path} did not finish: {_why_unfinished(error)}") from None
    finally:  # nbclient leaves this behind if a kernel fails to start, and it raises
        atexit.unregister(client._cleanup_kernel)
    return store_probed_values(notebook) if until is None else notebook
