"""Screening a line that cannot be inspected, and the library that it draws on."""

import os
from pathlib import Path

import pandas as pd

from geocorr._core.notes import Notes, log
from geocorr.api.assess import ProjectLike, as_project
from geocorr.result import Result, read_result
from geocorr.screening import store
from geocorr.screening.steps.condition import screen_line
from geocorr.screening.steps.records import record_of_result, records_of_table
from geocorr.survey.provenance import provenance, record_tables
from geocorr.survey.result_tables import as_layers, line_tables, output_route
from geocorr.survey.survey import read_survey


def screen(project: ProjectLike, *, library: str | os.PathLike[str] | None = None) -> Result:
    """Rank the stretches of an uninspected line. The result has ``segments("screening")``.

    Parameters
    ----------
    project
        A `Project`, or anything that `load_project` takes. Any inspection in it is not used.
    library
        A library of inspected lines, in place of the one that the project names.
    """
    project, notes = as_project(project).model_copy(update={"inspection": ()}), Notes()
    if library is not None:
        project = project.with_changes("screening", library=Path(library).absolute())
    record, survey = provenance(project), read_survey(project, notes)
    log.info("Screening")
    tables = screen_line(survey, notes)
    tables = line_tables(survey) | tables | record_tables(record, notes)
    route = output_route(survey.route, project.output.crs)
    return Result(as_layers(tables, route, project.output.measures), inputs=project.files())


class Library:
    """Inspected lines, summed up in one GeoPackage. Every change is a single transaction.

    Parameters
    ----------
    path
        The file, which the first `add` makes.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)

    def add(
        self,
        *sources: Result | pd.DataFrame | str | os.PathLike[str],
        installed: int | None = None,
        replace: bool = False,
    ) -> int:
        """Add results or tables of records, and return how many records were new.

        Parameters
        ----------
        *sources
            Results, their files or folders, or tables with the columns of `records`.
        installed
            The year that the line was laid, for results whose project does not say.
        replace
            Whether other figures for the same line and age are replaced, or are an error.
        """
        found: list[store.Record] = []
        for source in sources:
            if isinstance(source, str | os.PathLike):
                path = Path(source)
                source = (
                    read_result(path) if path.is_dir() or path.suffix.lower() == ".gpkg" else path
                )
            found += (
                [record_of_result(source.layers, installed)]
                if isinstance(source, Result)
                else records_of_table(source)
            )
        return store.store(self.path, found, replace=replace)

    def records(self) -> pd.DataFrame:
        """Return one row for each inspection of each line."""
        return store.load(self.path)[0]

    def remove(self, item: str) -> int:
        """Remove one ``record_id``, or every record of a named line; return how many went."""
        return store.remove(self.path, item)
