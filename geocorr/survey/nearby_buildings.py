"""The buildings beside the line, and from where along it each is within reach."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geocorr._core.arrays import Ints, Objects
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr.consequence import rules
from geocorr.consequence.counting import Reaches
from geocorr.errors import InputError
from geocorr.inputs.side_tables.buildings import building_facts
from geocorr.inputs.side_tables.ranges import read_areas
from geocorr.project.consequence import Buildings, Consequence
from geocorr.referencing.nearby import Nearby
from geocorr.survey.circles import Circles
from geocorr.survey.surroundings import shapes_of, why_missed


@dataclass(frozen=True)
class NearbyBuildings:
    """A layer of buildings, placed beside the line.

    Attributes
    ----------
    facts
        Each building's ``dwellings``, ``people``, ``storeys`` and ``site``.
    source_rows
        Each building's row in the user's layer.
    nearby
        The buildings' shapes, ready for a search from the route.
    in_corridor, in_circle
        From where each building is within 220 yards, and within the impact circle.
    sites, crs
        The shapes of the identified sites, and their CRS.
    """

    facts: pd.DataFrame
    source_rows: pd.Index
    nearby: Nearby
    in_corridor: Reaches
    in_circle: Reaches
    sites: Objects
    crs: CRS

    def table(self) -> pd.DataFrame:
        """Return the ``buildings`` layer: those that count towards a class or an HCA."""
        shown = np.union1d(self.in_corridor.owner, self.in_circle.owner)
        facts = self.facts.iloc[shown].reset_index(drop=True)
        middles = shapely.points(self.nearby.middles(shown))
        return facts.assign(source_row=self.source_rows[shown], shape=middles)


def read_buildings(
    source: Buildings, settings: Consequence, circles: Circles, notes: Notes
) -> NearbyBuildings:
    """Read the buildings, and find those that a class, an HCA or a failure can reach."""
    table = read_areas(source, notes)
    if table.geometry is None:
        raise InputError(
            f"{table.label} has no geometry. Buildings must be a GIS layer of points or footprints."
        )
    facts = building_facts(table, source, settings.people_per_dwelling, notes)
    shapes, owners = shapes_of(table, circles.route, notes)
    if source.dwellings is None:
        _warn_of_multipoints(shapes, owners, table.label, notes)

    radii = circles.edge_radii()
    furthest = max(rules.CORRIDOR, float(radii.max()), *settings.radius.values())
    nearby = Nearby(circles.route, shapes, owners, table.geometry.crs, furthest)
    in_corridor = circles.reaches(nearby, rules.CORRIDOR)
    n_in_corridor = len(np.unique(in_corridor.owner))
    notes.read(table.label, "within 220 yards", count(n_in_corridor, "building"))
    if not n_in_corridor:
        notes.warn(
            f"{table.label}: no building lies within 220 yards of the line. "
            f"{why_missed(table, circles.route)}"
        )
    is_site = facts["site"].to_numpy()[owners]
    return NearbyBuildings(
        facts=facts,
        source_rows=table.cells.index,
        nearby=nearby,
        in_corridor=in_corridor,
        in_circle=circles.reaches(nearby, radii),
        sites=shapes[is_site],
        crs=table.geometry.crs,
    )


def _warn_of_multipoints(shapes: Objects, owners: Ints, label: str, notes: Notes) -> None:
    points_by_feature = np.bincount(owners[shapely.get_dimensions(shapes) == 0])
    multipoints = points_by_feature[points_by_feature > 1]
    if len(multipoints):
        notes.warn(
            f"{label}: {multipoints.sum():,} points are held in "
            f"{count(len(multipoints), 'multipoint feature')}, and each feature counts as one "
            "dwelling. If every point is a building, split them into single parts, or classes and "
            "HCAs will be missed."
        )
