"""Notes and warnings, and ways to keep the lists and cells that they quote short."""

from collections.abc import Hashable, Mapping
from typing import Any

import pandas as pd

from .._base import InputError, Notes, first_few

LISTED = 40  # the most cells of one column that an error lists
QUOTED = 40  # and the most characters of one cell


class Caution(str):
    """A warning among the notes: the file could mean something else, so its user should look."""


def about(name: str, notes: Notes) -> list[str]:
    """Put a file's name before each note. A warning stays one."""
    return [type(note)(f"{name}: {note}") for note in notes]


def quote(text: str) -> str:
    """Quote a cell in a message, cut short if it is long."""
    return repr(text[:QUOTED] + "…" * (len(text) > QUOTED))


def place(source: object, row: Hashable, header: str) -> str:
    """Say where a cell is, to open a message."""
    return f"{source}, row {row}, column {header!r}"


def refuse_cells(source: object, cells: Mapping[str, pd.Series], problem: str, mend: str) -> None:
    """Raise one error for all the bad cells of a kind, if there is any.

    `cells` has their values by row under each header, and `problem` may hold a `{}` for one.
    """

    def show(value: Any) -> str:
        if pd.isna(value):
            return ""
        return f"{value:.15g}" if isinstance(value, float) else quote(str(value))[1:-1]

    def row_and_value(cell: tuple) -> str:
        return f"{cell[0]} ({show(cell[1])})".removesuffix(" ()")

    if bad := {header: list(column.items()) for header, column in cells.items() if len(column)}:
        first = next(iter(bad))
        row, value = bad[first].pop(0)
        rest = [
            f"column {h!r}, row {first_few(bad[h], row_and_value, LISTED)}" for h in bad if bad[h]
        ]
        others = f" Likewise {'; '.join(rest)}." if rest else ""
        raise InputError(
            f"{place(source, row, first)}: {problem.replace('{}', show(value))}.{others} {mend}"
        )
