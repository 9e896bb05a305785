"""The columns and words that only Pf's sizing errors and the repair rules use."""

import numpy as np
import pandas as pd
import pytest
from placed import Placed

from geocorr.inputs.words.labels import places_in

from helpers import defects


def read(column, **given):
    found = Placed(listing=defects([100, 200], [30, 40], 50, **given))
    return list(found.survey.run.defects[column]), found.doubts


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Depth tolerance [%]", [15, 20]),
        ("Depth Tol. (+/- %)", ["±15", "+/-20"]),
        ("Depth accuracy", ["15%", "20 %"]),
        ("Tolerance (%WT)", [0.15, 0.2]),
        ("Depth tolerance", ["±0.15t", "±0.20t"]),
        ("Depth tolerance [mm]", [0.9525, 1.27]),
        ("Tolerancia de profundidad (%)", [15, 20]),
        ("Depth + Tolerance [%]", [45, 60]),
        ("Metal loss depth tolerance [%] (with seamless specs)", [15, 20]),
    ],
)
def test_depth_tolerances(header, cells):
    assert read("depth_tolerance_pct", **{header: cells}) == (pytest.approx([15, 20]), "")


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Length Tolerance [in]", [1, 1]),
        ("Length tol", [25.4, 25.4]),
        ("Length accuracy (%)", [50.8, 50.8]),
    ],
)
def test_length_tolerances(header, cells):
    assert read("length_tolerance_mm", **{header: cells}) == (pytest.approx([25.4] * 2), "")


def test_a_tight_tolerance_earns_credit_only_under_a_clear_header():
    assert read("depth_tolerance_pct", **{"Depth tolerance [%]": 5}) == ([5, 5], "")
    found, doubts = read("depth_tolerance_pct", **{"Depth tolerance": 5})
    assert found == [10, 10]
    assert "tighter than usual" in doubts


def test_an_impossible_tolerance_is_a_doubt():
    found, doubts = read("depth_tolerance_pct", **{"Depth tolerance [%]": ["15", "high"]})
    np.testing.assert_array_equal(found, [15, np.nan])
    assert "What is the depth tolerance in row" in doubts


def test_of_two_tolerances_that_differ_the_larger_is_taken():
    both = {"Depth tolerance [%]": 20, "Depth + tolerance [%]": [45, 65]}
    found, doubts = read("depth_tolerance_pct", **both)
    assert found == [20, 25]
    assert "The larger is used" in doubts


def test_the_seam_of_a_weld_row_holds_for_its_joint():
    welds = pd.DataFrame(
        {"distance_m": [96, 108, 120], "kind": "weld", "Seam position": ["2:00", "10:30", "1:00"]}
    )
    rows = pd.concat([welds, defects([100, 110], kind="corrosion")])
    assert list(Placed(listing=rows).survey.run.defects["seam_deg"]) == [60, 315]


def test_a_column_of_yes_and_no_says_what_is_on_the_seam():
    assert read("says_seam", **{"On seam": ["N", "Y"]})[0] == [False, True]


@pytest.mark.parametrize(
    ("text", "places"),
    [
        ("EXT ML ( ON SW )", "loss seam"),
        ("EXT ML ( NEAR SW )", "loss"),
        ("ML ( NEAR GW ON SW )", "loss seam"),
        ("corrosion, not on the long seam", "loss"),
        ("Selective seam weld corrosion", "loss seam"),
        ("seamless pipe", ""),
        ("pit at girth weld", "loss girth_weld"),
        ("Dent w/ metal loss", "dent loss"),
        ("Dent without associated metal loss", "dent"),
        ("Abolladura con pérdida de metal", "dent loss"),
        ("Metal loss close to dent", "loss"),
        ("Foreign line crossing", "crossing"),
        ("Road crossing", ""),
    ],
)
def test_what_a_text_says_of_its_place(text, places):
    assert places_in(text) == set(places.split())
