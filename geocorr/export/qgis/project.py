"""A result's QGIS project. It finds ``result.gpkg`` beside itself, so the folder can move."""

import io
import zipfile
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

import geopandas as gpd
import numpy as np
from pyproj import CRS

from geocorr.export.crs_text import crs_text
from geocorr.export.marks import MARK
from geocorr.export.qgis.contents import ANSWER, COMPARISON, View, groups_of
from geocorr.export.qgis.styles import QGIS_VERSION, add_style, xml_text
from geocorr.export.spatial import attribute_names
from geocorr.schema.layers import Layers, entry, shape_of
from geocorr.schema.outputs import OUTPUTS
from geocorr.schema.record import name_of

_GEOMETRIES = {"line": "Line", "point": "Point", "area": "Polygon", None: "No geometry"}
_MARGIN = 0.08


def write_project(layers: Layers, path: Path) -> None:
    """Write the project as a file."""
    path.write_bytes(project_archive(layers))


def project_archive(layers: Layers) -> bytes:
    """Return the project as a ``.qgz`` file holds it. The same result gives the same bytes."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        member = zipfile.ZipInfo("result.qgs")
        member.external_attr = 0o644 << 16
        archive.writestr(member, tostring(_project(layers), "utf-8"), zipfile.ZIP_DEFLATED)
        archive.comment = MARK.encode()
    return file.getvalue()


def _project(layers: Layers) -> Element:
    title = xml_text(name_of(layers))
    root = Element("qgis", version=QGIS_VERSION, projectname=title)
    SubElement(root, "title").text = title
    line = layers["centreline"].geometry
    drawn = line.to_crs(_map_crs(line))
    SubElement(root, "projectCrs").append(_crs(drawn.crs))
    _add_canvas(root, drawn)
    _add_properties(root)

    tree = SubElement(root, "layer-tree-group")
    definitions = SubElement(root, "projectlayers")
    views: dict[str, View] = {}
    for group, members in groups_of(layers).items():
        # A theme switches layers and not groups, so every group stays on.
        node = SubElement(tree, "layer-tree-group", _state(True, group == ANSWER), name=group)
        for view in members:
            key = f"geocorr_{len(views):03}_{view.layer}"
            views[key] = view
            state = _state(
                ANSWER in view.themes, ANSWER in view.themes and view.title != "Worst segments"
            )
            SubElement(
                node,
                "layer-tree-layer",
                state,
                id=key,
                name=view.title,
                providerKey="ogr",
                source=_source(view),
            )
            definitions.append(_layer(key, view, layers, line.crs))
    _add_themes(root, views)
    return root


def _state(is_on: bool, is_open: bool) -> dict[str, str]:
    return {"checked": "Qt::Checked" if is_on else "Qt::Unchecked", "expanded": str(int(is_open))}


def _map_crs(line: gpd.GeoSeries) -> CRS:
    """Draw degrees in a UTM zone, where shapes and scales are true."""
    if not line.crs.is_geographic:
        return line.crs
    west, south, east, north = line.to_crs(4326).total_bounds
    longitude = (west + east) / 2 if east - west < 180 else east  # the line may cross 180 degrees
    latitude = (south + north) / 2
    if not -80 <= latitude <= 84:
        return line.crs
    zone = int((longitude + 180) // 6) % 60 + 1
    return CRS.from_epsg((32600 if latitude >= 0 else 32700) + zone)


def _crs(crs: CRS) -> Element:
    text = crs_text(crs)
    element = Element("spatialrefsys")
    if text.startswith("EPSG:"):
        SubElement(element, "authid").text = text
    SubElement(element, "wkt").text = crs.to_wkt()
    SubElement(element, "srsid").text = "0"
    return element


def _add_canvas(root: Element, line: gpd.GeoSeries) -> None:
    bounds = line.total_bounds
    margin = _MARGIN * np.max(bounds[2:] - bounds[:2])
    corners = map(str, bounds + margin * np.array([-1, -1, 1, 1]))
    extent = dict(zip(("xmin", "ymin", "xmax", "ymax"), corners, strict=True))
    canvas = SubElement(root, "mapcanvas", name="theMapCanvas")
    element = SubElement(canvas, "extent")
    for name, value in extent.items():
        SubElement(element, name).text = value
    SubElement(canvas, "destinationsrs").append(_crs(line.crs))
    settings = SubElement(root, "ProjectViewSettings")
    SubElement(settings, "DefaultViewExtent", extent).append(_crs(line.crs))


def _add_properties(root: Element) -> None:
    properties = SubElement(root, "properties")
    SubElement(SubElement(properties, "Paths"), "Absolute", type="bool").text = "false"
    SubElement(SubElement(properties, "SpatialRefSys"), "ProjectionsEnabled", type="int").text = "1"


def _source(view: View) -> str:
    subset = f"|subset={view.subset}" if view.subset else ""
    return f"./{OUTPUTS['gpkg'].file}|layername={view.layer}{subset}"


def _layer(key: str, view: View, layers: Layers, crs: CRS) -> Element:
    element = Element("maplayer", type="vector", geometry=_GEOMETRIES[shape_of(view.layer)])
    SubElement(element, "id").text = key
    SubElement(element, "datasource").text = _source(view)
    SubElement(element, "layername").text = view.title
    SubElement(element, "abstract").text = entry(view.layer)["about"]
    SubElement(element, "provider", encoding="UTF-8").text = "ogr"
    if view.style:
        SubElement(element, "srs").append(_crs(crs))
    add_style(element, view.layer, attribute_names(layers[view.layer]), view.style)
    return element


def _add_themes(root: Element, views: dict[str, View]) -> None:
    themes = SubElement(root, "visibility-presets")
    has_comparison = any(view.themes == (COMPARISON,) for view in views.values())
    for name in (ANSWER, COMPARISON) if has_comparison else (ANSWER,):
        theme = SubElement(themes, "visibility-preset", name=name)
        for key in (key for key, view in views.items() if name in view.themes):
            SubElement(theme, "layer", id=key, style="default", visible="1")
