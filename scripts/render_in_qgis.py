"""Open a project in QGIS with no screen, draw it, and print what QGIS made of it as JSON.

Usage, with the Python that has QGIS: python3 scripts/render_in_qgis.py PROJECT PICTURE [LAYER...]
PROJECT is a result.qgz, or "geopackage:result.gpkg?projectName=geocorr". Each LAYER, by its title,
is switched on as well.
"""

import json
import os
import sys

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from qgis.core import (
    QgsApplication,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize


def draw(project: QgsProject, layers: list[QgsVectorLayer], picture: str) -> list[str]:
    """Save a picture of the view on which a project opens, and return the labels in it."""
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(project.crs())
    settings.setExtent(project.viewSettings().defaultViewExtent())
    settings.setOutputSize(QSize(1400, 900))
    context = QgsExpressionContext()
    context.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(picture)
    results = job.takeLabelingResults()
    return [label.labelText for label in results.labelsWithinRect(settings.visibleExtent())]


def describe(layer: QgsVectorLayer) -> dict[str, object]:
    """Say what QGIS sees in a layer of the project, and in the same one opened by itself."""
    alone = QgsVectorLayer(layer.source(), "", "ogr")
    return {
        "title": layer.name(),
        "source": layer.source(),
        "is_valid": layer.isValid(),
        "n_rows": layer.featureCount(),
        "is_styled": all(
            one.renderer().type() == "RuleRenderer" for one in (layer, alone) if one.isSpatial()
        ),
        "aliases": layer.attributeAliases(),
        "nearer_than": layer.minimumScale() if layer.hasScaleBasedVisibility() else None,
    }


def main(path: str, picture: str, *more_titles: str) -> None:
    """Print the description of a project."""
    project = QgsProject.instance()
    if not project.read(path):
        sys.exit(f"QGIS cannot read {path}")
    shown = project.layerTreeRoot().checkedLayers()
    more = [layer for title in more_titles for layer in project.mapLayersByName(title)]
    themes = project.mapThemeCollection()
    described = {
        "title": project.title(),
        "layers": [describe(node.layer()) for node in project.layerTreeRoot().findLayers()],
        "shown": [layer.name() for layer in shown],
        "themes": {
            name: [layer.name() for layer in themes.mapThemeVisibleLayers(name)]
            for name in themes.mapThemes()
        },
        "labels": draw(project, [*shown, *more], picture),
    }
    print(json.dumps(described), flush=True)


application = QgsApplication([], False)
application.initQgis()
main(*sys.argv[1:])
application.exitQgis()
