"""Reading a project's inputs without assessing them."""

import pandas as pd

from geocorr._core.notes import Notes
from geocorr.api.assess import ProjectLike, as_project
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
        Rows of ``file``, ``item`` and ``reading``. Notes come last, with no file.

    Raises
    ------
    GeocorrError
        If an input cannot be read without guessing. The message names the fix.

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
    remarks = [("", level, text) for level, text in notes.rows]
    return pd.DataFrame(notes.readings + remarks, columns=["file", "item", "reading"])
