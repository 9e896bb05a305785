import pytest
import shapely

from geocorr._core.notes import Notes
from geocorr.project.consequence import Buildings, Consequence
from geocorr.project.pipeline import Pipeline
from geocorr.referencing.classes import Classes
from geocorr.survey.circles import Circles
from geocorr.survey.class_locations import class_numbers, class_table, derive_hcas, find_classes
from geocorr.survey.nearby_buildings import read_buildings

from helpers import layer
from small_survey import LARGE_PIPE, said, straight_route, stretches
from small_survey import LARGE_PIR as R

MILE = 1609.344
YARD = 0.9144
CLASS_1 = Classes.none(0, 8000)


def one_building(maop="1000 psi", **facts):
    """A building on the line at 4,000 m, and the line's circles."""
    circles = Circles(straight_route(8000), Pipeline(**LARGE_PIPE | {"maop": maop}))
    data = layer(shapely.Point(4000, 0), **{name: [value] for name, value in facts.items()})
    source = Buildings(data=data, **{name: name for name in facts})
    return read_buildings(source, Consequence(), circles, Notes()), circles


def classes_of(cluster_rule=False, **facts):
    buildings, circles = one_building(**facts)
    return class_table(find_classes(Pipeline(**LARGE_PIPE), buildings, circles.route, cluster_rule))


def hcas(method, classes=CLASS_1, **facts):
    """Each reason's HCA, in metres from the building."""
    buildings, circles = one_building(**facts)
    ranges = derive_hcas(buildings, classes, circles, method, Notes())
    return [pytest.approx(list(hca.stretches.edges - 4000), abs=0.01) for hca in ranges]


def test_a_class_covers_every_mile_that_holds_its_dwellings():
    table = classes_of(dwellings=11)
    assert list(table["from_m"]) == pytest.approx([0, 4000 - MILE, 4000 + MILE])
    assert list(table["to_m"]) == pytest.approx([4000 - MILE, 4000 + MILE, 8000])
    assert list(table["location_class"]) == [1, 2, 1]
    assert table["reason"][0] == "10 or fewer dwellings in a mile"
    assert table["reason"][1] == "11 to 45 dwellings in a mile"


@pytest.mark.parametrize(
    ("facts", "number", "reach"),
    [
        ({"dwellings": 11, "cluster_rule": True}, 2, 220 * YARD),
        ({"site": True}, 3, 100 * YARD),
        ({"dwellings": 11, "storeys": 4}, 4, MILE),
    ],
)
def test_clusters_sites_and_storeys(facts, number, reach):
    middle = classes_of(**facts).iloc[1]
    assert middle["location_class"] == number
    assert middle["to_m"] == pytest.approx(4000 + reach, abs=0.01)


def test_an_unknown_class_is_1():
    assert list(class_numbers(CLASS_1)) == [1]


def test_method_2_takes_20_dwellings_or_a_site():
    assert hcas(2, dwellings=19) == [[], []]
    assert hcas(2, dwellings=20) == [[-2 * R, 2 * R], []]
    assert hcas(2, site=True) == [[], [-2 * R, 2 * R]]


def test_method_1_takes_dwellings_only_in_a_circle_of_over_660_ft():
    assert hcas(1, dwellings=20) == [[], [], []]
    assert hcas(1, dwellings=20, maop="4000 psi") == [[], [-4 * R, 4 * R], []]


def test_method_1_takes_classes_3_and_4_whole_and_circles_outside_them():
    labels = {"2 a": stretches((0, 4000)), "3 b": stretches((4000, 5000))}
    classes = Classes.layered(0, 8000, labels | {"4 c": stretches((5000, 6000))})
    by_reason = hcas(1, classes, dwellings=20, site=True, maop="4000 psi")
    assert by_reason == [[0, 2000], [-4 * R, 2 * R], [-4 * R, 2 * R]]


def test_a_derived_hca_names_its_method():
    buildings, circles = one_building()
    notes = Notes()
    ranges = derive_hcas(buildings, CLASS_1, circles, 2, notes)
    assert {(hca.name, hca.source) for hca in ranges} == {("Method 2", "derived")}
    assert ranges[0].reason.startswith("20 or more dwellings")
    assert ranges[1].reason.startswith("an identified site")
    assert "Method 2 of 49 CFR 192.903" in said(notes, "assumption")
