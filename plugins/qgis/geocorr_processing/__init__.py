"""geocorr's tools for QGIS Processing. They call the ``geocorr`` command, and import none of it."""

from __future__ import annotations

from .provider import Plugin


def classFactory(iface: object) -> Plugin:
    """Make the plugin, as QGIS asks."""
    return Plugin()
