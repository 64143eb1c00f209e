"""Whole commands: the book, and the report on a country."""

import tempfile
from pathlib import Path

from .common import real_tables, run_python


def book() -> str:
    seconds = []
    for mode in ("inline", '"off"'):
        with tempfile.TemporaryDirectory() as scratch:
            run_python("-m", "multipatch.cli", "init", scratch)
            config = Path(scratch, "_config.yml")
            config.write_text(
                config.read_text().replace("notebooks: inline", f"notebooks: {mode}")
            )
            seconds.append(run_python("-m", "multipatch.cli", "build", cwd=Path(scratch))[1])
    executed, off = seconds
    return f"{executed / off:.1f} times the time ({executed:.0f} against {off:.0f} s)"


def county_report() -> str:
    tables = real_tables("us-counties")
    with tempfile.TemporaryDirectory() as scratch:
        output, seconds, peak = run_python(
            "-m", "multipatch.cli", "report", *tables, cwd=Path(scratch)
        )
    assert "R0 = 4.606346" in output
    return f"{seconds:.0f} s, {peak:.2f} GB"


def table() -> str:
    commands = (
        ("-m", "multipatch.cli", "table", "2"),
        ("-c", "import multipatch, matplotlib.pyplot"),
    )
    ours, bare = (min(run_python(*command)[1] for _ in range(3)) for command in commands)
    return f"{ours / bare:.1f} times the time ({ours:.1f} against {bare:.1f} s)"
