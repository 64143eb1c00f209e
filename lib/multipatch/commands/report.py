"""The command that reports on a region."""

import json
import sys
from argparse import Namespace
from functools import partial
from typing import Any

from ..companion.layout import BookError
from ..companion.writing.rule import Guard
from ..companion.writing.seals import sealed
from ..report import example, outputs
from ..report.diseases import DISEASES
from ..report.study import DEFAULT_RATES, Study, study_of
from .table_options import reader_options
from .tables import read_region


def report(options: Namespace) -> int:
    """Write the page and the table of zones, or print the summary."""
    if options.json:
        _, summary = _summarised(options)
        print(json.dumps(summary, indent=1, allow_nan=False))
        return 0
    page, table = outputs.output_paths(options.output)
    inputs = [path for path in (options.flows, options.zones) if path]
    guard = Guard(partial(outputs.is_own, page, table), options.force, inputs)
    guard.check([page, table])
    study, summary = _summarised(options)

    from ..report.render import render

    html, zones = render(study, options.days, options.doses)
    guard.write({page: sealed(html, page.suffix, "report", zones), table: zones})
    print(f"R0 = {summary['r0']:.6f}, or {summary['r0_without_mobility']:.6f} without mobility")
    print(page, table, sep="\n")
    return 0


def _summarised(options: Namespace) -> tuple[Study, dict[str, Any]]:
    """The study and its main numbers, once its cautions have been printed."""
    try:
        study = _study(options)
        summary = study.summary()
    except RuntimeError as error:  # a solver gave up, and says why
        raise BookError(str(error)) from None
    if options.doses is not None and options.doses > summary["residents"]:
        raise BookError(
            f"--doses is {options.doses:,.10g}, but the region has only "
            f"{summary['residents']:,} residents."
        )
    for caution in study.cautions:
        print(f"Note: {caution}", file=sys.stderr)
    return study, summary


def _study(options: Namespace) -> Study:
    given = {name: value for name, value in vars(options).items() if value is not None}
    rates = {name: given[name] for name in ("beta", *DEFAULT_RATES) if name in given}
    disease = DISEASES.get(options.disease)
    study = partial(
        study_of, rates=rates, target_r0=options.r0, disease=disease, start=options.start
    )
    if options.flows is None:
        if reader_options(options):
            raise BookError("the options for reading tables need the files FLOWS and ZONES.")
        region = example.example_region(options.away)
        return study(region, example.TITLE, cautions=(example.CAUTION,))
    return study(read_region(options), f"{options.flows.name} and {options.zones.name}")
