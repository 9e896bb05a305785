"""What lies round the line: HCAs, supplied or derived, and class locations."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from geocorr._core.arrays import Floats, Ints
from geocorr._core.intervals import Intervals
from geocorr._core.notes import Notes
from geocorr._core.shown_units import shown
from geocorr.project import Project
from geocorr.referencing.classes import Classes
from geocorr.referencing.nearby import corridor
from geocorr.referencing.route import Route
from geocorr.survey.circles import Circles
from geocorr.survey.class_locations import class_numbers, class_table, derive_hcas, find_classes
from geocorr.survey.hca_layers import HcaRange, read_hca, union_of
from geocorr.survey.nearby_buildings import NearbyBuildings, read_buildings


@dataclass(frozen=True)
class Zones:
    """The HCAs, classes and buildings. `tables` has the parts of each layer that shows them."""

    circles: Circles
    classes: Classes
    ranges: tuple[HcaRange, ...] = ()
    buildings: NearbyBuildings | None = None
    tables: dict[str, list[pd.DataFrame]] = field(default_factory=dict)

    def union(self) -> Intervals:
        """Return every stretch that is in an HCA, counted once."""
        return union_of(self.ranges)

    @cached_property
    def by_name(self) -> dict[str, Intervals]:
        """Each HCA's stretches."""
        names = dict.fromkeys(hca.name for hca in self.ranges)
        return {name: union_of(hca for hca in self.ranges if hca.name == name) for name in names}

    def class_at(self, chainage: Floats) -> Ints:
        """Return the class location at each chainage; 1 where nothing is known."""
        return class_numbers(self.classes)[self.classes.range_at(chainage)]


def read_zones(project: Project, route: Route, notes: Notes) -> Zones:
    """Read the HCA and buildings layers, and derive what follows from them."""
    settings = project.consequence
    is_gas = project.pipeline.product == "gas"
    circles = Circles(route, project.pipeline)
    classes = Classes.none(route.start, route.end)
    buildings = None
    ranges: list[HcaRange] = []
    tables: defaultdict[str, list[pd.DataFrame]] = defaultdict(list)

    for source in project.hca:
        supplied, hca_tables = read_hca(source, circles, notes)
        ranges += supplied
        for name, table in hca_tables.items():
            tables[name].append(table)

    if project.buildings:
        buildings = read_buildings(project.buildings, settings, circles, notes)
        tables["buildings"] = [buildings.table()]
    if is_gas and (buildings or project.pipeline.has_classes):
        classes = find_classes(project.pipeline, buildings, circles.route, settings.cluster_rule)
        tables["class_locations"] = [class_table(classes)]
    if is_gas and buildings:
        ranges += derive_hcas(buildings, classes, circles, settings.hca_method, notes)

    if is_gas:
        tables["pir_corridor"] = [_corridor_table(route, circles)]
    else:
        notes.assume(
            "A liquid line has no impact radius or class locations. Its HCAs are the layers' "
            "buffers alone: overland flow and transport by water are not modelled, and can carry "
            "a spill much further."
        )
    if ranges:
        tables["hca_ranges"] = [_range_table(hca) for hca in ranges]
    if buildings and is_gas and any(hca.source == "supplied" for hca in ranges):
        tables["hca_differences"] = _differences(ranges, notes)
    return Zones(circles, classes, tuple(ranges), buildings, dict(tables))


def _corridor_table(route: Route, circles: Circles) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "from_m": circles.steps[:-1],
            "to_m": circles.steps[1:],
            "pir_m": circles.radii,
            "shape": corridor(route, circles.steps, circles.radii),
        }
    )


def _range_table(hca: HcaRange) -> pd.DataFrame:
    return _stretch_table(hca.stretches, name=hca.name, source=hca.source, reason=hca.reason)


def _stretch_table(stretches: Intervals, **labels: str) -> pd.DataFrame:
    return pd.DataFrame({**labels, "from_m": stretches.starts, "to_m": stretches.ends})


def _differences(ranges: list[HcaRange], notes: Notes) -> list[pd.DataFrame]:
    """Return what only the derived HCAs hold, and what only the supplied ones do."""
    derived = union_of(hca for hca in ranges if hca.source == "derived")
    supplied = union_of(hca for hca in ranges if hca.source == "supplied")
    only_derived = derived - supplied
    only_supplied = supplied - derived
    notes.find(
        f"The buildings make {shown().distance(only_derived.length)} of HCA that the supplied "
        f"layers lack, and those hold {shown().distance(only_supplied.length)} that the buildings "
        "do not bear out. Both count as HCA.",
        "risk",
    )
    return [
        _stretch_table(only_derived, only_in="derived"),
        _stretch_table(only_supplied, only_in="supplied"),
    ]
