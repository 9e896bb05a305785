"""A layer of QGIS, as a source that geocorr can read now and again later."""

from __future__ import annotations

from datetime import date
from itertools import count
from pathlib import Path

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsMapLayer,
    QgsProcessingException,
    QgsProviderRegistry,
    QgsVectorFileWriter,
)

# Formats that QGIS shows as geocorr reads them. It may have been told how to read any other.
_READ_AS_THEY_ARE = (".gpkg", ".shp", ".geojson", ".json", ".gdb", ".fgb", ".csv")


def source_of(layer: QgsMapLayer, role: str, folder: Path) -> dict[str, str]:
    """Return a layer's own file if that holds just what QGIS shows, or else a copy in `folder`."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path = Path(parts.get("path") or "")
    is_file = bool(parts.get("path")) and path.exists()
    if layer.type() == QgsMapLayer.RasterLayer:
        if not is_file:
            raise QgsProcessingException(f"{layer.name()} is not a file. Export it as a GeoTIFF.")
        return {"path": path.absolute().as_posix(), **_assigned_crs(layer)}
    if not (is_file and path.suffix.lower() in _READ_AS_THEY_ARE and _is_as_stored(layer, parts)):
        return {"path": _copied(layer, role, folder).as_posix()}
    named = (
        {"layer": parts["layerName"]}
        if parts.get("layerName") and path.suffix.lower() in (".gpkg", ".gdb")
        else {}
    )
    return {"path": path.absolute().as_posix(), **named, **_assigned_crs(layer)}


def _is_as_stored(layer: QgsMapLayer, parts: dict[str, object]) -> bool:
    """Tell whether a layer has no filter, no unsaved edit, and no joined or virtual field."""
    has_more_fields = layer.fields().count() != layer.dataProvider().fields().count()
    is_a_part = layer.subsetString() or parts.get("geometryType") or parts.get("layerId")
    return layer.providerType() == "ogr" and not (
        is_a_part or has_more_fields or layer.isModified()
    )


def _assigned_crs(layer: QgsMapLayer) -> dict[str, str]:
    """Pass on a CRS that the user has set in QGIS, in place of the file's own."""
    crs = layer.crs()
    if not crs.isValid() or crs == layer.dataProvider().crs():
        return {}
    return {
        "crs": crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt(crs.WKT_PREFERRED)
    }


def _copied(layer: QgsMapLayer, role: str, folder: Path) -> Path:
    """Write a layer as QGIS shows it, to a new file. Return its path from `folder`."""
    names = (Path("inputs", f"{role}_{date.today()}_{number}.gpkg") for number in count(1))
    relative = next(name for name in names if not (folder / name).exists())
    (folder / "inputs").mkdir(parents=True, exist_ok=True)
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GPKG"
    options.layerOptions = ["FID=row_in_copy"]  # a column called fid need not be unique
    error, message, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
        layer, str(folder / relative), QgsCoordinateTransformContext(), options
    )
    if error != QgsVectorFileWriter.NoError:
        raise QgsProcessingException(f"{layer.name()} could not be copied for geocorr: {message}")
    return relative
