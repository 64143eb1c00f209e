"""A user who pastes whatever line a refusal offers, until there is none."""

import re
import shlex

import multipatch as mp
from multipatch.cli import parser
from multipatch.commands.table_options import reader_options


def _from_python(message):
    return eval(f"dict({re.search('in Python: (.*)', message)[1]})")


def _from_flags(message):
    flags = shlex.split(re.search("on the command line: (.*)", message)[1])
    given = reader_options(parser().parse_args(["read", "flows", "zones", *flags]))
    return {name: value for name, value in given.items() if value}


SPELLINGS = {"python": _from_python, "flags": _from_flags}


def follow_advice(flows, zones, spelling="python", **options):
    """The region or the last refusal, and what was pasted on the way."""
    pasted = {}
    for _ in range(4):
        try:
            return mp.read_commuting(flows, zones, **options | pasted), pasted
        except ValueError as refusal:
            if "in Python: " not in str(refusal):
                return refusal, pasted
            pasted |= SPELLINGS[spelling](str(refusal))
    raise AssertionError(f"the advice goes round in circles: {pasted}")
