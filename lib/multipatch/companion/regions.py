"""The two cities of the practice chapters, as the tables that a census office gives out.

Denver's tables are tabulations by the US Census Bureau: the tract populations of Census 2000,
and its journeys to work (Special Tabulation 64). They come as prepared for FluTE, the
influenza model of Chao, Halloran, Obenchain and Longini (2010).
"""

import hashlib
import os
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from ..files.commuting import read_commuting
from ..files.region import Region
from .layout import BookError
from .synthetic import made_up_beta, synthetic_tables

DATA_FOLDER = "MULTIPATCH_DATA"
CREDITS = {
    "synthetic": "The city is synthetic: a gravity model, fitted to no real place.",
    "denver": "Residents and commuters are from Census 2000, by the US Census Bureau, as "
    "distributed with the FluTE model.",
}
FLUTE_ADDRESS = (
    "https://raw.githubusercontent.com/dlchao/FluTE/23a5dd036bb53bbf58d38f5c4aee4f05132b4942/"
)
FLUTE_SHA256 = {
    "usa-tracts.dat": "36061290553a5aba77f75a1b3ae8b7a056e652cb20c84cebc11bf2c479cce225",
    "usa-wf-08.dat": "aa4ab4ca925754b96acdd54b3ae1359e38b65e6fbe5deca693fe7ba23208d412",
}
# Adams, Arapahoe, Denver, Douglas and Jefferson. A tract's code begins with its county's.
_DENVER_COUNTIES = ("08001", "08005", "08031", "08035", "08059")


def city_tables(city: str, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The flows and the zones of ``"synthetic"`` (503 zones) or ``"denver"`` (511 tracts).

    In both cities the column ``beta`` is **made up**: a uniform draw between 0.05 and 0.4 a
    day. ``seed`` fixes it, and the synthetic city itself.

    Examples
    --------
    >>> flows, zones = city_tables("synthetic", seed=1)
    >>> list(flows), list(zones)
    (['home', 'work', 'commuters'], ['zone', 'population', 'beta', 'x', 'y'])
    """
    if city not in CREDITS:
        raise ValueError(f"city is {city!r}, but must be {' or '.join(map(repr, CREDITS))}.")
    return _denver_tables(seed) if city == "denver" else synthetic_tables(503, seed)


def city_region(city: str, seed: int, *, away: float = 1 / 3) -> Region:
    """The tables of :func:`city_tables`, read."""
    return read_commuting(*city_tables(city, seed), away=away)


def flute_file(name: str) -> Path:
    """One of FluTE's files, checked against its hash.

    It is read from the folder in ``MULTIPATCH_DATA`` if that is set, and nothing is then
    downloaded. Otherwise it is downloaded once, into the user's cache.
    """
    if folder := os.environ.get(DATA_FOLDER):
        places = (Path(folder, "flute", name), Path(folder, name))
        path = next((place for place in places if place.is_file()), None)
        if path is None:
            problem = f"{DATA_FOLDER} is {folder}, but {name} is not in it or in its flute/."
        elif hashlib.sha256(path.read_bytes()).hexdigest() != FLUTE_SHA256[name]:
            problem = f"{path} is damaged or is another version: its SHA-256 differs."
        else:
            return path
        raise BookError(_what_to_fetch(problem, f"in {folder}"))
    return _download(name)


def _download(name: str) -> Path:
    with warnings.catch_warnings():
        # In a notebook, pooch's progress bar asks for widgets as soon as it is imported.
        warnings.filterwarnings("ignore", "IProgress not found")
        import pooch

    cache = pooch.os_cache("multipatch")
    # pooch announces each download with its path, which would end up in a chapter's output.
    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel("WARNING")
    try:
        return Path(pooch.retrieve(FLUTE_ADDRESS + name, FLUTE_SHA256[name], name, cache))
    except (OSError, ValueError) as error:
        cause = "its SHA-256 differs" if "hash" in str(error) else type(error).__name__
        place = f"in {cache}, or in any folder and set {DATA_FOLDER} to that folder"
        message = _what_to_fetch(f"the download of {name} failed ({cause}).", place)
        raise BookError(message) from None
    finally:
        logger.setLevel(level)


def _what_to_fetch(problem: str, place: str) -> str:
    addresses = "".join(f"  {FLUTE_ADDRESS}{name}\n" for name in FLUTE_SHA256)
    return f"{problem} Denver needs these files:\n{addresses}Put them, unchanged, {place}."


def _denver_tables(seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    tracts = pd.read_csv(flute_file("usa-tracts.dat"), header=None, dtype=str)
    journeys = pd.read_csv(flute_file("usa-wf-08.dat"), sep=r"\s+", header=None, dtype=str)
    zones = pd.DataFrame(
        {
            "zone": tracts[0] + tracts[1] + tracts[2],
            "population": tracts[3].astype(int),
            "longitude": tracts[5].astype(float),
            "latitude": tracts[4].astype(float),
        }
    )
    zones = zones[zones.zone.str[:5].isin(_DENVER_COUNTIES)]
    zones = zones.sort_values("zone", ignore_index=True)
    zones.insert(2, "beta", made_up_beta(np.random.default_rng(seed), len(zones)))
    flows = pd.DataFrame(
        {
            "home": journeys[0] + journeys[1] + journeys[2],
            "work": journeys[3] + journeys[4] + journeys[5],
            "commuters": journeys[6].astype(int),
        }
    )
    # Dropping a journey out of the five counties leaves that commuter at home.
    inside = flows.home.isin(zones.zone) & flows.work.isin(zones.zone)
    return flows[inside].reset_index(drop=True), zones
