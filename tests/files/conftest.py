"""A made-up region of three zones, and ways to read it after it has been saved some way."""

import numpy as np
import openpyxl
import pytest

import multipatch as mp


class Sample:
    """Reads the clean tables, with either replaced by a text, bytes, a path or a frame."""

    flows = (
        "home,work,commuters\n01001,01001,8828\n01001,01003,1200\n"
        "01003,01001,300\n01003,02005,1500\n02005,01001,90\n"
    )
    zones = "zone,population,beta\n01001,12000,0.125\n01003,6000,0.25\n02005,9000,1.5\n"
    matrix = "home\\work,01001,01003,02005\n01001,8828,1200,0\n01003,300,0,1500\n02005,90,0,0\n"

    def __init__(self, folder):
        self.folder = folder

    def read(self, flows=None, zones=None, **options):
        return mp.read_commuting(
            self._saved("flows.csv", self.flows if flows is None else flows),
            self._saved("zones.csv", self.zones if zones is None else zones),
            **options,
        )

    def same(self, flows=None, zones=None, **options):
        """Check for the clean result, worked out by hand, and return the notes."""
        region = self.read(flows, zones, **options)
        assert region.zones == ("01001", "01003", "02005")
        assert region.population.tolist() == [12000, 6000, 9000]
        assert region.rates["beta"].tolist() == [0.125, 0.25, 1.5]
        assert region.flows.toarray().tolist() == [[8828, 1200, 0], [300, 0, 1500], [90, 0, 0]]
        shares = [[29 / 30, 1 / 30, 0], [1 / 60, 54 / 60, 5 / 60], [1 / 300, 0, 299 / 300]]
        np.testing.assert_allclose(region.residence.toarray(), shares)
        return " ".join(region.notes)

    def refused(self, pattern, flows=None, zones=None, **options):
        with pytest.raises(ValueError, match=pattern):
            self.read(flows, zones, **options)

    def workbook(self, edit=None, **sheets):
        """An xlsx file from CSV texts. As in Excel, whatever looks like a number is one."""
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, text in sheets.items():
            sheet = book.create_sheet(title)
            for line in text.splitlines():
                sheet.append([_typed(cell) for cell in line.split(",")])
        if edit:
            edit(book)
        path = self.folder / f"{'-'.join(sheets)}.xlsx"
        book.save(path)
        return path

    def _saved(self, name, table):
        if not isinstance(table, str | bytes):
            return table
        (self.folder / name).write_bytes(table.encode() if isinstance(table, str) else table)
        return self.folder / name


def _typed(text):
    try:
        return float(text)
    except ValueError:
        return text or None


@pytest.fixture
def sample(tmp_path):
    return Sample(tmp_path)
