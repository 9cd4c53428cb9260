"""The table and map that a chapter runs on: the stand-in, or the reader's own."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike, NDArray

from ..arrays import Array
from ..errors import InputError
from ..maps import DistrictMap, read_map
from ..model import fit_model
from ..moves import require_whole
from ..paths import STANDIN_MAP, STANDIN_TABLE, is_standin
from ..tables import labels, read_districts
from . import plots
from .text import literal, say

_SUPPLY = {
    "map": "the districts' boundaries as a GeoJSON file (`--map`)",
    "area_km2": "an `area_km2` column",
    "population": "a `population` column",
    "businesses": "a `businesses` column",
    "public_centres": "a `public_centres` column",
    "ages": "age shares of patients and deaths, 0 to 1 (`n40_49` to `n80_`, `d40_49` to `d80_`)",
}


@dataclass(frozen=True)
class Study:
    """A checked table, the mask of its fitted rows, its map if any, and where they came from."""

    table: pd.DataFrame
    used: NDArray[np.bool_]
    map: DistrictMap | None
    files: tuple[Path, ...]

    @property
    def synthetic(self) -> bool:
        """Whether the table is the stand-in, or a copy of it."""
        return any(map(is_standin, self.files))

    @property
    def notes(self) -> list[str]:
        """What reading the files set aside, assumed or could not match."""
        return [*self.table.attrs["notes"], *(self.map.notes if self.map else ())]

    @property
    def names(self) -> NDArray[np.object_]:
        """The fitted districts' names, escaped for use in Markdown."""
        return labels(self.table)[self.used].map(literal).to_numpy()

    def columns(self, *names: str, rows: ArrayLike | None = None) -> list[Array]:
        """Columns as floats, for the fitted districts or the given mask of rows.

        A column that the table lacks is NaN throughout, and so is a zero that cannot be meant.
        """
        mask = self.used if rows is None else np.broadcast_to(rows, self.used.shape)
        frame = self.table.reindex(columns=list(names)).astype(float)
        for name in {"area_km2", "population", "businesses"} & set(names):
            frame[name] = frame[name].replace(0, np.nan)
        return [frame[name].to_numpy()[mask] for name in names]

    def has(self, *needs: str, quiet: bool = False) -> bool:
        """Whether the optional columns, "ages" or "map" are there. If not, say what to supply."""
        given = {need: self._given(need) for need in needs}
        if np.all(list(given.values()), axis=0).any():
            return True
        if not quiet:
            missing = [need for need in needs if not given[need].any()] or needs
            say(f"> To see this step, supply {' and '.join(_SUPPLY[need] for need in missing)}.")
        return False

    def _given(self, need: str) -> NDArray[np.bool_]:
        if need == "map":
            return np.full(self.used.sum(), self.map is not None)
        if need == "ages":
            try:
                return fit_model(self.table, by_age=True).used[self.used]
            except InputError:
                return np.full(self.used.sum(), False)
        return self.columns(need)[0] > 0

    def introduce(self) -> None:
        """Say which table the page's results come from."""
        size = f"{len(self.table):,} districts, {self.used.sum():,} of them fitted"
        if self.synthetic:
            say(f"""> **Synthetic data.** This page runs on an invented country ({size}). What
                it computes from that table is neither Korea's nor a reproduction of the paper.""")
        else:
            files = " and ".join(literal(file.name) for file in self.files)
            say(f"> **Data.** This page runs on {files} ({size}).")

    def figure(self, number: str, caption: str, *panels: Axes, paper: str = "") -> None:
        """Show a figure drawn from this table, marked as synthetic if it is."""
        mark = "synthetic data" if self.synthetic else ""
        plots.figure(number, caption, *panels, paper=paper, mark=mark)


def load_study(*files: str | Path, columns: Mapping[str, str] | None = None) -> Study:
    """Read the tables and the map (.geojson or .json) that a chapter is to run on.

    With no files they come from the environment: TBOPT_DATA lists them, separated like PATH, and
    TBOPT_COLUMNS may hold `columns` as JSON. With neither, the stand-in is used.
    """
    if not files:
        files = tuple(filter(None, os.environ.get("TBOPT_DATA", "").split(os.pathsep)))
        columns = columns or json.loads(os.environ.get("TBOPT_COLUMNS", "{}"))
    paths = [Path(file).expanduser() for file in files]
    maps = [path for path in paths if path.suffix.lower() in (".geojson", ".json")]
    tables = [path for path in paths if path not in maps]
    if len(maps) > 1:
        raise InputError(f"give one map, not {' and '.join(path.name for path in maps)}")
    if maps and not tables:
        raise InputError(f"the map {maps[0].name} needs a table to go with it: add --data FILE")
    if not tables:
        tables, maps = [STANDIN_TABLE], [STANDIN_MAP]

    table = read_districts(*tables, columns=columns)
    try:
        used = fit_model(table).used
        counts = table.reindex(columns=["hospitals", "public_centres"])
        require_whole(counts.fillna(0).to_numpy(float))
    except InputError as error:
        raise InputError(f"{', '.join(path.name for path in tables)}: {error}") from None
    return Study(table, used, read_map(maps[0], table) if maps else None, tuple(tables))
