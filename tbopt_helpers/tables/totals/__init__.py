"""Recognise total and subtotal rows, which would otherwise pass for districts.

The steps, one to a file: `wording` reads the names, `lone` saves the regions that have only a
subtotal, and `exact` sets aside what the sums prove. Then `near` finds what they only suggest,
with the help of `marked` and `layouts`. Such a row is never dropped unasked: it stays with a
warning or, on stronger evidence, the table is refused.
"""

from collections.abc import Mapping

import numpy as np

from ..._base.errors import InputError
from ..messages import LISTED, Caution, quote, some
from ..schema import ADDITIVE
from .averages import find_averages
from .exact import sift, unexplained
from .lone import lone_regions
from .marked import outweighing
from .near import find_doubt
from .sums import Doubt, Sums
from .wording import read_wording


def find_totals(
    names: dict[str, np.ndarray],
    numbers: Mapping[str, np.ndarray],
    rows: np.ndarray,
    source: str,
    notes: list[str],
    *,
    known: np.ndarray | None = None,
    texts: Mapping[str, np.ndarray] | None = None,
    verdict: str | None = None,
    named_only: bool = False,
) -> np.ndarray:
    """Mark the rows that add up other rows, and give a lone subtotal its region's name.

    `known` marks rows that are totals for some other reason. Rough matches are sought only if the
    table's other columns are given as `texts`, and `verdict` is the user's word on them. With
    `named_only`, no row with an ordinary name is set aside.
    """
    wording = read_wording(names, np.zeros(len(rows), bool) if known is None else known)
    averages, doubtful = find_averages(numbers, wording, by_numbers_alone=verdict != "keep")
    wording.average |= averages | (doubtful & (verdict == "skip"))
    live = ~(wording.named | wording.average)  # the rows still taken for districts

    def show(at: int) -> str:
        return f"{rows[at]} {quote(wording.label[at])}" if wording.label[at] else str(rows[at])

    def settle(doubt: Doubt | None) -> bool:
        """Drop the doubted rows, refuse them or warn of them. Return whether they were dropped."""
        if doubt is None or verdict == "keep":
            return False
        if verdict == "skip" and doubt.complete:
            live[doubt.rows] = False
            return True
        said = f"row {some(doubt.rows, show, LISTED)}: {_explain(doubt)}"
        if doubt.firm:
            keep = "give each a name" if wording.blank[doubt.rows].any() else "add --totals keep"
            raise InputError(f"{source}, {said} If the table holds only districts, {keep}.")
        notes.append(Caution(f"{said} Every row was kept; --totals keep ends this warning."))
        return False

    if any(name in numbers for name in ADDITIVE):
        sums = Sums(numbers, ignored=wording.average)
        lone, unsure = lone_regions(sums, wording) if "district" in names else (rows[:0], None)
        if len(lone):
            wording.label[lone] = names["district"][lone] = wording.regions[lone]
            wording.named[lone] = wording.worded[lone] = wording.blank[lone] = False
            live[lone] = wording.hinted[lone] = True
            settle(unsure)
        if live.any():
            suspect = sift(sums, live, wording, named_only)
            settle(outweighing(sums, live, wording))
            stated = ~(live | wording.average)  # the totals that the table is known to have
            while texts is not None and settle(
                find_doubt(sums, live, stated, wording, {**names, **texts})
            ):
                pass  # each round takes out a level
            if len(kept := lone[live[lone]]):
                notes.append(f"took row {some(kept, show)} as a district: its region has no other.")
            if len(odd := unexplained(sums, np.flatnonzero(wording.named), live, wording.groups)):
                notes.append(
                    f"the districts do not add up to the total in row {some(odd, show)}; check "
                    "that none is missing or counted twice."
                )
            if len(kept := np.flatnonzero(live & (suspect | wording.worded))):
                # Without `texts` the file is a plan, or is looked at again once it is joined.
                kind = str if texts is None or verdict == "keep" else Caution
                notes.append(
                    kind(
                        f"kept row {some(kept, show)} as a district, though by its name or its "
                        "sums it could be a total. Delete it if it is one, or add --totals keep."
                    )
                )
    if len(kept := np.flatnonzero(live & doubtful)):
        notes.append(
            Caution(
                f"kept row {some(kept, show)} as a district, though it is the mean of the others. "
                "If it is an average, add --totals skip; --totals keep ends this warning."
            )
        )
    if not live.any():
        raise InputError(f"{source} has totals but no districts. Add a row for each district.")
    if not live.all():
        what = "totals or averages" if wording.average.any() else "totals"
        notes.append(f"set aside as {what}: row {some(np.flatnonzero(~live), show)}.")
    return ~live


def _explain(doubt: Doubt) -> str:
    """The cause of a doubt, and how to leave the totals out."""
    if not doubt.complete:
        return (
            "this looks like the total, but the other rows add up to far more, so there may be "
            "subtotals among them. If so, delete every total and subtotal, or keep one kind of "
            "row with --where HEADER=VALUE."
        )
    mend = " or with ".join(filter(None, ["--totals skip", doubt.where]))
    if len(doubt.rows) > 1:
        return (
            "these come close to the sums of other rows. If they are totals or subtotals, leave "
            f"them out with {mend}."
        )
    cause = "looks like a total" if doubt.firm else "comes close to the sum of other rows"
    return f"this {cause}. If it is a total, leave it out with {mend}."
