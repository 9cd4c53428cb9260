"""Dissolve and simplify boundaries so that neighbours still share every border."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

GAP = 0.01  # degrees: the states were drawn apart, and leave cracks narrower than this
TOLERANCE = 0.025  # degrees: finer details go. A pixel of the explorer's map is 0.04
DECIMALS = 4


def outlines(files: Iterable[Path], parents: pd.Series, labels: pd.DataFrame) -> str:
    """GeoJSON with a feature for each district that has land in the files.

    `parents` gives the district of each feature's ``id``, and `labels` each district's properties.
    """
    features = [feature for file in files for feature in json.loads(file.read_bytes())["features"]]
    towns = geopandas.GeoDataFrame.from_features(features)
    towns["code"] = towns["id"].astype(int).map(parents)
    towns = towns.dropna(subset="code").astype({"code": int})
    # The files list islands as holes. Making them valid takes land to be inside an odd number
    # of rings.
    towns.geometry = shapely.coverage_clean(towns.make_valid().to_numpy(), gap_width=GAP)
    districts = towns[["code", "geometry"]].dissolve("code", method="coverage").geometry

    # Drop specks, and give the holes that they leave inland to a neighbour.
    parts = districts.explode()
    areas = pd.Series(shapely.area(parts.to_numpy()), parts.index)
    parts = parts[(areas >= TOLERANCE**2 / 2) | (areas == areas.groupby("code").transform("max"))]
    land = shapely.coverage_clean(parts.to_numpy(), gap_width=TOLERANCE)

    simple = shapely.coverage_simplify(land, TOLERANCE)
    simple = shapely.transform(simple, lambda xy: np.round(xy, DECIMALS))
    simple = shapely.orient_polygons(shapely.coverage_clean(simple))  # rounding can cross a border
    districts = geopandas.GeoSeries(simple, parts.index).explode()
    properties = labels.to_dict("index")
    return geojson(
        (
            {"code": str(code), **properties[code]},
            [polygon.__geo_interface__["coordinates"] for polygon in polygons],
        )
        for code, polygons in districts.groupby("code")
    )


def geojson(districts: Iterable[tuple[dict[Any, Any], list[Any]]]) -> str:
    """A compact map with a line for each district, from its properties and its polygons' rings."""
    lines = [
        json.dumps(
            {
                "type": "Feature",
                "properties": properties,
                "geometry": {"type": "MultiPolygon", "coordinates": polygons},
            },
            separators=(",", ":"),
            ensure_ascii=False,
            default=np.ndarray.tolist,
        )
        for properties, polygons in districts
    ]
    return '{"type":"FeatureCollection","features":[\n' + ",\n".join(lines) + "\n]}\n"
