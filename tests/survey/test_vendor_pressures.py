import numpy as np
import pandas as pd
import pytest

from helpers import defects
from reading import reading

DEPTHS = np.array([15, 30, 45, 60, 70, 25, 50, 35, 40, 55, 20, 65.0])
LENGTHS = np.array([30, 200, 90, 140, 60, 400, 25, 120, 70, 45, 250, 100.0])


def modified_b31g(flow=358.5 + 69, wall=6.35, diameter=273.1):
    """The burst pressure in MPa, by ASME B31G-2012, 2.2(b)."""
    z = LENGTHS**2 / (diameter * wall)
    folias = np.where(z <= 50, np.sqrt(np.abs(1 + 0.6275 * z - 0.003375 * z**2)), 3.3 + 0.032 * z)
    area = 0.85 * DEPTHS / 100
    return 2 * wall * flow / diameter * (1 - area) / (1 - area / folias)


def listing(**columns):
    return defects(np.arange(12) + 1, DEPTHS, LENGTHS, **columns)


@pytest.mark.parametrize(
    ("columns", "name", "recipe"),
    [
        ({"Burst (kPa)": 1000 * modified_b31g()}, "burst pressure", "flow stress SMYS + 69 MPa)"),
        ({"Pburst": 10 * modified_b31g(1.1 * 358.5)}, "burst pressure", "flow stress 1.1 SMYS)"),
        ({"Psafe (bar)": 7.2 * modified_b31g()}, "safe pressure", "69 MPa, factor 0.72)"),
        ({"ERF": (10.34 / (0.8 * modified_b31g())).round(2)}, "ERF", "69 MPa, factor 0.8)"),
        ({"ERF": 10.34 / modified_b31g()}, "ERF", "SMYS + 69 MPa)"),
    ],
)
def test_the_model_flow_stress_and_factor_are_found(columns, name, recipe):
    result = reading(listing(**columns))
    check = result.check(name)
    assert (check.status, result.doubts) == ("agrees", "")
    assert "on 12 rows" in check.detail
    assert "modified B31G" in check.detail
    assert recipe in check.detail


def test_what_the_listing_lacks_or_a_profile_would_need_cannot_be_checked():
    result = reading(listing(**{"Effective Area Pburst (MPa)": 20.0}))
    assert {result.check(name).status for name in ("burst pressure", "ERF")} == {"not possible"}
    assert not result.doubts


@pytest.mark.parametrize(
    ("burst", "fix"),
    [
        (modified_b31g(diameter=323.9), 'diameter = "323.9 mm"  # under [pipeline]'),
        (modified_b31g(flow=289.6 + 69), 'grade = "X42"  # under [pipeline]'),
        (modified_b31g(wall=3.1), "confirmed.vendor_pressures = true"),
    ],
)
def test_a_disagreement_is_a_doubt_that_names_the_likely_slip(burst, fix):
    result = reading(listing(burst_mpa=burst))
    assert result.check("burst pressure").status == "differs"
    assert [doubt.fix.splitlines()[0] for doubt in result.notes.doubts] == [fix]


def test_lengths_under_the_wrong_header_are_found_out():
    rows = listing(burst_mpa=modified_b31g()).assign(length_mm=LENGTHS / 25.4)
    assert "It would match with lengths in inches" in reading(rows).doubts


@pytest.mark.parametrize(("scale", "is_doubted"), [(0.85, True), (0.95, False), (1.3, False)])
def test_a_row_that_the_vendor_finds_much_weaker_is_doubted(scale, is_doubted):
    burst = modified_b31g() * np.r_[scale, np.ones(11)]
    result = reading(listing(burst_mpa=burst))
    assert "on 11 of 12 rows" in result.check("burst pressure").detail
    assert ("sizes and wall of row 1 right" in result.doubts) == is_doubted


def test_a_stricter_factor_than_the_projects_is_doubted():
    rows = listing(psafe_mpa=0.5 * modified_b31g())
    assert "design_factor = 0.5  # under [pipeline]" in reading(rows).doubts
    assert not reading(rows, pipeline={"design_factor": 0.5}).doubts


def test_burst_pressures_settle_a_missing_unit_and_rival_columns():
    columns = {"Depth (%)": DEPTHS / 2, "Peak depth (%)": DEPTHS, "Length": LENGTHS / 10}
    result = reading(
        pd.DataFrame({"distance_m": range(12), **columns, "burst_mpa": modified_b31g()})
    )
    assert result.column("depth_pct") == pytest.approx(DEPTHS)
    assert result.column("length_mm") == pytest.approx(LENGTHS)
    assert not result.doubts
