"""Join a table of commuters to a table of zones."""

from typing import Any

import pandas as pd
from scipy import sparse

from .region import Region, time_shares


def read_commuting(
    flows: Any, zones: Any, *, away: float = 1 / 3, outside: str = "error", **options: Any
) -> Region:
    """Read a region from a table of commuters and a table of zones.

    Examples
    --------
    >>> import pandas as pd
    >>> flows = pd.DataFrame({"home": ["A"], "work": ["B"], "commuters": [300]})
    >>> zones = pd.DataFrame({"zone": ["A", "B"], "population": [1000, 500]})
    >>> mp.read_commuting(flows, zones).residence.toarray()
    array([[0.9, 0.1],
           [0. , 1. ]])
    """
    text = {"home": str, "work": str, "zone": str}
    flows, zones = (
        table
        if isinstance(table, pd.DataFrame)
        else pd.read_csv(table, dtype=text, keep_default_na=False)
        for table in (flows, zones)
    )
    zones = zones.set_index("zone") if "zone" in zones else zones
    zones = zones.rename(columns={"longitude": "x", "latitude": "y"}), "latitude" in zones
    zones, geographic = zones
    pairs = tuple(zones.index.get_indexer(flows[end]) for end in ("home", "work"))
    counts = sparse.csr_array(
        (flows["commuters"].to_numpy(float), pairs), shape=(len(zones), len(zones))
    )
    population = zones["population"].astype(float)
    alpha, residence = time_shares(counts, population.to_numpy(), away)
    rates = ("beta", "kappa", "gamma", "tau", "psi", "mu")
    return Region(
        zones=tuple(zones.index),
        population=population,
        flows=counts,
        residence=residence,
        alpha=pd.Series(alpha, index=zones.index, name="alpha"),
        away=away,
        rates={name: zones[name] for name in rates if name in zones},
        initial={"I": zones["infected"]} if "infected" in zones else {},
        coordinates=zones[["x", "y"]] if "x" in zones else None,
        geographic=geographic,
        names=zones.get("name"),
        notes=(f"A commuter spends {away:.3g} of the time at work.",),
    )
