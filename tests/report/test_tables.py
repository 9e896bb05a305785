import numpy as np

from geocorr.report import answer, growth_tables, tables

from stored_layers import layers_with, stored


def test_a_segments_row():
    segments = stored(
        "segments", from_m=[1000], to_m=1250, length_m=250, hca_m=40, n_defects=1200,
        max_depth_pct=62, pf_lower=0.01, pf=0.02, pf_upper=0.03, pf_per_km=0.08,
        status="above target", max_pressure_mpa=6.5, soil="clay", set_apart_by="coating: tape",
    )  # fmt: skip
    digs = stored("digs", dig_id=[1, 2, 3], chainage_m=[1250, 1000, 1100])
    table = tables.segment_table(layers_with(digs=digs), segments)
    assert dict(zip(table.headers, table.rows[0], strict=True)) == {
        "km": "1.000 to 1.250",
        "Pf per km": "0.080",
        "Length": "250 m",
        "In HCA": "40 m",
        "Defects": "1,200",
        "Deepest": "62%",
        "Pf (bounds)": "0.020 (0.010 to 0.030)",
        "Remedy": "dig 2, 3; meets target at 6.50 MPa",
        "Soil": "clay",
        "Set apart by": "coating: tape",
    }


def test_a_segment_that_no_pressure_saves_names_only_its_digs():
    segments = stored(
        "segments", from_m=[0, 9], to_m=[9, 18], length_m=9, hca_m=0, status="above target"
    )
    table = tables.segment_table(
        layers_with(digs=stored("digs", dig_id=[4], chainage_m=5)), segments
    )
    column = table.headers.index("Remedy")
    assert [row[column] for row in table.rows] == ["dig 4", "no dig needed"]


def test_the_worst_defects_leave_out_repaired_ones():
    defects = stored(
        "defects", defect_id=[1, 2, 3, 4], source_row=[11, 12, 13, 14], chainage_m=304.8,
        side="external", clock_deg=90, depth_pct=40, length_mm=50.8, burst_mpa=13.79, erf=0.9,
        pf=[1e-5, 0.5, 2e-3, 1e-6], repaired=[False, True, False, False],
    )  # fmt: skip
    first, second = tables.defect_table(layers_with("us", defects=defects), 2).rows
    assert first == [
        "3", "13", "10+00", "external", "3:00", "40%", "2 in", "2,000 psi", "0.90", "2.0e-3", "–",
    ]  # fmt: skip
    assert second[0] == "1"


def test_soils_have_intervals_where_known_and_uninspected_ones_are_left_out():
    soils = stored(
        "soil_classes", soil=["clay", "peat"], inspected_m=[500, 0], defects_per_km=12,
        defects_per_km_low=8, defects_per_km_high=17, mean_depth_pct=21.26, pf_per_km=0.5,
    )  # fmt: skip
    rows = tables.soil_table(layers_with(soil_classes=soils)).rows
    assert rows == [["clay", "500 m", "12 (8 to 17)", "21.3", "0.50"]]


def test_hidden_stretches_come_worst_first():
    hidden = stored(
        "hidden", from_m=[0, 500], to_m=[100, 600], found_by="risk", hidden_by="soil",
        found_pf_per_km=[0.02, 0.3], hidden_pf_per_km=1e-4,
    )  # fmt: skip
    rows = tables.hidden_table(layers_with(hidden=hidden), size=1).rows
    assert rows == [["km 0.500 to 0.600", "risk", "0.30", "soil", "1.0e-4"]]


def test_a_digs_row_rounds_its_pressure_down():
    digs = stored(
        "digs", dig_id=[1], due="2027-03-01", overdue=True, basis="immediate", chainage_m=102,
        committed=True,
        from_m=100, to_m=106, depth_pct=81, clock_deg=np.nan, pf=0.2, reduced_pressure_mpa=6.489,
        reason="deep",
    )  # fmt: skip
    layers = layers_with(digs=digs, forecast=stored("forecast", year=[2027]))
    assert answer.dig_table(layers, 5).rows == [
        [
            "1",
            "immediate",
            "2027-03-01, overdue",
            "0.102",
            "81%",
            "–",
            "0.20",
            "6.48 MPa",
            "6.0 m",
            "deep",
        ]
    ]


def test_rates_are_in_mils_with_twice_their_error_and_not_by_segment():
    rates = stored(
        "growth_rates", grouped_by=["side", "segments_soil"], name="external", n_pairs=40,
        mean_mm_yr=0.254, mean_error_mm_yr=0.0254, growth_sd_mm_yr=0.127, noise_sd_mm_yr=0.508,
        chi2_gamma=7, chi2_normal=9, above_noise=True,
    )  # fmt: skip
    table = growth_tables.rate_table(layers_with("us", growth_rates=rates))
    assert table.headers[2] == "Mean, mils a year"
    assert table.rows == [["side: external", "40", "10.0", "2.0", "5.0", "20.0", "7", "9", "yes"]]
