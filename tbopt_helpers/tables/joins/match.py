"""Find each district of one table in another: by code if the names bear it out, else by name."""

import numpy as np
import pandas as pd

from ..._base import Indices, InputError, Mask, Notes, first_few
from ..body.part import Part
from ..messages import LISTED, place
from ..request import flag
from ..schema import NAMES, column, labels
from ..words import fold, map_cells
from .pairing import Form, Pairs, alike, extend, is_latin, keys, pair, plain_code, stem

ABSENT = -1
SAME_PLACE, MISSPELT = 0.7, 0.8  # how alike two names must be, with the same code and without
RENAMED = 1 / 20  # the share of districts that may have changed their names but not their codes
MOST_COMPARED = 200_000  # pairs of names, in the search for near misses
_IBGE = {frozenset({6}), frozenset({7})}  # Brazil's codes, without and with their check digit


def match_rows(ours: Part, theirs: Part, notes: Notes) -> tuple[Indices, bool]:
    """For each of our rows, its position in their table or ABSENT; and whether codes were used."""
    a, b = ours.table, theirs.table
    coded, named = ("code" in a and "code" in b), ("district" in a and "district" in b)
    if not (coded or named):
        raise InputError(
            f"{ours.path} and {theirs.path} cannot be joined. Give both a code column, or both a "
            "district."
        )

    def by_name(given: dict[int, int]) -> Pairs:
        names, others = list(a["district"]), list(b["district"])
        return pair(names, column(a, "region"), others, {"region": column(b, "region")}, given)

    def positions(pairs: Pairs) -> Indices:
        notes.extend(pairs.notes)
        return np.array([pairs.found.get(row, ABSENT) for row in range(len(a))])

    pairs = _by_code(list(a["code"]), list(b["code"])) if coded else Pairs()
    if matched := pairs.found:
        match = positions(pairs)
        if not named:
            _check_unread_names(ours, theirs, match)
            return match, True
        differ = _other_names(a, b, match)
        # A row whose code leads to one district, and its name to another.
        crossed = differ.any() and differ[list(by_name({}).found)].sum()
        if not crossed and (differ.sum() <= RENAMED * len(matched) or _two_scripts(a, b)):
            if two := list(zip(labels(a[differ]), b["district"].iloc[match[differ]], strict=True)):
                notes.append(
                    f"matched by code, though the names differ: {first_few(two, ' = '.join)}."
                )
            # Names place the rows with no code. Two rows with different codes are two districts.
            if not (all(a["code"]) and all(b["code"])):
                more = positions(by_name(matched))
                uncoded = (a["code"].to_numpy() == "") | (b["code"].to_numpy()[more] == "")
                match = np.where(uncoded, more, match)
            return match, True
        if 2 * crossed < len(matched):
            raise InputError(_conflict(ours, theirs, match, differ))
    if named:
        pairs = by_name({})
        _check_namesakes(ours, theirs, sorted(pairs.ambiguous))
    if not pairs.found:
        key = [name for name in NAMES if name in a and name in b]
        one, other = (", ".join(filter(None, table[key].iloc[0])) for table in (b, a))
        raise InputError(
            f"No row of {theirs.path} matches a row of {ours.path} by {' or '.join(key)}: one has "
            f"{one!r}, the other {other!r}. Write the districts in the same way in both."
        )
    if coded and any(a["code"]) and any(b["code"]):
        notes.append(f"its codes are not those of {ours.path.name}, so it was joined by name.")
    return positions(pairs), False


def near_misses(ours: pd.DataFrame, theirs: pd.DataFrame) -> list[tuple[str, str]]:
    """Pairs of unmatched rows whose names are so alike that they may be one district."""
    if not ("district" in ours and "district" in theirs):
        return []
    rows, others = (
        list(zip(labels(table), table["district"], map(stem, column(table, "region")), strict=True))
        for table in (ours, theirs)
    )
    known = {region for _, _, region in rows} - {""}
    return [
        (label, other)
        for label, name, region in rows[: MOST_COMPARED // max(len(others), 1) + 1]
        for other, other_name, area in others
        if (region == area or area not in known) and alike(name, other_name, MISSPELT)
    ]


def _by_code(ours: list[str], theirs: list[str]) -> Pairs:
    """Codes as written, else without case and leading zeros, else without a check digit."""
    pairs, forms = Pairs(), list[Form]([str, plain_code])
    if {frozenset(map(len, codes)) - {0} for codes in (ours, theirs)} == _IBGE:
        forms.append(lambda code: code[:6])
    for form in forms:
        if len(pairs.found) < len(ours):
            extend(pairs, keys(form, ours), keys(form, theirs))
    return pairs


def _check_namesakes(ours: Part, theirs: Part, ambiguous: list[int]) -> None:
    """Refuse a name that is in both tables, and is left unmatched because it repeats in one."""
    names = ours.table["district"].iloc[ambiguous]
    if len(names := names[names.map(fold).isin(theirs.table["district"].map(fold))]):
        raise InputError(
            f"{place(str(ours.path), names.index[0], 'district')}: "
            f"{first_few(list(names.unique()), repr, LISTED)} names more than one district, so "
            f"{ours.path} and {theirs.path} cannot be joined. Give both files a region or a code "
            "column."
        )


def _check_unread_names(ours: Part, theirs: Part, match: Indices) -> None:
    """Refuse codes that a column of names contradicts, though its header was not recognised."""
    for header in theirs.marks if "district" in ours.table else ():
        names, cells = (
            map_cells(fold, ours.table["district"]),
            map_cells(fold, theirs.table[header])[match],
        )
        elsewhere = map_cells(set(names).__contains__, cells, bool) & (names != cells)
        if elsewhere[match >= 0].mean() > 0.5:
            raise InputError(
                f"{theirs.path}: its codes match those of {ours.path}, but its column {header!r} "
                "names other districts for them. If those names are right, add "
                f"{flag('column', f'district={theirs.path}:{header}')}. If not, delete the column."
            )


def _other_names(a: pd.DataFrame, b: pd.DataFrame, match: Indices) -> Mask:
    """Mark our rows whose partner has another name, and not merely another spelling."""
    ours, theirs = a["district"].to_numpy(object), b["district"].to_numpy(object)
    differ = (match >= 0) & (ours != theirs[match])
    if differ.any():
        shared = set(map(stem, ours)) & set(map(stem, theirs))
        for row in np.flatnonzero(differ):
            one, other = ours[row], theirs[match[row]]
            two_places = len({stem(one), stem(other)} & shared) == 2  # however alike they are
            differ[row] = two_places or not alike(one, other, SAME_PLACE)
    return differ


def _two_scripts(a: pd.DataFrame, b: pd.DataFrame) -> bool:
    """Whether one table has its names in Latin letters and the other not, under real codes."""
    numbered = all(code.isdecimal() and int(code) <= len(a) + 1 for code in a["code"])
    return is_latin(list(a["district"])) != is_latin(list(b["district"])) and not numbered


def _conflict(ours: Part, theirs: Part, match: Indices, differ: Mask) -> str:
    a, b = ours.table[differ], theirs.table.iloc[match[differ]]
    rows = list(zip(b.index, b["code"], b["district"], a["district"], strict=True))
    listed = first_few(
        rows, lambda row: "row {}, code {}: {!r} conflicts with {!r}".format(*row), LISTED
    )
    return (
        f"{theirs.path}, {listed}, as {ours.path} names it. If the codes are right, correct the "
        "names or delete them from one file. If the names are right, delete the codes from one."
    )
