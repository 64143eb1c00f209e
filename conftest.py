"""Names that docstring examples take for granted, and repeatable property tests."""

import numpy as np
import pytest
from hypothesis import settings

import multipatch

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _example_names(doctest_namespace):
    doctest_namespace.update(mp=multipatch, np=np)
