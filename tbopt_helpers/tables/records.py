"""Read a file whose rows are not districts, such as a table of travel costs."""

from pathlib import Path

import pandas as pd

from .body.rows import check_widths
from .formats.cells import NO_HEADER, Header, Rows, read_bytes
from .formats.workbook import read_grid
from .messages import about, first_few
from .words import map_cells, tidy

FIELDS = 3  # an origin, a destination and a cost; a row with fewer is a title


def read_records(path: Path, encoding: str | None = None) -> pd.DataFrame:
    """A file's cells as text, under its own headers and indexed by their rows in the file.

    Any row may repeat and any cell be empty. `numbers_in` reads a column as numbers, and
    ``attrs["notes"]`` lists what was set aside.
    """
    advice = "Head its columns origin, destination and cost, or give a matrix."
    grid = read_grid(read_bytes(path), str(path), _find_header, encoding, advice)
    filled = (grid.cells != "").sum(axis=1)
    if len(remarks := grid.rows[filled == 1]):
        grid.note(f"set aside rows without figures: row {first_few(remarks)}.")
    check_widths(grid := grid.only(filled > 1))
    # A number from a workbook is left as it is, since its type says that its point is decimal.
    columns = {
        grid.address(at): map_cells(
            lambda cell: tidy(cell) if type(cell) is str else cell, grid[at]
        )
        for at in range(len(grid.headers))
    }
    table = pd.DataFrame(columns, grid.rows, dtype=object)
    # Only between commas is a point surely decimal. Elsewhere the column must show its own mark.
    marks = dict.fromkeys(columns, "." if grid.separator == "," else "")
    table.attrs = {"notes": about(path.name, grid.notes), "decimal_marks": marks}
    return table


def _find_header(rows: Rows) -> Header:
    """The first row with enough cells. The separator that shows one soonest scores highest."""
    for at, row in enumerate(rows):
        texts = list(map(tidy, row))
        if 1 + sum(map(bool, texts[1:])) >= FIELDS:  # a matrix's corner may be empty
            return Header(len(rows) - at, range(at, at + 1), [[text] for text in texts], texts)
    return NO_HEADER
