"""Choose sites, by distance or by a table of costs."""

import argparse
from pathlib import Path

from .._base import InputError, explained
from . import progress
from .inputs import Inputs, add_file_flags, show

KEYWORDS = "sites add keep within demand time_limit"
COST_COLUMNS = ("origin", "destination", "cost")


def add_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--objective",
        type=lambda text: text.replace("center", "centre"),
        choices=("median", "centre", "cover"),
        help="least mean distance (the default), least longest distance, or coverage",
    )
    size = parser.add_mutually_exclusive_group().add_argument
    size("--sites", type=int, metavar="P", help="how many sites to choose")
    size("--add", type=int, metavar="P", help="sites to add to the districts that have a hospital")
    add("--keep", action="store_true", help="keep the districts that have a hospital as sites")
    add("--within", type=float, metavar="R", help="the radius of cover, in km or the cost's unit")
    add("--demand", metavar="COLUMN", help="weights (default: patients, demand or population)")
    add("--candidates", type=Path, metavar="FILE", help="possible sites (default: the districts)")
    add("--costs", type=Path, metavar="FILE", help="travel costs: a long table, or a matrix")
    for name in COST_COLUMNS:
        add(f"--{name}", metavar="HEADER", help=f"the column of --costs that holds the {name}")
    add("--time-limit", type=float, default=60, metavar="S", help="seconds to search (default: 60)")
    add_file_flags(parser)


def run(options: argparse.Namespace) -> int:
    from ..planning.costs import match_costs
    from ..planning.sites import choose_sites
    from ..planning.sites_report import report, summary
    from ..tables import write_table
    from ..tables.read import read_places
    from ..tables.records import read_records

    objective, of_sites = _check(options), _columns_of(options.candidates, options)
    of_costs = {name: getattr(options, name) for name in COST_COLUMNS}
    of_costs |= _columns_of(options.costs, options)
    if len(of_costs) > len(COST_COLUMNS):
        raise InputError(f"--column: the columns of --costs are {', '.join(COST_COLUMNS)}.")
    given = Inputs(options, needs_points=not options.costs, needs_counts=False)
    candidates = costs = None
    if options.candidates:
        with explained(given.warnings):
            candidates = read_places(
                options.candidates,
                columns=of_sites,
                missing=options.missing,
                encoding=options.encoding,
                sites=True,
            )
        given.notes.extend(candidates.attrs["notes"])
        given.warnings.extend(candidates.attrs["warnings"])
    if options.costs:
        records = read_records(options.costs.expanduser(), options.encoding)
        given.notes.extend(records.attrs["notes"])
        with explained(given.warnings, f"{options.costs.name}: "):
            costs = match_costs(
                records, of_costs, given.table, candidates, given.notes, given.warnings
            )
    with explained(given.warnings, f"{given.names}: "):
        choice = choose_sites(
            given.table,
            given.map,
            objective,
            candidates=candidates,
            costs=costs,
            progress=progress(
                lambda seconds, gap: (
                    f"a gap of {100 * gap:.3g}% after {seconds:.0f} s of {options.time_limit:g}"
                )
            ),
            **{name: getattr(options, name) for name in KEYWORDS.split()},
        )
    if options.out:
        inputs = filter(None, [*given.files, options.candidates, options.costs])
        write_table(choice.table, options.out, inputs)
    show(given, options, summary(choice), report(choice))
    return 0


def _columns_of(file: Path | None, options: argparse.Namespace) -> dict[str, str]:
    """Take from the `--column` flags those that name a file other than the tables."""
    from ..tables.request import read_choice

    headers = {}
    for name, text in options.column.copy():
        if file and (choice := read_choice(name, text, [file])).file:
            headers[name] = choice.header
            if file not in options.files:
                options.column.remove((name, text))
    return headers


def _check(options: argparse.Namespace) -> str:
    """Refuse flags that do not fit together, before any waiting, and return the objective."""
    objective = options.objective or ("median" if options.within is None else "cover")
    if objective == "cover" and options.within is None:
        raise InputError("--objective cover needs a radius. Add one, such as --within 50.")
    if objective != "cover" and options.within is not None:
        raise InputError(f"--within is for cover. Leave out either it or --objective {objective}.")
    if objective != "cover" and options.sites is None and options.add is None:
        raise InputError(
            "Say how many sites to choose, with --sites P or --add P. "
            "Or give --within R alone, for the fewest that cover every district."
        )
    for name in COST_COLUMNS:
        if getattr(options, name) and not options.costs:
            raise InputError(f"--{name} names a column of the costs. Give them with --costs FILE.")
    for name, least in {"sites": 1, "add": 0, "within": 0}.items():
        value = getattr(options, name)
        if value is not None and not least <= value < float("inf"):
            raise InputError(f"--{name} must be a finite number of at least {least}, not {value}.")
    if not options.time_limit > 0:
        raise InputError(f"--time-limit must be above 0 seconds, not {options.time_limit:g}.")
    out = options.out
    if out and not (out.suffix.lower() in (".csv", ".xlsx") and out.expanduser().parent.is_dir()):
        raise InputError(f"Cannot write {out}: name a .csv or .xlsx in a folder that exists.")
    return objective
