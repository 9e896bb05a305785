"""Real vendors' files give the counts and values of their README, after one round at most."""

import pytest

import geocorr

from helpers import real
from reading import answered, reading

LINE = {"length": 140_000}


def row_of(result, row):
    return result.run.defects.loc[row, ["odometer_m", "depth_pct", "length_mm", "wall_mm"]].tolist()


@pytest.mark.parametrize(
    ("sheet", "welds", "external", "internal", "manufacturing"),
    [("2007", 1603, 386, 237, 88), ("2015", 1607, 1747, 0, 21), ("2022", 1619, 2485, 139, 12)],
)
def test_the_three_sheets(sheet, welds, external, internal, manufacturing):
    pipeline = {"diameter": "24 in", "maop": "1025 psi", "grade": "X65"}
    result = reading(real("real/ILIDataV2.xlsx"), sheet=sheet, pipeline=pipeline)
    defects = result.run.defects
    sides = defects["side"][defects["kind"] == "corrosion"]
    assert len(result.run.positions("girth_weld")) == welds
    assert [(sides == "external").sum(), (sides == "internal").sum()] == [external, internal]
    assert (defects["kind"] == "manufacturing").sum() == manufacturing
    assert result.run.rejected.empty
    assert result.check("burst pressure").status == (
        "not possible" if sheet == "2007" else "agrees"
    )


def test_the_sheet_of_a_workbook_with_three_runs_must_be_named():
    with pytest.raises(geocorr.InputError, match='"2007", "2015", "2022"'):
        reading(real("real/ILIDataV2.xlsx"))


def test_a_workbook_of_seven_sheets_needs_no_setting():
    pipeline = {"diameter": "114.3 mm", "maop": "9.7 MPa"}
    path = real("listings/onstream_demo_2015.xlsx")
    result = reading(path, pipeline=pipeline, use_coordinates=False, **LINE)  # it is another line
    assert [len(result.run.defects), result.run.defects["counted"].sum()] == [10_710, 10_568]
    assert row_of(result, 5289) == pytest.approx([37_839.846, 58, 8, 4.78], abs=0.001)
    assert "within 0.2% on 10,710 rows" in result.check("burst pressure").detail
    assert (len(result.fates), result.doubts) == (7, "")


def test_walls_in_the_depth_column():
    pipeline = {"diameter": "1420 mm", "maop": "7.4 MPa", "grade": "X70", "wall": "15.7 mm"}
    result = answered(real("listings/infotech.csv"), pipeline=pipeline, **LINE)
    walls = result.run.defects["wall_mm"].round(1).value_counts().to_dict()
    assert walls == {15.7: 715, 16.8: 228, 18.7: 97}
    assert row_of(result, 26_525)[:3] == pytest.approx([113_389.37, 21, 175])
    assert not result.doubts


def test_a_distance_whose_unit_the_offsets_show():
    result = reading(real("listings/tally_no_distance_unit.csv"), **LINE)
    defects = result.run.defects
    assert [len(defects), (defects["side"] == "internal").sum()] == [12_578, 54]
    assert row_of(result, 393)[:3] == pytest.approx([3057.114, 66, 21])


@pytest.mark.parametrize(
    ("name", "n_defects", "last_m", "deepest"),
    [
        ("DefTable.csv", 56, 413, 12),
        ("two_years_in_one.csv", 16_600, 14_785, 36),
        ("L103_2008.csv", 562, 66_753 * 0.3048, 59),
        ("L103_2014.csv", 605, 66_789 * 0.3048, 70),
        ("ML2_2005.csv", 2942, 231_973 * 0.3048, 60),
        ("ML2_2011.csv", 4086, 235_146 * 0.3048, 60),
    ],
)
def test_files_with_no_units(name, n_defects, last_m, deepest):
    defects = answered(real(f"listings/{name}"), **LINE).run.defects
    assert (len(defects), defects["depth_pct"].max()) == (n_defects, deepest)
    assert defects["odometer_m"].max() == pytest.approx(last_m, abs=1)


def test_four_runs_in_one_table():
    result = answered(real("listings/four_runs.parquet"))
    assert (len(result.run.defects), result.doubts) == (8229, "")


def doubts_of_the_real_project(table, **changes):
    project = geocorr.load_project(real("real/project.toml")).model_copy(
        update={"soil": None, "hca": ()}
    )
    if table == "inspection":
        project = project.model_copy(
            update={table: (project.inspection[0].model_copy(update=changes),)}
        )
    else:
        project = project.with_changes(table, **changes)
    return " ".join(geocorr.check(project).query("item == 'doubt'")["reading"])


def test_a_wrong_diameter_or_unit_in_the_real_project_is_shown_by_the_vendors_columns():
    assert "match with a diameter of 24 in" in doubts_of_the_real_project("pipeline", diameter=508)
    wrong_unit = doubts_of_the_real_project("inspection", units={"length": "mm"})
    assert "match with lengths in inches" in wrong_unit
