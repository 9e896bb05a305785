import pytest

import geocorr

from helpers import defects, project


@pytest.fixture(scope="module")
def result():
    rows = defects([100, 300, 1200], [20, 62, 50], 90)
    return geocorr.assess(project(rows, segmentation={"methods": "static"}))


@pytest.mark.parametrize("item", [4, "4", "D4", " defect 4 ", "defects#4"])
def test_ways_to_name_a_defect(result, item):
    with pytest.raises(geocorr.InputError, match="no defect_id 4; they run from 1 to 3"):
        geocorr.explain(result, item)


@pytest.mark.parametrize("item", ["static:2", "Static 2", "static_2", "segments_static:2"])
def test_ways_to_name_a_segment(result, item):
    heading, _, counts = geocorr.explain(result, item).splitlines()[:3]
    assert "static:2, " in heading
    assert counts == "  1 defects, 0 repaired"


@pytest.mark.parametrize(
    ("item", "message"),
    [
        ("worst", "is not an ID"),
        ("static:3", "no segment_id 3; they run from 1 to 2"),
        ("statik:1", 'Did you mean "static"'),
    ],
)
def test_a_wrong_id_is_explained(result, item, message):
    with pytest.raises(geocorr.InputError, match=message):
        geocorr.explain(result, item)


def test_the_working_follows_modified_b31g(result):
    """By hand: z = 8100 / 1734.2, M = sqrt(1 + 0.6275 z - 0.003375 z^2), flow stress 427.5 MPa."""
    text = geocorr.explain(result, "D2")
    assert text.startswith("Defect 2, row 2 of the listing")
    assert "z = L^2 / (D t)  ->  4.6708" in text
    assert "->  1.964" in text
    assert "P = 12.85" in text
    assert "ERF = MAOP / (0.72 P) = 10.340 / 9.25" in text


def test_a_segment_lists_its_own_defects_worst_first(result):
    _, table = geocorr.explain(result, "static:1").split("Main contributors")
    share, defect_id = table.splitlines()[2].split()[:2]
    assert (share, defect_id) == ("100%", "2")
    assert "3" not in [row.split()[1] for row in table.splitlines()[2:]]


def test_a_defect_names_its_dig_and_the_reason(result):
    digs = result.layers["digs"]
    dig = digs[(digs["from_m"] < 300) & (digs["to_m"] > 300)].iloc[0]
    said = f"It is in dig {dig.dig_id}, due by year {dig.year}\n  {dig.reason}\n"
    assert said in geocorr.explain(result, 2)
    assert "It is in dig" not in geocorr.explain(result, 1)
