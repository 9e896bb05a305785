import json
import os
import subprocess

import pytest
import shapely

import geocorr

from helpers import AWKWARD_NAMES, ROOT, defects, layer, project

NAME = " ".join([*AWKWARD_NAMES[:5], "Трасса; 高雄 [% 1 %]"])


@pytest.fixture
def opened(qgis_python, tmp_path):
    def open_project(path, *more_titles):
        command = [qgis_python, ROOT / "scripts" / "render_in_qgis.py", path, tmp_path / "map.png"]
        environment = {"PATH": os.defpath, "HOME": str(tmp_path), "LANG": "C.UTF-8"}
        return json.loads(subprocess.check_output([*command, *more_titles], env=environment))

    return open_project


@pytest.mark.parametrize("form", ["{}/result.qgz", "geopackage:{}/result.gpkg?projectName=geocorr"])
def test_the_project_opens_on_the_answer_after_its_folder_has_moved(
    opened, real_result, tmp_path, form
):
    real_result.write(tmp_path / "first", only="gpkg,qgz")
    seen = opened(form.format((tmp_path / "first").rename(tmp_path / "moved here")))

    assert all(one["is_valid"] and one["is_styled"] for one in seen["layers"])
    by_name = {one["source"].partition("layername=")[2]: one for one in seen["layers"]}
    for name, table in real_result.layers.items():
        assert by_name[name]["n_rows"] == len(table)
    assert seen["shown"][:3] == ["Digs", "Worst segments", "Stations"]
    assert "Defects" not in seen["shown"]
    assert {"Dig 1", "Rank 1", "100+00"} <= set(seen["labels"])
    assert by_name["defects"]["aliases"]["depth_pct"] == "Depth, %"
    assert by_name["defects"]["nearer_than"] == 25_000
    assert "Soil, on the left of the line" in seen["themes"]["Soil against condition"]


def test_names_appear_literally_in_labels(opened, tmp_path):
    area = layer(shapely.box(-9, -9, 600, 9), soil=[f"soil {NAME}"])
    tables = project(defects([1900]), pipeline={"name": NAME}, soil={"data": area})
    geocorr.assess(tables).write(tmp_path, only="gpkg,qgz")
    seen = opened(tmp_path / "result.qgz", "Soil ranges")
    assert seen["title"] == NAME
    assert {NAME, f"soil {NAME}"} <= set(seen["labels"])


def test_a_screening_opens_on_its_ranking(opened, tmp_path):
    geocorr.screen(ROOT / "layers" / "uninspected.toml").write(tmp_path, only="gpkg,qgz")
    seen = opened(tmp_path / "result.qgz")
    assert all(one["is_valid"] for one in seen["layers"])
    assert "Screening rank" in seen["shown"]
