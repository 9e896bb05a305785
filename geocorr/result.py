"""What an assessment returns."""

import html
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from geocorr._core.notes import log
from geocorr.errors import InputError, suggestion
from geocorr.export.documents import map_of, summary_of
from geocorr.export.folder import publish
from geocorr.export.products import products
from geocorr.export.stored import read_geopackage
from geocorr.schema.layers import SEGMENTS, methods_in
from geocorr.schema.outputs import OUTPUTS
from geocorr.schema.record import name_of, notes_of


class Result:
    """The layers of one assessed line. `assess`, `screen` and `read_result` make one.

    Attributes
    ----------
    layers : dict of str to (Geo)DataFrame
        Every layer and table, under the name that it has in the GeoPackage.
    """

    def __init__(self, layers: Mapping[str, pd.DataFrame], *, inputs: Iterable[Path] = ()) -> None:
        self.layers = dict(layers)
        self._inputs = tuple(inputs)

    def __repr__(self) -> str:
        return f"<geocorr.Result {name_of(self.layers)!r}: {', '.join(self.layers)}>"

    def _repr_html_(self) -> str:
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

    def segments(self, method: str) -> gpd.GeoDataFrame:
        """Return the segments of one method, such as ``"soil"``."""
        method = method.removeprefix(SEGMENTS)
        if method not in self.methods:
            raise InputError(
                f'This result has no "{method}" segments. {suggestion(method, self.methods)}'
            )
        return self.layers[SEGMENTS + method]

    def summary(self) -> dict[str, Any]:
        """Return what ``summary.json`` holds."""
        return summary_of(self.layers)

    def write(
        self, folder: str | os.PathLike[str], *, only: Iterable[str] | str | None = None
    ) -> list[Path]:
        """Write the result into a folder, and return the files' paths.

        A failure leaves earlier results as they were. An input, or a file that geocorr did not
        write, is never replaced.

        Parameters
        ----------
        folder
            Made if it does not exist.
        only
            Any of ``gpkg``, ``map``, ``report``, ``summary`` and ``digs``, which are the default,
            and the exports ``geojson``, ``shp``, ``kmz`` and ``xlsx``.
        """
        folder = Path(folder)
        paths = publish(folder, products(self.layers, only), self._inputs)
        names = [kind.main_file for kind in OUTPUTS.values()]
        older = [name for name in names if (folder / name).exists() and folder / name not in paths]
        if older and folder / OUTPUTS["gpkg"].file in paths:
            log.warning("%s also holds %s, from an earlier run.", folder, ", ".join(older))
        return paths


def read_result(path: str | os.PathLike[str]) -> Result:
    """Open a stored result.

    Parameters
    ----------
    path
        A ``result.gpkg``, or the folder that holds one.
    """
    path = Path(path)
    return Result(read_geopackage(path / "result.gpkg" if path.is_dir() else path))


def as_result(result: Result | str | os.PathLike[str]) -> Result:
    """Open a result unless it is open already."""
    return result if isinstance(result, Result) else read_result(result)
