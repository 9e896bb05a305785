import json

import numpy as np
import pandas as pd
import pytest

from geocorr import InputError
from geocorr.project.pipeline import Pipeline
from geocorr.project.screening import Operation
from geocorr.screening.steps.records import characteristics, record_of_result

from helpers import PIPELINE
from small_survey import placed_defects

SETTINGS = {f"pipeline.{key}": value for key, value in PIPELINE.items()} | {
    "pipeline.installed": 2000,
    "pipeline.section.1.wall": "9 mm",
    "inspection.1.date": "2015-06-01",
    "inspection.2.date": "2010-06-01",
    "operation.pressure": "7 MPa",
}
DEFECTS = placed_defects(
    [1, 2, 3, 4, 600, 700, 800],
    kind=["corrosion"] * 3 + ["manufacturing"] + ["corrosion"] * 3,
    counted=[True, True, False, True, True, True, True],
    width_mm=[2, 25.4, 10, 10, np.nan, 200, 900],
    length_mm=100.0,
    depth_pct=[20, 40, 90, 90, 50, 10, 30],
    wall_mm=10.0,
).assign(soil=["Clay"] * 4 + ["Sand"] * 3)


def layers(defects=DEFECTS, settings=None, inspected_m=1000):
    """A result of 3 km, inspected for 250 m in clay and 750 m in sand, and not in its peat."""
    given = {key: value for key, value in (SETTINGS | (settings or {})).items() if value}
    line = {"name": "North", "from_m": 0.0, "length_m": 3000, "inspected_m": inspected_m}
    soils = [("Clay", 0, 250), ("Sand", 250, 700), ("Sand", 700, 2000), ("Peat", 2000, 3000)]
    return {
        "centreline": pd.DataFrame([line]),
        "defects": defects,
        "inspected": pd.DataFrame({"from_m": [0], "to_m": [1000]}),
        "soil_ranges": pd.DataFrame(soils, columns=["soil", "from_m", "to_m"]),
        "provenance": pd.DataFrame({"key": list(given), "value": map(json.dumps, given.values())}),
    }


def by_size(row, quantity):
    return pytest.approx([row[f"{quantity}_{size}"] for size in (1, 2, 3, 4)], nan_ok=True)


def test_a_line_is_described_by_its_median_pipe_and_its_operation():
    pipe = placed_defects([1, 2, 3], wall_mm=[5, 6, 20], smys_mpa=300.0, smts_mpa=600.0)
    operation = Operation(
        design_pressure="12 MPa",
        pressure_sd="1 MPa",
        temperature=["60 C", "20 C"],
        ph=5,
        oxygen_ppb=[1, 2],
        water_pct=[3, 4],
    )
    line = characteristics(Pipeline(**PIPELINE, name="North"), operation, 2500, pipe)
    assert pd.Series(line).dropna().to_dict() == {
        "name": "North", "diameter_mm": 273.1, "wall_mm": 6, "smts_mpa": 600, "length_km": 2.5,
        "hardening": pytest.approx(0.0866**0.5 - 0.0319),
        "design_pressure_mpa": 12, "pressure_mpa": 10.34, "pressure_sd_mpa": 1,
        "temperature_c_low": 20, "temperature_c_high": 60, "ph_low": 5, "ph_high": 5,
        "oxygen_ppb_low": 1, "oxygen_ppb_high": 2, "water_pct_low": 3, "water_pct_high": 4,
    }  # fmt: skip
    assert np.isnan(line["velocity_m_s_low"])


def test_counted_corrosion_is_classed_by_width_or_else_by_length():
    line, _ = record_of_result(layers(), None)
    assert by_size(line, "flaws_per_km") == [2, 0, 1, 2]
    assert by_size(line, "depth_mm") == [3, np.nan, 5, 2]
    assert (line["age_years"], line["length_km"], line["wall_mm"]) == (15, 3, 10)
    assert (line["pressure_mpa"], line["design_pressure_mpa"]) == (7, 10.34)


def test_each_inspected_soil_has_its_own_flaws():
    _, (clay, sand) = record_of_result(layers(), None)
    assert (clay["soil"], clay["inspected_km"], sand["inspected_km"]) == ("Clay", 0.25, 0.75)
    assert by_size(clay, "flaws_per_km") == [8, 0, 0, 0]
    assert by_size(sand, "flaws_per_km") == [0, 0, 4 / 3, 8 / 3]


def test_a_clean_line_takes_its_pipe_from_the_project():
    line, _ = record_of_result(layers(DEFECTS[:0]), None)
    assert (line["wall_mm"], line["flaws_per_km_1"]) == (6.35, 0)


@pytest.mark.parametrize(("in_project", "age"), [(2014, 1), (None, 25)])
def test_the_projects_year_goes_before_the_one_given(in_project, age):
    line, _ = record_of_result(layers(settings={"pipeline.installed": in_project}), 1990)
    assert line["age_years"] == age


@pytest.mark.parametrize(
    "settings",
    [
        {"pipeline.installed": None},
        {"pipeline.installed": 2015},
        {"inspection.1.date": None, "inspection.2.date": None, "inspection.1.path": "run.csv"},
    ],
)
def test_a_line_of_unknown_age_is_refused(settings):
    with pytest.raises(InputError, match="at its inspection is not known"):
        record_of_result(layers(settings=settings), None)


def test_a_line_that_was_not_inspected_is_refused():
    screened = {"centreline": layers()["centreline"]}
    for result in (screened, layers(inspected_m=0)):
        with pytest.raises(InputError, match='"North" was not inspected'):
            record_of_result(result, None)
