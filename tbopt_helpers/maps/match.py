"""Decide which boundaries belong to which row of a table, and say what was not plain."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

import pandas as pd

from ..errors import InputError
from ..tables.schema import labels
from ..tables.text import some
from . import korea
from .names import Place, fold, look_up

Properties = list[dict[str, str]]


@dataclass
class Matches:
    """The boundaries that one way of matching finds, by row position."""

    found: dict[int, Place] = field(default_factory=dict)
    ambiguous: set[int] = field(default_factory=set)
    key: str = ""  # the property that was matched
    notes: list[str] = field(default_factory=list)


def match_rows(
    table: pd.DataFrame, properties: Properties, source: str
) -> tuple[list[tuple[int, ...]], list[str]]:
    """Return the positions of each row's boundaries, and notes for the reader.

    Codes come first, checked against the names. Names then place the rows that are left.
    """
    rows = labels(table).tolist()
    keys = list(dict.fromkeys(key for each in properties for key in each))
    named = _by_name(_column(table, "region"), _column(table, "district"), properties, keys)
    coded = _by_code(_column(table, "code"), properties, keys, named, source)
    taken = {i for place in coded.found.values() for i in place.boundaries}
    extra = {
        row: place
        for row, place in named.found.items()
        if row not in coded.found and taken.isdisjoint(place.boundaries)
    }
    found = coded.found | extra
    if not found:
        raise InputError(
            f"No row of the table matches a boundary in {source}. The first row is {rows[0]}"
            f"{', and names repeat' if named.ambiguous else ''}; the first boundary has "
            f"{dict(list(properties[0].items())[:8]) or 'no properties'}. Give the table a 'code' "
            "column with the map's codes, or 'district' and 'region' with its names."
        )

    notes = coded.notes + (named.notes if extra else [])
    if told := [f"{rows[row]} to {p.how}" for row, p in sorted(found.items()) if p.how]:
        notes.append(f"Matched in {source} by an alias or a merger: {'; '.join(told)}.")
    lost = set(range(len(rows))) - set(found)
    for which, what in (
        (extra if coded.found else (), "matched by name for want of a matching code"),
        (_clashes(coded, named), "matched by code although the name is another boundary's"),
        (lost & named.ambiguous, "left off as ambiguous, for want of a region or a code"),
        (lost - named.ambiguous, "with no boundary"),
    ):
        if which:
            notes.append(_listing(f"Rows {what} in {source}", [rows[r] for r in sorted(which)]))
    taken.update(i for place in extra.values() for i in place.boundaries)
    if korea.recognises(properties):
        titles = [korea.english_name(each) for each in properties]
    else:
        titles = [each.get(named.key) or each.get(coded.key, "") for each in properties]
    if spare := [title or f"number {i + 1}" for i, title in enumerate(titles) if i not in taken]:
        notes.append(_listing(f"Boundaries with no row in {source}", spare))
    return [found[row].boundaries if row in found else () for row in range(len(rows))], notes


def _by_code(
    codes: list[str], properties: Properties, keys: list[str], named: Matches, source: str
) -> Matches:
    """Match by the property that holds most of the codes, unless the names contradict it."""
    padding_counts = len({code.lstrip("0") for code in codes}) < len(set(codes))

    def plain(code: str) -> str:
        return code if padding_counts else code.casefold().lstrip("0") or code[:1]

    tried, refused = [], []
    for key in keys if any(codes) else ():
        pieces = defaultdict(list)
        for i, each in enumerate(properties):
            pieces[plain(each.get(key, ""))].append(i)
        places = [
            Place("", code, tuple(at), f"{len(at)} boundaries with its code" * (len(at) > 1))
            for code, at in pieces.items()
        ]
        coded = _settle(look_up([""] * len(codes), [plain(c) for c in codes], places), key)
        if 2 * len(_clashes(coded, named)) > len(coded.found.keys() & named.found.keys()):
            refused.append(key)
        elif coded.found:
            tried.append(coded)
    if not tried:
        note = f"The table's codes were not used: in {source} they belong to other districts."
        return Matches(notes=[note] if refused else [])

    def merit(coded: Matches) -> tuple[int, int, bool]:
        return len(coded.found), -len(_clashes(coded, named)), coded.key.casefold() == "code"

    best = max(tried, key=merit)
    if rivals := [c.key for c in tried if merit(c) == merit(best) and c.found != best.found]:
        raise InputError(
            f"The table's codes fit both {best.key!r} and {rivals[0]!r} in {source}, which "
            "disagree. Rename the right property to 'code'."
        )
    if best.key.casefold() != "code":
        best.notes.append(f"The table's codes were matched to {best.key!r} in {source}.")
    return best


def _by_name(
    regions: list[str], names: list[str], properties: Properties, keys: list[str]
) -> Matches:
    """Match by the property that holds most of the names, within regions where both have them."""
    spelt = {fold(region): region for region in regions}
    regions, names = [fold(region) for region in regions], [fold(name) for name in names]
    if korea.recognises(properties):
        provinces = {region: korea.province(region) for region in spelt}
        places = korea.places(properties, set(names))
        named = _settle(look_up([provinces[r] for r in regions], names, places), "name")
        for alias in spelt.keys() & korea.PROVINCE_ALIASES.keys():
            named.notes.append(f"{spelt[alias]} was read as {korea.PROVINCE_ALIASES[alias]}.")
        return named

    values = {key: [fold(each.get(key, "")) for each in properties] for key in keys}
    wanted, pairs = set(names), {pair for pair in zip(regions, names, strict=True) if all(pair)}
    tried = []
    for key in (key for key in keys if not wanted.isdisjoint(values[key])):
        # The regions are in the property that confirms at least half of the names found.
        support = {k: len(pairs & set(zip(values[k], values[key], strict=True))) for k in keys}
        support[key] = 0
        region_key = max(keys, key=support.__getitem__)
        known = 2 * support[region_key] >= len(wanted & set(values[key]))
        within = values[region_key] if known else [""] * len(properties)
        places = (Place(within[i], name, (i,)) for i, name in enumerate(values[key]))
        tried.append(_settle(look_up(regions, names, places), key))
        if pairs and not known:
            tried[-1].notes.append("Names were matched alone: the map lacks the table's regions.")
    # A name that repeats still shows that this is the property with the names.
    best = max(tried, key=lambda m: (len(m.found) + len(m.ambiguous), len(m.found)), default=None)
    if best is None:
        return Matches()
    for rival in (m for m in tried if len(m.found) >= len(best.found)):
        for row in _clashes(best, rival):
            del best.found[row]
            best.ambiguous.add(row)
    return best


def _settle(candidates: list[list[Place]], key: str) -> Matches:
    """Keep the rows that have one candidate, and have it to themselves."""
    options = [{place.boundaries for place in places} for places in candidates]
    claims = Counter(i for each in options if len(each) == 1 for i in next(iter(each)))
    result = Matches(key=key)
    for row, places in enumerate(candidates):
        if len(options[row]) == 1 and all(claims[i] == 1 for i in places[0].boundaries):
            result.found[row] = places[0]
        elif places:
            result.ambiguous.add(row)
    return result


def _clashes(one: Matches, other: Matches) -> list[int]:
    """The rows that two ways of matching put in different places."""
    return [
        row
        for row in one.found.keys() & other.found.keys()
        if set(one.found[row].boundaries).isdisjoint(other.found[row].boundaries)
    ]


def _column(table: pd.DataFrame, name: str) -> list[str]:
    if name not in table:
        return [""] * len(table)
    return ["" if pd.isna(value) else str(value).strip() for value in table[name]]


def _listing(what: str, names: list[str]) -> str:
    return f"{what}: {some(names, most=10)}."
