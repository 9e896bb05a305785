"""What an assessment returns."""

import html
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from geocorr._core.notes import log
from geocorr.errors import InputError, listed, suggestion
from geocorr.export.documents import map_of, summary_of
from geocorr.export.folder import publish, warn_if_unfinished
from geocorr.export.products import products
from geocorr.export.stored import missing_parts, read_geopackage, stored_provenance
from geocorr.report.trust import stored_table
from geocorr.schema.layers import SEGMENTS, methods_in
from geocorr.schema.outputs import OUTPUTS
from geocorr.schema.record import name_of, notes_of


class Result:
    """The layers of one assessed line. `assess`, `screen` and `read_result` make one.

    Parameters
    ----------
    layers
        The layers and tables by name.
    inputs
        The files that they were made from, which `write` never replaces.

    Attributes
    ----------
    layers : dict of str to (Geo)DataFrame
        Every layer and table, under the name that it has in the GeoPackage.

    Examples
    --------
    >>> import geocorr, geopandas, pandas
    >>> line = geopandas.GeoSeries.from_wkt(["LINESTRING (9 45, 9.02 45)"], crs=4326).to_frame()
    >>> run = pandas.DataFrame({"distance_m": [90, 1200], "depth_pct": [25, 62], "length_mm": 90})
    >>> pipe = {"diameter": "273.1 mm", "wall": "6.35 mm", "grade": "X52", "maop": "10 MPa"}
    >>> result = geocorr.assess(
    ...     {"pipeline": pipe, "centreline": {"data": line}, "inspection": [{"data": run}]}
    ... )
    >>> result.methods
    ['whole', 'soil', 'static', 'changepoint']
    >>> result.defects[["chainage_m", "depth_pct"]]
       chainage_m  depth_pct
    0        90.0       25.0
    1      1200.0       62.0
    """

    def __init__(self, layers: Mapping[str, pd.DataFrame], *, inputs: Iterable[Path] = ()) -> None:
        self.layers = dict(layers)
        self._inputs = tuple(inputs)
        self._file: Path | None = None
        self._missing: list[str] | None = []

    def __repr__(self) -> str:
        return f"<geocorr.Result {name_of(self.layers)!r}: {', '.join(self.layers)}>"

    def _repr_html_(self) -> str:
        with needing_whole(self):
            page = html.escape(map_of(self.layers))
        return (
            f'<iframe srcdoc="{page}" title="Map" style="width: 100%; height: 820px; border: 0">'
            "</iframe>"
        )

    @property
    def defects(self) -> gpd.GeoDataFrame:
        """The assessed defects, in chainage order."""
        if "defects" not in self.layers:
            raise InputError(
                "This result is a screening, which has no defects. Its report shows its basis."
            )
        return self.layers["defects"]

    @property
    def methods(self) -> list[str]:
        """The names of the segmentations."""
        return methods_in(self.layers)

    @property
    def warnings(self) -> list[str]:
        """Everything that may make this result wrong."""
        return notes_of(self.layers, "warning")

    @property
    def doubts(self) -> pd.DataFrame:
        """The guesses that could change a position, a Pf or a dig, each with its ``fix``."""
        return stored_table(self.layers, "doubts")

    def segments(self, method: str) -> gpd.GeoDataFrame:
        """Return the segments of one method, such as ``"soil"``.

        Parameters
        ----------
        method
            One of `methods`.

        Returns
        -------
        geopandas.GeoDataFrame
            The segments in chainage order. They cover the line once.

        Examples
        --------
        >>> import geocorr, geopandas, pandas
        >>> line = geopandas.GeoSeries.from_wkt(["LINESTRING (9 45, 9.02 45)"], crs=4326).to_frame()
        >>> run = pandas.DataFrame({"distance_m": [9, 1200], "depth_pct": 62, "length_mm": [9, 90]})
        >>> pipe = {"diameter": "273.1 mm", "wall": "6.35 mm", "grade": "X52", "maop": "10 MPa"}
        >>> result = geocorr.assess(
        ...     {"pipeline": pipe, "centreline": {"data": line}, "inspection": [{"data": run}]}
        ... )
        >>> result.segments("static")[["from_m", "n_defects", "rank"]]
           from_m  n_defects  rank
        0     0.0          1     2
        1  1000.0          1     1
        """
        method = method.removeprefix(SEGMENTS)
        if method not in self.methods:
            raise InputError(
                f'This result has no "{method}" segments. {suggestion(method, self.methods)}'
            )
        return self.layers[SEGMENTS + method]

    def summary(self) -> dict[str, Any]:
        """Return what ``summary.json`` holds.

        Returns
        -------
        dict
            The main figures and findings, as plain values that `json` can write.

        Examples
        --------
        >>> import geocorr, geopandas, pandas
        >>> line = geopandas.GeoSeries.from_wkt(["LINESTRING (9 45, 9.02 45)"], crs=4326).to_frame()
        >>> run = pandas.DataFrame({"distance_m": [1200], "depth_pct": 62, "length_mm": 90})
        >>> pipe = {"diameter": "273.1 mm", "wall": "6.35 mm", "grade": "X52", "maop": "10 MPa"}
        >>> result = geocorr.assess(
        ...     {"pipeline": pipe, "centreline": {"data": line}, "inspection": [{"data": run}]}
        ... )
        >>> summary = result.summary()
        >>> summary["n_defects"], summary["n_digs"]
        (1, 1)
        """
        with needing_whole(self):
            return summary_of(self.layers)

    def write(
        self, folder: str | os.PathLike[str], *, only: Iterable[str] | str | None = None
    ) -> list[Path]:
        """Write the result into a folder, and return the files' paths.

        A failure leaves earlier results as they were. An input, or a file that geocorr did not
        write, is never replaced. What an analyst has added to the GeoPackage stays in it.

        Parameters
        ----------
        folder
            Made if it does not exist.
        only
            Any of ``gpkg``, ``qgz``, ``map``, ``report``, ``summary`` and ``digs``, which are the
            default, and ``geojson``, ``shp``, ``kmz``, ``xlsx``, ``gdb`` and ``sheets``.

        Returns
        -------
        list of pathlib.Path
            The files written.

        Examples
        --------
        >>> import geocorr, geopandas, pandas, tempfile
        >>> line = geopandas.GeoSeries.from_wkt(["LINESTRING (9 45, 9.02 45)"], crs=4326).to_frame()
        >>> run = pandas.DataFrame({"distance_m": [1200], "depth_pct": 62, "length_mm": 90})
        >>> pipe = {"diameter": "273.1 mm", "wall": "6.35 mm", "grade": "X52", "maop": "10 MPa"}
        >>> result = geocorr.assess(
        ...     {"pipeline": pipe, "centreline": {"data": line}, "inspection": [{"data": run}]}
        ... )
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     paths = result.write(folder, only=["map", "summary"])
        >>> [path.name for path in paths]
        ['map.html', 'summary.json']
        """
        folder = Path(folder)
        with needing_whole(self):
            paths = publish(folder, products(self.layers, only), self._inputs)
        stored = folder / OUTPUTS["gpkg"].file
        if stored in paths or not self._is_stored_in(stored):
            _warn_of_older_files(folder, paths)
        return paths

    def _is_stored_in(self, path: Path) -> bool:
        """Tell whether a GeoPackage was made from the same inputs and settings."""
        record = dict(stored_table(self.layers, "provenance")[["key", "value"]].to_numpy())
        return path.is_file() and stored_provenance(path) == record


def _warn_of_older_files(folder: Path, written: list[Path]) -> None:
    kinds = [one for kind in OUTPUTS.values() for one in (kind, kind.second) if one]
    possible = [folder / kind.main_file for kind in kinds]
    older = [path.name for path in possible if path.exists() and path not in written]
    if older:
        log.warning(
            "%s also holds %s, from an earlier run that may not agree with this one.",
            folder,
            ", ".join(older),
        )


def read_result(path: str | os.PathLike[str]) -> Result:
    """Open a stored result.

    Parameters
    ----------
    path
        A ``result.gpkg``, or the folder that holds one.

    Returns
    -------
    Result
        The layers as they were written.

    Examples
    --------
    >>> import geocorr, geopandas, pandas, tempfile
    >>> line = geopandas.GeoSeries.from_wkt(["LINESTRING (9 45, 9.02 45)"], crs=4326).to_frame()
    >>> run = pandas.DataFrame({"distance_m": [90, 1200], "depth_pct": [25, 62], "length_mm": 90})
    >>> pipe = {"diameter": "273.1 mm", "wall": "6.35 mm", "grade": "X52", "maop": "10 MPa"}
    >>> result = geocorr.assess(
    ...     {"pipeline": pipe, "centreline": {"data": line}, "inspection": [{"data": run}]}
    ... )
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     paths = result.write(folder, only="gpkg")
    ...     stored = geocorr.read_result(folder)
    >>> stored.defects["depth_pct"].tolist()
    [25.0, 62.0]
    """
    path = Path(path)
    if path.is_dir():
        path /= OUTPUTS["gpkg"].file
    result = Result(read_geopackage(path))
    result._file = path
    result._missing = missing_parts(path, result.layers)
    warn_if_unfinished(path.parent)
    return result


@contextmanager
def needing_whole(result: Result) -> Iterator[None]:
    """Say what a stored result lacks, if a layer or column has been deleted from it in a GIS."""
    fix = "Run the project again to restore it."
    if result._missing:
        raise InputError(f"{result._file} lacks {listed(result._missing)}. {fix}")
    try:
        yield
    except (KeyError, AttributeError) as error:
        if result._missing is not None:
            raise
        # A file of format 1 does not record what it held.
        name = getattr(error, "name", None) or error.args[0]
        raise InputError(f"{result._file} lacks a layer or column: {name}. {fix}") from None


def as_result(result: Result | str | os.PathLike[str]) -> Result:
    """Open a result unless it is open already."""
    return result if isinstance(result, Result) else read_result(result)
