"""The files of a network: one GeoPackage and one map, from the lines' stored results."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

import pandas as pd

from geocorr.export.documents import write_text
from geocorr.export.folder import Writer
from geocorr.export.network_geopackage import write_network
from geocorr.export.stored import read_layer
from geocorr.report.map.network_map import network_map
from geocorr.report.palette import Scale
from geocorr.report.rankings import network_units


def network_products(
    lines: pd.DataFrame, results: Mapping[str, Path], target: float
) -> dict[str, Writer]:
    """Return the writers by file name. `results` has the GeoPackage of each assessed line."""
    scale = Scale(target)
    return {
        "network.gpkg": partial(write_network, lines, results, scale),
        "network.html": partial(_write_map, lines, results, scale),
    }


def _write_map(lines: pd.DataFrame, results: Mapping[str, Path], scale: Scale, path: Path) -> None:
    kilometres = {line: read_layer(result, "kilometres") for line, result in results.items()}
    with_maps = {line for line, result in results.items() if result.with_name("map.html").exists()}
    is_us = network_units(lines).us
    write_text(network_map(lines, kilometres, with_maps, scale, us=is_us), path)
