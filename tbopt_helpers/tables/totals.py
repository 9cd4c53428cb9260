"""Recognise total and subtotal rows, by their names and by their sums.

Small counts often add up by chance, so a sum alone sets a row aside only where a coincidence
is very unlikely. A weaker match keeps the row and leaves a note.
"""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..errors import InputError
from .schema import ADDITIVE, COUNTS
from .text import each, fold, quote, some

# How many such matches chance alone would give in a table of this size.
CERTAIN, SUSPECT = 1e-4, 0.05

_TOTAL = r"(?:sub ?-?|grand )?tota(?:l|ls|is)(?: gera?l| general)?|합 ?계|소 ?계|총 ?계"
_ONLY_TOTAL = re.compile(rf"\W*(?:{_TOTAL}|계|전 ?국|전체|all (?:districts|regions))\W*")
_TOTAL_WORD = re.compile(rf"\b(?:{_TOTAL}|계)\b|합계|소계")
_WHOLE = re.compile(
    r"all|sum|soma|todos|overall|nation(al|wide)|(whole )?country|bra[sz]il|(south )?korea|대한민국"
)
_HINT = re.compile(r"tota|계|전|all|sum|soma|todos|nation|country|bra[sz]il|korea|대한")


class _Sums:
    """The columns that add up, and the odds of their doing so by chance."""

    def __init__(self, numbers: dict[str, np.ndarray]) -> None:
        names = [name for name in ADDITIVE if name in numbers]
        given = np.column_stack([numbers[name] for name in names])
        self.known = np.abs(given) < 1e12
        self.values = np.where(self.known, np.abs(given), 0)
        # The counts must match; area and the like only add to the evidence or take from it.
        self.counts = sum(name in COUNTS for name in names) or 1
        # Round figures agree more easily, so each column is measured in its own steps.
        thousandths = np.rint(self.values * 1000).astype(np.int64)
        self.step = np.maximum(np.gcd.reduce(thousandths), 1) / 1000
        self.rounded = (self.step % 1 > 0) | (np.array(names) == "area_km2")

    def chance(self, rows: np.ndarray, sums: np.ndarray, parts: np.ndarray) -> np.ndarray:
        """Roughly how often a real district would match so well; infinite for no match."""
        own, known, parts = self.values[rows], self.known[rows], np.maximum(parts, 1)
        slack = self.rounded * np.minimum(self.step * (parts[:, None] + 1) / 2, own / 50)
        gap = np.abs(own - sums)
        agree = gap <= slack + 1e-4
        steps = own / (self.step + 2 * slack)
        odds = 1 / (1 + 2 * np.sqrt(steps))
        parts = np.minimum(parts, np.maximum(steps[:, 0], 1))  # rows of zeros prove nothing
        odds[:, 0] = 1 / (parts * (parts + steps[:, 0]))
        odds = np.where(agree & known, odds, np.where(known & (gap > own / 20), 30.0, 1.0))
        matched = (agree | ~known)[:, : self.counts].all(axis=1) & known[:, 0]
        return np.where(matched, odds.prod(axis=1), np.inf)

    def in_groups(self, rows: np.ndarray, live: np.ndarray, groups: np.ndarray) -> tuple:
        """For each of `rows`, the sums and the number of the other live rows of its group."""
        size = groups.max() + 1
        sums = np.column_stack([np.bincount(groups, v * live, size) for v in self.values.T])
        parts = np.bincount(groups, live, size)[groups[rows]] - live[rows]
        return sums[groups[rows]] - self.values[rows] * live[rows, None], parts

    def in_runs(self, rows: np.ndarray, live: np.ndarray, way: int) -> tuple:
        """The chance and the length of the run of live rows below (1) or above (-1) each row."""
        order = np.flatnonzero(live)[::way]
        running = np.vstack([np.zeros_like(self.step), self.values[order].cumsum(axis=0)])
        anchor = running[:, : self.counts].sum(axis=1)
        start = np.searchsorted(order * way, rows * way, side="right")
        own = self.values[rows, : self.counts].sum(axis=1)
        reach = np.minimum(own / 50, 0.5) * self.rounded[: self.counts].any() + 1e-4
        end = np.searchsorted(anchor, anchor[start] + own + reach, side="right") - 1
        near = np.flatnonzero((anchor[end] >= anchor[start] + own - reach) & (end > start))
        chance = np.full(len(rows), np.inf)
        sums = running[end[near]] - running[start[near]]
        chance[near] = self.chance(rows[near], sums, (end - start)[near])
        return chance, end - start


def find_totals(
    names: dict[str, np.ndarray],
    numbers: dict[str, np.ndarray],
    rows: np.ndarray,
    source: str,
    notes: list[str],
) -> np.ndarray:
    """Mark the rows that add up other rows, and say so in the notes."""
    label = names["district" if "district" in names else "code"]
    blank = label == ""
    for other in ("region", "code"):
        label = np.where(label == "", names.get(other, ""), label)
    named, worded, regional, groups = _read_labels(label, blank, names.get("region"))

    def show(at: int) -> str:
        return f"{rows[at]} {quote(label[at])}" if label[at] else str(rows[at])

    live = ~named
    if any(name in numbers for name in ADDITIVE) and live.any():
        sums = _Sums(numbers)
        uncoded = names["code"] == "" if "code" in names else False
        hinted = blank | worded | regional | (uncoded & (np.mean(uncoded) < 0.5))
        suspect = _sift(sums, live, hinted, blank | worded, groups)
        for at in _near_totals(sums, live, worded, groups):
            if blank[at] or worded[at] or len(sums.step) > 3 or at in (0, len(live) - 1):
                raise InputError(
                    f"{source}, row {show(at)}: this looks like a total, but the other rows do "
                    "not add up to it. Delete the row or, if it is a district, name it as one "
                    "and move it among the others."
                )
            suspect[at] = True
        if len(half := _second_half(sums, live)):
            raise InputError(
                f"{source}, rows {some(half, show)}: together they add up to all the other rows, "
                "as subtotals would. Delete them, or move them if they are districts."
            )
        if len(odd := _unexplained(sums, np.flatnonzero(named), live, groups)):
            notes.append(
                f"the districts do not add up to the total in row {some(odd, show)}; check that "
                "none is missing or counted twice."
            )
        if len(kept := np.flatnonzero(live & (suspect | worded))):
            notes.append(
                f"kept row {some(kept, show)} as a district, though by its name or its sums it "
                "could be a total; delete it if it is one."
            )
    if not live.any():
        raise InputError(f"{source} has totals but no districts. Add a row for each district.")
    if not live.all():
        notes.append(f"set aside as totals: row {some(np.flatnonzero(~live), show)}.")
    return ~live


def _read_labels(label: np.ndarray, blank: np.ndarray, region: np.ndarray | None) -> tuple:
    """Rows named as totals, with a word that suggests one, named after a region; and the groups."""
    text = np.array([fold(name) for name in label], dtype=object)
    areas = np.full(len(text), "", dtype=object) if region is None else each(fold, region)
    known = set(areas[~blank]) - {""}
    regional = np.array([name in known for name in text])
    named, worded = np.zeros((2, len(text)), dtype=bool)
    # A subtotal's label may be all that tells its region.
    adrift = regional & ((areas == "") | (pd.Series(areas).isin(set(areas) - known).to_numpy()))
    areas[adrift] = text[adrift]
    regional &= areas == text
    for at in (at for at, name in enumerate(text) if _HINT.search(name)):
        rest = re.sub(r"^(of|for|d[aeo]) ", "", _TOTAL_WORD.sub("", text[at]).strip(" :-–()"))
        worded[at] = bool(_TOTAL_WORD.search(text[at]) or _WHOLE.fullmatch(text[at]))
        of_region = rest in known and bool(re.search(_TOTAL, text[at])) and rest != text[at]
        named[at] = of_region or bool(_ONLY_TOTAL.fullmatch(text[at]))
        if of_region:
            areas[at] = rest
    return named, worded, regional, pd.factorize(areas)[0]


def _sift(
    sums: _Sums, live: np.ndarray, hinted: np.ndarray, telling: np.ndarray, groups: np.ndarray
) -> np.ndarray:
    """Clear from `live` the totals that the sums prove, and mark the rows they only suggest."""
    for _ in range(8):  # each pass uncovers another level of totals
        rows = np.flatnonzero(live)
        suspect = np.zeros_like(live)
        for expected, parts in _matches(sums, rows, live, groups):
            # One row that equals its neighbour is no sum, unless its name says so.
            expected = np.where((parts > 1) | (hinted[rows] & (parts > 0)), expected, np.inf)
            limit = np.where(telling[rows], 1e3, np.where(hinted[rows], 10 * CERTAIN, CERTAIN))
            suspect[rows[expected < SUSPECT]] = True
            if (proven := expected < limit).any() and not proven.all():
                live[rows[proven]] = False
                break
        else:
            break
    return suspect


def _matches(
    sums: _Sums, rows: np.ndarray, live: np.ndarray, groups: np.ndarray
) -> Iterator[tuple]:
    """For each way of being a total: the matches that chance would give, and the rows summed."""
    values = sums.values[rows]
    top = np.flatnonzero(values[:, 0] == values[:, 0].max())
    for levels in (1, 2, 3):  # the other rows may hold subtotals, and so count everyone again
        expected, parts = np.full(len(rows), np.inf), np.full(len(rows), len(rows) - 1)
        if len(top) == 1 and (levels == 1 or len(rows) > 3 * levels):
            rest = (values.sum(axis=0) - values[top]) / levels
            expected[top] = sums.chance(rows[top], rest, parts[top]) * 30 ** (levels - 1)
        if levels == 1:  # a row equal to all the others together deserves a note at the least
            expected[np.isfinite(expected) & (expected >= SUSPECT)] = SUSPECT / 2
        yield expected, parts
    runs = {way: sums.in_runs(rows, live, way) for way in (1, -1)}
    for way, (chance, parts) in runs.items():
        # Weak matches are strong together if they divide the whole table between them.
        chain, at = [], 0
        while at < len(rows) and np.isfinite(chance[::way][at]):
            chain.append(at)
            at += parts[::way][at] + 1
        expected = np.full(len(rows), np.inf)
        if at == len(rows) and 1 < len(chain) < len(rows) / 2.5:
            links = np.arange(len(rows))[::way][chain]
            expected[links] = np.minimum(2 * chance[links] * parts[links] ** 2, 1).prod()
            yield expected, parts + 1
    if groups.any():
        rest, parts = sums.in_groups(rows, live, groups)
        yield sums.chance(rows, rest, parts) * (groups.max() + 1), parts
    for chance, parts in runs.values():
        yield chance * 2 * len(rows), parts


def _near_totals(
    sums: _Sums, live: np.ndarray, telling: np.ndarray, groups: np.ndarray
) -> list[int]:
    """Rows that nearly add up their region or the table, or outweigh it under a total's name."""
    rows = np.flatnonzero(live)
    own, found = sums.values[rows], np.zeros(len(rows), dtype=bool)
    for group in (groups, np.zeros_like(groups))[: 1 + groups.any()]:
        rest, parts = sums.in_groups(rows, live, group)
        near = ((np.abs(own - rest) <= own / 20) | ~sums.known[rows]).all(axis=1)
        outweighs = (own >= 0.95 * rest)[:, : sums.counts].all(axis=1)
        found |= near & (parts > 2) & (own[:, 0] >= 100 * sums.step[0]) & (len(sums.step) > 2)
        found |= outweighs & telling[rows] & (parts > 1)
    return rows[found].tolist()


def _unexplained(
    sums: _Sums, named: np.ndarray, live: np.ndarray, groups: np.ndarray
) -> np.ndarray:
    """Those rows named as totals that add up neither the table, a region nor their neighbours."""
    chances = [sums.in_runs(named, live, way)[0] for way in (1, -1)]
    chances += [sums.chance(named, *sums.in_groups(named, live, g)) for g in (groups, 0 * groups)]
    return named[np.isinf(chances).all(axis=0) & sums.known[named, 0]]


def _second_half(sums: _Sums, live: np.ndarray) -> np.ndarray:
    """A few rows at either end that add up to all the others: subtotals gathered in one place."""
    for way in (1, -1):
        rows = np.flatnonzero(live)[::way]
        running = sums.values[rows].cumsum(axis=0)
        halves = np.isclose(2 * running, running[-1], rtol=1e-9)[:, : sums.counts].all(axis=1)
        size = int(halves.argmax()) + 1
        steps = running[-1, : sums.counts] / sums.step[: sums.counts] / 2
        if 1 < size <= len(rows) / 3 and steps.prod() > 1e5 and sums.counts > 1:
            return np.sort(rows[:size])
    return np.array([], dtype=int)
