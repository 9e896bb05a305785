"""A grid of classes, of which only the cells that are asked for are read."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pyproj import CRS

from geocorr._core.arrays import Floats, Ints
from geocorr.errors import InputError, how_to_add, listed
from geocorr.inputs.answers import advice
from geocorr.inputs.files import existing
from geocorr.inputs.layers.vector import crs_named
from geocorr.project.sources import AlongLine

_RASTERS = (".tif", ".tiff", ".img", ".vrt", ".jp2", ".bil", ".flt", ".sdat", ".rst", ".adf")
_WINDOW = 256  # cells each way
_CACHE_MB = 64  # by default GDAL keeps every block that it reads, up to a twentieth of the memory


def is_raster(path: Path) -> bool:
    """Tell a raster by its ending, or an Esri ASCII grid by its first word."""
    if path.suffix.lower() not in (".asc", ".txt", ".grd") or not path.is_file():
        return path.suffix.lower() in _RASTERS
    with existing(path).open("rb") as stream:
        return stream.read(20).lstrip().lower().startswith(b"ncols")


@dataclass(frozen=True)
class Raster:
    """One band of an open raster."""

    dataset: Any
    crs: CRS
    band: int = 1

    def in_cells(self, points: Floats) -> Floats:
        """Return the column and row of some points, as fractions."""
        a, b, c, d, e, f = tuple(~self.dataset.transform)[:6]
        return points @ np.array([[a, d], [b, e]]) + np.array([c, f])

    def values(self, cells: Ints) -> Floats:
        """Read the cells at some columns and rows; NaN where the grid has no data."""
        values = np.full(len(cells), np.nan)
        size = np.array([self.dataset.width, self.dataset.height])
        inside = np.flatnonzero(np.all((cells >= 0) & (cells < size), axis=1))
        windows = pd.DataFrame(cells[inside] // _WINDOW).groupby([1, 0]).indices
        for numbers in windows.values():
            wanted = cells[inside[numbers]]
            first = wanted.min(axis=0)
            (left, top), (right, bottom) = first, wanted.max(axis=0) + 1
            block = self.dataset.read(self.band, window=((top, bottom), (left, right)), masked=True)
            found = block[wanted[:, 1] - top, wanted[:, 0] - left]
            # By way of text, so that 5.6 in single precision stays 5.6.
            exact = found.data.astype(str).astype(float)
            values[inside[numbers]] = np.where(np.ma.getmaskarray(found), np.nan, exact)
        scale, offset = self.dataset.scales[self.band - 1], self.dataset.offsets[self.band - 1]
        return values if (scale, offset) == (1, 0) else np.round(values * scale + offset, 9)


@contextmanager
def open_raster(source: AlongLine) -> Iterator[Raster]:
    """Open a raster, which needs the extra ``raster``."""
    try:
        import rasterio
    except ImportError:
        raise InputError(
            f"{source.label} is a raster, which needs rasterio. {how_to_add('raster')}"
        ) from None
    try:
        with warnings.catch_warnings(), rasterio.Env(GDAL_CACHEMAX=_CACHE_MB):
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.open(existing(source.paths[0])) as dataset:
                yield Raster(dataset, band=_band_of(dataset, source), crs=_crs_of(dataset, source))
    except rasterio.errors.RasterioError as error:
        raise InputError(f"{source.label} cannot be read as a raster: {error}") from None


def _band_of(dataset: Any, source: AlongLine) -> int:
    """Return the only band, or the one that `field` gives by its name or number."""
    names = [name or str(number) for number, name in enumerate(dataset.descriptions, 1)]
    for number, name in enumerate(names, 1):
        if dataset.count == 1 or str(source.field).casefold() in (name.casefold(), str(number)):
            return number
    raise InputError(
        f"{source.label} has {dataset.count} bands, as a picture does: {listed(names)}. Name one "
        "as the field, or keep it alone: gdal_translate -b NUMBER IN.tif OUT.tif"
    )


def _crs_of(dataset: Any, source: AlongLine) -> CRS:
    if source.crs:
        return crs_named(source.crs, source.label)
    crs = CRS(dataset.crs.to_wkt()) if dataset.crs else None
    if crs is None or not (crs.is_geographic or crs.is_projected):
        raise InputError(
            f"{source.label} has no coordinate reference system (CRS). Give it, for instance:"
            + advice(source, crs="EPSG:32615")
        )
    return crs
