import numpy as np
import pandas as pd
import pytest

from geocorr import InputError
from geocorr.screening.steps.user_records import records_of_table

TWO_LINES = {"name": ["A", "B"], "age_years": 1, "flaws_per_km_1": 0.5, "depth_mm_1": 2}


def read(**columns):
    return records_of_table(pd.DataFrame(TWO_LINES | columns))


def test_soil_rows_go_to_the_line_of_their_name_and_age():
    records = read(name=["A"] * 4, age_years=[9, 5, 9, 9], soil=["Clay", None, None, "Sand"])
    soils = {line["age_years"]: [row["soil"] for row in rows] for line, rows in records}
    assert soils == {5: [], 9: ["Clay", "Sand"]}


def test_headers_are_read_loosely_and_absent_columns_are_blank():
    (line, _), _ = read(**{"Temperature C low": -5, "flaws_per_km_2": 0, "ph_low": 0})
    assert (line["name"], line["temperature_c_low"], line["depth_mm_1"]) == ("A", -5, 2)
    assert np.isnan(line["wall_mm"])


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"wal_mm": 6}, 'unknown column "wal_mm". Did you mean "wall_mm"'),
        ({"wall_mm [in]": 0.25}, "must be in the unit of its name"),
        ({"wall_mm": [6, -0.5]}, '"wall_mm" is no valid number in row 2'),
        ({"wall_mm": ["thin", "6"]}, '"wall_mm" is no valid number in row 1'),
        ({"name": ["A", None]}, "row 2 is incomplete"),
        ({"age_years": [0, 5]}, "row 1 is incomplete"),
        ({"flaws_per_km_1": [1, np.nan]}, "row 2 is incomplete"),
        ({"depth_mm_1": [np.nan, 1]}, "row 1 is incomplete"),
        ({"soil": "Clay"}, "Each line needs a row with no soil"),
        ({"soil": [None, "Clay"]}, "Each line needs a row with no soil"),
        ({"name": ["A", "A"], "age_years": [5, 6], "soil": [None, "Clay"]}, "row 2 has a soil"),
    ],
)
def test_a_faulty_table_is_refused_with_its_row(columns, message):
    with pytest.raises(InputError, match=message):
        read(**columns)


def test_a_remark_column_a_units_row_and_a_total_are_passed_over(tmp_path, caplog):
    lines = [
        "name,age_years,wall_mm,flaws_per_km_1,depth_mm_1,Remarks",
        ",years,mm,,mm,",
        "A,10,6,2,1,fine",
        "B,20,7,3,1.5,",
        "Total,,,5,,",
    ]
    (tmp_path / "records.csv").write_text("\n".join(lines))
    assert len(records_of_table(tmp_path / "records.csv")) == 2
    assert 'no column "Remarks"' in caplog.text
