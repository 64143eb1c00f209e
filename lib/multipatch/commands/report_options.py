"""The arguments of ``multipatch report``."""

import math
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from pathlib import Path

_MOST_DAYS = 36_500
_RATES = {
    "kappa": "rate at which the exposed turn infectious (default: 1/7)",
    "gamma": "recovery rate (default: 1/14)",
    "tau": "rate at which immunity is lost (default: 1/10)",
    "psi": "death rate from the disease (default: 0.003)",
    "mu": "birth rate, and death rate from other causes (default: 1/140)",
}


def add_report_options(command: ArgumentParser) -> None:
    """Add them, in three groups."""
    add = command.add_argument
    add("flows", nargs="?", type=Path, metavar="FLOWS", help="the table of who commutes where")
    add(
        "zones",
        nargs="?",
        type=Path,
        metavar="ZONES",
        help="the table of who lives where; without both, a synthetic example is used",
    )
    either = command.add_mutually_exclusive_group().add_argument
    either(
        "-o",
        "--output",
        type=Path,
        metavar="PATH",
        help="the page, or a folder for it; the CSV takes its name (default: report.html)",
    )
    either("--json", action="store_true", help="print the summary alone, and write no file")
    add("--days", type=_days, default=365, metavar="N", help="length of the run (default: 365)")
    add(
        "--doses",
        type=_number("a number of doses, 0 or more", lambda value: value >= 0),
        metavar="N",
        help="vaccine doses to allocate (default: enough for a tenth of the residents)",
    )
    _add_rates(command)
    _add_reading(command)


def _add_rates(command: ArgumentParser) -> None:
    group = command.add_argument_group(
        "rates",
        "Per day, as a number or a fraction such as 1/14. An option sets every zone, and wins "
        "over a column of ZONES. A column wins over the default, which is that of section 5.3.",
    )
    rate = _number("a rate of 0 or more, such as 0.1 or 1/14", lambda value: value >= 0)
    either = group.add_mutually_exclusive_group().add_argument
    either(
        "--beta",
        type=rate,
        metavar="RATE",
        help="transmission rate (default: the column beta; with none, --r0 2 is assumed)",
    )
    either(
        "--r0",
        type=_number("a number above 0", lambda value: value > 0),
        metavar="NUMBER",
        help="scale the column beta to give this R0; with none, all zones get the same beta",
    )
    for name, meaning in _RATES.items():
        group.add_argument(f"--{name}", type=rate, metavar="RATE", help=meaning)


def _add_reading(command: ArgumentParser) -> None:
    add = command.add_argument_group("reading the tables").add_argument
    add(
        "--away",
        type=_number("a share from 0 to 1, such as 1/3", lambda value: 0 <= value <= 1),
        default=1 / 3,
        metavar="SHARE",
        help="share of a commuter's time spent at work (default: 1/3)",
    )
    add(
        "--outside",
        choices=["error", "home"],
        help="refuse those who work outside the region (the default), or keep them at home",
    )
    add(
        "--orientation",
        choices=["home-rows", "work-rows"],
        help="what the rows are, if FLOWS is a matrix",
    )
    examples = {"flow": "home=RES", "zone": "population=POP20, or ignore one, as in beta="}
    for table, example in examples.items():
        add(
            f"--{table}-column",
            dest=f"{table}_columns",
            type=_role_and_header,
            action="append",
            metavar="ROLE=HEADER",
            help=f"name a column of {table.upper()}S, as in {example}; may be repeated",
        )
    add("--decimal", metavar="MARK", help="the decimal mark: a point or a comma")
    add("--encoding", metavar="NAME", help="the encoding of text files, such as cp1252")
    add("--separator", metavar="MARK", help="what stands between the columns of text files")
    for table in ("flows", "zones"):
        add(f"--{table}-sheet", metavar="NAME", help=f"the sheet of {table.upper()} to read")


def _number(kind: str, allowed: Callable[[float], bool]) -> Callable[[str], float]:
    def parse(text: str) -> float:
        top, slash, bottom = text.partition("/")
        try:
            value = float(top) / float(bottom) if slash else float(top)
        except (ValueError, ZeroDivisionError):
            value = math.nan
        if not (math.isfinite(value) and allowed(value)):
            raise ArgumentTypeError(f"{text!r} is not {kind}")
        return value

    return parse


def _days(text: str) -> int:
    kind = f"a whole number of days from 1 to {_MOST_DAYS:,}"
    return int(_number(kind, lambda days: days.is_integer() and 1 <= days <= _MOST_DAYS)(text))


def _role_and_header(text: str) -> tuple[str, str | None]:
    role, equals, header = text.partition("=")
    if not (role and equals):
        raise ArgumentTypeError(f"{text!r} is not ROLE=HEADER")
    return role.strip(), header or None
