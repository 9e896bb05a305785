import pytest

from helpers import defects
from reading import reading


@pytest.mark.parametrize(
    ("column", "name", "same", "other", "fix"),
    [
        ("MAOP (kPa)", "MAOP", 10340, 12000, 'maop = "12 MPa"'),
        ("Evaluation pressure [psi]", "MAOP", 1500, 1450, 'maop = "9.997 MPa"'),
        ("Pipe OD (mm)", "diameter", 273, 323.9, 'diameter = "323.9 mm"'),
        ("Dia", "diameter", 10, 12, 'diameter = "323.9 mm"'),
        ("Design Factor", "design factor", 0.72, 0.6, "design_factor = 0.6"),
    ],
)
def test_what_the_listing_says_of_the_line_is_compared(column, name, same, other, fix):
    agreeing = reading(defects([1, 2], **{column: same}))
    assert (agreeing.check(name).status, agreeing.doubts) == ("agrees", "")
    differing = reading(defects([1, 2], **{column: other}))
    assert differing.check(name).status == "differs"
    (doubt,) = differing.notes.doubts
    assert (doubt.n_defects, doubt.fix.splitlines()[0]) == (2, f"{fix}  # under [pipeline]")
    assert differing.run.defects.iloc[0][["maop_mpa", "diameter_mm"]].tolist() == [10.34, 273.1]


def test_a_diameter_that_varies_agrees_with_the_projects_sections():
    rows = defects([400, 9000], diameter_mm=[273.1, 219.1])
    assert "gives 219.1 mm and the project 273.1 mm, at 1 defect" in reading(rows).doubts
    section = {"from": "8 km", "to": "20 km", "diameter": "219.1 mm"}
    assert not reading(rows, pipeline={"section": [section]}).doubts


@pytest.mark.parametrize(
    ("diameter", "is_doubted"),
    [("10 in", True), ("250 mm", True), ("NPS 10", False), ("14 in", False), ("101.6 mm", False)],
)
def test_a_nominal_size_given_as_the_diameter_is_doubted(diameter, is_doubted):
    result = reading(defects([1]), pipeline={"diameter": diameter})
    assert ('diameter = "273.1 mm"' in result.doubts) == bool(result.doubts) == is_doubted


@pytest.mark.parametrize(
    ("grades", "status", "is_doubted"),
    [
        (["X52", "X70"], "agrees", False),
        (["X42"] * 2, "differs", False),
        (["X70"] * 2, "differs", True),
    ],
)
def test_only_a_steel_that_is_stronger_throughout_is_doubted(grades, status, is_doubted):
    result = reading(defects([1, 2], grade=grades))
    assert (result.check("steel").status, bool(result.doubts)) == (status, is_doubted)


@pytest.mark.parametrize(
    ("maop", "detail", "fix"),
    [
        ("10.34 MPa", "62% of SMYS", None),  # 10.34 * 273.1 / (2 * 6.35 * 358.5)
        ("10.340 kPa", "0.062% of SMYS", 'maop = "10.34 MPa"'),
        ("0.8 MPa", "4.8% of SMYS", "confirmed.hoop_stress = true"),
        ("17 MPa", "102% of SMYS", "confirmed.hoop_stress = true"),
    ],
)
def test_a_hoop_stress_that_no_real_line_has_is_doubted(maop, detail, fix):
    result = reading(defects([1]), pipeline={"maop": maop})
    assert detail in result.check("hoop stress").detail
    assert fix in result.doubts if fix else not result.doubts
