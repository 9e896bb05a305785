import numpy as np
import pandas as pd
import pytest
import shapely

import geocorr
from geocorr.segmentation.registry import METHODS
from geocorr.synthetic import example, listings, terrain

from helpers import LOCAL, ROOT, WHOLE_LINE, defects, ground_length, layer, project, straight

EVERY_METHOD = {"methods": list(METHODS), "static_length": "330 m"}


def assessed(listing, method, **tables):
    """Assess with only the method that the test looks at."""
    return geocorr.assess(project(listing, segmentation={"methods": method}, **tables))


def check_segments(result):
    line = result.layers["centreline"].iloc[0]
    for method in result.methods:
        s = result.segments(method)
        assert (s["from_m"].iloc[0], s["to_m"].iloc[-1]) == (line["from_m"], line["to_m"])
        assert list(s["from_m"][1:]) == list(s["to_m"][:-1])
        assert (s["length_m"] > 0).all()
        assert s["n_defects"].sum() == len(result.defects)
        np.testing.assert_allclose(ground_length(s), s["to_m"] - s["from_m"], atol=0.01)
        known = s[s["pf"].notna()]
        assert ((known["pf_lower"] <= known["pf"]) & (known["pf"] <= known["pf_upper"])).all()
        assert list(s["pf"].isna()) == list((s["inspected_m"] == 0) & (s["n_defects"] == 0))
        np.testing.assert_allclose(
            known[["pf_leak", "pf_burst", "pf_rupture"]].sum(axis=1), known["pf"]
        )
        assert sorted(known["rank"]) == list(range(1, len(known) + 1))
        assert (np.diff(known.sort_values("rank")["pf_per_km"]) <= 1e-15).all()


@pytest.mark.parametrize("seed", range(6))
def test_every_segmentation_keeps_its_invariants(seed):
    rng = np.random.default_rng(seed)
    length = rng.uniform(800, 6000)
    line = layer(terrain.winding_line(length, 40, rng), crs=terrain.CRS)
    welds = listings.girth_welds(0.8 * length, rng)
    planted = listings.plain_defects(welds, int(rng.integers(50, 900)), rng)
    planted.loc[planted["chainage_m"] > 0.4 * length, "depth_pct"] += 12
    rows = listings.listing(planted, {"weld": welds, "valve": welds[20:22]}, listings.Odometer())
    discs = shapely.buffer(terrain.beside(line.geometry[0], rng.uniform(0, length - 1, 5), 30), 250)
    result = geocorr.assess(
        project(
            rows,
            line.to_crs([4326, 3857, 32618][seed % 3]),
            inspection={"offset": "60 m", "gaps": [["300 m", "420 m"]]},
            soil={"data": layer(*discs, crs=terrain.CRS, soil=list("ababc"))},
            segmentation=EVERY_METHOD,
            reliability={"preset": ["typical", "amaya2020"][seed % 2]},
        )
    )
    assert len(result.defects) == len(planted)
    check_segments(result)


def test_the_demo_and_the_real_project_keep_them(demo, real_result):
    check_segments(demo)
    check_segments(real_result)


@pytest.mark.parametrize(
    "distances",
    [[], [5], np.linspace(0, 2000, 29), np.linspace(1, 1999, 400), np.full(400, 777.0)],
    ids=len,
)
def test_few_or_identical_defects(distances, tmp_path):
    given = project(defects(distances), inspection=WHOLE_LINE, segmentation=EVERY_METHOD)
    result = geocorr.assess(given)
    check_segments(result)
    assert len(result.segments("changepoint")) == 1
    result.write(tmp_path)
    assert len(geocorr.read_result(tmp_path).defects) == len(distances)


def test_bounds_follow_eq_11():
    result = assessed(defects([10, 500, 1500], [60, 65, 20], 90), "static")
    pf, first = result.defects["pf"], result.segments("static").iloc[0]
    assert first["pf_lower"] == pf[:2].max()
    assert first["pf_upper"] == pytest.approx(1 - (1 - pf[0]) * (1 - pf[1]))


def test_inspected_pipe_with_no_defects_is_zero_and_a_silent_stretch_is_unknown():
    welds = np.r_[0:1000:10, 1500:2001:10]
    rows = pd.concat(
        [pd.DataFrame({"distance_m": welds, "kind": "weld"}), defects([55], kind="corrosion")]
    )
    pf = geocorr.assess(project(rows, segmentation={"static_length": "500 m"})).segments("static")[
        "pf"
    ]
    assert pf[0] > 0
    assert list(pf[1:].fillna(-1)) == [0, -1, 0]


def test_overlapping_hcas_count_once():
    areas = [
        {"name": "A", "data": layer(shapely.box(100, -5, 300, 5))},
        {"name": "B", "data": layer(shapely.Point(300, 30)), "buffer": "50 m"},
        {"name": "C", "data": pd.DataFrame({"From (km)": [1.5], "To (km)": [1.6]})},
    ]
    result = assessed(defects([280, 330, 900]), "static", hca=areas)
    assert list(result.segments("static")["hca_m"]) == pytest.approx([240, 100], abs=0.01)
    assert list(result.defects["hca"].fillna("")) == ["A; B", "B", ""]


def test_soils_merge_leave_gaps_and_settle_overlaps():
    boxes = [(0, 500), (500, 900), (900.2, 1500), (1100, 1200)]
    soils = layer(*(shapely.box(a, -9, b, 9) for a, b in boxes), key=[10000.0, 10000.0, 7.0, 8.5])
    segments = assessed(defects([1150]), "soil", soil={"data": soils}).segments("soil")
    assert list(segments["soil"].fillna("none")) == ["10000", "7", "8.5", "7", "none"]
    assert list(segments["to_m"]) == pytest.approx([900.2, 1100, 1200, 1500, 2000], abs=0.01)


def test_soil_as_a_table_and_a_bow_tie():
    table = pd.DataFrame({"from_m": [0, 700], "to_m": [700, 2000], "class": ["clay", "sand"]})
    assert list(assessed(defects([1, 800]), "soil", soil={"data": table}).defects["soil"]) == [
        "clay",
        "sand",
    ]
    tie = layer(shapely.Polygon([(0, -40), (1000, 60), (1000, -40), (0, 60)]), soil=["loam"])
    result = assessed(defects([100, 500, 900]), "soil", soil={"data": tie})
    assert list(result.defects["soil"].fillna("")) == ["loam", "", "loam"]


def test_sections_vary_the_pipe():
    section = {"from": "1 km", "to": "2 km", "wall": "12.7 mm", "grade": "X65", "maop": "5 MPa"}
    rows = assessed(defects([500, 1500]), "whole", pipeline={"section": [section]}).defects
    assert rows[["wall_mm", "smys_mpa", "maop_mpa"]].to_numpy().tolist() == [
        [6.35, 358.5, 10.34],
        [12.7, 448.2, 5],
    ]


def test_interaction_puts_the_group_on_its_deepest_member():
    rows = defects([100, 100.06, 500], [40, 50, 50], [50, 50, 110], clock="6:00", width_mm=20)
    result = assessed(rows, "whole", reliability={"interaction": "6t"})
    grouped = result.defects
    assert list(grouped["counted"]) == [False, True, True]
    assert grouped["burst_mpa"][1] == pytest.approx(grouped["burst_mpa"][2])
    assert result.segments("whole")["pf_upper"][0] == pytest.approx(2 * grouped["pf"][2], rel=0.01)
    assert "L = 110" in geocorr.explain(result, 2)


def test_overrides_and_monte_carlo():
    rows = defects([100], 50, 100)
    steel = {"smys": "358 MPa"}
    sampled = {"preset": "amaya2020", "method": "monte_carlo", "samples": 400_000}
    result = assessed(rows, "whole", pipeline=steel, reliability=sampled)
    assert result.defects["pf"][0] == pytest.approx(1.9605e-2, rel=0.04)
    spelt_out = {
        "model": "netto", "leak_depth": False, "pressure": {"mean": 1, "cov": 0.08},
        "strength": {"mean": 1, "cov": 0.09}, "wall": {"distribution": "lognormal", "cov": "7 %"},
        "diameter": {"cov": 0.001}, "depth_error": {"distribution": "fixed"},
        "length_error": {"tolerance": "0 mm"},
    }  # fmt: skip
    result = assessed(rows, "whole", pipeline=steel, reliability=spelt_out)
    assert result.defects["pf"][0] == pytest.approx(1.9605e-2, rel=1e-3)


def test_the_reproduction_and_out_of_range_defects_warn():
    result = assessed(defects([1], 85), "whole", reliability={"model": "mustaffa_eq13"})
    assert not result.defects["in_range"][0]
    assert any("never plan work" in text for text in result.warnings)


def test_extra_breaks():
    settings = {
        "methods": ["whole", "static"],
        "static_length": "5 km",
        "breaks": ["hca", "wall"],
        "break_layer": {
            "data": layer(shapely.Point(700, 20), shapely.LineString([(900, -9), (900, 9)]))
        },
    }
    rows = defects([100, 1200, 1400], wall_mm=[6.35, 6.35, 9.5])
    result = geocorr.assess(
        project(rows, segmentation=settings, hca=[{"data": layer(shapely.box(200, -1, 300, 1))}])
    )
    assert list(result.segments("static")["to_m"]) == pytest.approx(
        [200, 300, 700, 900, 1300, 2000], abs=0.01
    )
    assert len(result.segments("whole")) == 1


def test_output_crs_and_measures():
    result = geocorr.assess(
        project(defects([1000]), straight(), output={"measures": True}), crs="EPSG:4326"
    )
    assert result.defects.to_crs(LOCAL).geometry.x[0] == pytest.approx(1000, abs=0.01)
    measures = shapely.get_coordinates(result.segments("static").geometry[1], include_m=True)[:, 2]
    assert measures[[0, -1]] == pytest.approx([1000, 2000], abs=0.01)


def test_the_demo_finds_what_was_planted(demo):
    breaks = demo.layers["changepoint_breaks"]
    for side, stretches in example.PLANTED.items():
        planted = 1000 * np.array(stretches)[:, :2].ravel()
        detected = breaks["chainage_m"][breaks["side"] == side].to_numpy()
        assert np.abs(detected[:, None] - planted).min(axis=1).max() < 300
        assert len(detected) >= len(planted) - 2
    worst = demo.defects.nlargest(3, "pf")["chainage_m"].to_numpy()
    assert np.abs(worst[:, None] - 1000 * np.array(example.SEVERE)[:, 0]).min(axis=1).max() < 2
    assert set(METHODS) | {"changepoint_external", "crops_internal"} <= set(demo.methods)
    assert "no evidence" in demo.summary()["findings"][0]


def test_the_example_is_what_its_generator_makes(tmp_path):
    example.write_example(tmp_path)
    made, kept = (
        pd.read_csv(folder / "run_2023.csv", skiprows=1) for folder in (tmp_path, ROOT / "layers")
    )
    pd.testing.assert_frame_equal(made, kept)
    assert made["side"].value_counts().to_dict() == {"internal": 43_399, "external": 4_264}
    assert sum(path.stat().st_size for path in (ROOT / "layers").glob("*.*")) < 6e6


@pytest.mark.parametrize("name", ["demo", "real_result"])
def test_risk_gathers_failures_at_least_as_well_as_static(name, request):
    scores = request.getfixturevalue(name).layers["method_scores"].set_index("method")
    assert scores["worst_tenth_share"]["risk"] >= scores["worst_tenth_share"]["static"]
    assert scores["n_segments"]["risk"] <= scores["n_segments"]["static"]
