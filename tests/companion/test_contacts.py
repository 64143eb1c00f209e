"""Contacts by age. Downloads are tried against a server on loopback, and no other."""

import hashlib
import os

import numpy as np
import pytest

from examples import ROOT
from multipatch.companion import contacts, regions
from multipatch.companion.downloads import Dataset
from multipatch.companion.layout import BookError
from multipatch.companion.site.build import _real_places

needs_data = pytest.mark.skipif(
    not os.environ.get("MULTIPATCH_DATA"), reason="MULTIPATCH_DATA is not set"
)
# Invented numbers in the published layout.
PEOPLE = np.arange(1, 19)
ENTRIES = np.arange(18 * 18).reshape(18, 18)
WEIGHTS = {"household": 4.11, "school": 11.41, "work": 8.07, "community": 2.79}


@pytest.fixture
def served(server, monkeypatch):
    """A folder that stands in for the published address."""

    def serve(folder, name, table):
        path = server.folder / folder / f"United_States_subnational_Colorado_{name}_18.csv"
        path.parent.mkdir(exist_ok=True)
        np.savetxt(path, table, delimiter=",")
        return hashlib.sha256(path.read_bytes()).hexdigest()

    table = np.column_stack([range(18), PEOPLE])
    ages = serve("population_rescaled_age_distributions", "age_distribution", table)
    settings = {
        name: serve("contact_matrices", f"F_{name}_setting", ENTRIES + len(name))
        for name in WEIGHTS
    }
    monkeypatch.setattr(contacts, "_ADDRESS", server.address)
    monkeypatch.setattr(contacts, "_AGES_SHA256", ages)
    monkeypatch.setattr(contacts, "_SETTING_SHA256", settings)
    return server.folder


@pytest.mark.parametrize("city", ["synthetic", pytest.param("denver", marks=needs_data)])
def test_every_setting_is_reciprocal_and_pupils_lead_at_school(city):
    shares, by_setting = contacts.city_contacts(city)
    assert shares.sum() == pytest.approx(1)
    for matrix in by_setting.values():
        totals = np.diag(shares) @ matrix.to_numpy()
        np.testing.assert_allclose(totals, totals.T, atol=1e-5)
    assert by_setting["school"].sum(axis=1).idxmax() in (5, 10, 15)


def test_an_unknown_city_is_refused():
    with pytest.raises(ValueError, match="'Denvre', but must be 'synthetic' or 'denver'"):
        contacts.city_contacts("Denvre")


@pytest.mark.usefixtures("served")
def test_the_files_are_downloaded_and_each_setting_gets_its_weight():
    shares, by_setting = contacts.city_contacts("denver")
    np.testing.assert_allclose(shares, PEOPLE / 171)
    for name, weight in WEIGHTS.items():
        np.testing.assert_allclose(by_setting[name], weight * (ENTRIES + len(name)))


def test_a_changed_file_is_refused(served):
    next(served.rglob("*school*")).write_text("0")
    with pytest.raises(BookError, match=r"school_setting_18\.csv failed \(its SHA-256 differs"):
        contacts.city_contacts("denver")


@pytest.mark.usefixtures("served")
def test_a_build_fetches_the_contacts_first_if_a_page_needs_them(tmp_path, monkeypatch):
    monkeypatch.setattr(regions, "denver_files", lambda: Dataset("Denver", "flute", {}))

    def fetched_for(page, **parameters):
        _real_places(ROOT, [f"book/practice/{page}"], parameters)
        return len(list((tmp_path / "cache").glob("*.csv")))

    assert fetched_for("control") == 0
    assert fetched_for("ages", city="synthetic") == 0
    assert fetched_for("ages") == 5
