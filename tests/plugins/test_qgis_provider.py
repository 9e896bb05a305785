import os
import runpy
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import geocorr

from helpers import PIPELINE, ROOT, project_on_disk, real

COMMAND = Path(sys.executable).with_name("geocorr")


@pytest.fixture
def environment(qgis_python, tmp_path):
    """A home in which the built zip file is installed as a plugin, and switched on."""
    profile = tmp_path / "home/.local/share/QGIS/QGIS3/profiles/default"
    built = runpy.run_path(str(ROOT / "plugins/qgis/build.py"))["build"](tmp_path)
    zipfile.ZipFile(built).extractall(profile / "python/plugins")
    (profile / "QGIS").mkdir()
    (profile / "QGIS/QGIS3.ini").write_text("[PythonPlugins]\ngeocorr_processing=true\n")
    return {
        "HOME": str(tmp_path / "home"),
        "PATH": os.defpath,
        "LANG": "C.UTF-8",
        "QT_QPA_PLATFORM": "offscreen",
        "GEOCORR_COMMAND": str(COMMAND),
        "PLUGINS": str(profile / "python/plugins"),
    }


def process(environment, tool, *pairs, **values):
    program = shutil.which("qgis_process.bin") or shutil.which("qgis_process")
    arguments = [f"{key}={value}" for key, value in (*pairs, *values.items())]
    command = [program, "run", f"geocorr:{tool}", "--", *arguments]
    done = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8")
    return done.returncode, done.stdout + done.stderr


def test_the_dialog_gives_the_command_lines_tables_for_the_real_project(environment, tmp_path):
    folder = real("real/project.toml").parent
    status, log = process(
        environment, "assess", CENTRELINE=folder / "centreline.geojson",
        LISTING=folder / "ILIDataV2.xlsx", SHEET="2022", DATE="2022-02-23", OFFSET="13.5 km",
        NAME="Composite test line", DIAMETER="24 in", MAOP="1025 psi", GRADE="X65",
        SOIL=folder / "soils.gpkg", SOIL_FIELD="muname", HCA=folder / "water.geojson",
        SITES=folder / "sites.geojson", BUFFER="200 m", OUTPUT=tmp_path / "out",
    )  # fmt: skip
    assert status == 0, log
    assert "Does the sleeve or wrap cover these defects?" in log
    assert "100 - done" in log

    tables = tomllib.loads((folder / "project.toml").read_text("utf-8"))
    for source in (tables["centreline"], tables["soil"], *tables["inspection"], *tables["hca"]):
        source["path"] = str(folder / source["path"])
    for area in tables["hca"]:
        area["name"] = area["name"].lower()  # QGIS names a layer after its file
    expected = geocorr.assess(tables).layers
    found = geocorr.read_result(tmp_path / "out" / "results").layers
    assert list(found) == list(expected)
    for name in expected.keys() - {"provenance"}:
        pd.testing.assert_frame_equal(found[name], expected[name], check_dtype=False, obj=name)


def test_a_filtered_layer_is_copied_so_that_the_project_file_repeats_the_run(environment, tmp_path):
    folder = project_on_disk(tmp_path / "files").parent
    pd.DataFrame({"from_m": [0, 800], "to_m": [800, 2000], "type": ['a "b"', "高雄"]}).to_csv(
        folder / "c.csv", index=False
    )
    pipe = {key.upper(): value for key, value in PIPELINE.items()}
    status, log = process(
        environment, "check", **pipe, CENTRELINE=folder / "line.gpkg", LISTING=folder / "run.csv",
        FACTOR=f"{folder / 'c.csv'}|subset=from_m = '800'", FACTOR_FIELDS="type", NAME='x" \\ 高雄',
        OUTPUT=tmp_path / "out",
    )  # fmt: skip
    assert status == 0, log
    assert "3 assessed" in log
    result = geocorr.assess(tmp_path / "out" / "project.toml")
    assert result.defects["type"].fillna("").tolist() == ["", "高雄", "高雄"]
    assert result.summary()["name"] == 'x" \\ 高雄'


def test_a_missing_command_and_a_bad_file_each_say_what_to_do(environment, tmp_path):
    path = project_on_disk(tmp_path / "files")
    path.with_name("run.csv").unlink()
    status, log = process(environment, "assess", PROJECT=path, OUTPUT=tmp_path)
    assert status
    assert "run.csv does not exist" in log
    del environment["GEOCORR_COMMAND"]
    status, log = process(environment, "assess", PROJECT=path, OUTPUT=tmp_path)
    assert status
    assert "pipx install" in log


IN_QGIS = """
import os, sys
sys.path += [os.environ["PLUGINS"], "/usr/share/qgis/python/plugins"]
from qgis.core import *
application = QgsApplication([], False)
application.initQgis()
import geocorr_processing
plugin = geocorr_processing.classFactory(None)
plugin.initProcessing()
project = QgsProject.instance()

class Cancelling(QgsProcessingFeedback):
    def pushConsoleInfo(self, text):
        self.cancel()

def run(tool, values, feedback=QgsProcessingFeedback()):
    context = QgsProcessingContext()
    context.setProject(project)
    algorithm = application.processingRegistry().createAlgorithmById(f"geocorr:{tool}")
    algorithm.run(values, context, feedback)
    root = project.layerTreeRoot()
    shown = [layer.name() for layer in root.checkedLayers() if layer.isValid()]
    print(os.path.exists("results/result.gpkg"), len(root.children()), shown[:1], flush=True)

values = {"PROJECT": "project.toml", "OUTPUT": "."}
run("assess", values, Cancelling())
run("assess", values | {"OPEN": False})
run("open", {"RESULT": "results/result.gpkg"})
(digs,) = project.mapLayersByName("Digs")
digs.setRenderer(QgsNullSymbolRenderer())
run("assess", values | {"PROJECT": "missing.toml"})
with open("run.csv", "a") as listing:
    listing.write("1700,85,50\\n")
n_before = digs.featureCount()
run("assess", values)
(worst,) = project.mapLayersByName("Worst segments")
print(digs.renderer().type(), digs.featureCount() - n_before, bool(worst.subsetString()))
print(digs.attributeAlias(1), worst.labelsEnabled(), worst.renderer().type(), flush=True)
os._exit(0)
"""


def test_cancelling_opening_and_running_again_while_the_result_is_open(
    environment, qgis_python, tmp_path
):
    folder = project_on_disk(tmp_path / "files").parent
    printed = subprocess.check_output(
        [qgis_python, "-c", IN_QGIS], cwd=folder, env=environment, text=True
    )
    assert printed.splitlines() == [
        "False 0 []",
        "True 0 []",
        *["True 1 ['Digs']"] * 3,
        "nullSymbol 1 True",
        "Dig ID True RuleRenderer",
    ]
    assert not list(folder.glob("results/result_*"))
