"""Doubts, checks and fates, from the files to the terminal, the pages and the GeoPackage."""

import json
import logging
import tomllib

import numpy as np
import pandas as pd
import pytest

import geocorr
from geocorr import InputError, ProjectError

from helpers import (
    AWKWARD_NAMES,
    PIPELINE,
    defects,
    geocorr_command,
    project,
    project_on_disk,
    real,
    straight,
)

QUICK = {"segmentation": {"methods": "static"}}
IN_DOUBT = defects([100, 900, 1500], kind=["Metal loss", "K7", "K7"])


def test_doubts_stay_rare(demo, real_result):
    assert demo.doubts.empty
    assert real_result.doubts["fix"].item().startswith("confirmed.overhang = false")


def test_every_row_of_every_sheet_of_the_real_workbook_has_a_fate(real_result):
    fates = real_result.layers["row_fates"]
    path = geocorr.load_project(real("real/project.toml")).inspection[0].path
    sheets = pd.read_excel(path, sheet_name=None, header=None, engine="calamine")
    for name, rows in sheets.items():
        assert fates["n_rows"][fates["file"].str.endswith(f'"{name}"')].sum() == len(rows)


def test_strict_stops_until_the_doubts_line_is_pasted(tmp_path):
    path = project_on_disk(tmp_path, IN_DOUBT)
    for command in ("check", "run"):
        stopped = geocorr_command(command, path, "--strict")
        assert stopped.returncode == 3
        assert '  labels = { "K7" = "corrosion" }' in stopped.stderr
    assert not (tmp_path / "results").exists()

    lenient = geocorr_command("run", path, "--only", "summary")
    assert lenient.returncode == 0
    assert lenient.stdout.strip().startswith("Doubts")
    (doubt,) = json.loads((tmp_path / "results" / "summary.json").read_text("utf-8"))["doubts"]
    assert (doubt["file"], doubt["n_defects"]) == ("run.csv", 2)
    path.write_text(path.read_text("utf-8") + doubt["fix"], "utf-8")
    assert geocorr_command("run", path, "--only", "summary", "--strict").returncode == 0


def test_strict_stops_a_network_run_before_it_writes(tmp_path):
    paths = [project_on_disk(tmp_path / "a"), project_on_disk(tmp_path / "b", IN_DOUBT)]
    assert geocorr_command("run", *paths, "--strict", "-o", tmp_path / "out").returncode == 3
    assert not (tmp_path / "out").exists()
    lenient = geocorr_command(
        "run", *paths, "-o", tmp_path / "out", "--only", "gpkg", "--workers", 1
    )
    assert lenient.stdout.split("which their reports list")[1].split()[0] == "b"


def test_doubts_come_first_on_both_pages_and_users_text_stays_text(tmp_path, visit):
    labels = [f"Zork {name}" for name in AWKWARD_NAMES[:3]]
    result = geocorr.assess(project(defects([100, 900, 1500], kind=labels), **QUICK))
    result.write(tmp_path)
    stored = geocorr.read_result(tmp_path)
    assert stored.doubts.to_dict("records") == result.doubts.to_dict("records")
    assert result.warnings[0].endswith(result.doubts["fix"][0])
    for name, later in (("report.html", "h2:not(#doubts *)"), ("map.html", "#filters")):
        page = visit(tmp_path / name)
        box = page.locator("#doubts")
        assert list(tomllib.loads(box.locator("pre").inner_text())["labels"]) == labels
        assert box.bounding_box()["y"] < page.locator(later).first.bounding_box()["y"]


def test_a_run_that_assesses_nothing_has_no_pf_of_zero():
    rows = pd.DataFrame({"distance_m": np.arange(0, 2001, 12), "kind": "Weld"})
    result = geocorr.assess(project(rows.assign(depth_pct=None, length_mm=None), **QUICK))
    assert result.segments("static")["pf"].isna().all()
    assert "no metal loss" in result.doubts["question"].item()


def test_a_dig_has_the_vendors_joint_number():
    rows = defects([100, 900, 905], [70, 15, 15], 150, joint=["1040", "5330a", "5330a"])
    result = geocorr.assess(project(rows, **QUICK))
    assert list(result.defects["joint_name"]) == ["1040", "5330a", "5330a"]
    assert list(result.layers["digs"]["joint_name"]) == ["1040"]


def test_one_listing_given_as_two_runs_shows_no_growth_so_it_counts_once():
    rows = defects([100, 900, 1500], [20, 30, 40])
    runs = [{"data": rows, "date": date} for date in ("2015-01-01", "2020-01-01")]
    twice = geocorr.assess(project(rows, **QUICK) | {"inspection": runs})
    assert "identical" in twice.doubts["question"].item()
    assert "defect_matches" not in twice.layers


def test_one_error_asks_about_every_file():
    listing = pd.DataFrame({"Distance": [5], "Depth": [3], "Length": [20]})
    tables = {"soil": {"data": pd.DataFrame({"From": [0], "To": [2], "Soil": "clay"})}}
    repairs = {"repairs": {"data": pd.DataFrame({"from_m": [1], "to_m": [2]})}}
    with pytest.raises(InputError) as error:
        geocorr.check(project(listing, inspection=repairs, **tables))
    for asked in ('"Distance" has no', '"Depth" has no', '"Length" has no', '"From" has', "along"):
        assert asked in str(error.value)


def test_ranges_may_give_their_units_twice(tmp_path):
    (tmp_path / "soil.csv").write_text("From (m),To (m),Soil\nm,m,\n0,700,clay\n700,2000,sand\n")
    result = geocorr.assess(project(defects([5]), soil={"path": tmp_path / "soil.csv"}, **QUICK))
    assert list(result.layers["soil_ranges"]["to_m"]) == pytest.approx([700, 2000])


def test_an_hca_off_the_line_is_counted_and_doubted():
    ranges = pd.DataFrame({"from_m": [100, 9000], "to_m": [200, 9100]})
    result = geocorr.assess(project(defects([5]), hca=[{"data": ranges}], **QUICK))
    assert "HCA in row 2" in result.doubts["question"].item()
    fates = result.layers["row_fates"].query("file == 'the hca data'")
    assert dict(fates[["fate", "n_rows"]].to_numpy()) == {"used": 1, "no length on the line": 1}


def test_a_profile_holds_answers_and_the_project_overrides_it(tmp_path):
    rows = pd.DataFrame({"Qq": [100], "Depth": [30], "Length": [2]})
    path = project_on_disk(tmp_path, rows, 'profile = "vendor.toml"\nunits = { length = "in" }')
    profile = (
        'columns = { distance = "Qq" }\nunits = { distance = "ft", depth = "%", length = "m" }'
    )
    (tmp_path / "vendor.toml").write_text(profile)
    result = geocorr.assess(path)
    assert list(result.defects.loc[0, ["chainage_m", "length_mm"]]) == pytest.approx([30.48, 50.8])


@pytest.mark.parametrize(
    ("text", "message"),
    [(None, "cannot read the profile"), ("units = ", "cannot be used"), ("offset = 3", "offset")],
)
def test_a_faulty_profile_is_refused(tmp_path, text, message):
    path = project_on_disk(tmp_path, extra='profile = "vendor.toml"')
    if text:
        (tmp_path / "vendor.toml").write_text(text)
    with pytest.raises(ProjectError, match=message):
        geocorr.load_project(path)


def started(folder, rows, **options):
    straight().to_file(folder / "line.gpkg")
    rows.to_csv(folder / "run.csv", index=False)
    files = {"centreline": folder / "line.gpkg", "inspection": [folder / "run.csv"]}
    return geocorr.init_project(folder / "project.toml", **files, **PIPELINE, **options)


def test_init_writes_what_the_listing_proves_and_starts_a_profile(tmp_path):
    welds = pd.DataFrame({"Distance": 40 * np.arange(30), "kind": "Weld"})
    loss = pd.DataFrame({"Distance": [1010], "kind": "ML", "depth_pct": 30, "length_mm": 20})
    path = started(tmp_path, pd.concat([welds, loss]), profile=tmp_path / "vendor.toml")
    kept = tomllib.loads((tmp_path / "vendor.toml").read_text("utf-8"))
    assert kept == {"units": {"distance": "ft"}}
    assert geocorr.load_project(path).inspection[0].units == {"distance": "ft"}


def test_init_asks_everything_and_leaves_guesses_as_comments(tmp_path, caplog):
    rows = pd.DataFrame({"Distance": [5], "Depth": [30], "Length": [20], "Type": "K7"})
    with caplog.at_level(logging.WARNING, "geocorr"):
        path = started(tmp_path, rows)
    assert all(asked in caplog.text for asked in ('"Distance" has no', '"Length" has no', '"K7"'))
    assert not geocorr.load_project(path).inspection[0].units
    text = path.read_text("utf-8").replace("# units", "units").replace("# labels", "labels")
    path.write_text(text, "utf-8")
    assert "doubt" not in set(geocorr.check(path)["item"])
