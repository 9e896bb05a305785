import pandas as pd
import pytest

import geocorr
from geocorr._core.notes import Notes
from geocorr.planning.steps.repair_flags import with_criteria
from geocorr.reliability.steps.defects import assess_defects
from geocorr.survey.survey import read_survey

from helpers import defects, project


@pytest.mark.parametrize(
    ("product", "expected"),
    [
        ("gas", ["immediate", "", "immediate", "", "2 years"]),
        ("liquid", ["immediate", "", "immediate", "180 days", "180 days"]),
    ],
)
def test_us_repair_criteria(product, expected):
    loss = defects(
        [5, 15, 25, 35, 48], [81, 80, 75, 55, 55], [5, 5, 300, 120, 120], kind="corrosion"
    )
    rows = pd.concat([loss, pd.DataFrame({"distance_m": [0, 48.1], "kind": "weld"})])
    survey = read_survey(
        geocorr.load_project(project(rows, pipeline={"product": product})), Notes()
    )
    assessed = assess_defects(survey.run.defects, survey.project.reliability, Notes())
    assert list(with_criteria(survey, assessed.table, Notes())["response"].fillna("")) == expected
