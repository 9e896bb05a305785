"""Styles and a project for QGIS, written as XML with no need of QGIS itself."""
