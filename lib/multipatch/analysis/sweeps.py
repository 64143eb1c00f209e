"""Many runs of one function, here or on any executor."""

import traceback
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from tqdm import tqdm

from .fitting.observations import as_table


class Failure(NamedTuple):
    """A run that raised: its place in the sweep, its arguments, and what went wrong."""

    position: int
    parameters: dict[str, Any]
    error: str
    traceback: str


@dataclass(frozen=True, eq=False)
class Sweep:
    """The runs of :func:`sweep`, in the order in which they were asked for.

    Attributes
    ----------
    parameters
        The arguments of each run.
    results
        What each run returned, or None if it failed.
    failures
        For each run that raised: its ``position``, ``parameters``, ``error`` and ``traceback``.
    """

    parameters: list[dict[str, Any]] = field(repr=False)
    results: list[Any] = field(repr=False)
    failures: list[Failure]

    def to_frame(self) -> pd.DataFrame:
        """A row for each run, with its arguments and its result.

        A result that is a mapping gives a column for each key, and any other the column
        ``result``. If runs failed, the column ``error`` says why. Where an argument has the
        same name, the result's column ends in ``_result``.
        """
        errors = {failure.position: failure.error for failure in self.failures}
        taken = {name for point in self.parameters for name in point}
        rows = []
        for position, point in enumerate(self.parameters):
            outcome = self.results[position]
            if position in errors:
                outcome = {"error": errors[position]}
            elif not isinstance(outcome, Mapping):
                outcome = {"result": outcome}
            columns = {f"{k}_result" if k in taken else k: v for k, v in outcome.items()}
            rows.append(point | columns)
        return pd.DataFrame(rows)

    def quantiles(self, q: Sequence[float] = (0.025, 0.5, 0.975)) -> pd.DataFrame:
        """A band, where each run returned a curve: a row for each of its points.

        There is a column for each quantile over the runs. Those that failed are left out.
        Curves that are Series are joined by label.
        """
        failed = {failure.position for failure in self.failures}
        curves = [result for k, result in enumerate(self.results) if k not in failed]
        if not curves:
            raise ValueError("no run of this sweep gave a result.")
        table = as_table([_as_curve(curve) for curve in curves], "the runs' results")
        if table.values.ndim != 2:
            raise ValueError("quantiles needs each run to return a number or one curve.")
        levels = np.atleast_1d(q)
        labels = table.labels[1]
        index = None if labels is None else pd.Index(labels)
        return pd.DataFrame(np.quantile(table.values, levels, axis=0).T, index, levels)


def _as_curve(result: Any) -> Any:
    return pd.Series(result) if isinstance(result, Mapping) or np.ndim(result) == 0 else result


def sweep(
    function: Callable[..., Any],
    points: Iterable[Mapping[str, Any]] | pd.DataFrame,
    *,
    seed: int | None = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> Sweep:
    """Call ``function(**point)`` for every point, and keep going past a failure.

    Parameters
    ----------
    function
        One run. For a process pool it must be importable, so not a lambda.
    points
        The arguments of each run, or a DataFrame with a row for each, as from
        ``Fit.draws``. Repeat a point to draw from it several times.
    seed
        If given, each run also gets ``rng``, a generator that depends on this seed and on
        the run's position alone. So under one version of NumPy, results are the same
        however the work is split.
    executor
        Any ``concurrent.futures.Executor``; by default the runs happen here, in turn. For
        Dask, pass ``client.get_executor()``. If a worker of a process pool dies, the runs that
        are left go to new workers like it.
    progress
        Show a bar on standard error.

    Warns
    -----
    RuntimeWarning
        If runs failed, with the arguments of the first.

    Examples
    --------
    >>> def one_town(beta):
    ...     town = mp.ResidenceSIS(residence=[[1]], beta=beta, gamma=0.1, population=100)
    ...     return {"r0": mp.r0(town)}
    >>> mp.sweep(one_town, [{"beta": 0.1}, {"beta": 0.3}], progress=False).to_frame()
       beta   r0
    0   0.1  1.0
    1   0.3  3.0
    """
    if isinstance(points, pd.DataFrame):
        if points.columns.has_duplicates:
            raise ValueError(f"points has a column twice among {list(points.columns)}.")
        points = points.to_dict("records")
    parameters = [_arguments(position, point) for position, point in enumerate(points)]
    entropy = None if seed is None else np.random.SeedSequence(seed).entropy
    runs = [
        _Run(function, position, point, entropy) for position, point in enumerate(parameters)
    ]
    outcomes = map(_attempt, runs) if executor is None else _submit(executor, runs)
    results: list[Any] = [None] * len(runs)
    failures = []
    for position, outcome in tqdm(outcomes, total=len(runs), unit="run", disable=not progress):
        if isinstance(outcome, Failure):
            failures.append(outcome)
        else:
            results[position] = outcome
    failures.sort(key=lambda failure: failure.position)
    if failures:
        warnings.warn(
            f"{len(failures)} of {len(runs)} runs failed, and `failures` lists them. The "
            f"first, with {failures[0].parameters}: {failures[0].error}",
            RuntimeWarning,
            stacklevel=2,
        )
    return Sweep(parameters, results, failures)


def _arguments(position: int, point: Mapping[str, Any]) -> dict[str, Any]:
    if not isinstance(point, Mapping):
        raise ValueError(
            f"points[{position}] is {point!r}, but must map argument names to values."
        )
    return dict(point)


@dataclass(frozen=True)
class _Run:
    """One call, as it is sent to a worker."""

    function: Callable[..., Any]
    position: int
    point: dict[str, Any]
    entropy: Any


# A run's position, and what it returned or its Failure.
_Outcome: TypeAlias = tuple[int, Any]


def _attempt(run: _Run, token: str = "") -> _Outcome:
    """``token`` tells one sweep's calls from another's, which Dask would answer from memory."""
    extra = {}
    if run.entropy is not None:
        stream = np.random.SeedSequence(run.entropy, spawn_key=(run.position,))
        extra["rng"] = np.random.default_rng(stream)
    try:
        return run.position, run.function(**run.point, **extra)
    except Exception as error:
        return _failed(run, error)


def _failed(run: _Run, error: Exception) -> _Outcome:
    """The error becomes text, as not every one can be pickled."""
    summary = f"{type(error).__name__}: {error}"
    details = "".join(traceback.format_exception(error))
    return run.position, Failure(run.position, run.point, summary, details)


def _submit(executor: Executor, runs: list[_Run]) -> Iterator[_Outcome]:
    """Outcomes as they finish. A lost worker fails the run that it takes with it, no more."""
    token = uuid.uuid4().hex
    jobs: dict[Future[_Outcome], _Run] = {}
    orphans = []
    try:
        for run in runs:
            try:
                job = executor.submit(_attempt, run, token)
            except Exception as error:
                job = Future()
                job.set_exception(error)
            jobs[job] = run
        for job in as_completed(jobs):
            try:
                yield job.result()
            except BrokenProcessPool:
                orphans.append(jobs[job])
            except Exception as error:
                yield _failed(jobs[job], error)
    finally:
        for job in jobs:
            job.cancel()
    if orphans:
        yield from _in_pools_of_one(executor, orphans)


def _in_pools_of_one(broken: Executor, runs: list[_Run]) -> Iterator[_Outcome]:
    """One death breaks a whole process pool. With a pool for each worker, it fails one run."""
    # A pool has no public way to tell how it was made.
    made_with = vars(broken)
    new_pool = partial(
        ProcessPoolExecutor,
        max_workers=1,
        mp_context=made_with.get("_mp_context"),
        initializer=made_with.get("_initializer"),
        initargs=made_with.get("_initargs", ()),
    )
    idle = [new_pool() for _ in range(min(made_with.get("_max_workers", 1), len(runs)))]
    busy: dict[Future[_Outcome], tuple[_Run, ProcessPoolExecutor]] = {}
    waiting = deque(runs)
    try:
        while waiting or busy:
            while waiting and idle:
                run = waiting.popleft()
                pool = idle.pop()
                busy[pool.submit(_attempt, run)] = (run, pool)
            job = next(as_completed(busy))
            run, pool = busy.pop(job)
            try:
                outcome = job.result()
            except Exception as error:
                outcome = _failed(run, error)
                pool.shutdown()
                pool = new_pool()
            idle.append(pool)
            yield outcome
    finally:
        for pool in (*idle, *(pool for _, pool in busy.values())):
            pool.shutdown(wait=False)
