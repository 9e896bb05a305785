import io
import re
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

import geocorr
from geocorr.inputs.listing.extras import reserved_names

from helpers import defects, layer, project


def read(ogrinfo, path, name):
    """Read a layer with the system's own GDAL."""
    command = [Path(ogrinfo).with_name("ogr2ogr"), "-f", "CSV", "/vsistdout/", path, name]
    options = ["-lco", "GEOMETRY=AS_WKT", "--config", "OGR_WKT_PRECISION", "17"]
    return pd.read_csv(io.BytesIO(subprocess.check_output([*command, *options])))


def test_ogrinfo_reads_the_same_rows_and_positions(ogrinfo, real_result, tmp_path):
    (path,) = real_result.write(tmp_path, only="gdb")
    described = subprocess.check_output([ogrinfo, "-so", "-al", path], text=True)
    sizes = re.findall(r"Layer name: (\w+).*?Feature Count: (\d+)", described, re.DOTALL)
    assert sizes == [(name, str(len(table))) for name, table in real_result.layers.items()]
    assert 'depth_pct: Real (0.0), alternative name="Depth, %"' in described
    columns = set(re.findall(r"^(\w+): (?:Real|Integer|String)", described, re.MULTILINE))
    assert not columns & {*reserved_names(), "year", "rank", "value", "match", "level", "file"}

    for name in ("defects", "digs", "segments_static"):
        stored, own = read(ogrinfo, path, name), real_result.layers[name]
        assert stored["pf"].to_numpy() == pytest.approx(own["pf"].to_numpy(), nan_ok=True)
        apart = shapely.hausdorff_distance(shapely.from_wkt(stored["WKT"]), own.geometry.to_numpy())
        assert apart.max() < 1e-8  # degrees


@pytest.mark.parametrize(
    ("first", "last", "unit"),
    [(11_000, 17_561.68, "ft"), (17_561.68, 11_000, "ft"), (10, 12, "km")],
)
def test_events_carry_the_operators_route_and_measures(ogrinfo, tmp_path, first, last, unit):
    wkt = f"LINESTRING ZM (500000 5000000 9 {first}, 502000 5000000 12 {last})"
    tables = project(
        defects([304.8], 70), layer(shapely.from_wkt(wkt), ROUTE_ID=["L-7"], crs=32632)
    )
    tables["centreline"] |= {"measures": unit}
    result = geocorr.assess(tables)
    (path,) = result.write(tmp_path, only="gdb")
    route, defect, dig = (
        read(ogrinfo, path, name).iloc[0] for name in ("centreline", "defects", "digs")
    )

    vertices = shapely.get_coordinates(shapely.from_wkt(route["WKT"]), include_m=True)
    x, _, measures = vertices[np.argsort(vertices[:, 2])].T
    assert sorted(measures[[0, -1]]) == pytest.approx(sorted([first, last]), abs=0.01)
    assert np.interp(defect["measure"], measures, x) == pytest.approx(
        result.defects.geometry.x.item(), abs=0.01
    )
    assert shapely.from_wkt(defect["WKT"]).m == pytest.approx(defect["measure"], abs=0.001)
    assert (
        min(dig["from_measure"], dig["to_measure"])
        < defect["measure"]
        < max(dig["from_measure"], dig["to_measure"])
    )
    assert [row["route_id"] for row in (route, defect, dig)] == ["L-7"] * 3
    assert defect["measure_unit"] == unit
