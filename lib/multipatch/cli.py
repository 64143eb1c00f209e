"""The ``multipatch`` command: its arguments, and how it reports an error."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from . import __version__
from .commands.report_options import add_report_options
from .commands.table_options import Parser, add_table_options
from .companion.layout import NO_FORK, BookError

_EXTRAS = {"lab": "book,lab", "marks": "otter"}


def parser() -> argparse.ArgumentParser:
    """Every command. Each is the function of its name in the module that ``add`` is given."""
    top = Parser(
        prog="multipatch",
        description="Build, check and re-execute the multipatch book, or report on a region.",
    )
    top.add_argument("--version", action="version", version=f"multipatch {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def add(
        name: str, module: str, summary: str, parameters: bool = False
    ) -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=summary, description=summary)
        command.set_defaults(module=module)
        if parameters:
            command.add_argument(
                "-p",
                "--parameter",
                nargs=2,
                action="append",
                default=[],
                metavar=("NAME", "VALUE"),
                help='change a notebook parameter, as in -p beta "[1.5, 0.5]"; may be repeated',
            )
        return command

    build = add("build", "book", "Execute the book in this folder and write its website.", True)
    build.add_argument(
        "-o", "--output", type=Path, metavar="DIR", help="write to DIR/html (default: _build)"
    )
    build.add_argument(
        "--only",
        metavar="NAME",
        help="preview one chapter, in DIR/preview/html; the whole site stays as it is",
    )
    build.add_argument(
        "--real-data",
        action="store_true",
        help="replace the synthetic country and city by Italy and Denver",
    )

    check = add("check", "book", "Recompute the claims. Exit 1 if a verdict no longer holds.")
    check.add_argument("--json", action="store_true", help="print one object for each claim")

    new = add(
        "new", "chapters", "Start a chapter, with its record and its place in the contents."
    )
    new.add_argument(
        "name", metavar="NAME", help="like my-paper; in book/related, or FOLDER/NAME"
    )
    new.add_argument(
        "--paper", metavar="KEY", help="the paper's key, new or known (default: NAME)"
    )
    new.add_argument(
        "--cite", metavar="TEXT", help="how a new paper is cited, as Author (2020)"
    )
    new.add_argument(
        "--title", metavar="TEXT", help="the chapter's heading (default: the paper)"
    )

    refresh = add("refresh", "book", "Execute notebooks, check them, and store their outputs.")
    for command in (check, refresh):
        command.add_argument(
            "notebooks", nargs="*", metavar="NOTEBOOK", help="only these (default: all)"
        )

    for command in (build, check, refresh):
        command.add_argument(
            "--no-fork",
            action="store_true",
            help=f"start each kernel afresh, which is slower; or set {NO_FORK}=1",
        )

    run = add("run", "book", "Execute one notebook through papermill into a new file.", True)
    run.add_argument("notebook", metavar="NOTEBOOK", help="a path, or a name like 3-3-bounds")
    run.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="default: a new file in _build/runs"
    )

    figure = add(
        "figure", "exhibits", "Draw one figure of the main paper, with its data as CSV.", True
    )
    figure.add_argument("number", type=int, metavar="NUMBER", help="as in the paper, 1 to 22")
    figure.add_argument("--format", choices=["png", "pdf", "svg"], help="default: png")
    figure.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="PATH",
        help="a file or folder (default: figure-NUMBER)",
    )

    table = add("table", "exhibits", "Print one table of the main paper, recomputed.", True)
    table.add_argument("number", type=int, metavar="NUMBER", help="as in the paper, 1 to 5")
    table.add_argument(
        "--format", choices=["text", "csv", "latex"], default="text", help="default: text"
    )

    read = add("read", "tables", "Show what is understood of a region's two tables.")
    for name, meaning in (("flows", "who commutes where"), ("zones", "who lives where")):
        read.add_argument(name, type=Path, metavar=name.upper(), help=f"the table of {meaning}")
    add_table_options(read)

    add_report_options(
        add("report", "report", "Analyse a region: write a web page, and a CSV of its zones.")
    )

    init = add("init", "copies", "Write a full, editable copy of the book.")
    exercises = add(
        "exercises", "copies", "Write a copy of the book for students, without the solutions."
    )
    for command in (init, exercises):
        command.add_argument("folder", type=Path, metavar="DIR", help="where to")
    exercises.add_argument(
        "--plain",
        action="store_true",
        help="in ordinary Markdown, which needs no extension: for VS Code or Colab",
    )
    exercises.add_argument(
        "--otter", action="store_true", help="add the tests with which Otter marks the answers"
    )

    lab = add("lab", "lab", "Open a working copy of the book, or a course, in JupyterLab.")
    lab.add_argument(
        "folder",
        type=Path,
        nargs="?",
        metavar="DIR",
        help="where the copy is kept (default: workbook, or the course that you are in)",
    )
    lab.add_argument("--no-start", action="store_true", help="only write the copy")

    marks = add("marks", "marks", "Mark submitted notebooks with Otter, and print a CSV table.")
    marks.add_argument(
        "submissions", type=Path, metavar="DIR", help="the folder that holds them"
    )
    marks.add_argument(
        "--course",
        type=Path,
        metavar="DIR",
        help="what `exercises --otter` wrote (default: the course that you are in)",
    )
    marks.add_argument(
        "--seconds",
        type=float,
        default=600,
        metavar="NUMBER",
        help="how long one notebook may run (default: 600)",
    )

    for name in ("build", "new", "run", "figure", "report", "init", "exercises"):
        commands.choices[name].add_argument(
            "--force",
            action="store_true",
            help="also replace files that this command did not write, or that were edited",
        )
    return top


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: 1 if it failed, 2 for wrong usage."""
    top = parser()
    options = top.parse_args(arguments)
    if options.command == "report" and options.flows and not options.zones:
        top.error("report takes two tables, FLOWS and ZONES, or none for an example")
    if getattr(options, "no_fork", False):
        os.environ[NO_FORK] = "1"
    try:
        # Imported late, so that the library and --help work without the book's packages.
        module = import_module(f".commands.{options.module}", __package__)
        return int(getattr(module, options.command)(options))
    except ModuleNotFoundError as error:
        extra = _EXTRAS.get(options.command, "book")
        message = (
            f"`multipatch {options.command}` needs the package {error.name}, which comes with "
            f'the extra [{extra}]. In a clone of the project, run: pip install ".[{extra}]"'
        )
    except (BookError, ValueError, OSError) as error:
        message = str(error)
    except KeyboardInterrupt:
        print("multipatch: interrupted.", file=sys.stderr)
        return 130
    print(f"multipatch: {message}", file=sys.stderr)
    return 1


if __name__ == "__main__":
    sys.exit(main())
