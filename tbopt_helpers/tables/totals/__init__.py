"""Recognise total and subtotal rows, which would otherwise pass for districts.

`wording` reads the names, and `exact` sets aside what the sums prove. Then `near` finds what they
only suggest, with the help of `marked` and `layouts`. Such a row is never dropped unasked: it
stays with a warning or, on stronger evidence, the table is refused.
"""

import numpy as np

from ..._base import Arrays, Indices, InputError, Mask, Notes, first_few
from ..messages import LISTED, Caution, quote
from ..schema import ADDITIVE
from .exact import drop_proven, find_averages, unexplained
from .marked import outweighing, undivided_regions
from .near import find_doubt
from .sums import Doubt, Sums
from .wording import read_wording


def find_totals(
    names: Arrays,
    numbers: Arrays,
    rows: Indices,
    source: str,
    notes: Notes,
    *,
    known: Mask | None = None,
    texts: Arrays | None = None,
    verdict: str | None = None,
    named_only: bool = False,
) -> Mask:
    """Mark the rows that add up other rows, and name each undivided region as a district.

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
        said = f"row {first_few(doubt.rows, show, LISTED)}: {_explain(doubt)}"
        if doubt.firm:
            keep = "give each a name" if wording.blank[doubt.rows].any() else "add --totals keep"
            raise InputError(f"{source}, {said} If the table holds only districts, {keep}.")
        notes.append(Caution(f"{said} Every row was kept; --totals keep ends this warning."))
        return False

    if any(name in numbers for name in ADDITIVE):
        sums = Sums(numbers, ignored=wording.average)
        undivided, unsure = (
            undivided_regions(sums, wording) if "district" in names else (rows[:0], None)
        )
        if len(undivided):
            wording.label[undivided] = names["district"][undivided] = wording.regions[undivided]
            wording.named[undivided] = wording.worded[undivided] = wording.blank[undivided] = False
            live[undivided] = wording.hinted[undivided] = True
            settle(unsure)
        if live.any():
            suspect = drop_proven(sums, live, wording, named_only)
            settle(outweighing(sums, live, wording))
            stated = ~(live | wording.average)  # the totals that the table is known to have
            while texts is not None and settle(
                find_doubt(sums, live, stated, wording, {**names, **texts})
            ):
                pass  # each round takes out a level
            if len(kept := undivided[live[undivided]]):
                notes.append(
                    f"took row {first_few(kept, show)} as a district: its region has no other."
                )
            if len(odd := unexplained(sums, np.flatnonzero(wording.named), live, wording.groups)):
                notes.append(
                    f"the districts do not add up to the total in row {first_few(odd, show)}; "
                    "check that none is missing or counted twice."
                )
            if len(kept := np.flatnonzero(live & (suspect | wording.worded))):
                # Without `texts` the file is a plan, or is looked at again once it is joined.
                kind = str if texts is None or verdict == "keep" else Caution
                notes.append(
                    kind(
                        f"kept row {first_few(kept, show)} as a district, though by its name or "
                        "its sums it could be a total. Delete it if it is one, or add --totals "
                        "keep."
                    )
                )
    if len(kept := np.flatnonzero(live & doubtful)):
        notes.append(
            Caution(
                f"kept row {first_few(kept, show)} as a district, though it is the mean of the "
                "others. If it is an average, add --totals skip; --totals keep ends this warning."
            )
        )
    if not live.any():
        raise InputError(f"{source} has totals but no districts. Add a row for each district.")
    if not live.all():
        what = "totals or averages" if wording.average.any() else "totals"
        notes.append(f"set aside as {what}: row {first_few(np.flatnonzero(~live), show)}.")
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
