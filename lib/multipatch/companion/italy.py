"""Italy's provinces in the spring of 2020, and a synthetic country in the same form.

Residents and commuters are from ISTAT, as prepared by Bertuzzo et al., Nature Communications
11, 4264 (2020), under the MIT licence. Cases and positions are from the Dipartimento della
Protezione Civile, under CC BY 4.0.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.io import loadmat
from scipy.spatial.distance import cdist

from .._common.arrays import Array
from ..analysis.schedules import Schedule
from ..analysis.simulation import simulate
from ..files.commuting import read_commuting
from ..files.region import Region
from ..models.residence_seirs import ResidenceSEIRS
from .downloads import Dataset

SUNDAYS = pd.date_range("2020-03-01", periods=10, freq="7D")
CREDITS = {
    "synthetic": "The country and its epidemic are synthetic, so no result on this page is "
    "about Italy. The cases were simulated with the country's own census, and with differences "
    "between provinces that the fitted model lacks.",
    "italy": "The data are real. Residents and commuters are from ISTAT, as prepared by "
    "Bertuzzo et al. (MIT licence). Cases are from the Dipartimento della Protezione Civile "
    "(CC BY 4.0), which we turn into weekly counts.",
}
_CENSUS = (
    "https://raw.githubusercontent.com/COVID-19-routes/geography-paper/"
    "feb5af8405eca8b9d6ecd4168e1b391364446779/input_data/Population_data.mat"
)
_CASES = (
    "https://raw.githubusercontent.com/pcm-dpc/COVID-19/"
    "fc82987b9ebda01fe8e5b59d5667e3e00721edb9/dati-province/dpc-covid19-ita-province-{}.csv"
)
_CASES_SHA256 = {
    "20200301": "1884f74666985844f9350e6085e044c73542535e25e490928a576665b2ae1e19",
    "20200308": "001e97d4ed37795adeda58694a8e8d0c2206b5cb8773aa983a36bb79d68358b7",
    "20200315": "e26de8bcc8477e1c81a847d308e729265fd1f17359a8a1fd32cdf497e6f82bfd",
    "20200322": "e4ec40eacf48a825b42ac3d9d5dd03bfe1d6c95b1bcc658b4fd88c0986c543cb",
    "20200329": "4690297f4d33861fe8742213cad761a1162b5a1c77b12b007716faab3c9cfce2",
    "20200405": "e19a8c38e7dfd790a61c7e8715bd7c01498c51ff764c537b9af0ec2915cd4af7",
    "20200412": "4dd9af1a67a26be46b8719de66f775550ae0d942d7e7f935bb517c20a61681a1",
    "20200419": "e7931fd0fbc48c573e92fae99ca6c6122fe40f7e2510e196a89208fc8116a86e",
    "20200426": "f681ce66e4509d485264a535d1797a564be14ab5752e7a7eb58e840e1f4df42a",
    "20200503": "56f8fd12814860c4b3b707d06b12235d8d1705dc73e8b6466a15defadda36453",
}
FILES = Dataset(
    "Italy",
    "italy",
    {_CENSUS: "e2954f0f11a9f67473f4db4a3934422ee8056c0cddeb26ef46def89740ee95f2"}
    | {_CASES.format(day): sha256 for day, sha256 in _CASES_SHA256.items()},
)
_SYNTHETIC_PROVINCES = 48


@dataclass(frozen=True, eq=False)
class Country:
    """Provinces, their commuters, and the cases that they reported.

    Attributes
    ----------
    region
        The provinces, with their names, positions, residents and commuters.
    totals
        Cases reported so far, with a row for each Sunday and a column for each province.
    unassigned
        Cases so far that belong to no province, for each Sunday.
    credit
        Where all this comes from, in sentences.
    """

    region: Region
    totals: pd.DataFrame
    unassigned: pd.Series
    credit: str

    @property
    def weekly(self) -> pd.DataFrame:
        """New cases in the week to each Sunday but the first.

        A total that falls was corrected, which hides that week's cases. They are NaN.
        """
        change = self.totals.diff().iloc[1:]
        return change.where(change >= 0)

    @property
    def distances(self) -> Array:
        """Kilometres between the provinces, as the crow flies."""
        return np.array(self.region.distances)


def read_country(country: str, seed: int) -> Country:
    """``"italy"`` (107 provinces), or ``"synthetic"`` (48), which ``seed`` fixes.

    Examples
    --------
    >>> read_country("synthetic", seed=1).weekly.shape
    (9, 48)
    """
    if country not in CREDITS:
        known = " or ".join(map(repr, CREDITS))
        raise ValueError(f"country is {country!r}, but must be {known}.")
    return _italy() if country == "italy" else _synthetic(np.random.default_rng(seed))


def _italy() -> Country:
    census_file, *case_files = FILES.fetch_all()
    census = loadmat(census_file, simplify_cells=True)["Population_data"]
    codes = census["prov_IDprov"].astype(int)
    # Joined by number: the letters for Naples are "NA", which pandas takes for a gap.
    reports = [pd.read_csv(path, index_col="codice_provincia") for path in case_files]
    places = reports[-1].loc[codes]
    zones = {
        "name": places.denominazione_provincia.to_numpy(),
        "population": census["N"],
        "longitude": places.long.to_numpy(),
        "latitude": places.lat.to_numpy(),
    }
    region = _region(codes, zones, (census["N"] * census["p"])[:, None] * census["q"].toarray())
    totals = [report.totale_casi.loc[codes].to_numpy() for report in reports]
    unassigned = [report.totale_casi.drop(codes).sum() for report in reports]
    return _country("italy", region, np.array(totals), np.array(unassigned))


def _synthetic(rng: np.random.Generator) -> Country:
    n = _SYNTHETIC_PROVINCES
    # A strip of 4 by 12 provinces, 60 km apart, that leans to the west as it goes north.
    row, column = np.divmod(np.arange(n), 4)
    points = 60 * (np.c_[column - row / 2, row] + rng.uniform(-0.3, 0.3, (n, 2)))
    people = np.round(450_000 * rng.lognormal(0, 0.7, n))
    pull = people * rng.lognormal(0, 1, (n, n)) * np.exp(-cdist(points, points) / 40)
    np.fill_diagonal(pull, 0)
    commuters = people * rng.uniform(0.02, 0.15, n)
    codes = np.arange(1, n + 1)
    zones = {"name": [f"Province {code}" for code in codes], "population": people}
    zones |= {"x": points[:, 0], "y": points[:, 1]}
    region = _region(codes, zones, (commuters / pull.sum(axis=1))[:, None] * pull)

    model = ResidenceSEIRS(
        residence=region.residence.toarray(),
        population=people,
        beta=0.6 * rng.lognormal(0, 0.1, n),
        kappa=1 / 4,
        gamma=1 / 5,
    )
    # It starts two weeks before the first Sunday, in the north, and is slowed in three steps.
    first = people * 1e-6 * rng.exponential(1, n)
    first[rng.choice(codes[-12:] - 1, 2, replace=False)] += 500
    factors = {10: 0.7, 17: 0.35, 31: 0.2}
    slowed = Schedule(model, {day: {"beta_factor": factor} for day, factor in factors.items()})
    run = simulate(slowed, {"E": first}, [-14, *range(0, 64, 7)], rtol=1e-9)
    expected = np.diff(run.I + run.R, axis=0) * 0.1 * rng.lognormal(0, 0.3, n)
    totals = rng.poisson(expected * rng.gamma(10, 1 / 10, expected.shape)).cumsum(axis=0)
    corrected = rng.integers(n)
    totals[5:, corrected] -= totals[5, corrected] - int(0.95 * totals[4, corrected])
    return _country("synthetic", region, totals, totals.sum(axis=1) // 50)


def _region(codes: Iterable[int], zones: dict[str, object], commuters: Array) -> Region:
    labels = np.array([f"{code:03d}" for code in codes])
    whole = commuters.round()
    home, work = whole.nonzero()
    flows = {"home": labels[home], "work": labels[work], "commuters": whole[home, work]}
    return read_commuting(pd.DataFrame(flows), pd.DataFrame({"zone": labels, **zones}))


def _country(key: str, region: Region, totals: ArrayLike, unassigned: ArrayLike) -> Country:
    table = pd.DataFrame(totals, SUNDAYS, list(region.zones))
    return Country(region, table, pd.Series(unassigned, SUNDAYS), CREDITS[key])
