"""Choose the districts that the pages on location work on, or invent a county if none will do."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .._base import Indices, InputError
from ..maps import DistrictMap
from ..maps.geography import points
from .site_maps import FEWEST, KM_PER_DEGREE, TINTS, Places, round_km  # noqa: F401  (two for pages)
from .study import Study
from .text import literal, say

MOST = 600  # districts: few enough to solve in seconds
TOWNS = 60  # in the invented county


def choose_places(study: Study, most: int = MOST) -> Places:
    """The study's districts that have a point, or one region of them if there are over `most`.

    Where too few have a usable point, an invented county takes their place, and `note` says why.
    """
    table = study.table.reset_index(drop=True)
    known = table.reindex(columns=["latitude", "longitude"]).notna().any(axis=1).to_numpy()
    if study.map and study.map.points is not None:
        known = known | np.isfinite(study.map.points).all(axis=1)
    rows = np.flatnonzero(known)
    if not study.used[rows].any():
        return _county("Distances need a point for each district.")
    try:
        north, east = points(table.iloc[rows], study.map and _cut(study.map, rows)).T
        table = table.iloc[rows].assign(latitude=north, longitude=east)
        points(table)  # as the chapters will, with no map
    except InputError as error:
        return _county(literal(error))
    if len(table[table["patients"] > 0].drop_duplicates(["latitude", "longitude"])) < FEWEST:
        return _county(f"Choosing sites needs patients at {FEWEST} different points or more.")

    places = Places(table, "this table", mark=study.mark).part(most)
    notes = []
    if not known.all():
        notes.append(f"Districts with no point are left out: {np.sum(~known):,} in all.")
    if rows.size > most:
        notes.append(
            f"The table is large, so this page works on {places.name} alone "
            f"({len(places.table):,} districts), as if nothing lay beyond it. "
            "`tbopt locate` and `tbopt optimize --reach` take the whole table."
        )
    drawn = study.map and all(study.map.shapes[row] for row in places.table.index)
    return replace(places, map=study.map if drawn else None, note=" ".join(notes))


def introduce_places(study: Study) -> Places:
    """Choose the districts, and say which they are and what more the reader could supply."""
    study.introduce()
    places = choose_places(study)
    if places.note:
        say(f"> {places.note}")
    if places.invented:
        study.has("points")
    return places


def _cut(boundaries: DistrictMap, rows: Indices) -> DistrictMap:
    found = None if boundaries.points is None else boundaries.points[rows]
    return replace(boundaries, shapes=[boundaries.shapes[row] for row in rows], points=found)


def _county(reason: str) -> Places:
    note = f"""**An invented county.** {reason} So this page works on {TOWNS} invented
        districts instead, and none of its results describes your table."""
    return Places(invent_county(), "the invented county", mark="invented county", note=note)


def invent_county() -> pd.DataFrame:
    """Districts on a spiral, which thin out away from one town."""
    rng, order = np.random.default_rng(0), np.arange(TOWNS)
    km, bearing = 6 + 1.3 * order, 2.4 * order + rng.normal(0, 0.2, TOWNS)
    patients = np.ceil(rng.lognormal(np.log(1500 / km**0.8), 0.5))
    return pd.DataFrame(
        {
            "district": [f"Town {number}" for number in order + 1],
            "patients": patients,
            "deaths": 1 + rng.binomial(patients.astype(int), 0.05),
            "hospitals": patients // 80,
            "area_km2": 2 * np.pi * km * 1.3,
            "latitude": km * np.sin(bearing) / KM_PER_DEGREE,
            "longitude": km * np.cos(bearing) / KM_PER_DEGREE,
        }
    )
