"""From 10,000 sparse zones to 100,000, each in a process of its own to measure its memory."""

import sys

import numpy as np
from numpy.testing import assert_allclose
from scipy import sparse

import multipatch as mp
from multipatch.companion.scenarios import akuno

from .common import DAYS, race, run_python

_LINKS, _REACH = 20, 500


def tenfold() -> str:
    runs = [run_python("-m", "benchmarks.scale", n) for n in (10_000, 100_000)]
    small, large = (float(output) for output, _, _ in runs)
    peak = f"{runs[1][2]:.2f} GB"
    return f"{large / small:.1f} times the time ({large:.1f} against {small:.1f} s), " + peak


def seconds(n: int) -> float:
    """Time a synthetic country whose zones link to others with nearby numbers."""
    rng = np.random.default_rng(n)
    homes = np.repeat(np.arange(n), _LINKS)
    places = (homes + rng.integers(-_REACH, _REACH, homes.size)) % n
    p = sparse.csr_array((np.full(homes.size, 1 / _LINKS), (homes, places)))
    arguments = {"beta": rng.uniform(0, 3, n), **akuno("large_scale")}
    arguments["residence"] = mp.effective_residence(rng.random(n), p)

    def study() -> tuple[mp.Model, float, np.ndarray]:
        model = mp.ResidenceSEIRS(**arguments)
        return model, mp.r0(model), mp.simulate(model, {"I": 12}, DAYS).final.values

    (best,), ((model, number, final),) = race(study, repeats=2)
    assert_allclose(mp.r0(model.replace(beta=model.beta / number)), 1, rtol=1e-11)
    tighter = mp.simulate(model, {"I": 12}, DAYS[[0, -1]], rtol=1e-10).final.values
    assert_allclose(final, tighter, rtol=1e-6)
    return best


if __name__ == "__main__":
    print(seconds(int(sys.argv[1])))
