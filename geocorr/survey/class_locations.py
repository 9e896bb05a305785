"""What the US rules derive from the buildings beside a gas line: its classes and its HCAs."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats, Ints
from geocorr._core.intervals import Intervals
from geocorr._core.notes import Notes
from geocorr.consequence import rules
from geocorr.consequence.counting import Reaches
from geocorr.project.pipeline import Pipeline
from geocorr.referencing.classes import Classes
from geocorr.referencing.overlay import within_reach
from geocorr.referencing.route import Route
from geocorr.survey.circles import Circles
from geocorr.survey.hca_layers import SITE_REASON, HcaRange
from geocorr.survey.nearby_buildings import NearbyBuildings

_CLASS_1 = "1 10 or fewer dwellings in a mile"
_NOT_GIVEN = "1 no class is given here"
_STATED = "as the project says"
_CROWDED_REASON = f"{rules.HCA_BUILDINGS} or more dwellings lie within the potential impact circle"


def find_classes(
    pipeline: Pipeline, buildings: NearbyBuildings | None, route: Route, cluster_rule: bool
) -> Classes:
    """Return the class locations: the higher of the project's and the buildings'.

    Each label is the class's digit, a space and the reason.
    """
    found = _stated_classes(pipeline, route)
    if buildings:
        found += _classes_by_buildings(buildings, route, cluster_rule)
    by_label = {_CLASS_1 if buildings else _NOT_GIVEN: Intervals.union([route.start], [route.end])}
    for number, reason, stretches in sorted(found, key=lambda entry: entry[0]):
        by_label[f"{number} {reason}"] = stretches
    return Classes.layered(route.start, route.end, by_label)


def _stated_classes(pipeline: Pipeline, route: Route) -> list[tuple[int, str, Intervals]]:
    ends = [end for section in pipeline.section for end in (section.start, section.end)]
    edges = np.unique(np.clip([route.start, route.end, *ends], route.start, route.end))
    numbers = stated_class(pipeline, (edges[:-1] + edges[1:]) / 2)
    return [
        (
            int(number),
            _STATED,
            Intervals.union(edges[:-1][numbers == number], edges[1:][numbers == number]),
        )
        for number in np.unique(numbers[numbers > 0])
    ]


def stated_class(pipeline: Pipeline, chainage: Floats) -> Ints:
    """Return the project's class location at each chainage; 0 where it gives none."""
    numbers = np.full(len(chainage), pipeline.class_location or 0)
    for section in pipeline.section:
        if section.class_location:
            numbers[(chainage >= section.start) & (chainage <= section.end)] = (
                section.class_location
            )
    return numbers


def _classes_by_buildings(
    buildings: NearbyBuildings, route: Route, cluster_rule: bool
) -> list[tuple[int, str, Intervals]]:
    close = buildings.in_corridor
    chainage = buildings.nearby.abreast(route, close.owner, close.starts, close.ends)
    higher_classes = rules.class_locations(
        beside=Reaches(close.owner, chainage, chainage),
        dwellings=buildings.facts["dwellings"].to_numpy(),
        tall=(buildings.facts["storeys"] >= rules.TALL).to_numpy(float),
        near_sites=within_reach(route, buildings.sites, buildings.crs, rules.SITE_REACH),
        clusters=cluster_rule,
    )
    return list(higher_classes)


def class_numbers(classes: Classes) -> Ints:
    """Return the class of each range; 1 where nothing is known."""
    return np.array([int(label[0]) if label else 1 for label in classes.labels])


def class_table(classes: Classes) -> pd.DataFrame:
    """Return the ``class_locations`` layer."""
    return pd.DataFrame(
        {
            "from_m": classes.edges[:-1],
            "to_m": classes.edges[1:],
            "location_class": class_numbers(classes),
            "reason": [label[2:] for label in classes.labels],
        }
    )


def derive_hcas(
    buildings: NearbyBuildings, classes: Classes, circles: Circles, method: int, notes: Notes
) -> list[HcaRange]:
    """Return the HCAs by Method 1 or 2 of 49 CFR 192.903, one for each reason."""
    dwellings = buildings.facts["dwellings"].to_numpy()
    crowded = buildings.in_circle.where((dwellings, rules.HCA_BUILDINGS))
    by_site = circles.touching(buildings.sites, buildings.crs)
    if method == 1:
        is_built_up = class_numbers(classes) >= 3
        built_up = Intervals.union(classes.edges[:-1][is_built_up], classes.edges[1:][is_built_up])
        small_circles = circles.stretches(circles.radii <= rules.LARGE_RADIUS)
        crowded = crowded - small_circles - built_up
        by_reason = {
            "Class 3 or 4 location": built_up,
            f"{_CROWDED_REASON}, of over 660 ft": circles.extended(crowded),
            SITE_REASON: circles.extended(by_site - built_up),
        }
    else:
        by_reason = {
            _CROWDED_REASON: circles.extended(crowded),
            SITE_REASON: circles.extended(by_site),
        }
    notes.assume(
        f"HCAs are derived by Method {method} of 49 CFR 192.903 (April 2024), "
        "for natural gas and the outside diameter."
    )
    return [
        HcaRange(f"Method {method}", "derived", reason, stretches)
        for reason, stretches in by_reason.items()
    ]
