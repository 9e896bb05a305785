import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from scipy import stats

import geocorr
from geocorr._core.notes import Notes
from geocorr.screening import external, internal, store
from geocorr.screening.analogues import Trend
from geocorr.screening.steps.ranking import screen_line
from geocorr.screening.strength import flaw_hazard, groove_burst
from geocorr.synthetic.fleet import fleet

from helpers import (
    AWKWARD_NAMES,
    PIPELINE,
    ROOT,
    WHOLE_LINE,
    defects,
    flaws,
    geocorr_command,
    layer,
    project,
    real,
    straight,
)
from small_survey import small_survey

OLD = PIPELINE | {"installed": 2000}
UNCUT = {"methods": "whole"}


def screened(library=None, pipeline=OLD, **tables):
    tables["screening"] = {"year": 2020} | tables.get("screening", {})
    return geocorr.screen(
        {"pipeline": pipeline, "centreline": {"data": straight()}, **tables}, library=library
    )


def library_of(folder, depths, **columns):
    rows = {
        "name": [f"L{n}" for n in range(len(depths))],
        "age_years": 10,
        "diameter_mm": 273.1,
        "wall_mm": 6.35,
    }
    flawed = {"depth_mm_2": depths, "flaws_per_km_2": 4 * np.array(depths)}
    geocorr.Library(folder / "library.gpkg").add(pd.DataFrame(rows | flawed | columns))
    return folder / "library.gpkg"


def test_reference_burst_pressures_and_floors():
    found = groove_burst(flaws([0, 0.2, 0.5, 0.75], 1, [1e4, 20, 50, 100]))
    assert found == pytest.approx([21.627, 18.796, 11.699, 5.811], abs=1e-3)
    assert flaw_hazard(np.array(20.0), 0.2, [0, 10], 0) == pytest.approx(
        [2.87e-7, 6.23e-3], rel=0.01
    )


def test_norsok_is_continuous_in_ph_and_linear_between_temperatures():
    celsius, co2 = np.array([5.0, 15, 20, 40, 60, 80, 90, 120, 150]), np.full(9, 2.0)
    rates = np.array([internal.norsok(celsius, co2, ph, 30) for ph in np.linspace(3.5, 6.5, 3001)])
    assert np.abs(np.diff(rates, axis=0) / rates[0]).max() < 0.02
    assert internal.norsok(np.array([50.0]), co2[:1], 3.5, 30) == pytest.approx(
        rates[0, 3:5].mean()
    )


def test_a_known_weibull_is_recovered():
    times = 25 * np.random.default_rng(0).weibull(2.5, 2000)
    trend = Trend.of(
        pd.Series(range(2000)), pd.Series(np.full(2000, 12.0)), pd.Series(12 / times), 20
    )
    shape, scale = trend.weibull
    # The times are those to reach the mean depth at age 20, and so are all scaled by that depth.
    assert (shape, scale / (20 * np.mean(1 / times))) == pytest.approx((2.5, 25), rel=0.04)


def test_the_default_pit_law_is_the_fit_to_the_dug_pits():
    pits = pd.read_csv(real("reference/soil_pits.csv"))
    texture = (
        pits["Class"]
        .map({"C": "clay", "CL": "clay_loam", "SCL": "sandy_clay_loam"})
        .fillna("other")
    )
    law = external.PitLaw.fitted(
        texture.to_numpy(object), pits["Time"].to_numpy(), pits["MaxPitDepth"].to_numpy()
    )
    assert law.k == pytest.approx(external.DEFAULT_LAW.k, abs=1e-4)
    assert law.power == pytest.approx(external.DEFAULT_LAW.power, abs=1e-4)


def test_leaving_one_line_out_ranks_the_fleet(tmp_path, monkeypatch):
    lines = fleet(60, np.random.default_rng(1))
    path = tmp_path / "library.gpkg"
    geocorr.Library(path).add(lines)
    records, by_soil = store.load(path)

    def estimated_loss(line):
        others = records[records["name"] != line.name]
        monkeypatch.setattr(store, "load", lambda _: (others, by_soil))
        operation = {
            "temperature": [f"{line.temperature_c_low} C", f"{line.temperature_c_high} C"],
            "ph": [line.ph_low, line.ph_high],
        }
        settings = {"library": path, "criteria": list(operation), "year": 2000 + line.age_years}
        survey = small_survey(pipeline=OLD, operation=operation, screening=settings)
        return 6.35 - screen_line(survey, Notes())["segments_screening"]["remaining_wall_mm"][0]

    estimates = [estimated_loss(line) for line in lines.itertuples()]
    deepest = lines.filter(like="depth_mm").max(axis=1)
    assert stats.spearmanr(estimates, deepest).statistic >= 0.7


@pytest.mark.parametrize(
    ("depths", "columns", "message", "wall"),
    [
        (
            [1, 2, 3],
            {"diameter_mm": 400},
            "Relax diameter, and 3 would",
            6.35 - 0.3288 * 20**0.5634,
        ),
        ([1], {}, "rests on very little", 4.35),
        ([1, 1, 1], {}, "straight line", 4.35),
        ([0, 0, 0], {}, "no flaws at all", 6.35),
    ],
)
def test_awkward_matches_have_a_stated_fallback(tmp_path, depths, columns, message, wall):
    result = screened(library_of(tmp_path, depths, **columns))
    segments = result.segments("screening")
    assert result.layers["notes"]["text"].str.contains(message).any()
    assert (
        segments[["pf", "pf_per_km", "pf_per_flaw", "rank", "basis", "burst_mpa"]]
        .notna()
        .all(axis=None)
    )
    assert segments["remaining_wall_mm"][0] == pytest.approx(wall)
    assert len(result.write(tmp_path / "out")) == 5


def test_corrosion_models_follow_the_soil_and_the_profile():
    soil = {
        "data": pd.DataFrame(
            {"from_m": [0, 1000], "to_m": [1000, 2000], "soil": ["Sandy clay loam", "Heavy clay"]}
        )
    }
    assert list(screened(soil=soil).segments("screening")["rank"]) == [2, 1]
    operation = {
        "pressure": "10 bar",
        "co2": "10 %",
        "temperature": ["104 F", "20 C"],
        "inhibition": 0.9,
    }
    found = screened(soil=soil, operation=operation).segments("screening")
    assert found["internal_loss_mm"][0] == pytest.approx(2.185 * 0.1 * 20, rel=0.03)
    assert list(found["rank"]) == [1, 2]
    assert "de Waard" in found["basis"][0]


def test_adding_a_result_twice_changes_nothing(tmp_path, validate_gpkg):
    rows = defects([1, 2, 1500], [20, 40, 50], width_mm=[10, 25, 100])
    soil = {"data": pd.DataFrame({"from_m": [0, 500], "to_m": [500, 2000], "soil": ["a", "b"]})}
    result = geocorr.assess(
        project(
            rows,
            pipeline=OLD,
            inspection=WHOLE_LINE | {"date": "2015-06-01"},
            soil=soil,
            operation={"temperature": "86 F"},
            segmentation=UNCUT,
        )
    )
    library = geocorr.Library(tmp_path / "library.gpkg")
    assert library.add(result) == 1
    before = library.path.read_bytes()
    assert library.add(result.write(tmp_path, only="gpkg")[0]) == 0
    assert library.path.read_bytes() == before
    record = library.records().iloc[0]
    assert list(
        record[["age_years", "flaws_per_km_1", "depth_mm_1", "flaws_per_km_3", "temperature_c_low"]]
    ) == pytest.approx([15, 1, 1.905, 0.5, 30])
    assert list(pyogrio.read_dataframe(library.path, layer="soil_records")["flaws_per_km_1"]) == [
        4,
        0,
    ]
    validate_gpkg(library.path)
    assert (library.remove("Pipeline"), len(library.records())) == (1, 0)


def test_a_conflict_adds_nothing_and_another_file_is_never_touched(tmp_path):
    path = library_of(tmp_path, [1, 2])
    with pytest.raises(geocorr.InputError, match="--replace"):
        library_of(tmp_path, [3, 5], name=["New", "L1"])
    assert list(geocorr.Library(path).records()["name"]) == ["L0", "L1"]
    straight().to_file(tmp_path / "mine.gpkg")
    with pytest.raises(geocorr.InputError, match="not a geocorr library"):
        geocorr.Library(tmp_path / "mine.gpkg").add(geocorr.Library(path).records())


def test_adds_at_once_all_arrive(tmp_path):
    with ThreadPoolExecutor(6) as pool:
        list(
            pool.map(
                lambda n: library_of(tmp_path, np.ones(40), name=[f"{n}-{i}" for i in range(40)]),
                range(6),
            )
        )
    assert len(geocorr.Library(tmp_path / "library.gpkg").records()) == 240


def test_a_killed_add_leaves_the_library_whole(tmp_path):
    path = library_of(tmp_path, [1, 2])
    before = path.read_bytes()
    # The records are long enough that SQLite has begun to change the file when the process dies.
    code = f"""import os, pathlib
from geocorr.screening.store import store
def records():
    yield from (({{"name": str(n) + "x" * 200_000, "age_years": 1.0}}, []) for n in range(40))
    os._exit(9)
store(pathlib.Path({str(path)!r}), records())"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 9
    assert path.read_bytes() != before
    assert len(geocorr.Library(path).records()) == 2
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA integrity_check").fetchone() == ("ok",)


def test_the_example_and_its_pages(tmp_path, visit, validate_gpkg):
    done = geocorr_command("screen", ROOT / "layers" / "uninspected.toml", "-o", tmp_path)
    assert "similar lines" in done.stdout
    validate_gpkg(tmp_path / "result.gpkg")
    worst = geocorr.read_result(tmp_path).segments("screening").query("rank == 1").iloc[0]
    page = visit(tmp_path / "map.html")
    page.locator("tbody tr").first.click()
    assert worst["soil"] in page.inner_text(".leaflet-popup-content")
    assert visit(tmp_path / "report.html").locator("svg").count() == 4
    assert (
        "Synthetic line 30"
        in geocorr_command("library", "list", "-l", ROOT / "layers" / "library.gpkg").stdout
    )


def test_awkward_names_stay_text(tmp_path, visit):
    name = " ".join(AWKWARD_NAMES)
    result = screened(library_of(tmp_path, [1], name=name), OLD | {"name": name})
    result.write(tmp_path, only=["map", "report"])
    assert visit(tmp_path / "map.html").inner_text("h1") == name
    assert visit(tmp_path / "report.html").inner_text("body").count(name) == 2


def test_a_texture_for_a_soil_that_is_not_there_is_pointed_out():
    soil = {"data": layer(shapely.box(-9, -9, 3000, 9), soil=["Sharkey"])}
    result = screened(soil=soil, screening={"textures": {"Sharky": "clay"}})
    assert any('"Sharky"' in text and "Sharkey" in text for text in result.warnings)


def test_a_soil_row_of_another_age_is_refused(tmp_path):
    with pytest.raises(geocorr.InputError, match="same name and age_years"):
        library_of(tmp_path, [1, 2], name="A", soil=[None, "Clay"], age_years=[10, 11])


def test_the_year_given_to_add_serves_only_projects_with_none(tmp_path):
    settings = {"inspection": {"date": "2020-01-01"}, "segmentation": UNCUT}
    results = [
        geocorr.assess(project(defects([1]), pipeline=line, **settings))
        for line in ({"name": "A", "installed": 2000}, {"name": "B"})
    ]
    library = geocorr.Library(tmp_path / "library.gpkg")
    library.add(*results, installed=1970)
    assert list(library.records().sort_values("name")["age_years"]) == [20, 50]
