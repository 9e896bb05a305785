"""Screening a line that cannot be inspected."""

import os
from pathlib import Path

from geocorr._core.notes import Notes, log
from geocorr._core.shown_units import showing
from geocorr.api.assess import ProjectLike, as_project
from geocorr.referencing.geometry import as_layers, output_route
from geocorr.result import Result
from geocorr.screening.steps.ranking import screen_line
from geocorr.survey.provenance import provenance, record_tables
from geocorr.survey.result_tables import line_tables
from geocorr.survey.survey import read_survey


def screen(project: ProjectLike, *, library: str | os.PathLike[str] | None = None) -> Result:
    """Rank the stretches of an uninspected line, by similar lines or else by corrosion models.

    Parameters
    ----------
    project
        A `Project`, or anything that `load_project` takes. Any inspection in it is not used.
    library
        A `Library` file of inspected lines, in place of the one that the project names.

    Returns
    -------
    Result
        Its ``segments("screening")`` have a ``rank``, where 1 is the worst. Their Pf serves to
        rank them, and is not to be set against a target.

    Raises
    ------
    GeocorrError
        If the wall, the steel or the year of installation is not given, or an input cannot be read.

    Examples
    --------
    >>> import geocorr, geopandas, pandas
    >>> line = geopandas.GeoSeries.from_wkt(["LINESTRING (9 45, 9.02 45)"], crs=4326).to_frame()
    >>> soil = pandas.DataFrame({"from_m": [0, 900], "to_m": [900, 1600], "soil": ["Loam", "Clay"]})
    >>> pipe = {"diameter": "273.1 mm", "wall": "6.35 mm", "grade": "X52", "maop": "10 MPa"}
    >>> result = geocorr.screen(
    ...     {
    ...         "pipeline": pipe | {"installed": 1990},
    ...         "centreline": {"data": line},
    ...         "soil": {"data": soil},
    ...         "screening": {"year": 2020},
    ...     }
    ... )
    >>> result.segments("screening")[["soil", "remaining_wall_mm", "rank"]].round(1)
       soil  remaining_wall_mm  rank
    0  Loam                4.1     2
    1  Clay                3.7     1
    """
    project = as_project(project).model_copy(update={"inspection": ()})
    if library is not None:
        project = project.with_changes("screening", library=Path(library).absolute())
    notes = Notes()
    record = provenance(project)
    survey = read_survey(project, notes)
    route = output_route(survey.route, project.output, notes)
    log.info("Screening")
    with showing(survey.units):
        screened = screen_line(survey, notes)
    tables = line_tables(survey) | screened | record_tables(record, notes)
    return Result(as_layers(tables, route, project.output.measures), inputs=project.files())
