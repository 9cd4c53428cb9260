"""The `tbopt` command: it parses, calls and prints."""

import argparse
import io
import json
import sys
from collections.abc import Sequence
from pathlib import Path

from .curves import SHAPES
from .errors import InputError
from .paths import STANDIN_NOTICE, STANDIN_TABLE, is_standin


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status: 2 for bad input, 1 for a failed build."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console may lack a district's letters
            stream.reconfigure(errors="replace")
    options = _parser().parse_args(argv)
    try:
        return options.run(options)
    except InputError as error:
        _note(f"tbopt: error: {error}")
        return 2
    except KeyboardInterrupt:
        return 130


def _optimize(options: argparse.Namespace) -> int:
    from . import report
    from .plan import optimize
    from .tables import read_districts, write_table

    files = options.files or [STANDIN_TABLE]
    table = read_districts(*files, columns=dict(options.column))
    keywords = "integer total add minimum maximum max_fatality max_moved public curve gamma by_age"
    try:
        plan = optimize(
            table,
            weights=dict(options.weight) or None,
            **{name: getattr(options, name) for name in keywords.split()},
        )
    except InputError as error:
        raise InputError(f"{', '.join(file.name for file in files)}: {error}") from None
    if options.out:
        write_table(plan.table, options.out, inputs=files)

    synthetic = any(map(is_standin, files))
    for note in (*table.attrs["notes"], *plan.notes):
        _note(f"Note: {note}")
    if options.json:
        _note(STANDIN_NOTICE if synthetic else "")
        _note(report.warning(plan))
        print(json.dumps(report.summary(plan) | {"synthetic": synthetic}, indent=2))
    else:
        print(*([STANDIN_NOTICE] if synthetic else []), report.report(plan), sep="\n\n")
    _note(f"Wrote {options.out}" if options.out else "")
    return 0


def _book(options: argparse.Namespace) -> int:
    from .publish.notebooks import BuildError
    from .publish.site import build_book

    if not options.data:
        _note(STANDIN_NOTICE)
    try:
        index = build_book(options.out, options.data, options.map, dict(options.column), _note)
    except BuildError as error:
        _note(f"tbopt: the book did not build: {error}")
        return 1
    print(f"The book is at {index}")
    return 0


def _note(text: str) -> None:
    if text:
        print(text, file=sys.stderr, flush=True)


def _pair(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    if not name or not value:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, not {text!r}")
    return name.strip(), value


def _weight(text: str) -> tuple[str, float]:
    age, value = _pair(text)
    try:
        return age, float(value)
    except ValueError:
        raise argparse.ArgumentTypeError(f"the weight in {text!r} is not a number") from None


def _bound(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="tbopt",
        description="Spread hospitals across districts to minimise predicted tuberculosis deaths.",
        allow_abbrev=False,
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    optimize = commands.add_parser("optimize", help="plan for a table", allow_abbrev=False)
    optimize.set_defaults(run=_optimize)
    flag = optimize.add_argument
    flag("files", nargs="*", type=Path, metavar="FILE", help="tables (default: the stand-in)")
    flag("--integer", action="store_true", help="keep hospitals whole")
    size = optimize.add_mutually_exclusive_group().add_argument
    size("--total", type=float, metavar="N", help="hospitals to share among fitted districts")
    size("--add", type=float, metavar="N", help="hospitals to add, or to close if negative")
    flag("--minimum", type=_bound, metavar="N", help="fewest per district: a number or a column")
    flag("--maximum", type=_bound, metavar="N", help="most per district: a number or a column")
    flag("--max-fatality", type=_bound, metavar="R", help="cap on each rate, such as 0.08")
    flag("--max-moved", type=float, metavar="N", help="most hospitals that may move")
    flag("--public", action="store_true", help="count public centres, which cannot move")
    flag("--curve", choices=SHAPES, default="exponential", help="the fatality curve's shape")
    flag("--gamma", type=float, metavar="G", help="its exponent (power: 2, stretched: 0.5)")
    flag("--by-age", action="store_true", help="one curve per age group from 40 up")
    flag("--weight", type=_weight, action="append", default=[], metavar="AGE=W", help="as 80_=0.5")
    flag("--out", type=Path, metavar="FILE", help="write the whole plan as .csv or .xlsx")
    flag("--json", action="store_true", help="print one JSON object instead of the report")

    book = commands.add_parser("book", help="build the book on a table", allow_abbrev=False)
    book.set_defaults(run=_book)
    flag = book.add_argument
    flag("--data", type=Path, action="append", default=[], metavar="FILE", help="a table to use")
    flag("--map", type=Path, metavar="FILE", help="the districts' boundaries, as GeoJSON")
    flag(
        "--out", type=Path, default=Path("_build/html"), metavar="DIR", help="default: %(default)s"
    )

    for command in (optimize, book):
        command.add_argument(
            "--column",
            type=_pair,
            action="append",
            default=[],
            metavar="NAME=HEADER",
            help="say which header holds a column, as in patients=Cases",
        )
    return parser
