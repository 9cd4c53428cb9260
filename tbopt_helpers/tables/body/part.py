"""From the cells of one file, for one year, to a table of its districts."""

from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

import numpy as np
import pandas as pd

from ..._base import Arrays, InputError, Mask, Notes, first_few
from ..formats.cells import Grid
from ..header.columns import is_plan
from ..header.spellings import TENTATIVE_TIER, essence
from ..messages import about
from ..numbers import decimal_mark, read_degrees, read_numbers
from ..schema import ADDITIVE, COLUMNS, DEGREES, FLOWS, PLAN_COLUMNS, check_rows
from ..totals import find_totals
from ..totals.wording import is_total
from ..words import fold, map_cells, unguard
from .filters import propose_filters
from .gaps import fill_cells
from .names import name_sites, read_names, regions_from_totals, split_codes
from .source import Sheet

EXPECTED = (*PLAN_COLUMNS, "estimated", "demand")  # our commands know these, so they need no note
BARE_CODES = ("id", "code", "codigo", "cod", "코드")  # headers that do not say whose code it is
NAMES_PER_CODE = 1.5  # a district's code has one name, give or take a few misspellings


@dataclass
class Part:
    """One file's districts, indexed by their rows in the file."""

    table: pd.DataFrame
    path: Path
    notes: Notes
    totals: pd.DataFrame  # the rows set aside
    headers: dict[str, str]  # for a `--column` that names the file
    marks: dict[str, str]  # each text column's decimal mark
    is_list: bool = False


def read_part(sheet: Sheet, year: int | None, last: bool) -> Part:
    """Read a year's districts. Before a span's `last` year only patients and deaths are needed."""
    grid, found = sheet.timeline.at(year, last)
    request, notes, planned = sheet.request, grid.notes, is_plan(grid)
    tentative = {name for name in found if sheet.columns[name][0].tier == TENTATIVE_TIER}
    names = read_names(grid, found, notes)
    if "code" in tentative and not _tells_apart(names):
        del names["code"], found["code"]
    if request.sites:
        names = name_sites(names, grid.rows)
    numbers, mark = read_numbers(grid, found, sheet.grid)
    points = _read_points(grid, found, tentative)
    other_years = [c.at for places in sheet.columns.values() if len(places) > 1 for c in places]
    others = _other_columns(grid, {*found.values(), *other_years})
    clean = (lambda cell: unguard(cell).strip()) if grid.separator else str.strip
    texts = {header: map_cells(clean, grid[at]) for header, at in others.items()}

    # One column often adds up by chance, so a file among several leaves what it can to the join.
    alone = len(request.paths) == 1
    totals = find_totals(
        names,
        {} if request.sites else numbers,  # sites add up to nothing, whatever their numbers
        grid.rows,
        grid.source,
        notes,
        known=_called_total(names, texts),
        texts=texts if alone and not planned else None,
        named_only=not (alone or pd.DataFrame(names).duplicated().any()),
        verdict="keep" if planned else request.totals,
    )
    aside = pd.DataFrame({n: v[totals] for n, v in (names | numbers).items()}, grid.rows[totals])
    nameless = ~totals & (request.missing == "skip") & (names.get("district") == "")
    if nameless.any():
        notes.append(f"left out row {first_few(grid.rows[nameless])}, which names no district.")
    keep = ~(totals | nameless)
    grid = grid.only(keep)
    ours = {name: column[keep] for name, column in (numbers | points | names).items()}
    fill_cells(grid, found, {n: ours[n] for n in found if last or n in FLOWS}, request.missing)
    if "code" not in ours:
        ours |= split_codes(ours["district"])
    if not ours.keys() & {"code", "region"} and totals.any():
        ours |= regions_from_totals(names["district"][~nameless], totals[~nameless], notes)

    used = {sheet.timeline.down, *sheet.filters.values()}
    if spare := [h for h, at in others.items() if h.lower() not in EXPECTED and at not in used]:
        notes.append(f"kept as text, and used only if asked for: column {first_few(spare, repr)}.")
    columns = {n: ours[n] for n in COLUMNS if n in ours} | {h: texts[h][keep] for h in texts}
    table = pd.DataFrame(columns, grid.rows)
    try:
        check_rows(table, grid.source, {n: grid.headers[at] for n, at in found.items()}, gaps=True)
    except InputError as error:  # if districts repeat, a filter may be the mend
        mend = propose_filters(table, [header for header in texts if header in grid.headers])
        raise InputError(f"{error}{mend}") from None
    # A plan's text columns were copied from a file whose number format it does not record.
    marks = {
        header: decimal_mark(grid[at], "" if planned else mark)
        for header, at in others.items()
        if header not in PLAN_COLUMNS
    }
    headers = {name: grid.prefix + grid.address(at) for name, at in found.items()}
    return Part(table, sheet.path, about(sheet.name, notes), aside, headers, marks)


def _tells_apart(names: Arrays) -> bool:
    """Whether no code serves two districts, as a county's number within its state does."""
    rows = pd.DataFrame(names)[names["code"] != ""].drop_duplicates()
    return "district" not in names or rows["code"].is_unique


def _read_points(grid: Grid, found: dict[str, int], tentative: set[str]) -> Arrays:
    """The latitudes and longitudes. A table that has more to give is not refused for bad ones."""
    points, bad = {}, {}
    for name, at in found.items():
        if name in DEGREES:
            points[name], bad[at] = read_degrees(grid[at], DEGREES[name])
    wrong = np.any(list(bad.values()), axis=0)
    if wrong.any() and tentative.issuperset(points) and found.keys() & ADDITIVE:
        rows = first_few(grid.rows[wrong])
        grid.note(f"{' and '.join(points)} not used: row {rows} is not in decimal degrees.")
        for name in points:
            del found[name]
        return {}
    mend = "Give latitudes within ±90 and longitudes within ±180, as in -8.9938."
    grid.refuse(bad, "'{}' is not in decimal degrees", mend)
    return points


def _other_columns(grid: Grid, taken: set[int]) -> dict[str, int]:
    """A name for each column that is not ours and not wholly empty, and its position."""
    others: dict[str, int] = {}
    for at, (cells, header) in enumerate(zip_longest(grid.cells.T, grid.headers)):
        if at not in taken and (header or any(map(str.strip, cells))):
            clashes = header in others or header in COLUMNS
            others[f"{header} (column {at + 1})" if clashes else header or f"column {at + 1}"] = at
    return others


def _called_total(names: Arrays, texts: Arrays) -> Mask:
    """Rows without a name that another column calls a total, as CDC WONDER's Notes do."""
    blank = names["district" if "district" in names else "code"] == ""
    called = np.zeros_like(blank)
    for cells in texts.values():
        called[blank] |= map_cells(is_total, cells[blank], bool)
    return called


def count_rows(sheet: Sheet, year: int | None) -> Part:
    """The number of rows for each district, as the column that the list counts."""
    grid, found = sheet.timeline.at(year)
    at = found["district" if "district" in found else "code"]
    lost = map_cells(str.strip, grid[at]) == ""
    if sheet.request.missing != "skip" or lost.all():
        mend = "Fill it in, or leave such rows out with --missing skip."
        grid.refuse({at: lost}, "the district is missing", mend)
    if lost.any():
        grid.note(f"left out row {first_few(grid.rows[lost])}, which names no district.")
    grid = grid.only(~lost)
    names = read_names(grid, found, grid.notes)
    if names.keys() >= {"code", "district"} and _own_codes(names, grid.headers[found["code"]]):
        del names["code"]
    if "code" not in names:
        names |= split_codes(names["district"])

    key = ["code"] if "code" in names and names["code"].all() else names
    table = pd.DataFrame(names, grid.rows)
    districts = table.groupby([map_cells(fold, names[column]) for column in key])
    table[sheet.counted] = districts.transform("size")
    # With less than two columns of detail, two facilities of a district may well look alike.
    twice = pd.DataFrame(grid.cells).duplicated()
    if grid.cells.shape[1] >= len(found) + 2 and twice.any():
        rows = first_few(grid.rows[twice])
        grid.note(f"row {rows} repeats an earlier row exactly, and was counted again.")
    first_rows, notes = table[districts.cumcount() == 0], about(sheet.name, grid.notes)
    return Part(first_rows, sheet.path, notes, pd.DataFrame(), {}, {}, is_list=True)


def _own_codes(names: Arrays, header: str) -> bool:
    """Whether a list's codes are those of its facilities or their kinds, and not of districts."""
    codes = len(set(names["code"]))
    places = list(zip(*(map(fold, names[key]) for key in names if key != "code"), strict=True))
    if essence(header) in BARE_CODES and (codes == len(places) or codes > len(set(places))):
        return True
    return len(set(zip(names["code"], places, strict=True))) > NAMES_PER_CODE * codes
