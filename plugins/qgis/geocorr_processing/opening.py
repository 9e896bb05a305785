"""Adding a result's layers to the user's QGIS project, and taking them out before a rerun."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsLayerTree,
    QgsLayerTreeGroup,
    QgsProcessingException,
    QgsProject,
    QgsVectorLayer,
)

_RESULT = "geocorr/result"  # the property by which a group says which file it shows


def open_result(result: Path, project: QgsProject) -> int:
    """Add the groups and styles of a result's own project, in one new group. Count its layers."""
    stored = QgsProject()
    if not result.is_file() or not stored.read(f"geopackage:{result}?projectName=geocorr"):
        raise QgsProcessingException(
            f"{result} holds no project of geocorr's. Give a result.gpkg. If it is from version "
            "0.1.0, assess the line again."
        )
    close_result(result, project)
    is_empty = not project.mapLayers()
    group = project.layerTreeRoot().insertGroup(0, stored.title())
    group.setCustomProperty(_RESULT, str(result.resolve()))
    _copy_tree(stored.layerTreeRoot(), group, project)
    if is_empty:
        project.setCrs(stored.crs())
    return len(group.findLayers())


def _copy_tree(source: QgsLayerTreeGroup, target: QgsLayerTreeGroup, project: QgsProject) -> None:
    for node in source.children():
        if QgsLayerTree.isGroup(node):
            copy = target.addGroup(node.name())
            _copy_tree(node, copy, project)
        else:
            layer = node.layer().clone()
            layer.setCustomProperty(_RESULT, True)
            copy = target.addLayer(project.addMapLayer(layer, False))
        copy.setItemVisibilityChecked(node.itemVisibilityChecked())
        copy.setExpanded(node.isExpanded())


def close_result(result: Path, project: QgsProject) -> None:
    """Remove the layers that `open_result` added, so that the file can be replaced."""
    for group in project.layerTreeRoot().children():
        if group.customProperty(_RESULT) != str(result.resolve()):
            continue
        layers = [node.layer() for node in group.findLayers()]
        ours = [
            one for one in layers if isinstance(one, QgsVectorLayer) and one.customProperty(_RESULT)
        ]
        if edited := next((layer for layer in ours if layer.isEditable()), None):
            raise QgsProcessingException(
                f"{edited.name()} is being edited. Save or discard that first."
            )
        for layer in ours:
            node = group.findLayer(layer)
            node.parent().removeChildNode(node)
        project.removeMapLayers([layer.id() for layer in ours])
        group.removeChildrenGroupWithoutLayers()
        if not group.children():
            project.layerTreeRoot().removeChildNode(group)
