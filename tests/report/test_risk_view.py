import pandas as pd

from geocorr.report import risk_view

from stored_layers import layers_with, stored


def with_risk():
    segments = stored(
        "segments", from_m=[0, 100, 300, 600], to_m=[100, 300, 600, 1000],
        inspected_m=[100, 200, 300, 0], pf=[0.05, 1e-4, 0, None], pf_per_km=[0.4, 1e-3, 0, None],
        consequence=[250, 10, None, None], risk=[12.5, 1e-3, 0, None],
        risk_per_km=[125, 5e-3, 0, None], risk_rank=[1, 2, 3, None], hca_m=0,
    )  # fmt: skip
    return layers_with(defects=pd.DataFrame(columns=["risk_people"]), segments_static=segments)


def test_the_matrix_places_each_inspected_length_once():
    matrix = risk_view.matrix(with_risk())
    filled = {
        (label, header): cell.text
        for label, cells in matrix.rows
        for header, cell in zip(matrix.headers, cells, strict=True)
        if cell.text
    }
    assert matrix.unit == "people exposed"
    assert matrix.rows[0][0] == "over 1e-1"
    assert filled == {
        ("over 1e-1", "from 100"): "100 m",
        ("1e-4 to 1e-3", "from 10"): "200 m",
        ("up to 1e-6", "under 1"): "300 m",
    }


def test_the_darkest_colour_starts_at_the_decade_of_the_highest_risk():
    assert risk_view.risk_scale(with_risk()).breaks[-1] == 100


def test_only_segments_with_some_risk_are_ranked():
    rows = risk_view.risk_table(with_risk(), "static").rows
    assert [row[:2] for row in rows] == [
        ["km 0.000 to 0.100", "125"],
        ["km 0.100 to 0.300", "5.0e-3"],
    ]


def test_without_consequences_there_is_no_matrix():
    assert risk_view.matrix(layers_with(defects=pd.DataFrame(columns=["pf"]))) is None
