import json
import shutil
import subprocess
import sys

import pytest
import shapely

import geocorr

from helpers import ROOT, defects, geocorr_command, layer, project, project_on_disk, real, straight


def no_crs(folder):
    straight().to_file(folder / "bare.shp")
    (folder / "bare.prj").unlink()
    return "line.gpkg", "bare.shp"


def soils_elsewhere(folder):
    layer(shapely.box(0, 5000, 100, 6000), soil=["clay"]).to_file(folder / "soils.gpkg")
    return "[centreline]", '[soil]\npath = "soils.gpkg"\n[centreline]'


def too_long(folder):
    defects([100, 6500]).to_csv(folder / "long.csv", index=False)
    return "run.csv", "long.csv"


@pytest.fixture(scope="module")
def assessed(tmp_path_factory):
    """A project's folder, with a result in it."""
    folder = tmp_path_factory.mktemp("assessed")
    geocorr.assess(project_on_disk(folder)).write(folder / "results", only="gpkg")
    return folder


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda _: ("run.csv", "rum.csv"), 'Did you mean "run.csv"?'),
        (lambda _: ("diameter", "diametre"), 'Did you mean "diameter"?'),
        (no_crs, "no coordinate reference system"),
        (soils_elsewhere, "no soil lies on the line"),
        (too_long, "6,400 m long"),
    ],
)
def test_bad_input_gives_one_message_and_keeps_the_last_result(assessed, tmp_path, change, message):
    shutil.copytree(assessed, tmp_path, dirs_exist_ok=True)
    path = tmp_path / "project.toml"
    stored = tmp_path / "results" / "result.gpkg"
    before = stored.read_bytes()
    path.write_text(path.read_text().replace(*change(tmp_path)))
    done = geocorr_command("run", path)
    assert done.returncode == 1
    assert message in done.stderr
    assert done.stderr.count("Error") == 1
    assert "Traceback" not in done.stderr
    assert stored.read_bytes() == before


def test_run_then_the_commands_that_read_a_result(tmp_path):
    done = geocorr_command("run", project_on_disk(tmp_path, defects([100, 900], [20, 62], 90)))
    results = tmp_path / "results"
    assert "static:1" in done.stdout
    assert str(results / "map.html") in done.stdout
    assert json.loads((results / "summary.json").read_text())["n_defects"] == 2

    pages = {path: path.read_bytes() for path in results.glob("*.html")}
    for path in (*pages, tmp_path / "run.csv"):
        path.unlink()
    geocorr_command("map", results / "result.gpkg")
    assert len(pages) == 2
    assert {path: path.read_bytes() for path in pages} == pages
    assert "(1 - 0.85 * 0.62)" in geocorr_command("explain", results, 2).stdout
    assert "Main contributors" in geocorr_command("explain", results, "static:1").stdout
    assert "Verdict" in geocorr_command("compare", results, "whole", "static").stdout


def test_init_then_check_on_the_real_files(tmp_path):
    files = {
        "centreline": "centreline.geojson",
        "inspection": "ILIDataV2.xlsx",
        "soil": "soils.gpkg",
        "hca": "sites.geojson",
    }
    options = [part for key, name in files.items() for part in (f"--{key}", real(f"real/{name}"))]
    made = geocorr_command("init", *options, cwd=tmp_path)
    path = tmp_path / "project.toml"
    assert made.returncode == 0
    assert 'maop = "1025 psi"' in path.read_text("utf-8")
    checked = geocorr_command("check", path).stdout
    assert '"ILI Wheel Count [ft.]" in ft' in checked
    assert "2,636 assessed, 0 rejected" in checked
    assert geocorr_command("init", *options, cwd=tmp_path).returncode == 1


def test_version_names_the_gis_libraries():
    assert f"geocorr {geocorr.__version__} (GDAL" in geocorr_command("--version").stdout


def test_help_loads_no_heavy_library():
    code = "import sys, geocorr.cli; print({'numpy', 'pandas', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_the_demo_never_replaces_an_edited_file(tmp_path):
    path = geocorr.copy_demo(tmp_path)
    assert path.read_bytes() == (ROOT / "layers" / "project.toml").read_bytes()
    assert geocorr.copy_demo(tmp_path) == path
    path.write_text("# mine")
    with pytest.raises(geocorr.OutputError, match="left as it is"):
        geocorr.copy_demo(tmp_path)


def test_explaining_a_defect_of_a_clean_line():
    with pytest.raises(geocorr.InputError, match="this result has none"):
        geocorr.explain(geocorr.assess(project(defects([]))), 1)
