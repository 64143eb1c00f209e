"""What the chapters hand to their live figures, and what they may not."""

from unittest import mock

import numpy as np
import pytest

from chapter_code import shown_by
from multipatch.companion import live
from multipatch.companion.layout import BookError
from multipatch.companion.scenarios import random_model, two_patch


def test_a_live_figure_follows_a_changed_parameter_and_shows_nothing_in_a_notebook():
    with mock.patch.object(live, "display") as display:
        shown_by("paper/3-1-reproduction-numbers", beta=[1.25, 0.75], p=0.25, trials=2)
    call = display.call_args_list[0]
    record = call.kwargs["metadata"]["multipatch"]["live"]
    assert record["name"] == "generations"
    assert record["inputs"]["rates"]["beta"] == [1.25, 0.75]
    assert record["inputs"]["away"] == pytest.approx([0.7 * 0.25, 0.4 * 0.25])
    assert call.args == ({"text/markdown": ""},)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"susceptibility": [1, 0.5]}, "susceptibility"),
        ({"imports": 0.1}, "imports"),
        ({"incidence": "density"}, "incidence"),
        ({"residence": [[0.5, 0.2], [0, 1]]}, "sum to 1"),
        ({"residence": dict.fromkeys("SER", np.eye(2)) | {"I": np.eye(2)[::-1]}}, "2 by 2"),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_a_model_that_the_scripts_would_get_wrong_is_refused(changes, message):
    with pytest.raises(BookError, match=message):
        live.attach("generations", two_patch(**changes))


def test_three_patches_are_refused():
    with pytest.raises(BookError, match="2 by 2"):
        live.attach("generations", random_model(np.random.default_rng(0), 3))
