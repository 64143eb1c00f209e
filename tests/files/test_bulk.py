"""Files so large that pandas splits their middle."""

import numpy as np
import pytest

from multipatch.files.tables.bulk import regular_cells

SIZE = 160  # over 300 kB of flows, with the shortest codes too


@pytest.mark.parametrize(
    "code",
    ["{:03}", "080010078{:06}", "{0:04}-district-of-the-long-name-{0}", "Zürich {}", "1e{}"],
)
@pytest.mark.parametrize(("separator", "end"), [(",", "\n"), (";", "\r\n"), ("\t", "\n")])
def test_every_pair_keeps_its_own_count(sample, code, separator, end):
    codes = [code.format(zone) for zone in range(SIZE)]
    matrix = np.random.default_rng(0).integers(1, 99_999, (SIZE, SIZE))
    rows = [(codes[i], codes[j], str(matrix[i, j])) for i, j in np.ndindex(SIZE, SIZE)]
    flows = "".join(separator.join(row) + end for row in [("home", "work", "n"), *rows])
    zones = "zone,pop\n" + "".join(f"{zone},{10**8}\n" for zone in codes)
    region = sample.read(flows, zones)
    assert list(region.zones) == codes
    assert (region.flows.toarray() == matrix).all()


def test_cells_stay_as_they_were_written():
    cells, values = regular_cells(b'007,NA,1.50\n7,,"a,b"\n007,null,1e3\n', ",")
    written = [["007", "NA", "1.50"], ["7", "", "a,b"], ["007", "null", "1e3"]]
    assert np.array(values)[cells].tolist() == written


@pytest.mark.parametrize(
    "text",
    [b"a,b\nc\n", b"a\nb,c\n", b"a,b\n\nc,d\n", b'a,"b\nc",d\n', b"a,b\rc,d\n", b"a,\0\n"],
)
def test_uneven_lines_are_left_to_the_careful_reader(text):
    assert regular_cells(text, ",") is None
