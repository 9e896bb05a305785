"""From a listing to its digs, and what every output says of them."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from geocorr.cli.printing import print_result
from scipy import integrate, stats

import geocorr

from helpers import defects
from small_plan import modified_b31g, on_x60

SIX = {"width_mm": 50, "clock": "6:00"}


def bases(result):
    return list(result.layers["digs"]["basis"])


@pytest.mark.parametrize("interaction", [None, "dnv", "6t"])
def test_loss_on_both_sides_of_the_wall_adds(interaction):
    rows = defects([500, 500, 900, 900], 45, 100, side=["external", "internal"] * 2, width_mm=100)
    rows["clock"] = ["6:00", "6:00", "6:00", "9:00"]
    result = on_x60(rows, reliability={"interaction": interaction}, forecast={"years": 0})
    expected = [modified_b31g(depth, 100) for depth in (90, 45, 45, 45)]
    assert list(result.defects["burst_mpa"]) == pytest.approx(expected, rel=1e-3)
    assert bases(result) == ["immediate"]


def test_boxes_that_touch_are_one_flaw_unless_the_vendor_has_assessed_them():
    rows = defects(500 + 0.05 * np.arange(20), 49, 50, **SIX)
    result = on_x60(rows, pipeline={"maop": "7.8 MPa"})
    assert result.defects["burst_mpa"].min() == pytest.approx(7.71, abs=0.01)
    assert result.defects["pf"].max() == pytest.approx(0.43, abs=0.01)
    assessed = on_x60(rows.assign(burst_mpa=11.59), pipeline={"maop": "7.8 MPa"})
    assert assessed.defects["burst_mpa"].min() == pytest.approx(11.59, abs=0.01)
    assert bases(result) == bases(assessed) == ["immediate"]


def test_under_the_dnv_rule_every_weak_run_of_a_chain_is_found():
    first = defects(500 + 0.05 * np.arange(16), 50, 50, **SIX)
    links = defects(500.9 + 0.12 * np.arange(25), 8, 10, **SIX)
    second = defects(503.9 + 0.05 * np.arange(16), 44, 50, **SIX)
    rows = pd.concat([first, links, second])
    result = on_x60(rows, pipeline={"maop": "7.8 MPa"}, reliability={"interaction": "dnv"})
    expected = [modified_b31g(50, 800), modified_b31g(44, 800)]
    assert list(result.defects["burst_mpa"].nsmallest(2)) == pytest.approx(expected, rel=1e-3)
    assert result.layers["digs"]["to_m"].item() == pytest.approx(505.2)


def test_the_rules_keep_to_b31g_whatever_model_gives_pf():
    pipeline = {"grade": "X42", "maop": "5.4 MPa"}
    result = on_x60(defects([500], 65, 220), pipeline=pipeline, reliability={"model": "dnv"})
    (defect,) = result.defects.itertuples()
    assert (defect.burst_mpa, defect.rule_burst_mpa) == pytest.approx((5.96, 5.33), abs=0.01)
    assert bases(result) == ["immediate"]


def test_rows_with_no_pf_get_digs_in_every_output(tmp_path):
    rows = pd.DataFrame(
        {
            "distance_m": [300, 500, 900, 1200],
            "kind": ["metal loss", "metal loss", "dent with metal loss", "dent, no metal loss"],
            "depth_pct": [20, 90, 2, 2],
            "length_mm": [30, np.nan, 40, 40],
        }
    )
    result = on_x60(rows)
    digs = result.layers["digs"]
    assert sorted(zip(digs["chainage_m"], digs["basis"], strict=True)) == [
        (500, "immediate"),
        (900, "immediate"),
    ]
    assert digs["defect_id"].isna().all()
    assert result.layers["rejected"]["response"].item() == "immediate"
    assert list(result.layers["features"]["response"].fillna("")) == ["immediate", ""]
    result.write(tmp_path, only=geocorr.output_kinds())
    sheet = pd.read_excel(tmp_path / "digs.xlsx", "Digs", engine="openpyxl")
    assert sorted(sheet["X"]) == pytest.approx([500, 900])


@pytest.mark.parametrize(
    ("cover", "side", "leaks"),
    [
        ("composite wrap", "internal", True),
        ("composite wrap", "external", False),
        ("steel sleeve", "internal", False),
    ],
)
def test_internal_corrosion_goes_on_under_a_wrap(cover, side, leaks):
    ends = pd.DataFrame({"distance_m": [499.5, 500.5], "kind": [f"{cover} start", f"{cover} end"]})
    rows = pd.concat([ends, defects([500], 75, 40, kind="metal loss", side=side)])
    result = on_x60(rows, forecast={"rate": "0.4 mm/year", "rate_cov": 0, "years": 5})
    (defect,) = result.defects.itertuples()
    assert (defect.repaired, defect.pf) == (True, 0)
    assert defect.pf_final == pytest.approx(0.5 * leaks, abs=0.01)  # its mean depth is the wall
    assert bases(result) == ["target"] * leaks
    assert any(
        "goes on growing" in text or "does not stop" in text for text in result.warnings
    ) == (side == "internal")


def test_the_yearly_rate_of_leaks_is_that_of_the_whole_wall():
    result = on_x60(
        defects([500], 70, 5), pipeline={"maop": "1 MPa"}, forecast={"rate": "0.4 mm/year"}
    )
    sd = np.hypot(0.07803, 0.015)
    growth = stats.gamma(4, scale=0.05 / 4)
    before = stats.norm.sf(1, 0.7, sd)
    after = integrate.quad(lambda more: growth.pdf(more) * stats.norm.sf(1, 0.7 + more, sd), 0, 1)[
        0
    ]
    rates = result.layers["failure_rates"].set_index("event")
    expected = (after - before) / (1 - before)
    assert rates["per_km_year"]["through-wall leak"] == pytest.approx(expected / 2, rel=0.02)
    assert rates["after_digs_per_km_year"]["through-wall leak"] == 0
    assert list(rates["us_per_km_year"].dropna()) == pytest.approx([2.12e-5, 8.5e-6], rel=0.01)


def test_the_yearly_rate_of_bursts_is_what_a_year_adds():
    result = on_x60(defects([500], 42, 900), forecast={"rate": "0.16 mm/year", "rate_cov": 0})
    now, later = (on_x60(defects([500], depth, 900)).defects for depth in (42, 44))
    before, after = ((found["pf_burst"] + found["pf_rupture"]).item() for found in (now, later))
    assert result.defects["burst_per_year"].item() == pytest.approx(
        (after - before) / (1 - before), rel=0.03
    )


def test_pf_as_of_a_later_day_is_the_forecasts():
    forecast = {"rate": "0.3 mm/year", "years": 3}
    then = on_x60(defects([500], 40, 60), forecast=forecast)
    now = on_x60(defects([500], 40, 60), forecast=forecast | {"as_of": "2029-06-01"})
    assert now.defects["pf_as_of"].item() == pytest.approx(then.defects["pf_final"].item())
    assert now.layers["forecast"]["year"].max() == 2032


def test_each_what_if_gives_the_count_of_a_run_with_that_setting():
    rng = np.random.default_rng(2)
    rows = defects(20 + 40 * np.arange(45), rng.uniform(20, 72, 45), rng.uniform(20, 200, 45))
    stated = {"depth_error": {"tolerance": 0.1}}
    found = on_x60(rows, reliability=stated).layers["dig_sensitivity"].set_index("value")
    changes = {
        "5% of the wall less": {"depth_error": {"tolerance": 0.05}},
        "5% of the wall more": {"depth_error": {"tolerance": 0.15}},
        "as in burst tests": {"preset": "measured"},
        "100% of the wall": {"leak_depth": 1},
    }
    for value, change in changes.items():
        digs = on_x60(rows, reliability=stated | change).layers["digs"]
        counts = [(digs["due_years"] == 0).sum(), (digs["basis"] == "immediate").sum()]
        assert list(found.loc[value, ["n_digs", "n_immediate"]]) == counts
    assert found["n_digs"].nunique() > 2


def test_every_output_leads_with_the_immediate_condition(tmp_path, capsys):
    result = on_x60(defects([500, 1500], [79, 55], [8, 900]))
    lead = "Immediate repair: 1 place (dig 1), at km 1.500. "
    lead += "Until then, lower the pressure to 6.48 MPa."
    print_result(result)
    screen = capsys.readouterr().out
    assert screen.strip().startswith(lead)
    assert "Other digs due as of 2026-06-01: 1 now, 0 more" in screen
    result.write(tmp_path)
    for page in ("report.html", "map.html"):
        assert f'id="immediate">{lead}' in (tmp_path / page).read_text("utf-8")
    book = openpyxl.load_workbook(tmp_path / "digs.xlsx")
    assert [cell.value for cell in book["Digs"][2][:3]] == [1, "immediate", "2026-06-01"]
    assert book["Notes"]["A2"].value == result.summary()["answer"][0] == lead


def random_line(seed):
    rng = np.random.default_rng(seed)
    at = np.sort(rng.choice(np.arange(10, 1990, 3.0), 60, replace=False))
    rows = defects(
        at, rng.uniform(10, 85, 60).round(), rng.lognormal(4.5, 1, 60).clip(12, 1200).round(), **SIX
    )
    rows["comment"] = rng.choice(["", "", "", "on seam", "at girth weld", "in dent"], 60)
    settings = {
        "pipeline": {"product": ["gas", "liquid"][seed % 2], "class_location": 1 + seed % 3},
        "rules": {"code": ["us", "us", "dnv", "none"][seed // 2 % 4]},
        "hca": {"data": pd.DataFrame({"from_m": [500], "to_m": [1200]})},
        "forecast": {"rate": "0.05 mm/year", "years": 3},
        "reliability": {"depth_error": {"tolerance": 0.1}} if seed % 3 else {},
    }
    return rows, settings


@pytest.mark.parametrize("seed", range(8))
def test_no_dig_is_late_and_splitting_defects_into_touching_boxes_removes_none(seed):
    rows, settings = random_line(seed)
    result = on_x60(rows, **settings)
    found = result.defects
    due = pd.to_datetime(found["dig_id"].map(result.layers["digs"].set_index("dig_id")["due"]))
    days = (due - pd.Timestamp("2026-06-01")).dt.days
    assert (days[found["response"] == "immediate"] == 0).all()
    number, unit = found["response"].str.extract(r"([\d.]+) (day|year)").T.to_numpy()
    allowed = np.where(unit == "day", 1, 365.25) * (number.astype(float) + 0.1 * (unit == "year"))
    assert (days <= allowed)[np.isfinite(allowed)].all()
    assert (
        result.layers["kilometres"]["pf_per_km"].max()
        > 1e-3
        >= result.layers["forecast"]["pf_upper_after"].max() / 2
    )

    thirds = rows.assign(length_mm=rows["length_mm"] / 3)
    boxes = pd.concat(
        [
            thirds.assign(distance_m=thirds["distance_m"] + n * thirds["length_mm"] / 1000)
            for n in range(3)
        ]
    )
    split = on_x60(boxes.sort_values("distance_m"), **settings).layers["digs"]
    for defect in found[
        found["response"].notna() & (found["response"] != "monitor") | (found["pf"] > 1e-3)
    ].itertuples():
        holds = (split["from_m"] <= defect.chainage_m) & (defect.chainage_m <= split["to_m"])
        assert holds.any(), defect
