"""Districts that have points, and maps of the sites and amounts among them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar  # type: ignore
from numpy.typing import ArrayLike

from .._base import Array, Indices
from ..maps import DistrictMap
from ..maps.draw import paths
from ..maps.geography import distances
from ..planning.model import fit_model
from . import plots
from .text import literal

KM_PER_DEGREE = 111.195
FEWEST = 6  # districts: enough to choose among
TINTS = ("#BBDAEE", "#F8D3B6", "#BFE6D5", "#F7E9A8", "#E8CCE0", "#D5D2F2", "#DDE6B4", "#E0CDBB")


@dataclass(frozen=True, eq=False)
class Places:
    """Districts that all have a point.

    Attributes
    ----------
    table
        Their rows, with `latitude` and `longitude` filled in. The index holds each row's position
        in the study's table, and in its map.
    name
        What prose calls them, as Markdown.
    map
        The study's whole map, or None unless all of them have a boundary.
    mark
        The words that a figure must carry if they are invented, or their patients estimated.
    note
        What was left out and why, as Markdown; empty if nothing was.
    """

    table: pd.DataFrame
    name: str
    map: DistrictMap | None = None
    mark: str = ""
    note: str = ""

    @property
    def invented(self) -> bool:
        """Whether an invented county stands in for a table that has no usable points."""
        return self.mark == "invented county"

    @cached_property
    def distances(self) -> Array:
        """The km between every two districts."""
        return distances(self.table)

    @property
    def spacing(self) -> float:
        """A round figure for the km between neighbours, never so small that weights underflow."""
        gaps = self.gaps
        return round_km(max(np.median(gaps), gaps.max() / 30, self.distances.max() / 250))

    @property
    def gaps(self) -> Array:
        """The km from each district to its nearest neighbour."""
        return self.distances.min(axis=1, where=self.distances > 0, initial=np.inf)

    @cached_property
    def xy(self) -> Array:
        """Where to draw each district: in the map's plane, or else in km east and north."""
        if self.map:
            return self.map.centres[self.table.index]
        north, east = self.columns("latitude", "longitude")
        east = (east - east[0] + 180) % 360 - 180  # no seam at the date line
        plane = np.c_[east * np.cos(np.radians(north.mean())), north] * KM_PER_DEGREE
        return plane - plane.min(axis=0)

    def columns(self, *names: str) -> list[Array]:
        """Columns as floats. One that the table lacks is NaN throughout."""
        return list(self.table.reindex(columns=list(names)).to_numpy(float).T)

    def part(self, most: int) -> "Places":
        """At most `most` districts: all, the busiest region that fits, or a busy neighbourhood."""
        table = self.table
        if len(table) <= most:
            return self
        fitted = fit_model(table).used
        regions = table.assign(fitted=fitted).groupby(table.get("region", 0 * table.index))
        fits = regions.size().between(2 * FEWEST, most) & regions["fitted"].any()
        if fits.any():
            region = regions["patients"].sum()[fits].idxmax()
            rows, name = table["region"] == region, literal(region) or "the unnamed region"
            return replace(self, table=table[rows], name=name)
        hub = int(np.argmax(table["patients"] * fitted))  # no region will do
        km = distances(table, candidates=table.iloc[[hub]])[:, 0]
        km[hub] = -1  # so that the hub beats others at the same point
        nearest = np.sort(np.argsort(km, kind="stable")[:most])
        name = f"the area round {literal(table['district'].iloc[hub])}"
        return replace(self, table=table.iloc[nearest], name=name)

    def figure(self, number: str, caption: str, *panels: Axes) -> None:
        """Show a figure drawn from these districts, with their mark."""
        plots.figure(number, caption, *panels, mark=self.mark)

    def catchments(self, alt: str, sites: ArrayLike, assigned: ArrayLike) -> Axes:
        """A map of `sites`, with a line from each district to the one that it is `assigned`."""
        xy, sites, assigned = self.xy, np.asarray(sites), np.asarray(assigned)
        ax = self._land(alt, _colouring(self.distances, assigned))
        journeys = np.stack([xy, xy[assigned]], axis=1)
        ax.add_collection(LineCollection(list(journeys), color="#555555", lw=0.6), autolim=False)
        (patients,) = self.columns("patients")
        self._discs(ax, patients, patients.max(), "patients")
        size = 13 if sites.size < 10 else 9
        ax.plot(*xy[sites].T, "*", ms=size, c=plots.RED, mec=plots.INK, mew=0.5, label="site")
        return ax

    def amounts(self, alt: str, values: Array, largest: float, label: str) -> Axes:
        """A map with a disc for each district. The same total and `largest` give one scale."""
        ax = self._land(alt, ["#F4F1E8"])
        if not self.map:
            ax.plot(*self.xy.T, ".", ms=2, color=plots.GREY)
        self._discs(ax, values, largest, label)
        return ax

    def _discs(self, ax: Axes, values: Array, largest: float, label: str) -> None:
        """Draw discs whose areas are in proportion to `values`."""
        # Sizes are in points. A mean disc fits between neighbours, unless the largest is huge.
        room = 170 * np.median(self.gaps) / self.distances.max()
        areas = np.maximum(values, 0) * min(np.clip(room**2, 8, 110) / values.mean(), 500 / largest)
        east, north = self.xy.T
        ax.scatter(east, north, areas, c=plots.BLUE, alpha=0.55, lw=0, zorder=2)
        ax.plot([], [], "o", color=plots.BLUE, alpha=0.55, mew=0, label=label)

    def _land(self, alt: str, tints: list[str]) -> Axes:
        """Start a map: boundaries with a scale bar, or else bare axes in km."""
        ax, outline, whole = plots.panel(alt, "km east", "km north", height=4.6), self.xy, self.map
        if whole:
            own = [whole.shapes[row] for row in self.table.index]
            for shapes, faces, edge in (
                ([*whole.shapes, whole.others], ["#EEEEEE"], "white"),
                (own, tints, "#A0A0A0"),
            ):
                land = PathCollection(paths(shapes), facecolors=faces, edgecolors=edge, lw=0.25)
                ax.add_collection(land, autolim=False)
            outline = np.concatenate([ring for rings in own for ring in rings])
            ax.set_axis_off()
        if whole and whole.points is not None:  # a map with no coordinate system is not in km
            km = round_km(np.ptp(outline, axis=0).max() / 4)
            # The bar hangs below the frame, where it can hide no district.
            bar = AnchoredSizeBar(ax.transData, km, f"{km:,g} km", "upper left", frameon=False)
            bar.set_bbox_to_anchor((0, 0), ax.transAxes)
            ax.add_artist(bar)
        ax.update_datalim(outline)
        ax.margins(0.02 if whole else 0.08)
        ax.set_aspect("equal", adjustable="datalim")
        return ax


def round_km(km: float) -> float:
    """Round a positive distance down to 1, 2 or 5 times a power of ten."""
    lead, power = f"{km:e}".split("e")
    return float(f"{max(step for step in (1, 2, 5) if step <= float(lead))}e{power}")


def _colouring(km: Array, assigned: Indices) -> list[str]:
    """Give each catchment the tint whose nearest use so far is farthest away."""
    tints = np.full(assigned.size, "", dtype=object)
    for site in np.unique(assigned):
        gaps = km[assigned == site].min(axis=0)
        apart = [gaps.min(where=tints == tint, initial=np.inf) for tint in TINTS]
        tints[assigned == site] = TINTS[np.argmax(apart)]
    return list(tints)
