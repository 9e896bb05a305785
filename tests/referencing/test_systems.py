"""Coordinate systems: the true one in every export, and the signs of a wrong one."""

import zipfile

import geopandas as gpd
import numpy as np
import pytest
import shapely
from placed import Placed, drawn
from pyproj import CRS, Geod, Transformer
from pyproj.database import query_crs_info
from pyproj.enums import PJType

import geocorr
from geocorr.export.geopackage import Package
from geocorr.export.shapefiles import write_shapefiles

from helpers import GEOD, defects, layer, project

N_SYSTEMS = 200


def seeded_systems():
    """EPSG's own, state planes with their code taken off, and UTM in feet: each with a place."""
    rng = np.random.default_rng(15)
    known = [info for info in query_crs_info("EPSG", PJType.PROJECTED_CRS) if info.area_of_use]
    known = sorted(known, key=lambda info: int(info.code))
    planes = [info for info in known if info.name.startswith("NAD83") and "(ft" in info.name]
    chosen = [(known[n], False) for n in rng.choice(len(known), 110, replace=False)]
    chosen += [(planes[n], True) for n in rng.choice(len(planes), 60, replace=False)]
    systems = []
    for info, is_bare in chosen:
        west, south, east, north = info.area_of_use.bounds
        crs = CRS(f"EPSG:{info.code}")
        place = ((west + (east - west) % 360 / 2 + 180) % 360 - 180, (south + north) / 2)
        systems.append((CRS(crs.to_wkt("WKT1_ESRI")) if is_bare else crs, place))
    for zone in rng.choice(np.arange(1, 61), 40, replace=False):
        unit, datum = rng.choice(["ft", "us-ft"]), "NAD83" if 10 <= zone <= 19 else "WGS84"
        crs = CRS(f"+proj=utm +zone={zone} +datum={datum} +units={unit}")
        systems.append((crs, (6 * zone - 183, 40)))
    return systems


def in_degrees(shapes):
    x, y = shapely.get_coordinates(shapes.geometry)[0]
    return Transformer.from_crs(shapes.crs, 4326, always_xy=True).transform(x, y)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("half", [0, 1])
def test_the_crs_that_is_read_back_places_a_point_within_a_centimetre(tmp_path, half):
    n_tried = 0
    for number, (crs, place) in list(enumerate(seeded_systems()))[half::2]:
        try:
            start = np.array(
                Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True).transform(*place)
            )
        except Exception:  # PROJ has no formula for a few of EPSG's projections
            continue
        line = layer(shapely.LineString([start, start + 100]), crs=crs, name=["A"])
        Package(tmp_path / f"{number}.gpkg").add_layer("centreline", line)
        write_shapefiles({"centreline": line}, tmp_path / f"{number}.zip")
        for path in (f"{number}.gpkg", f"{number}.zip!centreline.shp"):
            stored = gpd.read_file(f"zip://{tmp_path / path}" if "!" in path else tmp_path / path)
            if stored.crs != crs or not stored.geom_equals(line.geometry[0]).all():
                assert GEOD.inv(*in_degrees(line), *in_degrees(stored))[2] < 0.01, (crs.name, path)
        n_tried += 1
    assert n_tried >= N_SYSTEMS / 2


def test_every_export_of_a_line_in_feet_with_no_code(tmp_path):
    crs = CRS("+proj=utm +zone=15 +datum=WGS84 +units=us-ft")
    line = layer(shapely.LineString([(-91, 35), (-91, 35.02)]), crs=4326).to_crs(crs)
    result = geocorr.assess(project(defects([500]), line, segmentation={"methods": "static"}))
    result.write(tmp_path, only=["gpkg", "shp", "geojson", "kmz"])
    with zipfile.ZipFile(tmp_path / "result_shapefiles.zip") as archive:
        archive.extractall(tmp_path)
    stored = [gpd.read_file(tmp_path / name) for name in ("defects.shp", "result_defects.geojson")]
    stored.append(gpd.read_file(tmp_path / "result.kmz", layer="Defects: the worst 1 of 1"))
    for points in (*stored, geocorr.read_result(tmp_path).defects):
        assert GEOD.inv(*in_degrees(points), *GEOD.fwd(-91, 35, 0, 500)[:2])[2] < 0.01


def test_a_line_is_measured_on_its_own_ellipsoid_across_a_seam_between_shifts():
    line = drawn("(-100 49.025, -100 49.07)", crs=4267)
    clarke = Geod(ellps="clrk66")
    placed = Placed(line, defects([4500]))
    assert placed.route.length == pytest.approx(clarke.inv(-100, 49.025, -100, 49.07)[2], abs=0.001)
    latitude = placed.route.coordinates(placed.chainage)[0, 1]
    assert latitude == pytest.approx(clarke.fwd(-100, 49.025, 0, 4500)[1], abs=1e-8)
    steps = GEOD.line_lengths(*placed.route.wgs84.T)
    assert steps == pytest.approx(np.diff(placed.route.chainage), abs=0.05)


def test_a_datum_shift_is_named_with_its_accuracy():
    town = layer(shapely.box(-91.1, 35.01, -90.9, 35.02), crs=4269)
    said = Placed(drawn("(-91 35, -91 35.04)", crs=4267), hca=[{"data": town}]).said
    assert "the hca data is on NAD83 and the line on NAD27" in said
    assert "NAD27 to " in said
    assert "accurate to" in said


def test_layers_on_one_datum_need_no_note():
    town = layer(shapely.box(-91.1, 35.01, -90.9, 35.02), crs=4326).to_crs(32615)
    assert "datum" not in Placed(drawn("(-91 35, -91 35.04)", crs=4326), hca=[{"data": town}]).said


ARKANSAS = drawn("(-91.02 35.23, -91.02 35.27)", crs=4269)


def test_feet_taken_for_metres_are_doubted_and_the_right_zone_is_offered():
    line = ARKANSAS.to_crs(3433).set_crs(26951, allow_override=True)
    placed = Placed(line)
    assert placed.offered == {"crs": "EPSG:3433"}
    assert not Placed(line, None, placed.offered).doubts


def test_easting_and_northing_swapped_are_doubted():
    line = drawn("(3900000 680000, 3905000 680000)", crs=26915)
    assert Placed(line).offered == {"swap_axes": True}


def test_a_line_in_the_next_zone_is_not_doubted():
    assert not Placed(ARKANSAS.to_crs(32616)).doubts


@pytest.mark.parametrize(("aside", "is_doubted"), [(70, True), (-70, True), (8, False)])
@pytest.mark.parametrize("has_odometer", [True, False])
def test_coordinates_all_to_one_side(aside, is_doubted, has_odometer):
    rows = layer(*shapely.points([540, 1040, 1540], [aside] * 3), **defects([500, 1000, 1500]))
    placed = Placed(None, rows if has_odometer else rows.drop(columns="distance_m"))
    assert ("about 70 m all to one side" in placed.doubts) == is_doubted
    if is_doubted and has_odometer:
        assert Placed(None, rows, inspection=placed.offered).east == [500, 1000, 1500]


def test_an_error_that_a_wrong_crs_causes_comes_with_the_doubt_about_it():
    line = ARKANSAS.to_crs(3433).set_crs(26951, allow_override=True)
    with pytest.raises(geocorr.InputError, match=r'(?s)no soil lies on.*crs = "EPSG:3433"'):
        Placed(line, soil={"data": layer(shapely.box(-92, 35, -91, 36), crs=4269, soil=["clay"])})
