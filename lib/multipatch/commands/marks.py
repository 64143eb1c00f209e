"""The command that turns a folder of submissions into a table of marks."""

import math
import sys
from argparse import Namespace
from importlib import metadata

from .._common.phrases import counted
from .._common.spreadsheets import csv_bytes
from ..companion.course.marking import mark_folder
from ..companion.layout import OTTER_FOLDER, BookError, current_book


def marks(options: Namespace) -> int:
    """Print a row for each submitted file."""
    course = options.course or current_book()
    if course is None or not (course / OTTER_FOLDER).is_dir():
        raise BookError(
            f"{course or 'this folder'} is no course with tests for Otter. Write one with "
            "`multipatch exercises DIR --otter`, and name it with --course."
        )
    if not 0 < options.seconds < math.inf:
        raise BookError(f"--seconds is {options.seconds:g}, but must be a time above 0.")
    metadata.version("otter-grader")  # raises if it is missing, before any work is done
    table = mark_folder(course, options.submissions, options.seconds)
    sys.stdout.buffer.write(csv_bytes(table))
    if troubled := int(table.problem.ne("").sum()):
        print(f"See the column `problem` for {counted(troubled, 'file')}.", file=sys.stderr)
    return 0
