"""Read one or more files into a checked table of districts."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from ..errors import InputError
from .schema import NAMES, check_table

DRYAD = {
    "do/si": "region",
    "si/gun/gu": "district",
    "Number of hospitals": "hospitals",
    "Area": "area_km2",
    "Number of new patients": "patients",
    "Number of fatalities": "deaths",
}


def read_districts(
    *paths: str | Path | Sequence[str | Path], columns: Mapping[str, str] | None = None
) -> pd.DataFrame:
    """Read plain CSV files with our headers or Dryad's, joined on the district key."""
    files = [p for item in paths for p in ([item] if isinstance(item, str | Path) else item)]
    rename = DRYAD | {header: name for name, header in (columns or {}).items()}
    frames = []
    for path in files:
        try:
            frame = pd.read_csv(path, dtype=str, keep_default_na=False, na_values=[""])
        except (OSError, ValueError) as error:
            raise InputError(f"Cannot read {path}: {error}") from None
        frames.append(frame.rename(columns=rename))
    table = frames[0]
    for other in frames[1:]:
        table = table.merge(other, "left", [k for k in NAMES if k in table and k in other])
    table = check_table(table)
    table.attrs["notes"] = []
    return table
