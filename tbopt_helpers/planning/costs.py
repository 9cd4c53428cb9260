"""From a table of travel costs, long or a matrix, to the costs of districts by candidates."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._base import Array, Indices, InputError, Notes, first_few
from ..maps.geography import check_size, refuse
from ..tables import labels, numbers_in
from ..tables.words import fold
from .ends import ABSENT, AMBIGUOUS, Finder, choose_headers, finder


@dataclass(frozen=True)
class Costs:
    """What it costs each district to use each candidate, with infinity where it cannot."""

    matrix: Array
    candidates: pd.DataFrame
    are_districts: bool  # whether every candidate is a row of the table, and has its index
    header: str = ""  # which stands for the unit; empty for great circles, in km


def match_costs(
    records: pd.DataFrame,
    chosen: dict[str, str | None],
    table: pd.DataFrame,
    candidates: pd.DataFrame | None,
    notes: Notes,
    warnings: Notes,
) -> Costs:
    """Look up each cost's two ends. With no `candidates`, the destinations are the candidates.

    `chosen` holds the headers that the user gave for the origin, the destination and the cost.
    """
    find_district, find_site = finder(table), None if candidates is None else finder(candidates)
    origin, destination, headers = choose_headers(
        records, chosen, find_district, find_site, warnings
    )
    # The costs have a row for each record, and one column in a long table.
    costs = np.column_stack([numbers_in(records, header) for header in headers])
    negative = (costs < 0).any(axis=1)
    refuse(records, negative, "The cost is negative in {}. Leave it empty if there is no route.")
    if destination is None:
        unit, sites = "cost", pd.Series(headers, "1, column " + pd.Index(headers))
        notes.append(
            f"Costs are a matrix, from each row (demand) to {first_few(headers)} (candidates)."
        )
    else:
        unit, sites = headers[0], records[destination]
        notes.append(f"Costs are {unit!r}, from {origin!r} (demand) to {destination!r} (sites).")

    are_districts = False
    if candidates is None:
        candidates, are_districts = _as_candidates(sites, find_district(sites), table)
    check_size(len(table), len(candidates))
    rows = _positions(table, records[origin], "origin", notes, warnings)[:, None]
    columns = _positions(candidates, sites, "destination", notes, warnings)
    rows, columns = np.broadcast_arrays(rows, columns.reshape(-1, len(headers)))

    used = (rows >= 0) & (columns >= 0) & ~np.isnan(costs)
    matrix = np.full((len(table), len(candidates)), np.inf)
    matrix[rows[used], columns[used]] = costs[used]
    refuse(
        records,
        (used & (matrix[rows, columns] != costs)).any(axis=1),
        "The pair in {} comes again with another cost. Keep one of them, or name other columns "
        "with --origin and --destination.",
    )
    _check_homes(matrix, find_district, labels(candidates), warnings)
    if not find_site:  # the sites came with no list of their own
        _check_numbering(matrix, find_district, finder(candidates), sites, warnings)
    return Costs(matrix, candidates, are_districts, unit)


def _as_candidates(
    sites: pd.Series, found: Indices, table: pd.DataFrame
) -> tuple[pd.DataFrame, bool]:
    """The districts that are destinations, then the other destinations; and whether none is new."""
    districts = table.iloc[np.unique(found[found >= 0])]
    others = {fold(name.removesuffix(".0")): name for name in sites[found == ABSENT].unique()}
    if not others:
        return districts, True
    new = pd.DataFrame({"district": others.values()})
    return pd.concat([districts, new], ignore_index=True) if len(districts) else new, False


def _positions(
    places: pd.DataFrame, cells: pd.Series, end: str, notes: Notes, warnings: Notes
) -> Indices:
    """The place that each origin, or each destination, names. Say which are left over."""
    found = finder(places)(cells)
    unclear = (found == AMBIGUOUS) | (cells == "").to_numpy()
    problem = f"The {end} is empty, or names several places, in {{}}. Give its code."
    refuse(cells.to_frame(end), unclear, problem)
    if unknown := first_few(cells[found == ABSENT].unique()):
        notes.append(f"Set aside the costs of {unknown}, found in no other file.")
    lacking = ~np.isin(range(len(places)), found)
    if lacking.all():
        raise InputError(
            f"No {end} ({unknown}) is a name or code of {first_few(labels(places))}. Origins, or a "
            "matrix's rows, are the demand, and destinations the candidates: write them alike, "
            f"or name another column with --{end}."
        )
    if lacking.any():
        warnings.append(
            f"No route for {first_few(labels(places)[lacking])}: look for another spelling among "
            f"the {end}s{unknown and ', such as '}{unknown}."
        )
    return found


def _check_homes(matrix: Array, find_district: Finder, names: pd.Series, warnings: Notes) -> None:
    """Among the candidates that are districts, warn of the pairs that routing tools omit."""
    homes = find_district(names)
    sites = np.flatnonzero(homes >= 0)
    square = matrix[np.ix_(homes[sites], sites)]
    if cut_off := first_few(names.iloc[sites[np.isinf(square.diagonal())]]):
        warnings.append(
            f"A site in {cut_off} cannot serve its own district, since that pair has no cost. "
            "If it can, add the pair with a cost of 0."
        )
    routes = np.isfinite(square)
    np.fill_diagonal(routes, False)
    if routes.any() and not (routes & routes.T).any():
        warnings.append(
            "No pair is given in both directions, so every route is taken to be one-way. "
            "If they are two-way, add each pair again with its ends exchanged."
        )


def _check_numbering(
    matrix: Array, find_district: Finder, find_site: Finder, sites: pd.Series, warnings: Notes
) -> None:
    """Warn if a site that has a district's number is not that district's nearest."""
    numbers = sites[sites.str.isdecimal()].drop_duplicates()
    homes, columns = find_district(numbers), find_site(numbers)
    far = (homes >= 0) & (matrix[homes, columns] > matrix.min(axis=1)[homes])
    if far.any():
        warnings.append(
            f"The destination {first_few(numbers[far])} is taken to be the district with that "
            "code, though another site is nearer to it. If the sites have numbers of their own, "
            "list them under the header id, in a file for --candidates."
        )
