import datetime

import pytest

from geocorr import ProjectError, load_project

from helpers import project_on_disk

TEXT = """version = 1
[pipeline]
name = "Línea"
diameter = "10 3/4 in"
maop = "1,500.0 psi"
[centreline]
path = 'gis\\line.shp'
[[inspection]]
path = "run.csv"
date = 2022-02-23
"""


def loaded(folder, text, encoding="utf-8"):
    (folder / "project.toml").write_bytes(text.encode(encoding))
    return load_project(folder)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "date", ["2022-02-23", '"23/02/2022"', '"Feb 23, 2022"', "2022-02-23T10:00:00"]
)
def test_as_people_save_it(tmp_path, encoding, date):
    text = TEXT.replace("2022-02-23", date).replace("\n", "\r\n").replace("maop", "MAOP")
    project = loaded(tmp_path, text, encoding)
    assert (project.pipeline.name, project.inspection[0].date) == (
        "Línea",
        datetime.date(2022, 2, 23),
    )
    assert (project.pipeline.diameter, project.pipeline.maop) == pytest.approx((273.05, 10.342136))
    assert project.centreline.path == tmp_path / "gis" / "line.shp"
    assert project.output.units == "us"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"10 3/4 in"', "273.1", "needs a unit"),
        ("10 3/4 in", "273 m", "outside the limits"),
        ("1,500.0 psi", "1,500 psi", "could be 1500 or 1.500"),
        ("1,500.0 psi", "10 mm", "not a unit for this value"),
        ("2022-02-23", '"01/02/2022"', "day or month first"),
        ("[centreline]", "[centerline]", 'Did you mean "centreline"'),
        ("version = 1", "version = 2", "Upgrade geocorr"),
        ('"Línea"', "“Línea”", "straight quotes"),
        ("date =", 'columns = { dept = "x" }\ndate =', 'Did you mean "depth"'),
        (
            "version = 1",
            '[segmentation]\nstatic_length = "1 mm"',
            "static_length: 1 mm = 0.001 m is outside",
        ),
        ("version = 1", "[forecast]\nyears = true", "years: give a number here, and not true"),
        ("version = 1", "[reliability]\nsamples = 100000001", "100000001 is outside the limits"),
        ("version = 1", '[reliability]\nmodel = "neto"', 'Did you mean "netto"'),
        ("version = 1", "[reliability.depth_error]\ntolerance = 10", "depth_error.tolerance"),
        ("version = 1", '[[inspection]]\npath = "old.csv"', "its own date"),
    ],
)
def test_errors_name_the_key_and_the_fix(tmp_path, old, new, message):
    with pytest.raises(ProjectError, match=message):
        loaded(tmp_path, TEXT.replace(old, new))


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ('units = { distance = "m" }\nunits = { depth = "%" }\n', "both entries on one line"),
        ('[forecast]\nmax_gap = "20 m"\n', r"Move it under \[centreline\]"),
        ('offset\u00a0= "1 m"\n', "non-breaking"),
    ],
)
def test_a_line_pasted_wrongly_is_explained(tmp_path, extra, message):
    with pytest.raises(ProjectError, match=message):
        load_project(project_on_disk(tmp_path, extra=extra))
