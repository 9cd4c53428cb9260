"""District boundaries. Drawing is in `tbopt_helpers.maps.draw`, which imports matplotlib."""

from .read import DistrictMap, read_map

__all__ = ["DistrictMap", "read_map"]
