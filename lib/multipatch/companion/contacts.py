"""Who meets whom, by age and setting, in the two cities of the practice chapters.

Denver takes the matrices that Mistry et al. (2021) built for Colorado, and published under
the Apache License 2.0. The synthetic city's are invented here.
"""

import numpy as np
import pandas as pd

from .._common.arrays import Array
from .downloads import Dataset

CONTACT_CREDITS = {
    "synthetic": "Its ages and contacts are synthetic too: invented, and fitted to no data.",
    "denver": "Ages and contacts are those of all Colorado. Mistry et al. (2021) inferred the "
    "contacts from censuses and surveys, and published both under the Apache License 2.0.",
}
# The youngest age in each of the 18 bands. The last band has no upper end.
FIRST_AGES = (*range(0, 81, 5), 84)

_ADDRESS = (
    "https://raw.githubusercontent.com/mobs-lab/mixing-patterns/"
    "1a28882617cab97a9578c2af8fd21d9e582e12a2/data/"
)
_AGES_FILE = "United_States_subnational_Colorado_age_distribution_18.csv"
_AGES_SHA256 = "8ed12693fe08e58dcc7ef0d294d4a761c3d3de4fefbae51a2852acb8b3eb28d3"
_SETTING_FILE = "United_States_subnational_Colorado_F_{}_setting_18.csv"
_SETTING_SHA256 = {
    "household": "56cbf9101f7049230d8dd161fcc8f40cf44478e2ab014f2ed473527b0e41fed0",
    "school": "293e4ece2656b6953653aab9fec204df33cea16fb3acd7d7abf3bbb2a2a6458d",
    "work": "c836fe6ca563556e6f4805f8e18e7218d1386c0e39db50e7612e071d26d32071",
    "community": "9193d503e64faf0a78111439bd20976e28887f83a9c6d7794039342f5a89d378",
}
# The authors' weights, which turn the entries of each file into effective contacts a day.
_WEIGHTS = {"household": 4.11, "school": 11.41, "work": 8.07, "community": 2.79}


def city_contacts(city: str) -> tuple[pd.Series, dict[str, pd.DataFrame]]:
    """The ages and the contacts of ``"synthetic"`` or ``"denver"``, in 18 bands of age.

    Returns
    -------
    shares
        The share of the people in each band. A band is labelled by its youngest age.
    contacts
        A matrix for each setting. Entry ``[a, b]`` is the contacts a day that one person of
        band a has with those of band b.

    Examples
    --------
    >>> shares, contacts = city_contacts("synthetic")
    >>> list(contacts), contacts["school"].shape
    (['household', 'school', 'work', 'community'], (18, 18))
    """
    if city not in CONTACT_CREDITS:
        choices = " or ".join(map(repr, CONTACT_CREDITS))
        raise ValueError(f"city is {city!r}, but must be {choices}.")
    shares, matrices = _colorado() if city == "denver" else _invented()
    bands = pd.Index(FIRST_AGES, name="age")
    contacts = {name: pd.DataFrame(matrix, bands, bands) for name, matrix in matrices.items()}
    return pd.Series(shares, bands), contacts


def colorado_files() -> Dataset:
    """Colorado's ages, and its contacts in each of the four settings."""
    hashes = {f"{_ADDRESS}population_rescaled_age_distributions/{_AGES_FILE}": _AGES_SHA256}
    for setting, sha256 in _SETTING_SHA256.items():
        hashes[f"{_ADDRESS}contact_matrices/{_SETTING_FILE.format(setting)}"] = sha256
    return Dataset("Denver by age", "contacts", hashes)


def _colorado() -> tuple[Array, dict[str, Array]]:
    files = colorado_files()
    people = np.loadtxt(files.fetch(_AGES_FILE), delimiter=",", usecols=1)
    matrices = {}
    for setting, weight in _WEIGHTS.items():
        path = files.fetch(_SETTING_FILE.format(setting))
        matrices[setting] = weight * np.loadtxt(path, delimiter=",")
    return people / people.sum(), matrices


def _invented() -> tuple[Array, dict[str, Array]]:
    """Made up from rules of thumb, with no number taken from any data."""
    first = np.array(FIRST_AGES)
    widths = np.diff(first, append=100)
    age = first + widths / 2
    people = widths * np.exp(-((age / 75) ** 5))
    shares = people / people.sum()

    gap = np.abs(age[:, None] - age)
    same_age = np.exp(-((gap / 5) ** 2))
    a_generation_apart = np.exp(-(((gap - 30) / 8) ** 2))
    pupil = np.where((age > 5) & (age < 20), 1.0, 0.0)
    worker = np.where((age > 20) & (age < 65), 1.0, 0.0)
    teaching = np.outer(pupil, worker) + np.outer(worker, pupil)

    def contacts(affinity: Array, mean: float) -> Array:
        """A symmetric affinity makes them reciprocal. The mean is over all residents."""
        matrix = affinity * shares
        return np.asarray(mean * matrix / (shares @ matrix.sum(axis=1)))

    return shares, {
        "household": contacts(same_age + a_generation_apart, mean=3),
        "school": contacts(np.outer(pupil, pupil) * same_age + teaching / 100, mean=2),
        "work": contacts(np.outer(worker, worker), mean=3),
        "community": contacts(np.ones_like(gap), mean=2),
    }
