"""Soil from several files, a joined table, a SSURGO download and a raster. All are synthetic."""

import shutil
import sys
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from affine import Affine
from placed import Placed, offers

import geocorr
from geocorr import InputError

from helpers import LOCAL, defects, layer, project, straight


def units(*edges, **fields):
    return layer(*(shapely.box(a, -50, b, 50) for a, b in pairwise(edges)), **fields)


def test_several_files_in_different_systems(tmp_path):
    units(-9, 700, soil=["clay"]).to_crs(4326).to_file(tmp_path / "west.geojson")
    units(700, 2009, SOIL=["sand"]).to_file(tmp_path / "east.shp")
    units(9000, 9100, soil=["peat"]).to_file(tmp_path / "far.gpkg")
    paths = [tmp_path / name for name in ("west.geojson", "east.shp", "far.gpkg")]
    soil = {"path": paths, "field": "soil"}
    assert Placed(soil=soil).soils == {700: "clay", 2000: "sand"}
    assert set(paths) <= set(geocorr.load_project(project(defects([5]), soil=soil)).files())


KEYED = units(0, 700, 1200, 2000, AREASYMBOL=["ZZ1"] * 3, MUSYM=list("abc"), MUKEY=["1", "2", "3"])
COMPONENTS = pd.DataFrame(
    [(1, 15, 11, "Low"), (1, 85, 12, "High"), (2, 50, 100, "High"), (2, 50, 99, "Low")],
    columns=["mukey", "comppct_r", "cokey", "corsteel"],
)


def test_a_join_takes_the_dominant_component_and_is_offered(tmp_path):
    KEYED.to_file(tmp_path / "soil.gpkg")
    COMPONENTS.to_csv(tmp_path / "component.csv", index=False)
    soil = {"path": tmp_path / "soil.gpkg", "field": "corsteel"}
    with pytest.raises(InputError) as error:
        Placed(soil=soil)
    assert offers(error.value) == [{"join": {"path": "component.csv", "key": "mukey"}}]
    placed = Placed(soil=soil | {"join": {"path": tmp_path / "component.csv", "key": "mukey"}})
    assert placed.soils == {700: "High", 1200: "Low", 2000: None}


def test_a_join_with_two_classes_for_one_key_is_doubted():
    join = {"data": COMPONENTS[["mukey", "corsteel"]], "key": "mukey"}
    assert "gives several" in Placed(soil={"data": KEYED, "join": join}).doubts


def test_the_survey_area_is_not_offered_as_the_soil(tmp_path):
    with pytest.raises(InputError) as error:
        Placed(soil={"data": KEYED})
    assert offers(error.value) == [{"field": "MUSYM"}]


def row(width, **cells):
    values = [""] * width
    for place, value in cells.items():
        values[int(place[1:]) - 1] = f'"{value}"' if isinstance(value, str) else str(value)
    return "|".join(values)


@pytest.fixture
def download(tmp_path):
    folder = tmp_path / "ZZ001"
    for part in ("spatial", "tabular"):
        (folder / part).mkdir(parents=True)
    KEYED.to_crs(4326).to_file(folder / "spatial" / "soilmu_a_zz001.shp")
    KEYED.to_crs(4326).to_file(folder / "spatial" / "soilsa_a_zz001.shp")
    tables = {
        "mapunit": [
            row(24, c2=name, c24=key)
            for key, name in zip("123", ["Ash | loam\nwet", "Oak", "Water"], strict=True)
        ],
        "comp": [
            row(109, c2=15, c24="Well drained", c82="Low", c108="1", c109="11"),
            row(109, c2=85, c24="Poorly drained", c82="High", c108="1", c109="12"),
            row(109, c2=90, c24="Well drained", c82="Moderate", c108="2", c109="21"),
            row(109, c2=100, c108="3", c109="31"),
        ],
        "chorizon": [
            row(171, c7=0, c10=20, c136=5.1, c170="12", c171="121"),
            row(171, c7=20, c10=150, c136=6.4, c170="12", c171="122"),
            row(171, c7=150, c10=200, c136=8.0, c170="12", c171="123"),
            row(171, c7=0, c10=60, c136=4.5, c170="21", c171="211"),
            row(171, c7=60, c10=200, c170="21", c171="212"),
        ],
        "chtexgrp": [
            row(6, c3="No", c5="122", c6="7"),
            row(6, c3="Yes", c5="122", c6="8"),
            row(6, c3="Yes", c5="211", c6="9"),
        ],
        "chtextur": [
            row(4, c1=name, c3=key)
            for key, name in zip("789", ["Loam", "Clay", "Sand"], strict=True)
        ],
    }
    for name, rows in tables.items():
        (folder / "tabular" / f"{name}.txt").write_text("\n".join(rows) + "\n", newline="")
    return folder


@pytest.mark.parametrize(
    ("field", "expected"),
    [
        (None, ["Ash | loam\nwet", "Oak", "Water"]),
        ("corsteel", ["High", "Moderate", None]),
        ("drainage", ["Poorly drained", "Well drained", None]),
        ("pH", ["6.4", "4.5", None]),
        ("texture", ["Clay", "Sand", None]),
        ("musym", ["a", "b", "c"]),
    ],
)
def test_a_ssurgo_download_as_a_folder_a_zip_or_its_shapefile(download, field, expected):
    archive = shutil.make_archive(download.parent / "wss", "zip", download.parent, download.name)
    for path in (download, archive, download / "spatial" / "soilmu_a_zz001.shp"):
        soils = Placed(soil={"path": path} | ({"field": field} if field else {})).soils
        assert soils == dict(zip([700, 1200, 2000], expected, strict=True))


def test_ssurgos_own_list_of_columns_comes_first(download):
    (download / "tabular" / "mstabcol.txt").write_text('"component"|24|"corsteel"|"x"\n')
    assert Placed(soil={"path": download, "field": "corsteel"}).soils[700] == "Poorly drained"


def test_a_download_that_lacks_a_table_or_a_field(download):
    with pytest.raises(InputError, match='Did you mean "corsteel"'):
        Placed(soil={"path": download, "field": "corstel"})
    (download / "tabular" / "comp.txt").unlink()
    with pytest.raises(InputError, match=r"comp.txt is missing"):
        Placed(soil={"path": download, "field": "corsteel"})


def raster(path, values, transform, **options):
    height, width = values.shape
    profile = {"crs": LOCAL, "nodata": 0, "count": 1, "dtype": values.dtype} | options
    with rasterio.open(path, "w", "GTiff", width, height, transform=transform, **profile) as file:
        file.write(values, 1)
    return {"path": path}


def test_a_raster_gives_what_sampling_it_does(tmp_path):
    rng = np.random.default_rng(5)
    values = rng.integers(0, 5, (600, 700), dtype="uint8")
    transform = Affine(2.95, 0.52, -100, 0.52, -2.95, 1500)  # cells of 3 m, turned by 10 degrees
    line = layer(shapely.LineString([(0, 0), (900, 1300), (2400, 200)])).to_crs(4326)
    placed = Placed(
        line, soil=raster(tmp_path / "soil.tif", values, transform) | {"min_length": "0 m"}
    )
    chainage = rng.uniform(0, placed.route.length, 500)
    points = layer(*placed.route.points(chainage), crs=4326).to_crs(LOCAL).get_coordinates()
    with rasterio.open(tmp_path / "soil.tif") as file:
        sampled = [str(value) if value else None for (value,) in file.sample(points.to_numpy())]
    assert np.mean(placed.survey.soils.at(chainage) == np.array(sampled)) > 0.99


def test_a_rasters_values_can_be_keys_and_polygons_win_over_it(tmp_path):
    soil = raster(tmp_path / "soil.tif", np.int32([[1, 2]]), Affine(1000, 0, 0, 0, -100, 50))
    join = {"join": {"data": COMPONENTS, "key": "mukey"}, "field": "corsteel"}
    assert Placed(soil=soil | join).soils == {1000: "High", 2000: "Low"}
    units(500, 600, soil=["peat"]).to_file(tmp_path / "peat.gpkg")
    both = Placed(soil={"path": [soil["path"], tmp_path / "peat.gpkg"]})
    assert both.soils == {500: "1", 600: "peat", 1000: "1", 2000: "2"}


def test_an_ascii_grid_needs_its_crs(tmp_path):
    (tmp_path / "soil.asc").write_text(
        "ncols 2\nnrows 1\nxllcorner 0\nyllcorner -500\ncellsize 1000\n3 4\n"
    )
    with pytest.raises(InputError, match="no coordinate reference system"):
        Placed(soil={"path": tmp_path / "soil.asc"})
    assert Placed(soil={"path": tmp_path / "soil.asc", "crs": LOCAL}).soils == {
        1000: "3",
        2000: "4",
    }


def test_a_raster_of_measurements_and_a_missing_extra_are_refused(tmp_path, monkeypatch):
    soil = raster(tmp_path / "ph.tif", np.linspace(4, 8, 400)[None], Affine(5, 0, 0, 0, -100, 50))
    with pytest.raises(InputError, match="measurements and not classes"):
        Placed(soil=soil)
    monkeypatch.setitem(sys.modules, "rasterio", None)
    with pytest.raises(InputError, match='its "raster" extra'):
        Placed(soil=soil)


def test_init_knows_a_download(download, tmp_path):
    straight().to_file(tmp_path / "line.gpkg")
    defects([5]).to_csv(tmp_path / "run.csv", index=False)
    files = {"centreline": tmp_path / "line.gpkg", "inspection": [tmp_path / "run.csv"]}
    path = geocorr.init_project(tmp_path / "project.toml", soil=download, **files)
    assert 'field = "muname"' in path.read_text("utf-8")
