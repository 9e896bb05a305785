"""Reading a project's inputs without assessing them."""

import pandas as pd

from geocorr._core.notes import Notes
from geocorr.api.assess import ProjectLike, as_project
from geocorr.report.trust import fates_by_file
from geocorr.survey.provenance import record_tables
from geocorr.survey.survey import read_survey


def check(project: ProjectLike) -> pd.DataFrame:
    """Read every input, and return how each was understood, without assessing anything.

    Parameters
    ----------
    project
        A `Project`, or anything that `load_project` takes.

    Returns
    -------
    pandas.DataFrame
        Rows of ``file``, ``item`` and ``reading``. Doubts come first, with the item ``doubt``.
        Warnings and assumptions come last, with no file.

    Raises
    ------
    GeocorrError
        If an input cannot be read without guessing. The message asks for all that is missing.

    Examples
    --------
    >>> import geocorr, geopandas, pandas
    >>> line = geopandas.GeoSeries.from_wkt(["LINESTRING (9 45, 9.02 45)"], crs=4326).to_frame()
    >>> run = pandas.DataFrame({"distance_m": [120, 950], "depth_pct": [25, 120], "length_mm": 90})
    >>> pipe = {"diameter": "273.1 mm", "wall": "6.35 mm", "grade": "X52", "maop": "10 MPa"}
    >>> readings = geocorr.check(
    ...     {"pipeline": pipe, "centreline": {"data": line}, "inspection": [{"data": run}]}
    ... )
    >>> readings.query("item == 'defects'")["reading"].item()
    '1 assessed, 1 rejected'
    """
    notes = Notes()
    read_survey(as_project(project), notes)
    tables = record_tables({}, notes)
    doubts = [(doubt.file, "doubt", doubt.text) for doubt in notes.doubts]
    fates = [(file, "rows", text) for file, text in fates_by_file(tables["row_fates"]).items()]
    checks = [
        (check.file, f"check: {check.name}", f"{check.status}. {check.detail}")
        for check in notes.checks
    ]
    remarks = [("", level, text) for level, text in notes.rows]
    rows = doubts + notes.readings + fates + checks + remarks
    return pd.DataFrame(rows, columns=["file", "item", "reading"])
