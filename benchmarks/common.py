"""The inputs and the stopwatch that the benchmarks share."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import multipatch as mp
from multipatch.companion.scenarios import akuno, random_shares

ROOT = Path(__file__).parent.parent
DAYS = np.arange(151.0)


def random_city(n: int) -> dict[str, Any]:
    """The arguments of a synthetic, dense city as section 5.3 of the main paper draws it."""
    rng = np.random.default_rng(n)
    residence = mp.effective_residence(rng.random(n), random_shares(rng, n))
    return {"residence": residence, "beta": rng.uniform(0, 3, n), **akuno("large_scale")}


class NoData(Exception):
    """A benchmark needs tables that are not in the repository."""


def real_tables(name: str) -> tuple[Path, Path]:
    """The flows and the zones of "denver" or "us-counties"."""
    if "MULTIPATCH_DATA" not in os.environ:
        raise NoData("skipped: MULTIPATCH_DATA is not set")
    folder = Path(os.environ["MULTIPATCH_DATA"]).resolve() / name
    return folder / "flows.csv", folder / "zones.csv"


def real_region(name: str) -> mp.Region:
    return mp.read_commuting(*real_tables(name))


def race(*works: Callable[[], Any], repeats: int = 5) -> tuple[list[float], list[Any]]:
    """The best time of each, and its answer. They take turns, so that drift hits all alike."""
    best, answers = [np.inf] * len(works), [None] * len(works)
    for _ in range(repeats):
        for place, work in enumerate(works):
            start = time.perf_counter()
            answers[place] = work()
            best[place] = min(best[place], time.perf_counter() - start)
    return best, answers


def speed_up(ours: float, theirs: float) -> str:
    return (
        f"{theirs / ours:.3g} times as fast ({ours * 1e3:,.1f} against {theirs * 1e3:,.1f} ms)"
    )


def run_python(*arguments: object, cwd: Path = ROOT) -> tuple[str, float, float]:
    """The output of a new Python process, its seconds, and the peak GB of its largest part."""
    start = time.perf_counter()
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, cwd=cwd, stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed:\n{output}")
    unit = 1 if sys.platform == "darwin" else 1024
    return output, time.perf_counter() - start, usage.ru_maxrss * unit / 1e9
