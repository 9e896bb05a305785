"""The library of inspected lines that a screening draws on."""

import os
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from geocorr.result import Result, read_result
from geocorr.screening import store
from geocorr.screening.steps.records import record_of_result
from geocorr.screening.steps.user_records import records_of_table

RecordSource: TypeAlias = Result | pd.DataFrame | str | os.PathLike[str]


class Library:
    """Inspected lines, summed up in one GeoPackage. Every change is a single transaction.

    Parameters
    ----------
    path
        The file, which the first `add` makes. Give it to `screen` as its ``library``.

    Examples
    --------
    >>> import geocorr, pandas, tempfile
    >>> line = {"name": "North", "age_years": 20, "flaws_per_km_1": 3.0, "depth_mm_1": 1.2}
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     library = geocorr.Library(f"{folder}/library.gpkg")
    ...     library.add(pandas.DataFrame([line]))
    ...     list(library.records()["name"])
    1
    ['North']
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)

    def add(
        self, *sources: RecordSource, installed: int | None = None, replace: bool = False
    ) -> int:
        """Add results, or tables of records. Either all are added or none.

        Parameters
        ----------
        *sources
            Results, their files or folders, or tables with the columns of `records`.
        installed
            The year that the line was laid, for results whose project does not say.
        replace
            Whether other figures for the same line and age are replaced, or are an error.

        Returns
        -------
        int
            How many records were new or replaced. One that is held already is not counted.

        Examples
        --------
        >>> import geocorr, pandas, tempfile
        >>> line = {"name": "North", "age_years": 20, "flaws_per_km_1": 3.0, "depth_mm_1": 1.2}
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     library = geocorr.Library(f"{folder}/library.gpkg")
        ...     library.add(pandas.DataFrame([line]))
        ...     library.add(pandas.DataFrame([line]))
        ...     library.add(pandas.DataFrame([line | {"depth_mm_1": 1.5}]), replace=True)
        1
        0
        1
        """
        records = [record for source in sources for record in _records_in(source, installed)]
        return store.store(self.path, records, replace=replace)

    def records(self) -> pd.DataFrame:
        """Return what the library holds.

        Returns
        -------
        pandas.DataFrame
            One row for each inspection of each line: its ``record_id``, ``name`` and
            ``age_years``, its pipe and operation, and its flaws in four size classes.

        Examples
        --------
        >>> import geocorr, pandas, tempfile
        >>> line = {"name": "North", "age_years": 20, "flaws_per_km_1": 3.0, "depth_mm_1": 1.2}
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     library = geocorr.Library(f"{folder}/library.gpkg")
        ...     n_added = library.add(pandas.DataFrame([line]))
        ...     library.records()[["name", "age_years", "depth_mm_1"]]
            name  age_years  depth_mm_1
        0  North       20.0         1.2
        """
        records, _ = store.load(self.path)
        return records

    def remove(self, item: str) -> int:
        """Remove one record, or every record of a line.

        Parameters
        ----------
        item
            A ``record_id``, or a line's name.

        Returns
        -------
        int
            How many records were removed.

        Examples
        --------
        >>> import geocorr, pandas, tempfile
        >>> runs = pandas.DataFrame({"name": "North", "age_years": [10, 20], "flaws_per_km_1": 0})
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     library = geocorr.Library(f"{folder}/library.gpkg")
        ...     n_added = library.add(runs)
        ...     library.remove("North")
        2
        """
        return store.remove(self.path, item)


def _records_in(source: RecordSource, installed: int | None) -> list[store.Record]:
    if isinstance(source, Result):
        return [record_of_result(source.layers, installed)]
    if isinstance(source, pd.DataFrame):
        return records_of_table(source)
    path = Path(source)
    if path.is_dir() or path.suffix.lower() == ".gpkg":
        return [record_of_result(read_result(path).layers, installed)]
    return records_of_table(path)
