"""A result, prepared once for all its sheets."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from geocorr._core.arrays import Floats, Objects
from geocorr._core.intervals import Intervals
from geocorr._core.units import METRES
from geocorr.referencing.geometry import stored_route
from geocorr.referencing.route import Route
from geocorr.report.answer import digs_of
from geocorr.report.display import Display, round_step
from geocorr.report.palette import soil_colours
from geocorr.report.trust import stored_table
from geocorr.report.unrolled import girth_welds
from geocorr.schema.layers import Layers, methods_in
from geocorr.schema.record import run_date
from geocorr.segmentation.registry import for_worst_spots

_DEFECT_COLUMNS = (
    "defect_id", "source_row", "chainage_m", "odometer_m", "clock_deg", "side", "depth_pct",
    "length_mm", "width_mm", "wall_mm", "diameter_mm", "repaired",
)  # fmt: skip


@dataclass(frozen=True)
class LineData:
    """The layers, and what every page would otherwise work out again."""

    layers: Layers

    @cached_property
    def show(self) -> Display:
        """The units and colours."""
        return Display.of(self.layers)

    @cached_property
    def route(self) -> Route:
        """The route, with the stations that are shown."""
        return stored_route(self.layers)

    @cached_property
    def method(self) -> str:
        """The segmentation that colours the line."""
        return for_worst_spots(methods_in(self.layers))[0]

    @cached_property
    def digs(self) -> pd.DataFrame:
        """Every dig."""
        return digs_of(self.layers)

    @cached_property
    def welds(self) -> pd.DataFrame:
        """The listed girth welds, in order."""
        features = pd.DataFrame(self.layers["features"])
        at_weld = np.isin(features["chainage_m"].round(3), girth_welds(self.layers))
        welds = features[at_weld].sort_values("kind", key=lambda kind: kind != "girth_weld")
        return welds.drop_duplicates("chainage_m").sort_values("chainage_m")

    @cached_property
    def run_before(self) -> pd.DataFrame:
        """The defects of the run before the latest, if there is one."""
        earlier = self.layers.get("earlier_defects", pd.DataFrame(columns=["date", "from_m"]))
        return earlier[earlier["date"] == earlier["date"].max()]

    @cached_property
    def soil_colours(self) -> dict[str, str]:
        """The colour of each soil."""
        return soil_colours(self.layers)

    @cached_property
    def uninspected(self) -> pd.DataFrame:
        """The stretches that the latest run did not cover."""
        inspected = Intervals.union(*(self.layers["inspected"][end] for end in ("from_m", "to_m")))
        gaps = Intervals.union([self.route.start], [self.route.end]) - inspected
        return pd.DataFrame({"from_m": gaps.starts, "to_m": gaps.ends})

    @cached_property
    def record(self) -> str:
        """The date of the run and any open doubts, which belong on every page."""
        date = run_date(self.layers)
        n_doubts = len(stored_table(self.layers, "doubts"))
        inspected = f"Inspected {date}." if date else "The inspection has no date."
        return inspected + f" Open doubts about the files: {n_doubts}. See the report." * bool(
            n_doubts
        )

    @cached_property
    def flat_shapes(self) -> dict[str, Objects]:
        """The shapes of the surroundings in the route's plane, by layer."""
        names = ("soil_areas", "hca_areas", "pir_corridor", "buildings")
        return {
            name: shapely.transform(
                self.layers[name].geometry.to_numpy(),
                lambda points: self.route.into_plane(points, self.route.crs),
            )
            for name in names
            if name in self.layers
        }

    @cached_property
    def markers(self) -> pd.DataFrame:
        """The valves and markers, in order."""
        features = pd.DataFrame(self.layers["features"])
        return features[features["kind"].isin(("marker", "valve"))]

    @cached_property
    def findings(self) -> pd.DataFrame:
        """The dents, cracks, fittings and the like, and metal loss that was not assessed."""
        features = pd.DataFrame(self.layers["features"])
        others = features[~features["kind"].isin(("girth_weld", "sleeve", "marker"))]
        others = others.drop(self.welds.index, errors="ignore")
        rejected = self.layers["rejected"].assign(label="metal loss, not assessed")
        columns = [
            "label",
            "source_row",
            "chainage_m",
            "odometer_m",
            "clock_deg",
            "depth_pct",
            "dig_id",
        ]
        parts = [others.assign(label=others["label"].fillna(others["kind"])), rejected]
        rows = [
            row
            for part in parts
            for row in part.reindex(columns=columns).to_numpy(object, na_value=np.nan)
        ]
        return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(columns[1:], float))

    @cached_property
    def _defects(self) -> pd.DataFrame:
        return pd.DataFrame(self.layers["defects"][list(_DEFECT_COLUMNS)])

    def flat(self, chainage: Floats) -> Floats:
        """Return the position of each chainage in the route's plane."""
        return np.column_stack(
            [np.interp(chainage, self.route.chainage, axis) for axis in self.route.flat.T]
        )

    def flat_stretch(self, start: float, end: float) -> Floats:
        """Return the vertices of a stretch in the route's plane."""
        first, last = np.searchsorted(self.route.chainage, [start, end])
        return self.flat(np.r_[start, self.route.chainage[first:last], end])

    def defects_between(self, start: float, end: float) -> pd.DataFrame:
        """Return the defects from one chainage to another."""
        defects = self._defects
        first, last = np.searchsorted(defects["chainage_m"].to_numpy(), [start, end + 1e-6])
        return defects.iloc[first:last]

    def round_chainages(self, start: float, end: float, apart: float) -> Floats:
        """Return the round stations in a stretch, at least some metres apart."""
        stations = self.show.stations
        unit = METRES[stations.unit] if stations else 1.0
        step = round_step(max(apart / unit, 1)) * unit
        if stations and not stations.is_chainage:
            return stations.round_chainages(step, start, end)
        return step * np.arange(np.ceil(start / step - 1e-9), end / step + 1e-9)


def overlapping(ranges: pd.DataFrame, start: float, end: float) -> pd.DataFrame:
    """Return the rows that reach into a stretch, cut off at its ends."""
    starts, ends = ranges["from_m"].to_numpy(float), ranges["to_m"].to_numpy(float)
    inside = (ends > start) & (starts < end)
    rows = pd.DataFrame(ranges)[inside]
    return rows.assign(from_m=starts[inside].clip(start), to_m=ends[inside].clip(None, end))
