"""Join the tables of several files on the district key."""

from pathlib import Path

import numpy as np
import pandas as pd

from ..errors import InputError
from .schema import COLUMNS, NAMES, NUMERIC, labels, place
from .text import each, fold, some


def join(
    table: pd.DataFrame, other: pd.DataFrame, first: Path, second: Path, notes: list[str]
) -> pd.DataFrame:
    """Add the columns of `other` to the rows of `table`. Each is indexed by its file's rows."""
    key = _choose_key(table, other, first, second)
    ours, theirs = _keys(table, key, loose=True), _keys(other, key, loose=True)
    if ours.has_duplicates or theirs.has_duplicates:
        ours, theirs = _keys(table, key, loose=False), _keys(other, key, loose=False)
    for keys, against, frame, path in ((ours, theirs, table, first), (theirs, ours, other, second)):
        if keys.has_duplicates and (twice := keys.duplicated() & keys.isin(against)).any():
            raise InputError(
                f"{place(str(path), frame.index[twice][0], key[-1])}: "
                f"{frame[key[-1]][twice].iloc[0]!r} names more than one district, so {first} and "
                f"{second} cannot be joined. Give both files a region or a code column."
            )
    other, theirs = other[~theirs.duplicated()], theirs.drop_duplicates()
    match = theirs.get_indexer(ours)
    found = match >= 0
    if not found.any():
        raise InputError(
            f"No row of {second} matches a row of {first} by {' and '.join(key)}: one has "
            f"{', '.join(other[key].iloc[0])!r}, the other {', '.join(table[key].iloc[0])!r}. "
            "Write the districts in the same way in both."
        )
    unused = ~np.isin(np.arange(len(other)), match)
    for lone, path, partner in ((table[~found], first, second), (other[unused], second, first)):
        if len(lone):
            names = labels(lone) if "district" in lone else lone["code"]
            fate = "left out" if path is second else "kept without its values"
            notes.append(
                f"{path.name}: no match in {partner.name} for {some(names.tolist())}; {fate}."
            )

    table = table.copy()
    for name in other.columns:
        numeric = name in NUMERIC
        new = np.where(found, other[name].to_numpy()[match], np.nan if numeric else "")
        if name in table:
            old = table[name].to_numpy()
            has_old, has_new = (~np.isnan(v) if numeric else v != "" for v in (old, new))
            clash = has_old & has_new & (old != new) & (name not in key)
            if numeric:
                clash &= ~np.isclose(old, new, rtol=1e-9, atol=0)
            else:
                clash[clash] = each(_loose, old[clash]) != each(_loose, new[clash])
            at = int(clash.argmax())
            if clash.any() and name in COLUMNS:
                one, two = (f"{v[at]:.15g}" if numeric else repr(v[at]) for v in (new, old))
                raise InputError(
                    f"{place(str(second), other.index[match[at]], name)}: {one} conflicts "
                    f"with {two}, already read for row {table.index[at]} of {first}. "
                    "Correct one of them, or delete the column from one file."
                )
            if clash.any():
                notes.append(
                    f"{second.name}: its {name!r} differs from the earlier one, which stays."
                )
            new = np.where(has_old, old, new)
        table[name] = new
    return table


def _choose_key(table: pd.DataFrame, other: pd.DataFrame, first: Path, second: Path) -> list[str]:
    shared = [name for name in NAMES if name in table and name in other]
    if "code" in shared:
        complete = not any(frame["code"].isin([""]).any() for frame in (table, other))
        if complete or "district" not in shared:
            return ["code"]
    if "district" not in shared:
        raise InputError(
            f"{first} and {second} cannot be joined. Give both a code column, or both a district."
        )
    return [name for name in shared if name != "code"]


def _loose(name: str) -> str:
    """Files differ in case and accents, and spreadsheets drop the leading zeros of codes."""
    return name.lstrip("0") or "0" if name.isdecimal() else fold(name)


def _keys(frame: pd.DataFrame, key: list[str], loose: bool) -> pd.Index:
    parts = [each(_loose, frame[name]) if loose else frame[name].tolist() for name in key]
    return pd.Index(["\n".join(row) for row in zip(*parts, strict=True)], dtype=object)
