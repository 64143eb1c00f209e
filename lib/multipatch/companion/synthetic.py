"""A synthetic city as the two tables that a census office gives out."""

import numpy as np
import pandas as pd

from .._common.arrays import Array
from .cities import gravity_city


def synthetic_tables(n: int, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The flows and the zones of a synthetic city of ``n`` zones, with x and y in km."""
    rng = np.random.default_rng(seed)
    city = gravity_city(n, seed=rng)
    codes = np.array(city.zones)
    home, work = city.flows.nonzero()
    flows = {"home": codes[home], "work": codes[work], "commuters": city.flows[home, work]}
    x, y = city.coordinates.round(3).T
    zones = {"zone": codes, "population": city.population, "beta": made_up_beta(rng, n)}
    return pd.DataFrame(flows), pd.DataFrame(zones | {"x": x, "y": y})


def made_up_beta(rng: np.random.Generator, n: int) -> Array:
    """Transmission rates drawn evenly between 0.05 and 0.4 a day. No census measures them."""
    return rng.uniform(0.05, 0.4, n).round(3)
