"""Load a result in QGIS with its stored styles, and draw it, with no screen.

Usage, with the Python that has QGIS: python3 scripts/render_in_qgis.py result.gpkg picture.png
"""

import os
import sys

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from qgis.core import QgsApplication, QgsMapRendererSequentialJob, QgsMapSettings, QgsVectorLayer
from qgis.PyQt.QtCore import QSize

TOP_FIRST = (
    "features",
    "segments_screening",
    "segments_static",
    "hca_ranges",
    "pir_corridor",
    "soil_areas",
)


def render(result: str, picture: str) -> None:
    """Check that every spatial layer takes its style, and draw the main ones."""
    layers, whole = {}, QgsVectorLayer(result, "", "ogr")
    for described in whole.dataProvider().subLayers():
        name = described.split("!!::!!")[1]
        layer = QgsVectorLayer(f"{result}|layername={name}", name, "ogr")
        if layer.isSpatial():
            if layer.renderer().type() != "RuleRenderer":
                sys.exit(f"{name} did not take its stored style")
            layers[name] = layer
    settings = QgsMapSettings()
    settings.setLayers([layers[name] for name in TOP_FIRST if name in layers])
    settings.setDestinationCrs(layers["centreline"].crs())
    extent = layers["centreline"].extent()
    extent.scale(1.15)
    settings.setExtent(extent)
    settings.setOutputSize(QSize(1400, 900))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(picture)
    print(f"Styled {len(layers)} layers, and drew {picture}")


application = QgsApplication([], False)
application.initQgis()
render(*sys.argv[1:])
application.exitQgis()
