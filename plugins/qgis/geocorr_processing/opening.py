"""Adding a result's layers to the user's QGIS project, and letting go of its file for a rerun."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsDataProvider,
    QgsLayerTree,
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsProcessingException,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QObject, pyqtSignal, pyqtSlot

_RESULT = "geocorr/result"  # the property by which a group says which file it shows


def open_result(result: Path, project: QgsProject) -> int:
    """Add the groups and styles of a result's own project, in one new group. Count its layers."""
    stored = QgsProject()
    if not result.is_file() or not stored.read(f"geopackage:{result}?projectName=geocorr"):
        raise QgsProcessingException(
            f"{result} holds no project of geocorr's. Give a result.gpkg. If it is from version "
            "0.1.0, assess the line again."
        )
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
            copy = target.addLayer(project.addMapLayer(node.layer().clone(), False))
        copy.setItemVisibilityChecked(node.itemVisibilityChecked())
        copy.setExpanded(node.isExpanded())


def is_open(result: Path, project: QgsProject) -> bool:
    """Tell whether a project has the group that `open_result` adds."""
    groups = project.layerTreeRoot().children()
    return any(group.customProperty(_RESULT) == str(result.resolve()) for group in groups)


class Released(QObject):
    """The layers that show a file, parted from it so that it can be replaced.

    They stay in the project with their styles. Emitting `done`, from any thread, reconnects them.
    """

    done = pyqtSignal()

    def __init__(self, result: Path, project: QgsProject) -> None:
        super().__init__(project)
        self._project = project
        layers = [layer for layer in project.mapLayers().values() if _shows(layer, result)]
        if edited := next((layer for layer in layers if layer.isEditable()), None):
            raise QgsProcessingException(
                f"{edited.name()} is being edited. Save or discard that first."
            )
        self._sources = {layer.id(): layer.source() for layer in layers}
        for layer in layers:
            _connect(layer, "")
        self.done.connect(self._reconnect)

    @pyqtSlot()
    def _reconnect(self) -> None:
        for key, source in self._sources.items():
            if (layer := self._project.mapLayer(key)) is not None:
                _connect(layer, source)
        self.deleteLater()


def _shows(layer: QgsMapLayer, file: Path) -> bool:
    is_vector_file = isinstance(layer, QgsVectorLayer) and layer.providerType() == "ogr"
    return is_vector_file and Path(layer.source().partition("|")[0]).resolve() == file.resolve()


def _connect(layer: QgsVectorLayer, source: str) -> None:
    layer.setDataSource(source, layer.name(), "ogr", QgsDataProvider.ProviderOptions(), False)
    layer.triggerRepaint()
