import subprocess
import sys
from pathlib import Path

import pyogrio
import pytest
from pydantic import ValidationError

from geocorr._core.fields import Settings
from geocorr.project.segmentation import Segmentation
from geocorr.segmentation.fixed import StaticOptions, whole
from geocorr.segmentation.method import Method
from geocorr.segmentation.registry import METHODS, every_option

from helpers import defects, project_on_disk

NEW_METHOD = """
[segmentation]
methods = ["whole", "static", "around_deepest"]
deepest_margin = "0.04 km"
"""


def test_a_method_in_one_module_reaches_the_terminal_the_pages_and_a_network_run(tmp_path):
    project_on_disk(tmp_path / "a", defects([100, 900, 1500], [20, 60, 30]), NEW_METHOD)
    project_on_disk(tmp_path / "b", defects([300, 1200, 1400], [25, 65, 20]), NEW_METHOD)
    commands = [
        "run a/project.toml -o line",
        "explain line/result.gpkg around_deepest:2",
        "run a/project.toml b/project.toml -o network --workers 1 --only gpkg",
    ]
    script = Path(__file__).with_name("with_new_method.py")
    done = subprocess.run(
        [sys.executable, script, *commands], cwd=tmp_path, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stderr
    terminal, explanation, *_ = done.stdout.split("\f")

    assert "around_deepest:2" in terminal
    assert "Segment around_deepest:2" in explanation
    assert "80 m long" in explanation
    for page in ("map.html", "report.html"):
        assert "Around the deepest" in (tmp_path / "line" / page).read_text("utf-8")

    network = tmp_path / "network" / "network.gpkg"
    segments = pyogrio.read_dataframe(network, layer="segments_around_deepest")
    assert sorted(segments["from_m"]) == pytest.approx([0, 0, 860, 940, 1160, 1240], abs=0.01)
    # Its priority is the highest, so the ranking uses it: 40 m either side of each deepest defect.
    lines = pyogrio.read_dataframe(network, layer="lines")
    assert list(lines["above_target_m"]) == pytest.approx([80, 80], abs=0.01)


def test_the_table_holds_every_methods_keys_in_a_fixed_order():
    released = [
        ("methods", ("whole", "soil", "static", "changepoint")),
        ("static_length", 1000),
        ("min_defects", 30),
        ("signals", ("depth", "length", "width")),
        ("sensitivity", 1),
        ("risk_length", 25),
        ("crops_penalty", None),
        ("crops_changes", None),
        ("breaks", None),
        ("break_layer", None),
        ("valves", None),
    ]
    assert [entry for entry in Segmentation() if entry[0] in dict(released)] == released


@pytest.mark.parametrize("name", METHODS)
def test_the_table_serves_as_any_methods_options(name):
    assert isinstance(Segmentation(), METHODS[name].options)


def test_a_methods_own_checks_hold_in_the_table():
    with pytest.raises(ValidationError, match="give crops_penalty or crops_changes, not both"):
        Segmentation(crops_penalty=5, crops_changes=2)


def test_a_new_method_may_use_another_methods_options(monkeypatch):
    monkeypatch.setitem(METHODS, "new", Method(whole, "New", "layout", options=StaticOptions))
    assert every_option()().static_length == 1000


def test_two_methods_may_not_each_declare_one_key(monkeypatch):
    class Rival(Settings):
        min_defects: int = 5

    monkeypatch.setitem(METHODS, "new", Method(whole, "New", "sizes", options=Rival))
    with pytest.raises(TypeError, match="Rival and SizeOptions both declare min_defects"):
        every_option()
