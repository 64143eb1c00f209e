"""Small synthetic tables in the shapes of real ones. Each folder says what it should give."""

import json
import warnings
from pathlib import Path

import numpy as np
import pytest

import multipatch as mp
from pasting import SPELLINGS, follow_advice

FOLDERS = sorted((Path(__file__).parent / "shapes").iterdir())
EACH = pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)


def expected(folder):
    return json.loads((folder / "expected.json").read_text(encoding="utf-8"))


def tables(folder):
    case = expected(folder)
    return folder / case["flows_file"], folder / case["zones_file"]


def check(region, case):
    assert list(region.zones) == case["zones"]
    assert region.population.tolist() == case["population"]
    for name in {"flows", "residence"} & case.keys():
        np.testing.assert_allclose(getattr(region, name).toarray(), case[name])


@EACH
@pytest.mark.filterwarnings("error")
def test_with_its_options(folder):
    case = expected(folder)
    if "refused" in case:
        with pytest.raises(ValueError, match=case["refused"]):
            mp.read_commuting(*tables(folder), **case["options"])
    else:
        check(mp.read_commuting(*tables(folder), **case["options"]), case)


def starts(options):
    """What a user may have typed so far: nothing, or all but one option or column."""
    yield {}
    for name, value in options.items():
        yield {other: given for other, given in options.items() if other != name}
        if name.endswith("_columns"):
            kept = {r: c for r, c in value.items() if r not in ("count", "population")}
            yield options | {name: kept}


@EACH
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_following_the_advice_never_gives_a_wrong_region_in_silence(folder, spelling):
    case = expected(folder)
    for start in starts(case["options"]):
        with warnings.catch_warnings(record=True) as doubts:
            warnings.simplefilter("always")
            outcome, pasted = follow_advice(*tables(folder), spelling, **start)
        if isinstance(outcome, ValueError):
            assert all(line.isprintable() for line in str(outcome).splitlines())
        elif pasted or not doubts:
            check(outcome, case)
        else:
            assert case.get("warns", "count") in str(doubts[0].message)


@pytest.mark.parametrize(
    ("name", "start", "offer"),
    [
        ("blank-workplace", {}, "--outside home"),
        ("blocks-against-tracts", {}, "--code-length 11"),
        ("count-is-not-the-flow", {}, r"'Fij' \(2,140 in all\) or 'count' \(36 in all\)"),
        ("origin-total-advised", {}, r"could be in 'Data' \(2,140 in all\) or 'Dij' \(207"),
        ("shares-of-workers", {"flow_columns"}, "--shares workers"),
        ("withheld-as-minus-999", {"flow_columns"}, "--withheld.-999"),
        ("zones-by-row-number", {"flow_columns", "zone_columns"}, "--numbered-from 1"),
    ],
)
def test_an_option_is_offered_where_the_content_points_to_it(name, start, offer):
    (folder,) = (folder for folder in FOLDERS if folder.name == name)
    options = {key: value for key, value in expected(folder)["options"].items() if key in start}
    with pytest.raises(ValueError, match=offer):
        mp.read_commuting(*tables(folder), **options)
