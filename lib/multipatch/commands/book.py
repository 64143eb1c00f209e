"""The commands that execute the book: build, check, refresh and run."""

import json
import sys
from argparse import Namespace

from ..companion.claims.audit import audit
from ..companion.claims.markdown import tally
from ..companion.claims.records import KEEP_GOING
from ..companion.layout import editable_book, find_book, notebooks
from ..companion.notebooks import refresh as storing
from ..companion.notebooks import running
from ..companion.notebooks.parameters import checked_overrides


def build(options: Namespace) -> int:
    """Write the website."""
    from ..companion.site import build as site  # only this command needs Sphinx
    from ..companion.site.preview import chosen_page

    root = editable_book()
    sources = list(notebooks(root).values())
    only = None
    if options.only is not None:
        only = chosen_page(root, options.only)
        sources = [path for path in sources if path == root / f"{only}.ipynb"]
    folder = site.build(
        root,
        checked_overrides(options.parameter, sources),
        options.output,
        real_data=options.real_data,
        only=only,
        force=options.force,
    )
    if only:
        print(f"The chapter is at {folder / only}.html")
    else:
        print(f"The book is at {folder / 'index.html'}")
    return 0


def check(options: Namespace) -> int:
    """Recompute the claims and compare their verdicts with the record."""
    root = find_book()
    executed = running.execute_all(running.select(root, options.notebooks), {KEEP_GOING: "1"})
    result = audit(root, executed, whole_book=not options.notebooks)
    if options.json:
        print(json.dumps(result.as_json(), indent=1, allow_nan=False))
    else:
        for claim, outcome in result.results:
            verdict = outcome.verdict or "no verdict"
            numbers = f"printed {claim.printed}, recomputed {outcome.recomputed}"
            print(f"{verdict:12} {claim.id}", numbers if claim.printed else "")
        print(tally(outcome.verdict for _, outcome in result.results))
    for problem in result.problems:
        print(f"FAILED {problem}", file=sys.stderr)
    return int(bool(result.problems))


def refresh(options: Namespace) -> int:
    """Store fresh outputs in the notebooks."""
    return storing.main(options.notebooks)


def run(options: Namespace) -> int:
    """Execute one notebook into a new file."""
    (path,) = running.select(find_book(), [options.notebook]).values()
    parameters = checked_overrides(options.parameter, [path])
    print(running.run(path, parameters, options.output, options.force))
    return 0
