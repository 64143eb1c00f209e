import re

import pytest

from examples import ROOT
from multipatch.companion.printed import all_page_data
from multipatch.companion.site.scorecard import tally

README = (ROOT / "README.md").read_text(encoding="utf-8")


def test_the_headline_counts_the_recorded_verdicts():
    claims = [claim for data in all_page_data(ROOT).values() for claim in data.claims.values()]
    assert tally(claim.verdict for claim in claims) in README


def test_the_example_runs_and_keeps_everybody():
    names = {}
    exec(re.search(r"```python\n(.*?)```", README, re.DOTALL)[1], names)
    assert names["run"].N[-1] == pytest.approx([8000, 7000])
