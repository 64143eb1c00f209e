"""The arguments that say how to read a region's two tables."""

import math
import re
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from itertools import pairwise
from typing import Any

_SHARES = ("time", "workers")
_PLAIN = (
    *("outside", "orientation", "decimal", "encoding", "separator"),
    *("flows_sheet", "zones_sheet", "shares", "sum_zones"),
    *("code_length", "numbered_from", "withheld"),
)


class Parser(ArgumentParser):
    """A bare ``--shares`` may stand before FLOWS, which it must not take for its value."""

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        words = list(sys.argv[1:] if args is None else args)
        for place, (word, following) in enumerate(pairwise(words)):
            is_the_flag = len(word) > 3 and "--shares".startswith(word)
            if is_the_flag and following not in _SHARES:
                words[place] = "--shares=time"
        return super().parse_known_args(words, namespace)


def add_table_options(command: ArgumentParser) -> None:
    """Add them as a group."""
    add = command.add_argument_group("reading the tables").add_argument
    add(
        "--away",
        type=number("a share from 0 to 1, such as 1/3", lambda value: 0 <= value <= 1),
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
    examples = {
        "flow": "home=RES, or work=3+4 for two parts",
        "zone": "population=POP20, or ignore one, as in beta=",
    }
    for table, example in examples.items():
        add(
            f"--{table}-column",
            dest=f"{table}_columns",
            type=_role_and_header,
            action="append",
            metavar="ROLE=HEADER",
            help=f"name a column of {table.upper()}S by its header or its number, as in "
            f"{example}; may be repeated",
        )
        add(
            f"--{table}s-where",
            type=_column_and_value,
            action="append",
            metavar="COLUMN=VALUE",
            help=f"keep only these rows of {table.upper()}S; may be repeated",
        )
    add(
        "--shares",
        nargs="?",
        const="time",
        choices=_SHARES,
        help="the counts are shares: of time (the default), or of a zone's people who commute",
    )
    add("--code-length", type=int, metavar="N", help="cut the codes of FLOWS to this length")
    add(
        "--numbered-from", type=int, metavar="N", help="FLOWS names zones by their row in ZONES"
    )
    add(
        "--withheld",
        action="append",
        metavar="VALUE",
        help="this marks a count that was withheld, which is read as 0; may be repeated",
    )
    add("--sum-zones", action="store_true", default=None, help="add up the rows of one zone")
    add("--decimal", metavar="MARK", help="the decimal mark: a point or a comma")
    add("--encoding", metavar="NAME", help="the encoding of text files, such as cp1252")
    add("--separator", metavar="MARK", help="what stands between the columns of text files")
    for table in ("flows", "zones"):
        add(f"--{table}-sheet", metavar="NAME", help=f"the sheet of {table.upper()} to read")


def reader_options(options: Namespace) -> dict[str, Any]:
    """Those that were given, other than ``away``, as ``read_commuting`` takes them."""
    given = {name: value for name, value in vars(options).items() if value is not None}
    reading = {name: given[name] for name in _PLAIN if name in given}
    reading |= {n: dict(given[n]) for n in ("flow_columns", "zone_columns") if n in given}
    for name in ("flows_where", "zones_where"):
        for column, value in given.get(name, ()):
            reading.setdefault(name, {}).setdefault(column, []).append(value)
    return reading


def number(kind: str, allowed: Callable[[float], bool]) -> Callable[[str], float]:
    """The type of an argument that is a number or a fraction."""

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


def _role_and_header(text: str) -> tuple[str, Any]:
    role, equals, header = text.partition("=")
    if not (role and equals):
        raise ArgumentTypeError(f"{text!r} is not ROLE=HEADER")
    if re.fullmatch(r"[1-9][0-9]*([+,][1-9][0-9]*)+", header):
        return role.strip(), [int(part) for part in re.split("[+,]", header)]
    return role.strip(), _position_or_header(header) or None


def _column_and_value(text: str) -> tuple[str | int, str]:
    column, equals, value = text.partition("=")
    if not (column and equals):
        raise ArgumentTypeError(f"{text!r} is not COLUMN=VALUE")
    return _position_or_header(column), value


def _position_or_header(text: str) -> str | int:
    return int(text) if re.fullmatch("[1-9][0-9]*", text) else text
