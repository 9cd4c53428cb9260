"""Plan for a table."""

import argparse
import time
from collections.abc import Callable
from pathlib import Path

from .._base.errors import InputError, explained
from ..allocation.curves import SHAPES
from . import note, pair
from .inputs import Inputs, show
from .reading import add_reading_flags

KEYWORDS = (
    "integer total add minimum maximum max_fatality max_moved public curve gamma by_age reach"
)
PATIENCE = 5  # seconds between lines of progress


def add_flags(parser: argparse.ArgumentParser) -> None:
    flag = parser.add_argument
    flag("files", nargs="*", type=Path, metavar="FILE", help="tables (default: the stand-in)")
    flag("--integer", action="store_true", help="keep hospitals whole")
    size = parser.add_mutually_exclusive_group().add_argument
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
    flag("--reach", type=float, metavar="KM", help="let patients use hospitals about this far off")
    flag("--map", type=Path, metavar="FILE", help="boundaries, whose centroids give distances")
    flag("--trust", action="store_true", help="add the saving's interval, and smaller effects")
    flag("--out", type=Path, metavar="FILE", help="write the whole plan as .csv or .xlsx")
    flag("--json", action="store_true", help="print one JSON object instead of the report")
    add_reading_flags(parser)


def run(options: argparse.Namespace) -> int:
    from ..planning import report
    from ..planning.plan import optimize
    from ..tables import write_table

    others = {
        "--curve": options.curve != "exponential",
        "--by-age": options.by_age,
        "--reach": options.reach,
    }
    if options.trust and (used := " and ".join(filter(others.get, others))):
        raise InputError(
            "--trust covers only the paper's model, with one exponential curve for each district: "
            f"leave out either --trust or {used}"
        )
    given = Inputs(options, needs_points=bool(options.reach))
    with explained(given.warnings, f"{given.names}: "):
        plan = optimize(
            given.table,
            weights=dict(options.weight) or None,
            map=given.map,
            progress=_progress(),
            **{name: getattr(options, name) for name in KEYWORDS.split()},
        )
    facts, more = report.summary(plan), ""
    if options.trust:
        from ..planning import trust

        facts |= trust.assess(plan, options.public)
        more = trust.describe(facts)
    if options.out:
        write_table(plan.table, options.out, inputs=given.files)

    given.notes.extend(plan.notes)
    if options.json and (emptied := report.warning(plan)):  # the report has it already
        given.warnings.append(emptied.removeprefix("Warning: "))
    show(given, options, facts, report.report(plan, more))
    return 0


def _progress() -> Callable[[float, float], None]:
    last = time.monotonic()

    def tell(deaths: float, bound: float) -> None:
        nonlocal last
        if time.monotonic() - last >= PATIENCE:
            last = time.monotonic()
            note(f"Solving: {deaths:,.2f} deaths so far, and no plan has under {bound:,.2f}")

    return tell


def _weight(text: str) -> tuple[str, float]:
    age, value = pair(text)
    try:
        return age, float(value)
    except ValueError:
        raise argparse.ArgumentTypeError(f"the weight in {text!r} is not a number") from None


def _bound(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
