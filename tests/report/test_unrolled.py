import numpy as np
import pandas as pd
import pytest

import geocorr

from helpers import AWKWARD_NAMES, defects, project

WELDS = np.cumsum(np.r_[0, np.random.default_rng(0).uniform(10, 13, 150)]).round(2)
START, END = WELDS[40:42]
# Metres from the weld, depth, length, width and clock. The last crosses the top of the pipe.
BOXES = pd.DataFrame(
    [(2, 78, 400, 150, 90), (6.5, 15, 200, 80, 200), (9, 33, 300, 143, 0)],
    columns=["offset", "depth_pct", "length_mm", "width_mm", "clock_deg"],
)


def listing(shift=0.0):
    others = defects(WELDS[50:140] + 3, 12.0, 20.0, clock_deg=np.arange(90) * 37 % 360)
    loss = pd.concat([BOXES.assign(distance_m=START + BOXES["offset"]), others])
    features = {"weld": WELDS, "sleeve start": [START + 6], "sleeve end": [START + 7]}
    rows = [pd.DataFrame({"distance_m": at, "kind": kind}) for kind, at in features.items()]
    rows = pd.concat([*rows, loss.drop(columns="offset").assign(kind="corrosion")])
    rows = rows.assign(distance_m=rows["distance_m"] + shift, seam_position_deg=300)
    return rows.sort_values("distance_m", ignore_index=True)


def shapes(page, selector):
    """Each shape's left, right, top and bottom, in pixels."""
    boxes = page.locator(f"#unrolled svg {selector}").evaluate_all(
        "shapes => shapes.map(s => s.getBBox()).map(b => [b.x, b.x + b.width, b.y, b.y + b.height])"
    )
    return np.array(boxes)


@pytest.mark.parametrize("reverse", [False, True])
def test_a_dig_opens_its_joint_with_each_defect_where_the_listing_puts_it(visit, tmp_path, reverse):
    earlier = listing(shift=4.0)
    earlier["clock_deg"] = (earlier["clock_deg"] + 20) % 360
    tables = project(listing(), inspection={"date": "2020-01-01", "reverse": reverse})
    tables["inspection"].append({"data": earlier, "date": "2015-01-01", "reverse": reverse})
    geocorr.assess(tables).write(tmp_path, only="map")
    page = visit(tmp_path / "map.html")
    page.locator("#digs summary").click()
    page.locator("#dig_rows tr").first.click()

    ends = shapes(page, ".weld")[:, 0][:: -1 if reverse else 1]
    top, bottom = shapes(page, ".pipe")[0, 2:]

    def as_listed(selector):
        found = shapes(page, selector)
        metres = np.sort((found[:, :2] - ends[0]) / (ends[1] - ends[0]) * (END - START))
        rows = np.column_stack([metres, (found[:, 2:] - top) / (bottom - top) * 360])
        return rows[np.lexsort((rows[:, 2], rows[:, 0].round(1)))]

    # The pipe is 858 mm round, so 143 mm is 60 degrees.
    expected = np.array(
        [[2, 2.4, 58.5, 121.5], [6.5, 6.7, 183.2, 216.8], [9, 9.3, 0, 30], [9, 9.3, 330, 360]]
    )
    for selector in (".defect", ".earlier"):
        assert as_listed(selector)[:, :2] == pytest.approx(expected[:, :2], abs=0.02)
        assert as_listed(selector)[:, 2:] == pytest.approx(expected[:, 2:], abs=2)
    assert as_listed(".sleeve")[0, :2] == pytest.approx([6, 7], abs=0.02)
    assert as_listed(".seam")[:, 2] == pytest.approx(300)

    page.locator("#unrolled .defect").last.click(position={"x": 9, "y": 9})
    assert "78%" in page.locator(".leaflet-popup-content").inner_text()
    page.locator("#unrolled_after").click()
    assert not len(shapes(page, ".defect"))
    page.keyboard.press("Escape")
    assert page.locator("#unrolled").is_hidden()


def test_a_factors_name_and_classes_stay_text(visit, tmp_path):
    name = " ".join(AWKWARD_NAMES)
    ranges = pd.DataFrame({"from_m": [0, 900], "to_m": [900, 2000], "type": [name, "b"]})
    tables = project(listing(), factor=[{"name": name, "data": ranges, "segments": True}])
    geocorr.assess(tables).write(tmp_path)
    page = visit(tmp_path / "map.html")
    page.fill("#chainage", "0.5")
    page.press("#chainage", "Enter")
    assert f"{name}: {name}" in page.locator("#readout").text_content()
    report = visit(tmp_path / "report.html")
    assert name in report.locator("#causes").text_content()
    assert not report.locator("b").count()
    assert geocorr.read_result(tmp_path).layers["factors"]["factor"].tolist() == [name]
