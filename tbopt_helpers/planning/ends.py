"""Tell which columns of a table of costs hold its origins and destinations, and whom they name."""

import re
from collections.abc import Callable
from os.path import commonprefix

import numpy as np
import pandas as pd

from .._base import Indices, InputError, Notes, first_few
from ..location.checks import DESTINATION, ORIGIN, ROW_NUMBERS
from ..tables import labels
from ..tables.joins.pairing import plain_code
from ..tables.numbers import only_words
from ..tables.words import fold, map_cells

ABSENT, AMBIGUOUS = -1, -2
Finder = Callable[[pd.Series], Indices]  # gives the row of the place that each cell names


def choose_headers(
    records: pd.DataFrame,
    chosen: dict[str, str | None],
    find_district: Finder,
    find_site: Finder | None,
    warnings: Notes,
) -> tuple[str, str | None, list[str]]:
    """The headers of the origin, the destination and the costs. A matrix has no destination.

    Each end is the column whose header says so, and among several the one that names most places.
    """
    origin, destination, cost = (
        text and find_column(records, text, f"--{name}") for name, text in chosen.items()
    )
    free = [header for header in records.columns if header not in (origin, destination, cost)]
    froms, tos = ([h for h in free if re.match(words, h, re.I)] for words in (ORIGIN, DESTINATION))

    def named(header: str, find: Finder = find_district) -> int:
        """The places named, times the cells that name one: row numbers name few, once each."""
        found = find(records[header])
        found = found[found >= 0]
        return len(set(found)) * len(found)

    if origin is None:
        origin = max(froms or free, key=lambda header: (named(header), header not in tos))
        free.remove(origin)
    tos = [header for header in tos if header != origin]
    if records[origin].is_unique and not (destination or cost or (froms and tos)):
        return origin, None, _matrix_sites(records, origin, warnings)

    first = records.columns[0]
    if first in free and records[first].is_unique and len(free) > (not cost) + (not destination):
        free.remove(first)  # it numbers the rows, as pandas and R do when they save a table
    if destination is None:

        def suits(header: str) -> tuple[int, int]:
            """With no list of candidates to go by, to_name suits from_name, as they end alike."""
            ending = commonprefix([header[::-1], origin[::-1]]) if tos else ""
            return named(header, find_site) if find_site else 0, len(ending)

        destination = max(tos or free, key=suits)
        free.remove(destination)
        if not (chosen["origin"] or froms or tos) and named(origin) == named(destination):
            warnings.append(
                f"{origin!r} is taken for the demand and {destination!r} for the sites. "
                f"If it is the other way round, give --origin {destination}."
            )
    for end, header, rivals in (("origin", origin, froms), ("destination", destination, tos)):
        rivals = rivals or [other for other in free if only_words(records[other].to_numpy()[:100])]
        for rival in rivals if chosen[end] is None else ():
            if _disagree(find_district, records[rival], records[header]):
                warnings.append(
                    f"The {end}s are read from {header!r}, but {rival!r} would give other places. "
                    f"Choose with --{end}."
                )

    costs = [cost] if cost else [header for header in free if header not in froms + tos] or free
    if len(costs) > 1:
        raise InputError(f"Say which of {first_few(costs, repr, 12)} is the cost, with --cost.")
    if not cost and re.fullmatch(r"[\d.,]+", costs[0]):
        raise InputError(
            f"The cost is headed {costs[0]}. If that is its header, give --cost {costs[0]}. If it "
            "is a cost, put the headers origin, destination, cost above it."
        )
    return origin, destination, costs


def _matrix_sites(records: pd.DataFrame, origin: str, warnings: Notes) -> list[str]:
    """The headers to the right of the origin's, each of which is a candidate."""
    sites = list(records.columns[records.columns.get_loc(origin) :][1:])
    read_as = f"Each origin has one row, so the columns after {origin!r} are a matrix's sites"
    mend = "Name the last column of names with --origin or, in a long table, give --destination."
    if not sites or only_words(records[sites[0]].to_numpy()):
        raise InputError(f"{read_as}, but no costs follow. {mend}")
    if re.fullmatch(ROW_NUMBERS, sites[0], re.I) or re.match(DESTINATION, sites[0], re.I):
        warnings.append(f"{read_as}, though {sites[0]!r} may hold codes. {mend}")
    return sites


def _disagree(find: Finder, rival: pd.Series, cells: pd.Series) -> bool:
    """Whether a rival column has more places than `cells`, or another district in some row."""
    theirs, ours = find(rival), find(cells)
    clashes = (theirs >= 0) & (ours >= 0) & (theirs != ours)
    return rival.nunique() > cells.nunique() or any(clashes)


def find_column(table: pd.DataFrame, wanted: str, flag: str) -> str:
    """The name of a column as the table spells it."""
    names = {fold(name): name for name in table.columns} | {name: name for name in table.columns}
    if name := names.get(wanted) or names.get(fold(wanted)):
        return name
    raise InputError(
        f"There is no column {wanted!r}. Give {flag} one of {first_few(table.columns, most=30)}."
    )


def finder(places: pd.DataFrame) -> Finder:
    """Index some places once, to find them by their code, else their label, else their name.

    A cell is matched as it is written, and only failing that loosely, so 01 and 1 can differ.
    """
    exact: dict[str, int] = {}
    loose: dict[str, int] = {}
    for names in (places["district"], labels(places), places.get("code", places["district"])):
        for rows, keys in ((exact, names), (loose, names.map(_loosely, na_action="ignore"))):
            found = np.where(keys.duplicated(keep=False), AMBIGUOUS, range(len(keys)))
            rows.update(zip(keys, found, strict=True))

    def row_of(cell: str) -> int:
        return exact.get(cell, loose.get(_loosely(cell), ABSENT))

    return lambda cells: map_cells(row_of, cells, int)


def _loosely(text: str) -> str:
    """A name or code without what a spreadsheet may change: case, leading zeros, a final .0."""
    # Looser rules for names would merge sites such as 1-11 and 11-1.
    return plain_code(text.removesuffix(".0"))
