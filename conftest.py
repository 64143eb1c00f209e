"""What all tests share: seeded property tests, names for docstring examples, a browser."""

import os
import shutil
from contextlib import ExitStack

import numpy as np
import pytest
from hypothesis import settings
from playwright.sync_api import sync_playwright

import multipatch

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40
)
settings.load_profile("seeded")


def pytest_configure(config):
    if config.getoption("nbval", False):
        from multipatch.companion.notebooks.forks import forked_kernels

        (stack := ExitStack()).enter_context(forked_kernels())
        config.add_cleanup(stack.close)


@pytest.fixture(autouse=True)
def _example_names(doctest_namespace):
    doctest_namespace.update(mp=multipatch, np=np)


@pytest.fixture
def book(tmp_path, monkeypatch):
    """A tiny book, whose folder is the current one."""
    from tiny_book import write_book

    monkeypatch.chdir(write_book(tmp_path))
    return tmp_path


@pytest.fixture(scope="session")
def browser():
    """The Chromium on PATH. Without it these tests skip, except under CI."""
    executable = shutil.which("chromium") or shutil.which("chromium-browser")
    if executable is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("Chromium is not on PATH; install the package `chromium`.")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        chromium = playwright.chromium.launch(executable_path=executable, args=quiet)
        yield chromium
        chromium.close()
