"""Decide which boundaries belong to which row of a table, and say what was not plain."""

import re

import pandas as pd

from .._base import Array, InputError, first_few
from ..tables.joins.pairing import split_regions
from ..tables.messages import Caution
from ..tables.schema import NAMES, column, labels
from . import korea
from .by_code import CodeMatcher
from .layer import Properties
from .names import Boundaries, Columns, by_name


def find_boundaries(
    table: pd.DataFrame, properties: Properties, source: str, boxes: Array
) -> tuple[list[Boundaries], list[str]]:
    """Return the positions of each row's boundaries, and notes for the reader.

    Codes come first, checked against the names. Names then place the rows that are left.
    `boxes` holds each boundary's lower left and upper right corners.
    """
    rows = labels(table).tolist()
    codes, regions, names = ([*map(str.strip, column(table, name))] for name in NAMES)
    columns, korean = _columns(properties), korea.recognises(properties)
    named = korea.match(regions, names, properties) if korean else by_name(regions, names, columns)
    coded = CodeMatcher(codes, regions, names, columns, boxes, named, source).best()
    taken = coded.taken()
    extra = {
        r: at for r, at in named.found.items() if r not in coded.found and taken.isdisjoint(at)
    }
    found = coded.found | extra
    if not found:
        raise InputError(
            f"No row of the table matches a boundary in {source}. "
            f"{' '.join([*coded.notes, 'The'])} first row is {rows[0]}"
            f"{', and names repeat' if named.ambiguous else ''}; the first boundary has "
            f"{dict(list(properties[0].items())[:8]) or 'no properties'}. Give the table "
            "'district' and 'region' columns with the map's names, or give both the same codes "
            f"under the heading 'code'{' and take the names off the map' * bool(coded.notes)}."
        )

    notes = coded.notes + (named.notes if extra else [])
    how = {r: f"{len(at)} boundaries with its code" for r, at in coded.found.items() if at[1:]}
    how |= {row: named.how[row] for row in extra if named.how.get(row)}
    if told := [f"{rows[row]} to {how[row]}" for row in sorted(how)]:
        notes.append(f"Matched in {source} by an alias or a merger: {first_few(told, most=30)}.")
    lost = set(range(len(rows))) - set(found)
    unsure = named.ambiguous | coded.ambiguous
    for which, what in (
        (extra if coded.found else (), "matched by name for want of a matching code"),
        (lost & unsure, "left off as ambiguous, for want of a region or a code"),
        (lost - unsure, "with no boundary"),
    ):
        if listed := first_few([rows[row] for row in sorted(which)], most=10):
            notes.append(f"Rows {what} in {source}: {listed}.")
    for row in coded.clashes(named):
        notes.append(
            Caution(
                f"{rows[row]} was matched by its code, although its name is another boundary's "
                f"in {source}. If the name is right, correct or delete the code."
            )
        )
    titles = (
        list(map(korea.english_name, properties)) if korean else columns[named.key or coded.key]
    )
    taken.update(*extra.values())
    if spare := [title or f"number {i + 1}" for i, title in enumerate(titles) if i not in taken]:
        notes.append(f"Boundaries with no row in {source}: {first_few(spare, most=10)}.")
    return [found.get(row, ()) for row in range(len(rows))], notes


def _columns(properties: Properties) -> Columns:
    """Each property's values, with those that a table may hold split or joined."""
    keys = dict.fromkeys(key for feature in properties for key in feature)
    columns = {key: [feature.get(key, "") for feature in properties] for key in keys}
    for key in keys:
        if parts := split_regions(columns[key], [""] * len(properties)):
            columns[f"name in {key}"], columns[f"region in {key}"] = parts
    state, county = (
        next((key for key in keys if re.fullmatch(rf"(?i){part}(_?fi?ps?)?\d*", key)), "")
        for part in ("state", "county")
    )
    if state and county and "".join(columns[state] + columns[county]).isdigit():
        pairs = zip(columns[state], columns[county], strict=True)
        columns[f"{state} + {county}"] = [a.zfill(2) + b.zfill(3) for a, b in pairs]
    return columns
