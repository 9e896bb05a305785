import zipfile
from itertools import pairwise

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from shapely.ops import substring

from geocorr import InputError
from geocorr._core.notes import Notes
from geocorr.inputs.centreline import read_drawing
from geocorr.project.sources import Centreline
from geocorr.referencing.building import build_route
from geocorr.referencing.overlay import within_reach
from geocorr.synthetic.terrain import ORIGIN, winding_line

from helpers import GEOD, LOCAL, layer, real, straight


def route_of(source, **settings):
    key = "data" if hasattr(source, "geometry") else "path"
    source, notes = Centreline.model_validate({key: source} | settings), Notes()
    return build_route(read_drawing(source, notes))


def lines(*texts, **options):
    return layer(*(shapely.from_wkt(f"LINESTRING {text}") for text in texts), **options)


@pytest.mark.parametrize("crs", [4326, 3857, 32631, 2263, 4807])
def test_chainage_is_ground_distance_in_any_crs(crs):
    start = (-74, 40.7) if crs == 2263 else (5.8, 60)
    points = [GEOD.fwd(*start, 75, metres)[:2] for metres in np.linspace(0, 40_000, 81)]
    route = route_of(layer(shapely.LineString(points), crs=4326).to_crs(crs))
    slack = 0.3 if crs == 4807 else 0  # on its own ellipsoid, an old datum has a scale of its own
    assert route.length == pytest.approx(40_000, abs=0.02 + slack)
    found = layer(*route.points([12_345.6]), crs=crs).to_crs(4326).geometry[0]
    assert GEOD.inv(found.x, found.y, *GEOD.fwd(*start, 75, 12_345.6)[:2])[2] < 0.05 + slack / 3


@pytest.mark.parametrize("crs", [4326, 3857])
def test_across_the_antimeridian(crs):
    route = route_of(lines("(179.9 -17, -179.9 -17)", crs=4326).to_crs(crs))
    assert route.length == pytest.approx(GEOD.inv(179.9, -17, -179.9, -17)[2])
    east = within_reach(route, np.array([shapely.box(-180, -18, -179, -16)]), route.crs, 100)
    assert list(east.edges) == pytest.approx([route.length / 2 - 100, route.length], abs=0.1)


def test_heights_and_measures():
    assert route_of(lines("Z (0 0 100, 400 0 400)")).length == pytest.approx(500)
    assert route_of(lines("Z (0 0 100, 400 0 -9999)")).length == pytest.approx(400)
    route = route_of(lines("M (0 0 12, 1000 0 13.01, 2000 0 14.02)"))
    assert (route.start, route.end) == pytest.approx((12_000, 14_020))
    assert route.coordinates([12_505])[0] == pytest.approx([500, 0])
    assert route_of(lines("M (0 0 0, 1000 0 100, 2000 0 50)")).length == pytest.approx(2000)


@given(st.integers(0, 10_000), st.floats(0, 8))
def test_parts_merge_in_any_order_and_direction(seed, gap):
    rng = np.random.default_rng(seed)
    whole = shapely.transform(winding_line(5000, 60, rng), lambda points: points - ORIGIN)
    cuts = np.r_[0, np.sort(rng.choice(np.arange(100, 5000, 100), 6, replace=False)), 5000 + gap]
    parts = [substring(whole, a, b - gap) for a, b in pairwise(cuts)]
    flipped = rng.random(7) < 0.5
    order = np.r_[rng.permutation(7), rng.integers(7)]
    shapes = [parts[i].reverse() if flipped[i] else parts[i] for i in order]
    route = route_of(layer(shapely.Point(9, 9), *shapes))
    assert route.length == pytest.approx(whole.length, abs=0.2)
    assert route.vertices[-1 if flipped[order[0]] else 0] == pytest.approx([0, 0], abs=1e-6)


def test_overlapping_parts_do_not_double_back():
    assert route_of(lines("(0 0, 1005 0)", "(1000 0, 2000 0)")).length == pytest.approx(2000)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        (["(0 0, 900 0)", "(950 0, 2000 0)"], r"50 m from \[900.00, 0.00\]"),
        (["(0 0, 2000 0)", "(700 0, 700 500)"], r"branches at \[700.00, 0.00\]"),
        (["(0 0, 700 0)", "(700 0, 2000 0)", "(700 0, 700 500)"], "branches"),
        (["(0 0, 2000 0)", "(0 8, 2000 8)"], "not one route"),
    ],
)
def test_gaps_branches_and_parallel_lines_are_refused(parts, message):
    with pytest.raises(InputError, match=message):
        route_of(lines(*parts))


def test_a_path_through_a_network():
    network = lines("(0 0, 2000 0)", "(700 3, 700 500)")
    assert route_of(network, start=[0, 0], end=[700, 500]).length == pytest.approx(1200)


def test_a_zipped_shapefile_in_a_folder(tmp_path):
    straight().to_file(tmp_path / "line.shp")
    with zipfile.ZipFile(tmp_path / "gis.zip", "w") as archive:
        for path in tmp_path.glob("line.*"):
            archive.write(path, f"export/{path.name}")
    assert route_of(tmp_path / "gis.zip").length == pytest.approx(2000)


@given(st.integers(0, 1000), st.sampled_from([LOCAL, 4326, 3857]))
def test_buffers_match_distances_measured_point_by_point(seed, crs):
    rng = np.random.default_rng(seed)
    line = shapely.transform(winding_line(3000, 20, rng), lambda points: points - ORIGIN)
    a, b, c = shapely.get_coordinates(line.interpolate(rng.uniform(0, 3000, 3))) + rng.normal(
        0, 90, (3, 2)
    )
    shapes = layer(shapely.Point(a), shapely.LineString([b, b + 300]), shapely.box(*c, *(c + 400)))
    route, projected = route_of(layer(line).to_crs(4326)), shapes.to_crs(crs)
    ranges = within_reach(route, projected.geometry.to_numpy(), projected.crs, 120)
    chainage = np.arange(0, 2999, 2.0)
    away = shapely.distance(line.interpolate(chainage), shapes.union_all())
    sure = np.abs(away - 120) > 0.1
    assert list(ranges.contains(chainage)[sure]) == list(away[sure] < 120)


def test_the_three_forms_of_one_real_line():
    names = ("tgt18_stateplane_ft_m.shp", "tgt18.gdb", "tgt18.kmz")
    first, *others = (route_of(real(f"centrelines/{name}")) for name in names)
    assert first.end == pytest.approx(130_857.985 * 1200 / 3937, abs=0.01)
    for other in others:
        assert GEOD.inv(*first.wgs84.T, *other.wgs84.T)[2].max() < 1
