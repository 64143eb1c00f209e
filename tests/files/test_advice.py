"""Tables with more columns of numbers than the one that counts the people."""

import warnings

import numpy as np
import pandas as pd
import pytest

import multipatch as mp
from pasting import follow_advice

ZONES = pd.DataFrame({"zone": list("ABCDEF"), "population": 90_001 + 777 * np.arange(6)})
UNKNOWN_HEADERS = ["Data", "Fij", "v1", "x_2019", "aantal", "Oi", "obs", "Wert"]
# Words that head the commuters in some tables, and something else in others.
MISLEADING_HEADERS = ["count", "total", "n"]


def extra_columns(pairs, people, random):
    """What real tables have beside the commuters."""
    size = len(people)
    table = pairs.assign(people=people)
    return {
        "total of the home": table.groupby("home").people.transform("sum"),
        "total of the workplace": table.groupby("work").people.transform("sum"),
        "residents": table.home.map(ZONES.set_index("zone").population),
        "distance": random.uniform(1, 60, size).round(2),
        "minutes": random.integers(5, 90, size),
        "men": random.binomial(people, 0.5),
        "records": 1 + people // 40,
        "margin of error": (3 * np.sqrt(people)).astype(int),
        "year": np.full(size, 2019),
        "row": np.arange(1, size + 1),
    }


def random_table(seed, headers):
    """The table, the header of its commuters, and their matrix."""
    random = np.random.default_rng(seed)
    matrix = random.integers(50, 900, (6, 6)) * (random.random((6, 6)) < 0.8)
    homes, workplaces = matrix.nonzero()
    codes = ZONES.zone.to_numpy()
    pairs = pd.DataFrame({"home": codes[homes], "work": codes[workplaces]})
    people = matrix[homes, workplaces]
    extras = extra_columns(pairs, people, random)
    chosen = random.choice(list(extras), random.integers(1, 4), replace=False)
    names = random.choice(headers, len(chosen) + 1, replace=False).tolist()
    columns = dict(zip(names, [people, *(extras[kind] for kind in chosen)], strict=True))
    shuffled = {name: columns[name] for name in random.permutation(names).tolist()}
    return pairs.assign(**shuffled), names[0], matrix


@pytest.mark.parametrize("as_file", [False, True])
def test_advice_never_picks_the_wrong_column(as_file, tmp_path):
    advised = 0
    for seed in range(120):
        table, header, matrix = random_table(seed, UNKNOWN_HEADERS)
        flows = table
        if as_file:
            table.to_csv(flows := tmp_path / "flows.csv", index=False)
        outcome, _ = follow_advice(flows, ZONES, "flags" if as_file else "python")
        if isinstance(outcome, ValueError):
            assert f"'{header}' ({matrix.sum():,} in all)" in str(outcome), seed
            outcome = mp.read_commuting(flows, ZONES, flow_columns={"count": header})
        else:
            advised += 1
        assert outcome.flows.toarray().tolist() == matrix.tolist(), seed
    assert 5 < advised < 115


@pytest.mark.parametrize("header", MISLEADING_HEADERS)
@pytest.mark.parametrize("kind", ["total of the home", "total of the workplace", "residents"])
def test_a_column_that_is_constant_within_each_zone_is_no_count(header, kind):
    table, people, _ = random_table(1, UNKNOWN_HEADERS)
    pairs = table[["home", "work"]]
    decoy = extra_columns(pairs, table[people].to_numpy(), np.random.default_rng(1))[kind]
    flows = pairs.assign(**{header: decoy, people: table[people]})
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises((ValueError, RuntimeWarning), match=f"could be in '{people}'"):
            mp.read_commuting(flows, ZONES)
