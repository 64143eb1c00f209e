"""Run the benchmarks named on the command line, or all, and print a Markdown table."""

import os
import platform
import sys

from . import chance, declared, dense, reading, rival, scale, solving, strata, whole
from .common import NoData

BENCHMARKS = {
    "r0": dense.r0,
    "types": dense.type_reproduction_numbers,
    "grid": dense.grid,
    "simulate": solving.against_scripts,
    "declared": declared.eight_compartments,
    "ages": strata.four_ages,
    "daily": strata.daily_changes,
    "many-ages": strata.eighteen_ages,
    "exact": chance.against_gillespy,
    "leaps": chance.leaps,
    "leap-error": chance.leap_error,
    "epipack": rival.against_epipack,
    "scale": scale.tenfold,
    "read": reading.two_million_rows,
    "report": whole.county_report,
    "table": whole.table,
    "book": whole.book,
}


def main(wanted: list[str]) -> None:
    if unknown := set(wanted) - set(BENCHMARKS):
        sys.exit(f"no benchmark {sorted(unknown)}; there are {list(BENCHMARKS)}.")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    print(f"{platform.machine()}, {cores} cores, Python {platform.python_version()}\n")
    print("| Benchmark | Result |\n|---|---|")
    for name in wanted or BENCHMARKS:
        try:
            result = BENCHMARKS[name]()
        except NoData as reason:
            result = str(reason)
        print(f"| `{name}` | {result} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
