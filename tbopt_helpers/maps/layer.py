"""What every format of map is read into."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._base import Notes

Properties = list[dict[str, str]]  # of each boundary


@dataclass
class Layer:
    """One set of features: their properties as text, and their shapely geometries or None."""

    name: str
    properties: Properties
    geometries: np.ndarray
    crs: Any = None  # whatever pyproj takes for a coordinate system
    notes: Notes = field(default_factory=list)


def as_text(properties: Mapping[str, Any]) -> dict[str, str]:
    """The properties that could be a name or a code."""
    return {
        key: f"{value:.15g}" if isinstance(value, float) else str(value).strip()
        for key, value in properties.items()
        if type(value) in (str, int, float) and value == value  # NaN is an empty field
    }
