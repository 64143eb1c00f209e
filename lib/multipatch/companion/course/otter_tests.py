"""The test files that Otter runs on a submitted chapter, one for each numerical answer."""

import re
from pathlib import Path

from ..layout import OTTER_FOLDER, BookError, notebooks
from ..printed import page_data

NO_ANSWER = "No answer was given."
_TEST = '''\
from otter.test_files import test_case

OK_FORMAT = False
name = {exercise!r}
points = 1


@test_case()
def answer_is_right(page):
    """Otter passes the notebook's own `page`, which keeps what was given to `page.answer`."""
    assert page is not None, "The notebook stops before its set-up has run."
    given = page.answers.get(name)
    if given is None:
        raise LookupError({no_answer!r})
    assert page.answer(name, given), "The answer is wrong."
'''


def otter_tests(root: Path) -> dict[str, bytes]:
    """Each test's content, by its file in the course."""
    files = {}
    for page in notebooks(root):
        for number, exercise in enumerate(page_data(root, page).answers, 1):
            if not re.fullmatch(r"[\w.-]+", exercise):
                raise BookError(
                    f"data/claims/{page}.toml has an answer named {exercise!r}. For Otter, a "
                    "name can have only letters, digits, dots, hyphens and underscores."
                )
            # Otter takes the files in alphabetical order.
            file = f"{OTTER_FOLDER}/{page}/{number:02}-{exercise}.py"
            files[file] = _TEST.format(exercise=exercise, no_answer=NO_ANSWER).encode()
    return files
