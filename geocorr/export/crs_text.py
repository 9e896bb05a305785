"""A CRS as text that reads back as the same CRS."""

import io
import warnings
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyogrio
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError, ProjError

from geocorr._core.arrays import Floats
from geocorr.errors import OutputError

_SAME_DEGREES = 2e-8  # about 2 mm
_DIALECTS = ("WKT2_2019", "WKT1_GDAL", "WKT1_ESRI")


@lru_cache  # the search for a code is slow, and a result's layers all share one CRS
def crs_text(crs: CRS) -> str:
    """Return a CRS's EPSG code, or else a definition that a GeoPackage keeps.

    pyproj and GDAL both take UTM in feet for its twin in metres. So a code is used only if it is
    equal, and a definition only once it has been read back.

    >>> crs_text(CRS("+proj=utm +zone=15 +datum=WGS84 +units=us-ft"))[:4], crs_text(CRS(32615))
    ('PROJ', 'EPSG:32615')
    """
    code = crs.to_epsg(min_confidence=90)
    if code and CRS(code).equals(crs, ignore_axis_order=crs.is_geographic):
        return f"EPSG:{code}"
    for dialect in _DIALECTS:
        try:
            text = crs.to_wkt(dialect)
        except CRSError:
            continue
        if _are_alike(crs, _read_back(text)):
            return text
    raise OutputError(f"A GeoPackage cannot hold the CRS {crs.name}. Choose another with --crs.")


def _read_back(text: str) -> CRS:
    file = io.BytesIO()
    empty = pa.table({"geom": pa.array([], pa.binary())})
    shape = {"geometry_name": "geom", "geometry_type": "Point"}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of a file in memory, which has no ending
        pyogrio.write_arrow(empty, file, layer="trial", driver="GPKG", crs=text, **shape)
        return CRS(pyogrio.read_info(file)["crs"])


def _are_alike(first: CRS, second: CRS) -> bool:
    """Tell whether going from one CRS to the other changes no number."""
    if first.equals(second, ignore_axis_order=True):
        return True
    point = (10.0, 20.0) if first.is_geographic else (400_000.0, 300_000.0)
    moved = Transformer.from_crs(first, second, always_xy=True).transform(*point)
    return bool(np.allclose(moved, point, rtol=1e-9, atol=0))


def places_alike(first: CRS, second: CRS | str | None, point: Floats) -> bool:
    """Tell whether two CRSs put a point at the same place on Earth."""
    if first.equals(second, ignore_axis_order=first.is_geographic):
        return True
    try:
        places = [
            Transformer.from_crs(crs, 4326, always_xy=True).transform(*point[:2])
            for crs in (first, second)
        ]
    except ProjError:
        return False
    return bool(np.allclose(places[0], places[1], rtol=0, atol=_SAME_DEGREES))
