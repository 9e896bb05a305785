import numpy as np
import pandas as pd
import pytest
import shapely

import geocorr
from geocorr._core.intervals import Intervals
from geocorr._core.notes import Notes
from geocorr.consequence.steps.exposure import defect_risks
from geocorr.referencing.geometry import as_layers
from geocorr.survey.result_tables import line_tables
from geocorr.survey.survey import read_survey
from geocorr.synthetic.terrain import ORIGIN, beside, winding_line

from helpers import LOCAL, WHOLE_LINE, defects, layer, project, real, straight
from small_survey import said, zoned_survey

LARGE = {"diameter": "30 in", "maop": "1000 psi", "wall": "12 mm"}
RADIUS = 654.6 * 0.3048
MILE = 1609.344
CORRIDOR = 201.168


def assessed(buildings=None, rows=(100,), pipeline=LARGE, fields=None, **tables):
    if buildings is not None:
        tables["buildings"] = {"data": buildings} | (fields or {})
    rows = defects(rows) if isinstance(rows, tuple) else rows
    settings = project(rows, straight(8000), inspection=WHOLE_LINE, pipeline=pipeline, **tables)
    return geocorr.assess({"segmentation": {"methods": "static"}} | settings)


def zoned(buildings, fields=None, **tables):
    """The tables of the zones, with no assessment."""
    return line_tables(zoned_survey(buildings={"data": buildings} | (fields or {}), **tables))


def surveyed(line, pipeline=LARGE, **tables):
    """A survey of any centreline, with no run."""
    settings = project(defects([]), line, pipeline=pipeline, **tables) | {"inspection": []}
    return read_survey(geocorr.load_project(settings), Notes())


def exposure(survey, chainage, notes=None):
    rows = pd.DataFrame({"chainage_m": chainage, "pf_leak": 0, "pf_burst": 0, "pf_rupture": 0})
    return defect_risks(survey, rows, notes or Notes())


def highest_class(buildings, fields=None):
    return zoned(buildings, fields)["class_locations"]["location_class"].max()


def houses(size, y=30.0, **fields):
    return layer(*shapely.points(4000 + np.arange(size), np.full(size, y)), **fields)


def spans(tables):
    return Intervals.union(tables["hca_ranges"]["from_m"], tables["hca_ranges"]["to_m"])


@pytest.mark.parametrize("y", [0, 120, 199])
def test_one_site(y):
    survey = zoned_survey(hca=[{"data": layer(shapely.Point(4000, y)), "buffer": "pir"}])
    layers = as_layers(line_tables(survey), survey.route)
    reach = RADIUS + np.sqrt(RADIUS**2 - y**2)
    assert spans(layers).edges == pytest.approx([4000 - reach, 4000 + reach], abs=0.1)
    assert layers["pir_corridor"].area[0] == pytest.approx(
        2 * RADIUS * 8000 + np.pi * RADIUS**2, rel=1e-3
    )


def test_the_radius_follows_the_pipe():
    pipeline = LARGE | {"section": [{"from": "4 km", "to": "8 km", "maop": "250 psi"}]}
    result = assessed(
        rows=(100, 5000),
        pipeline=pipeline,
        hca=[{"data": layer(shapely.Point(4050, 0)), "buffer": "pir"}],
    )
    assert list(result.defects["pir_m"]) == pytest.approx([RADIUS, RADIUS / 2], abs=0.01)
    assert spans(result.layers).edges == pytest.approx([4050 - 2 * RADIUS, 4050 + RADIUS], abs=0.1)


@pytest.mark.parametrize(("size", "expected"), [(10, 1), (11, 2), (45, 2), (46, 3)])
def test_class_thresholds(size, expected):
    assert highest_class(houses(size)) == expected
    assert highest_class(houses(1, units=[size]), {"dwellings": "units"}) == expected


def test_the_sliding_mile_its_corridor_and_the_cluster_rule():
    def class_2(buildings, **settings):
        classes = zoned(buildings, consequence=settings)["class_locations"]
        return list(classes.query("location_class == 2")[["from_m", "to_m"]].to_numpy().ravel())

    assert class_2(houses(11, y=201)) == pytest.approx([4010 - MILE, 4000 + MILE], abs=0.01)
    assert class_2(houses(11, y=201.4)) == []
    assert class_2(houses(11), cluster_rule=True) == pytest.approx(
        [4000 - CORRIDOR, 4010 + CORRIDOR], abs=0.01
    )


def test_sites_and_storeys_raise_the_class():
    def highest(y, **fields):
        size = len(next(iter(fields.values())))
        return highest_class(houses(size, y, **fields), {name: name for name in fields})

    assert (highest(91, site=["yes"]), highest(92, site=["yes"])) == (3, 1)
    assert (highest(30, storeys=[4] * 12), highest(30, storeys=[3] * 12)) == (4, 2)


@pytest.mark.parametrize(
    ("method", "size", "maop", "expected"),
    [
        (2, 19, 1000, False),
        (2, 20, 1000, True),
        (1, 20, 1016, False),
        (1, 20, 1017, True),
        (1, 19, 1017, False),
        (1, 46, 1000, True),
    ],
)
def test_hca_thresholds(method, size, maop, expected):
    tables = zoned(
        houses(size), pipeline=LARGE | {"maop": f"{maop} psi"}, consequence={"hca_method": method}
    )
    assert bool(len(spans(tables))) == expected


@pytest.mark.parametrize("seed", range(6))
def test_against_sliding_circles_on_a_bent_route(seed):
    rng = np.random.default_rng(seed)
    crs = [LOCAL, 4326, 3857][seed % 3]
    line = shapely.transform(winding_line(7000, 50, rng), lambda points: points - ORIGIN)
    along = rng.normal(rng.choice([1500, 4800], 150), 420).clip(0, 6990)
    shapes = beside(line, along, rng.normal(0, 130, 150))
    if seed >= 3:
        shapes = shapely.buffer(shapes, rng.uniform(4, 30, 150), cap_style="square")
    survey = surveyed(layer(line).to_crs(4326), buildings={"data": layer(*shapes).to_crs(crs)})
    tables = line_tables(survey)
    chainage = np.arange(0, 7000.0)
    exposed = exposure(survey, chainage[::50])

    radius = exposed["pir_m"][0]
    centres = shapely.STRtree(line.interpolate(chainage))
    _, centre = centres.query(shapes, predicate="dwithin", distance=radius)
    counts = np.bincount(centre, minlength=len(chainage))
    expected = Intervals.union(chainage[counts >= 20] - radius, chainage[counts >= 20] + radius)
    assert len(expected)
    assert spans(tables).edges == pytest.approx(expected.edges, abs=1.1)
    assert np.mean(exposed["buildings_exposed"] == counts[::50]) > 0.98

    at = line.project(shapely.centroid(shapes[shapely.distance(line, shapes) <= CORRIDOR]))
    starts = np.arange(-MILE, 7000)
    full = ((at >= starts[:, None]) & (at <= starts[:, None] + MILE)).sum(axis=1) >= 46
    class_3 = tables["class_locations"].query("location_class == 3")
    assert Intervals.union(class_3["from_m"], class_3["to_m"]).edges == pytest.approx(
        Intervals.union(starts[full], starts[full] + MILE).within(0, 7000).edges, abs=1.1
    )


def test_risk_is_each_modes_probability_times_its_consequence():
    costs = {"leak": 10, "burst": 100, "rupture": 1000, "building": 7, "person": 50}
    buildings = layer(*shapely.points([4000, 4000, 4000], [1, 10, 150]), people=[1, 2, 4])
    rows = defects([1000, 4000], [72, 70], 250)
    result = assessed(buildings, rows, fields={"people": "people"}, consequence={"costs": costs})
    d = result.defects.iloc[1]
    chances = d[["pf_leak", "pf_burst", "pf_rupture"]].to_numpy(float)
    assert (d["risk_buildings"], d["risk_people"]) == pytest.approx(
        (chances @ [1, 2, 3], chances @ [1, 3, 7])
    )
    assert d["risk_cost"] == pytest.approx(chances @ [10 + 7 + 50, 100 + 14 + 150, 1000 + 21 + 350])
    result = assessed(buildings, rows)
    assert "risk_cost" not in result.defects
    segments, digs = result.segments("static").set_index("rank"), result.layers["digs"]
    assert (segments["risk_rank"][2], list(digs["risk_rank"])) == (1, [2, 1])


def test_target_design_factor_and_criteria_follow_class():
    settings = {"targets": {"class_3": 1e-5}, "design_factor_by_class": True}
    result = assessed(houses(46), defects([100, 4000], 45, 400), consequence=settings)
    assert list(result.defects["design_factor"]) == [0.72, 0.5]
    assert list(result.defects["response"].fillna("")) == ["9.0 years", "1 year"]
    assert "192.933" in result.defects["criterion"][1]
    assert list(result.segments("static")["target_per_km"]) == [1e-3] * 2 + [1e-5] * 4 + [1e-3] * 2


def test_derived_and_supplied_hcas_are_compared():
    tables = zoned(
        houses(1, 0, site=[True]),
        fields={"site": "site"},
        hca=[{"data": layer(shapely.box(4000, -5, 5000, 5))}],
    )
    differences = tables["hca_differences"].set_index("only_in")[["from_m", "to_m"]]
    assert differences.to_numpy().ravel() == pytest.approx(
        [4000 - 2 * RADIUS, 4000, 4000 + 2 * RADIUS, 5000], abs=0.1
    )


def test_a_liquid_line():
    river = {
        "data": layer(shapely.LineString([(700, -90), (700, 90)])),
        "kind": "water",
        "buffer": "50 m",
    }
    result = assessed(pipeline=LARGE | {"product": "liquid"}, hca=[river])
    assert list(result.layers["crossings"]["chainage_m"]) == pytest.approx([700], abs=0.01)
    assert "pir_corridor" not in result.layers
    assert any("overland flow" in text for text in result.summary()["assumptions"])
    with pytest.raises(geocorr.ProjectError, match="no potential impact radius"):
        assessed(pipeline=LARGE | {"product": "liquid"}, hca=[river | {"buffer": "pir"}])


@pytest.mark.parametrize(("diameter", "ranges"), [("24 in", 0), ("30 in", 1)])
def test_the_real_site_185_m_from_the_line(diameter, ranges):
    sites = {"path": str(real("real/sites.geojson")), "where": "public_site = 1", "buffer": "pir"}
    pipeline = {"diameter": diameter, "maop": "1025 psi"}
    survey = surveyed(real("real/centreline.geojson"), pipeline, hca=[sites])
    assert len(line_tables(survey)["hca_ranges"]) == ranges


def test_many_houses_in_one_feature_are_pointed_out():
    notes = Notes()
    zoned(layer(shapely.MultiPoint(list(houses(25).geometry))), notes=notes)
    assert "25 points are held in 1 multipoint" in said(notes, "warning")


def test_a_failure_with_no_cost_is_pointed_out():
    notes = Notes()
    exposure(zoned_survey(consequence={"costs": {"leak": 1e4, "burst": 0}}), [100.0], notes)
    assert "costs has no rupture," in said(notes, "warning")
    survey = zoned_survey(buildings={"data": houses(1)}, consequence={"costs": {"person": 1}})
    with pytest.raises(geocorr.ProjectError, match="people_per_dwelling"):
        exposure(survey, [100.0])
