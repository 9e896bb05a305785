from geocorr.report import text

from stored_layers import layers_with, stored


def test_the_headline_counts_defects():
    layers = layers_with(
        centreline=stored("centreline", name=["A"], length_m=2000, inspected_m=900),
        defects=stored("defects", repaired=[True, False, False]),
        rejected=stored("rejected", source_row=[7, 8]),
    )
    assert (
        text.headline(layers) == "A: 2.00 km, 900 m inspected, 3 defects (1 repaired), 2 rejected"
    )


def test_the_worst_segment_of_each_method():
    segments = stored(
        "segments", segment_id=[1, 2, 3, 4, 5], rank=[4, 1, None, 3, 2], from_m=100, to_m=200,
        n_defects=6, pf_lower=0.1, pf=0.2, pf_upper=0.3, pf_per_km=0.9,
        status=["below target", "above target", "not inspected", "below target", "below target"],
    )  # fmt: skip
    no_digs = stored("digs", basis=[])
    layers = layers_with(segments_static=segments, segments_static_external=segments, digs=no_digs)
    [(title, table)] = text.assessment_tables(layers).items()
    assert title == "Worst segments, by km"
    assert table.rows == [["static:2", "0.100", "0.200", "6", "0.10", "0.20", "0.30"]]


def test_of_equal_screened_stretches_the_one_in_an_hca_comes_first():
    segments = stored(
        "segments_screening", rank=[3, 1, 1], from_m=[0, 100, 200], to_m=[100, 200, 300],
        hca_m=[100, 0, 50], remaining_wall_mm=5.126, pf_per_km=0.01, basis="soil",
    )  # fmt: skip
    [table] = text.screening_tables(layers_with(segments_screening=segments)).values()
    assert table.rows[0] == ["1", "km 0.200 to 0.300", "50 m", "5.13 mm", "0.010", "–", "soil"]
    assert [row[2] for row in table.rows] == ["50 m", "–", "100 m"]


def test_a_failed_line_has_no_figures():
    lines = stored(
        "lines", line=["a", "b"], status=["assessed", "failed"], rank=[1, None], worst_km_pf=0.04,
        above_target_m=200, inspected_m=1500, n_defects=12, n_digs=3,
    )  # fmt: skip
    [table] = text.network_tables(lines).values()
    assert table.rows == [
        ["1", "a", "0.040", "200 m", "1.50 km", "12", "3"],
        ["–", "b", "failed", "–", "–", "–", "–"],
    ]
