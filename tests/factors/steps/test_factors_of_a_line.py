import numpy as np
import pandas as pd
import pytest
import shapely

import geocorr
from geocorr.schema.record import notes_of

from helpers import WHOLE_LINE, defects, layer, project, real, straight


def verdict(result, factor, side="external"):
    return result.layers["factor_verdicts"].set_index(["factor", "side"]).loc[factor, side]


def test_the_demo_names_its_planted_cause_and_not_the_decoy(demo):
    coating = verdict(demo, "coating")
    assert (coating["rank"], coating["worse_in"]) == (1, "Tape wrap")
    assert coating["effect_low"] < 2.2 < coating["effect_high"]  # the mean of what was planted
    linked = demo.layers["factor_verdicts"].query("explains")
    assert set(linked["factor"]) == {"coating", "clock position"}
    assert verdict(demo, "off potential")["other_factor"] == "coating"
    assert len(notes_of(demo.layers, "causes")) == 3


def test_the_demos_external_breaks_and_worst_stretch_name_the_tape(demo):
    breaks = demo.layers["changepoint_breaks"].groupby("side")["changes_here"]
    assert breaks.get_group("external").str.contains("coating: .*Tape wrap").all()
    assert not breaks.get_group("internal").str.contains("Tape").any()
    worst = demo.segments("risk").query("rank == 1").iloc[0]
    assert "coating: Tape wrap" in worst["set_apart_by"]


def test_the_real_histograms_are_plain_counts_and_its_soils_are_no_cause(real_result):
    rows = pd.read_excel(real("real/ILIDataV2.xlsx"), "2022", engine="calamine")
    rows.columns = [" ".join(name.split()) for name in rows]
    metres = rows["ILI Wheel Count [ft.]"] * 0.3048
    welds = metres[rows["Event Description"] == "Girth Weld"].to_numpy()
    is_counted = (rows["Event Description"] == "Metal Loss") & (rows["ID/OD"] == "External")
    to_weld = np.abs(metres[is_counted].to_numpy()[:, None] - welds).min(axis=1)
    hours = [time.hour % 12 for time in rows["O'clock [hh:mm]"][is_counted]]

    bins = real_result.layers["factor_histograms"].query("side == 'external'").groupby("factor")
    by_weld = np.bincount(np.minimum(to_weld // 0.3, 19).astype(int), minlength=20)
    assert bins.get_group("distance to girth weld")["n_defects"].tolist() == by_weld.tolist()
    assert bins.get_group("clock position")["n_defects"].tolist() == np.bincount(hours).tolist()
    verdicts = real_result.layers["factor_verdicts"]
    assert not verdicts.query("factor == 'soil'")["explains"].any()
    assert verdict(real_result, "distance to girth weld")["explains"]


def listing_with(features, places, **more):
    rows = [pd.DataFrame({"distance_m": at, "kind": kind}) for kind, at in features.items()]
    loss = defects(places, 15.0, 20.0, kind="corrosion", side="external", **more)
    return pd.concat([*rows, loss]).sort_values("distance_m", ignore_index=True)


def assessed(rows, line=None, **tables):
    line = straight(12_000) if line is None else line
    tables = {"segmentation": {"methods": "static"}, "forecast": {"years": 0}} | tables
    return geocorr.assess(project(rows, line, inspection=WHOLE_LINE, **tables))


def test_corrosion_in_casings_is_linked_to_them():
    rng = np.random.default_rng(0)
    starts = np.sort(rng.choice(np.arange(100, 11_900, 200), 12, replace=False))
    cased = rng.choice(starts, 150) + rng.uniform(0, 40, 150)
    features = {"casing start": starts, "casing end": starts + 40}
    result = assessed(listing_with(features, np.r_[rng.uniform(0, 12_000, 400), cased]))
    assert verdict(result, "casing")[["explains", "worse_in"]].tolist() == [True, "in casings"]
    in_casings = sum(result.defects["chainage_m"].between(at, at + 40).sum() for at in starts)
    assert (result.defects["casing"] == "cased").sum() == in_casings


def test_corrosion_in_the_dips_of_the_centreline_is_linked_to_low_points():
    rng = np.random.default_rng(0)
    dips = np.sort(rng.choice(np.arange(300, 11_800, 400), 14, replace=False))
    x = np.arange(0, 12_001, 10.0)
    z = 100 + np.minimum(np.abs(x[:, None] - dips).min(axis=1), 150) / 50
    line = layer(shapely.LineString(np.column_stack([x, 0 * x, z])))
    places = np.r_[rng.uniform(0, 12_000, 400), rng.choice(dips, 200) + rng.uniform(-20, 20, 200)]
    result = assessed(listing_with({}, places), line)
    assert verdict(result, "low point")["explains"]
    away = np.abs(result.defects["chainage_m"].to_numpy()[:, None] - dips).min(axis=1)
    assert (result.defects["low_point"][away < 10] == "low").all()
    assert (result.defects["low_point"][away > 40] == "not low").all()
    assert result.defects["slope"][(away > 50) & (away < 100)].to_numpy() == pytest.approx(2)


def test_a_seam_laid_where_the_corrosion_is_anyway_gets_no_blame():
    rng = np.random.default_rng(0)
    places = rng.uniform(0, 12_000, 1500)
    seams = rng.normal(180, 20, 1000).round()[(places // 12).astype(int)]
    clock = rng.normal(180, 30, 1500).round()
    result = assessed(listing_with({}, places, clock_deg=clock, seam_position_deg=seams))
    assert verdict(result, "clock position")["explains"]
    assert verdict(result, "distance to seam")["verdict"] == "no evidence"
    assert verdict(result, "distance to seam")["effect"] == pytest.approx(1, abs=0.15)


def test_distance_to_a_weld_is_unknown_where_welds_are_missing():
    result = assessed(listing_with({"weld": [0, 12, 24, 500, 512]}, [1, 23.5, 100, 505, 600]))
    assert result.defects["to_weld_m"].fillna(-1).tolist() == [1, 0.5, -1, 5, -1]


def test_a_factor_is_a_column_of_every_layer_and_cuts_the_line_on_request():
    ranges = pd.DataFrame({"from_m": [0, 700], "to_m": [700, 12_000], "type": ["tape", "epoxy"]})
    factors = [
        {"name": "Coating", "data": ranges, "segments": True},
        {"name": "rank", "data": ranges.assign(type=[10, 20])},
    ]
    rows = listing_with({"weld": [690, 702, 714]}, [695, 705], Coating="vendor's")
    result = assessed(rows, factor=factors)
    assert result.defects["coating"].tolist() == ["tape", "epoxy"]
    assert result.defects["source_coating"].tolist() == ["vendor's"] * 2
    joint = result.layers["joints"].query("from_m == 690").iloc[0]
    assert (joint["coating"], joint["factor_rank"]) == ("tape", pytest.approx(140 / 12))
    assert result.segments("static")["factor_rank"][:2].tolist() == pytest.approx([13, 20])
    assert result.segments("by_coating")["to_m"].tolist() == pytest.approx([700, 12_000])
    assert "by_coating" in set(result.layers["method_scores"]["method"])


TAPE = pd.DataFrame({"from_m": np.arange(0, 12_000, 500), "type": ["epoxy", "epoxy", "tape"] * 8})


def test_a_stretch_with_no_wall_side_makes_no_claim():
    rows = listing_with({}, np.random.default_rng(0).uniform(0, 12_000, 1200))
    rows.loc[rows["distance_m"] // 500 % 3 == 2, "side"] = None
    verdicts = assessed(rows, factor={"name": "coating", "data": TAPE}).layers["factor_verdicts"]
    assert verdicts["side"].tolist() == ["external"]
    assert not verdicts["explains"].any()


def test_a_property_of_the_soil_counts_as_soil():
    rng = np.random.default_rng(0)
    places = rng.uniform(0, 12_000, 2400)
    rows = listing_with({}, places[(places // 500 % 3 == 2) | (rng.random(2400) < 0.3)])
    table = TAPE.assign(to_m=TAPE["from_m"] + 500, name=["clay", "sand"] * 12)
    result = assessed(rows, soil={"data": table, "field": "name", "factors": "type"})
    assert notes_of(result.layers, "causes")[2].startswith(
        "Soil is among the links, through its type"
    )


def test_long_defects_that_run_over_welds_are_near_them():
    rng = np.random.default_rng(0)
    welds = np.arange(0, 12_001, 12.0)
    rows = listing_with({"weld": welds}, rng.choice(welds[1:], 200) - rng.uniform(1, 2, 200))
    rows.loc[rows["kind"] == "corrosion", "length_mm"] = 2200
    assert verdict(assessed(rows), "distance to girth weld")["explains"]
