"""What a project in US units is told as it is read, and the figures that it is shown."""

import re
import tomllib

import numpy as np
import pandas as pd
import pytest
import shapely
import us_line
from us_line import PIPE, metric_in, us_defects

import geocorr
from geocorr._core.stationing import Stationing
from geocorr.export.qgis.symbology import Look, segment_rules
from geocorr.report.html.assessment import report_page
from geocorr.report.meaning import failure_rate_table
from geocorr.report.tables import segment_table

from helpers import defects, layer, project, straight

FEW = [300, 2000, 5000]


def us_project(listing, line=None, *, pipeline=None, **more):
    return project(listing, line, pipeline=PIPE | (pipeline or {}), **more)


def said_of(settings):
    try:
        return list(geocorr.check(settings)["reading"])
    except geocorr.GeocorrError as error:
        return [str(error)]


def in_two_parts(gap):
    return layer(*shapely.linestrings([[(0, 0), (900, 0)], [(900 + gap, 0), (2000, 0)]]))


def with_a_stray():
    feet = np.arange(100.0, 6100, 100)
    feet[30] = 150
    return feet


# 304.8 m is 1,000 ft and the line's 2,000 m are 6,562 ft.
CASES = {
    "from station 0+00 to 65+62": us_project(us_defects([300, 9000, 13000])),
    "gaps over max_gap (49.2 ft): 1,000 ft from": us_project(us_defects(FEW), in_two_parts(304.8)),
    "1 gap of up to 10.0 ft bridged": us_project(us_defects(FEW), in_two_parts(3.048)),
    "taken to be 39.4 ft long": us_project(us_defects(FEW)),
    "reading of 150.0 ft in row": us_project(us_defects(with_a_stray())),
    "The listing gives 1,440 psi and the project 1,500 psi": us_project(
        us_defects(FEW, maop_psi=1440)
    ),
    "MAOP of 4,000 psi, the diameter of 10.75 in and the wall of 0.25 in": us_project(
        us_defects(FEW), pipeline={"maop": "4000 psi"}
    ),
    "diameter of 10 in a nominal size": us_project(us_defects(FEW), pipeline={"diameter": "10 in"}),
    "maop_at, at station 100+00, lies off the line": us_project(
        us_defects(FEW), pipeline={"product": "liquid", "maop_at": "10000 ft"}
    ),
    "Static head at 53.00 lb/ft3": us_project(
        us_defects(FEW, elevation_ft=[0, 300, 100]),
        pipeline={"product": "liquid", "density": "53 lb/ft3"},
    ),
    "gives no soil for 5,562 ft": us_project(
        us_defects(FEW), soil={"data": layer(shapely.box(0, -9, 304.8, 9), soil=["Clay"])}
    ),
    "residual median": us_line.assessment(),
}


@pytest.mark.parametrize("expected", CASES)
def test_reading_speaks_in_us_units(expected):
    said = said_of(CASES[expected])
    assert any(expected in text for text in said), said
    assert metric_in(said) == []


def test_a_metric_listing_is_quoted_in_its_own_unit():
    said = said_of(us_project(defects(with_a_stray() / 4)))
    assert any("reading of 37.5 m in row" in text for text in said)


def test_a_metric_project_after_a_us_one_is_metric():
    with pytest.raises(geocorr.GeocorrError, match="6,562 ft long"):
        geocorr.check(us_project(us_defects([300, 9000, 13000])))
    assert any("12 m long" in text for text in said_of(project(defects([100, 900]))))


def offered(key, settings):
    [line, *_] = re.findall(rf"\b{key} = .*", "\n".join(said_of(settings)))
    return tomllib.loads(line)[key]


@pytest.mark.parametrize(
    ("key", "listing", "pipeline"),
    [
        ("maop", us_defects(FEW, maop_psi=1440), {}),
        ("diameter", us_defects(FEW), {"diameter": "10 in"}),
        ("density", us_defects(FEW, elevation_ft=[0, 900, 100]), {"product": "liquid"}),
    ],
)
def test_a_fix_means_the_same_in_either_system(key, listing, pipeline):
    values = []
    for units in ("us", "metric"):
        fix = offered(key, us_project(listing, pipeline=pipeline, output={"units": units}))
        assert bool(metric_in([fix])) == (units == "metric")
        mended = geocorr.load_project(us_project(listing, pipeline=pipeline | {key: fix}))
        values.append(getattr(mended.pipeline, key))
    assert values[0] == pytest.approx(values[1], rel=1e-4)


def test_the_offered_gap_in_feet_joins_the_line():
    settings = us_project(us_defects(FEW), in_two_parts(40))
    settings["centreline"]["max_gap"] = gap = offered("max_gap", settings)
    assert gap.endswith(" ft")
    assert any("1 gap of up to 131.2 ft bridged" in text for text in said_of(settings))


@pytest.mark.parametrize(("unit", "written"), [("ft", "100000 ft"), ("usft", "99999.8 ft")])
def test_an_offered_place_counts_the_lines_own_feet(unit, written):
    stationing = Stationing(np.array([0, 50_000.0]), unit=unit, origin="measures")
    assert stationing.as_setting(30_480, us=True) == written


@pytest.fixture(scope="module")
def result():
    listing = us_defects(FEW, depth=[30, 62, 40], length=[2, 4, 2])
    forecast = {"target": 1e-2, "rate": "10 mil/year"}
    return geocorr.assess(us_project(listing, straight(), forecast=forecast))


def test_explain_works_in_inches_and_psi(result):
    text = geocorr.explain(result, 2)
    assert "D = 10.75, t = 0.25, x = 0.62, L = 4," in text
    assert "MAOP = 1500" in text
    assert metric_in([text]) == []


@pytest.mark.parametrize("model", ["modified_b31g", "netto"])
def test_the_formula_with_its_us_numbers_gives_the_burst_pressure(model):
    settings = us_project(us_defects(FEW, depth=62, length=4), reliability={"model": model})
    text = geocorr.explain(geocorr.assess(settings), 2)
    burst = float(re.search(r"P = ([\d,]+) psi", text)[1].replace(",", ""))
    maop, safe = map(float, re.search(r"ERF = .* = ([\d.]+) / ([\d.]+) =", text).groups())
    assert (maop, safe) == pytest.approx((1500, 0.72 * burst), rel=1e-3)
    [formula] = re.findall(r"^  P = (.*\*.*)$", text, re.MULTILINE)
    python = formula.translate(str.maketrans({"[": "(", "]": ")", "^": "**"}))
    python = re.sub(r"(?<=[\d)]) (?=[(\d])", " * ", python)
    assert eval(python, {"sqrt": np.sqrt}) == pytest.approx(burst, rel=1e-3)
    assert metric_in([text]) == []


def test_the_target_is_the_same_limit_per_mile(result):
    # 1 - 0.99 ** 1.609344 = 0.01604
    assert "<strong>0.016</strong>target Pf per mile" in report_page(result.layers)
    assert "against a target of 0.016" in geocorr.explain(result, "static:1")
    at_target = result.segments("static").head(1).assign(pf_per_km=1e-2)
    table = segment_table(result.layers, at_target)
    assert (table.headers[1], table.rows[0][1]) == ("Pf per mile", "0.016")


def test_a_legend_per_mile_picks_rows_by_the_stored_pf_per_km(result):
    conditions = {rule.label: rule.condition for rule in segment_rules(Look.of(result.layers))}
    assert (
        conditions["Pf per mile 1.6e-3 to 1.6e-2"] == '"pf_per_km" > 0.001 AND "pf_per_km" <= 0.01'
    )


def test_rates_of_failure_are_per_mile(result):
    rates = {"per_km_year": 0.1, "after_digs_per_km_year": 0.01, "us_per_km_year": 1e-4}
    layers = {**result.layers, "failure_rates": pd.DataFrame([{"event": "burst"} | rates])}
    table = failure_rate_table(layers)
    assert table.headers[0] == "Per mile and year"
    assert table.rows == [["Burst", "0.16", "0.016", "1.6e-4"]]
