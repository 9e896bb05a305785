"""What lies round the line: HCAs, supplied or derived, and class locations."""

from dataclasses import dataclass, field
from functools import cached_property, reduce

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geocorr._core.arrays import Floats, Ints, Objects
from geocorr._core.intervals import Intervals
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr.consequence import rules
from geocorr.consequence.counting import Reaches
from geocorr.errors import InputError
from geocorr.inputs.side_tables.buildings import building_facts
from geocorr.inputs.side_tables.ranges import read_areas
from geocorr.project import Project
from geocorr.project.consequence import Buildings
from geocorr.project.pipeline import Pipeline
from geocorr.project.sources import PIR, Hca
from geocorr.referencing.areas import areas_near
from geocorr.referencing.classes import Classes
from geocorr.referencing.nearby import Nearby, corridor
from geocorr.referencing.overlay import crossings, within_reach
from geocorr.referencing.route import Route
from geocorr.survey.pipe import pipe_at
from geocorr.survey.surroundings import hca_from_table, shapes_of, why_missed

_BY_SITE = "an identified site lies within the potential impact circle"


class Circles:
    """The potential impact circle along a line, whose radius changes at `steps`."""

    def __init__(self, route: Route, pipeline: Pipeline) -> None:
        ends = [end for s in pipeline.section if s.diameter or s.maop for end in (s.start, s.end)]
        self.steps = np.unique(np.clip([route.start, *ends, route.end], route.start, route.end))
        self.route, self._pipeline = route.with_vertices_at(self.steps), pipeline
        self.middles = (self.route.chainage[:-1] + self.route.chainage[1:]) / 2
        self.radii = self.radius((self.steps[:-1] + self.steps[1:]) / 2)

    def radius(self, chainage: Floats, hole: float = np.inf) -> Floats:
        """Return the radius at each chainage, for a full-bore rupture or a hole in mm."""
        pipe = pipe_at(self._pipeline, chainage)
        return rules.impact_radius(
            np.minimum(pipe["diameter_mm"].to_numpy(), hole), pipe["maop_mpa"].to_numpy()
        )

    def reaches(self, nearby: Nearby, radius: Floats | float) -> Reaches:
        """Find from where each shape is within a radius, which may differ by edge."""
        return Reaches.merged(
            *nearby.within(self.route, np.broadcast_to(radius, len(self.middles)))
        )

    def extended(self, centres: Intervals) -> Intervals:
        """Return the HCA of some qualifying circles."""
        return rules.to_circle_edges(centres, self.radius, self.steps).within(
            self.route.start, self.route.end
        )

    def touching(self, shapes: Objects, crs: CRS) -> Intervals:
        """Return the centres of the circles that touch any shape, however large."""
        found, radii = Intervals.union(), self.radii
        for radius in np.unique(radii):
            others = Intervals.union(
                self.steps[:-1][radii != radius], self.steps[1:][radii != radius]
            )
            found |= within_reach(self.route, shapes, crs, radius) - others
        return found


@dataclass
class Zones:
    """Each HCA's name, source, reason and stretches, with the classes and buildings."""

    circles: Circles
    classes: Classes
    ranges: list[tuple[str, str, str, Intervals]] = field(default_factory=list)
    buildings: tuple[Nearby, pd.DataFrame] | None = None
    tables: dict[str, list[pd.DataFrame]] = field(default_factory=dict)

    def union(self, *, name: str | None = None, source: str | None = None) -> Intervals:
        """Return the stretches of all HCAs, or of those with one name or source."""
        chosen = (r for n, s, _, r in self.ranges if name in (None, n) and source in (None, s))
        return reduce(Intervals.__or__, chosen, Intervals.union())

    @cached_property
    def by_name(self) -> dict[str, Intervals]:
        """Each HCA's stretches."""
        return {name: self.union(name=name) for name, *_ in self.ranges}

    def class_at(self, chainage: Floats) -> Ints:
        """Return the class location at each chainage; 1 where nothing is known."""
        return np.array([int(label[0]) if label else 1 for label in self.classes.labels])[
            self.classes.range_at(chainage)
        ]

    def add(self, layer: str, **columns: object) -> None:
        """Add rows to a layer of the result."""
        self.tables.setdefault(layer, []).append(pd.DataFrame(columns))


def read_zones(project: Project, route: Route, notes: Notes) -> Zones:
    """Read the HCA and buildings layers, and derive what follows from them."""
    zones = Zones(Circles(route, project.pipeline), Classes.none(route.start, route.end))
    for source in project.hca:
        _add_hca(zones, source, notes)
    if project.buildings:
        _add_buildings(zones, project, project.buildings, notes)
    if project.pipeline.product == "gas":
        steps = zones.circles.steps
        radii = zones.circles.radii
        zones.add(
            "pir_corridor",
            from_m=steps[:-1],
            to_m=steps[1:],
            pir_m=radii,
            shape=corridor(route, steps, radii),
        )
    else:
        notes.assume(
            "A liquid line has no impact radius or class locations. Its HCAs are the layers' "
            "buffers alone: "
            "overland flow and transport by water are not modelled, and can carry a spill "
            "much further."
        )
    for name, origin, reason, found in zones.ranges:
        zones.add(
            "hca_ranges",
            name=name,
            source=origin,
            reason=reason,
            from_m=found.starts,
            to_m=found.ends,
        )
    if project.buildings and project.hca and project.pipeline.product == "gas":
        _compare(zones, notes)
    return zones


def _add_hca(zones: Zones, source: Hca, notes: Notes) -> None:
    route, table = zones.circles.route, read_areas(source, notes)
    buffer = 0.0 if source.buffer == PIR else source.buffer
    reason = f"within {buffer:g} m of the layer" if buffer else "inside the layer"
    if table.geometry is None or "from" in source.columns:
        if source.buffer == PIR:
            raise InputError(
                f'{table.label}: buffer = "pir" needs a GIS layer of sites, not a table. Give '
                "a length."
            )
        found, reason = hca_from_table(table, source, buffer, route, notes), "in the table"
    else:
        (shapes, _), crs = shapes_of(table, notes), table.geometry.crs
        if not source.buffer and (thin := shapely.get_dimensions(shapes) < 2).any():
            text = (
                f"{table.label} holds points or lines, which cover no length without a buffer. Add "
                'one under [[hca]], for instance:\n  buffer = "200 m"'
            )
            if thin.all():
                raise InputError(text)
            notes.warn(text)
        inside = within_reach(route, shapes, crs, 0)
        if source.buffer == PIR:
            found, reason = zones.circles.extended(zones.circles.touching(shapes, crs)), _BY_SITE
        else:
            found = within_reach(route, shapes, crs, buffer) if buffer else inside
        drawn = buffer or 15.0 * (shapely.get_dimensions(shapes) < 2).any()
        zones.add("hca_areas", name=source.title, shape=areas_near(route, shapes, crs, drawn)[0])
        at = np.unique(crossings(route, shapes[shapely.get_dimensions(shapes) == 1], crs).round(3))
        starts, ends = np.r_[at, inside.starts], np.r_[at, inside.ends]
        zones.add(
            "crossings",
            name=source.title,
            kind=source.kind,
            from_m=starts,
            to_m=ends,
            chainage_m=(starts + ends) / 2,
        )
    if not len(found):
        notes.warn(f"{table.label}: no HCA reaches the line. {why_missed(table, route)}")
    notes.read(table.label, "on the line", f"{count(len(found), 'range')}, {found.length:,.0f} m")
    zones.ranges.append(
        (source.title, "derived" if source.buffer == PIR else "supplied", reason, found)
    )


def _add_buildings(zones: Zones, project: Project, source: Buildings, notes: Notes) -> None:
    table, settings, circles = read_areas(source, notes), project.consequence, zones.circles
    if table.geometry is None:
        raise InputError(
            f"{table.label} has no geometry. Buildings must be a GIS layer of points or footprints."
        )
    facts, (shapes, owners) = (
        building_facts(table, source, settings.people_per_dwelling, notes),
        shapes_of(table, notes),
    )
    parts = np.bincount(owners[shapely.get_dimensions(shapes) == 0], minlength=1)
    if source.dwellings is None and (parts > 1).any():
        notes.warn(
            f"{table.label}: {parts[parts > 1].sum():,} points are held in "
            f"{count(len(parts[parts > 1]), 'multipoint feature')}, and each feature counts as one "
            "dwelling. If every point is a building, split them into single parts, or classes and "
            "HCAs will be missed."
        )
    route, crs = circles.route, table.geometry.crs
    furthest = max(
        rules.CORRIDOR, float(circles.radius(circles.middles).max()), *settings.radius.values()
    )
    nearby = Nearby(route, shapes, owners, crs, furthest)
    zones.buildings = nearby, facts
    close = circles.reaches(nearby, rules.CORRIDOR)
    notes.read(table.label, "within 220 yards", count(len(np.unique(close.owner)), "building"))
    if not len(close.owner):
        notes.warn(
            f"{table.label}: no building lies within 220 yards of the line. "
            f"{why_missed(table, route)}"
        )
    in_circle = circles.reaches(nearby, circles.radius(circles.middles))
    shown = np.union1d(close.owner, in_circle.owner)
    zones.add(
        "buildings",
        **facts.iloc[shown].reset_index(drop=True),
        source_row=table.cells.index[shown],
        shape=shapely.points(nearby.middles(shown)),
    )
    if project.pipeline.product != "gas":
        return

    dwellings, sites = facts["dwellings"].to_numpy(), shapes[facts["site"].to_numpy()[owners]]
    at = nearby.abreast(route, close.owner, close.starts, close.ends)
    tall, near_sites = (
        (facts["storeys"] >= rules.TALL).to_numpy(float),
        within_reach(route, sites, crs, rules.SITE_REACH),
    )
    found = rules.class_locations(
        Reaches(close.owner, at, at), dwellings, tall, near_sites, settings.cluster_rule
    )
    zones.classes = Classes.layered(
        route.start,
        route.end,
        {"1 10 or fewer dwellings in a mile": Intervals.union([route.start], [route.end])}
        | {f"{n} {why}": r for n, why, r in found},
    )
    edges, labels = zones.classes.edges, zones.classes.labels
    zones.add(
        "class_locations",
        from_m=edges[:-1],
        to_m=edges[1:],
        location_class=[int(t[0]) for t in labels],
        reason=[t[2:] for t in labels],
    )

    crowded, by_site = (
        in_circle.where((dwellings, rules.HCA_BUILDINGS)),
        circles.touching(sites, crs),
    )
    why = f"{rules.HCA_BUILDINGS} or more dwellings lie within the potential impact circle"
    reasons = {}
    if settings.hca_method == 1:
        small = circles.radii <= rules.LARGE_RADIUS
        crowded -= Intervals.union(circles.steps[:-1][small], circles.steps[1:][small])
        high = np.array([text[0] in "34" for text in labels])
        reasons["Class 3 or 4 location"] = built_up = Intervals.union(
            edges[:-1][high], edges[1:][high]
        )
        crowded, by_site, why = crowded - built_up, by_site - built_up, f"{why}, of over 660 ft"
    reasons |= {why: circles.extended(crowded), _BY_SITE: circles.extended(by_site)}
    zones.ranges += [
        (f"Method {settings.hca_method}", "derived", reason, r) for reason, r in reasons.items()
    ]
    notes.assume(
        f"HCAs are derived by Method {settings.hca_method} of 49 CFR 192.903 (April 2024), for "
        "natural gas and the outside diameter."
    )


def _compare(zones: Zones, notes: Notes) -> None:
    derived, supplied = zones.union(source="derived"), zones.union(source="supplied")
    if not any(source == "supplied" for _, source, *_ in zones.ranges):
        return
    only = {"derived": derived - supplied, "supplied": supplied - derived}
    for name, found in only.items():
        zones.add("hca_differences", only_in=name, from_m=found.starts, to_m=found.ends)
    notes.find(
        f"The buildings make {only['derived'].length:,.0f} m of HCA that the supplied layers lack, "
        "and those "
        f"hold {only['supplied'].length:,.0f} m that the buildings do not bear out. Both "
        "count as HCA.",
        "risk",
    )
