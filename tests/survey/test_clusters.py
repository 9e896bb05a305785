import pandas as pd
import pytest

from geocorr._core.notes import Notes
from geocorr.survey.clusters import cluster_rows

from small_survey import placed_defects

# A cluster 200 mm long and 60 mm wide, which is 25 degrees of this pipe, and two defects in it.
BOX = {
    "chainage": [10, 10, 10.15], "cluster": [True, False, False], "depth_pct": [50, 50, 30],
    "length_mm": [200, 40, 50], "width_mm": 60.0, "clock_deg": [90, 90, 100],
}  # fmt: skip


def members(**changes):
    keys = {name: pd.array(changes[name], "string") for name in changes if name.endswith("_key")}
    return list(cluster_rows(placed_defects(**BOX | changes | keys), "run", Notes()).notna())


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"depth_pct": [50, 50.4, 30]},
        {"length_mm": [200, 40, 51.5]},
        {"clock_deg": [90, 61, 119]},
        {"clock_deg": [355, 5, 350]},
        {"along_m": [10, 9.9985, 10.15]},
        {"cluster_key": ["0", "0", "none"]},
    ],
)
def test_defects_in_a_clusters_box_are_its_members(changes):
    assert members(**changes) == [False, True, True]


@pytest.mark.parametrize(
    "changes",
    [
        {"depth_pct": [50, 50.6, 30]},
        {"length_mm": [200, 40, 53]},
        {"clock_deg": [90, 90, 121]},
        {"along_m": [10, 9.997, 10.15]},
        {"side": ["external", "external", "internal"]},
        {"repaired": [True, False, False]},
        {"repaired": [False, False, True]},
        {"cluster": False},
    ],
)
def test_one_defect_alone_in_the_box_is_a_neighbour(changes):
    assert members(**changes) == [False] * 3


@pytest.mark.parametrize(("n_empty", "expected"), [(3, 2), (4, 0)])
def test_members_need_a_quarter_of_the_clusters_to_have_some(n_empty, expected):
    empty = placed_defects(range(100, 100 + n_empty), cluster=True)
    rows = pd.concat([placed_defects(**BOX), empty], ignore_index=True)
    notes = Notes()
    assert cluster_rows(rows, "run", notes).count() == expected
    assert len(notes.rows) == bool(expected)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"cluster_key": ["7", "7", "8"]}, [False, True, False]),
        ({"cluster_key": [None, None, "C1"], "id_key": ["C1", "2", "3"]}, [False, False, True]),
        ({"cluster_key": ["7"] * 3, "chainage": [10, 10.69, 10.71]}, [False, True, False]),
        ({"cluster_key": ["7"] * 3, "depth_pct": [50, 50.5, 50.6]}, [False, True, False]),
    ],
)
def test_a_number_names_a_member_that_is_near_and_no_deeper(changes, expected):
    assert members(**changes) == expected
