"""A small line that is given wholly in US units, and a search for metric units in text."""

import re

import numpy as np
import pandas as pd
import shapely

from geocorr.synthetic.causes import Clusters, clustered_listing

from helpers import layer, straight

FOOT = 0.3048
LENGTH_M = 6000
PIPE = {"diameter": "10.75 in", "wall": "0.25 in", "grade": "X52", "maop": "1500 psi"}
# A column's name, such as from_m, is no match. Nor is a unit in quotes, which is offered as a key.
_METRIC = re.compile(
    r"""(?<![\w"'’])(m|km|mm|cm|MPa|kPa|Pa|bar(?! of)|kg|°C)(?![\w'’])"""
    r"|\b([Kk]ilo|[Mm]illi)?[Mm]et(re|er)s?\b"
)


def metric_in(texts):
    """Return each distinct mention of a metric unit, with the words round it."""
    found = (
        text[max(match.start() - 60, 0) : match.end() + 30]
        for text in map(str, texts)
        for match in _METRIC.finditer(text)
    )
    return list(dict.fromkeys(found))


def us_defects(feet, depth=30.0, length=2.0, **more):
    columns = {"distance_ft": feet, "depth_pct": depth, "length_in": length, **more}
    return pd.DataFrame(columns, index=range(len(feet)))


def _in_us_units(rows):
    is_loss = rows["kind"] == "corrosion"
    return pd.DataFrame(
        {
            "distance_ft": (rows["distance_m"] / FOOT).round(2),
            "wall_in": np.where(rows["distance_m"].between(1200, 1800), 0.375, 0.25),
            "length_in": (rows["length_mm"] / 25.4).round(2),
            "length tolerance (in)": np.where(is_loss, 0.4, np.nan),
            "elevation_ft": (300 + 150 * np.sin(rows["distance_m"] / 400)).round(1),
        }
    ).join(rows[["kind", "side", "depth_pct", "clock_deg"]])


def _runs():
    """Two runs. The later has a gap, a stretch that grows fast, and a few severe defects."""
    rng = np.random.default_rng(1)
    earlier = clustered_listing(LENGTH_M, 500, Clusters(n_bad_stretches=2), rng)
    growth = rng.gamma(2, 1, len(earlier)) + 20 * earlier["distance_m"].between(2500, 2700)
    later = earlier.assign(depth_pct=(earlier["depth_pct"] + growth).round())
    severe = later.index[later["kind"] == "corrosion"][[40, 200, 330]]
    later.loc[severe, ["depth_pct", "length_mm"]] = [[82, 150], [58, 110], [55, 90]]
    later = later[~later["distance_m"].between(4300, 4700)]
    return _in_us_units(earlier), _in_us_units(later)


def _markers():
    places = np.array([300.0, 2000, 3900, 5700])
    readings = (places + np.array([0.4, -0.8, 1.1, 0.2])) / FOOT
    return layer(*shapely.points(places, 0), odometer_ft=readings)


def _surroundings():
    soils = [shapely.box(0, -50, 2600, 50), shapely.box(2500, -50, 5500, 50)]
    houses = shapely.points(np.linspace(900, 1100, 30), 25)
    return {
        "soil": {"data": layer(*soils, soil=["Clay", "Loam"])},
        "hca": [{"name": "School", "data": layer(shapely.Point(3000, 40)), "buffer": "660 ft"}],
        "buildings": {"data": layer(*houses)},
    }


def assessment(**pipeline):
    """A project that reaches most of what an assessment can say."""
    earlier, later = _runs()
    coating = {"from_ft": [0, 8000], "to_ft": [8000, 18000], "value": ["tape", "epoxy"]}
    return {
        "pipeline": PIPE | {"installed": 1985} | pipeline,
        "centreline": {"data": straight(LENGTH_M)},
        "inspection": [
            {"data": earlier, "date": "2018-05-01", "offset": "150 ft"},
            {"data": later, "date": "2023-05-01", "control_points": {"data": _markers()}},
        ],
        "factor": [{"name": "coating", "data": pd.DataFrame(coating)}],
        **_surroundings(),
    }


def screening():
    return {
        "pipeline": PIPE | {"installed": 1985},
        "centreline": {"data": straight(LENGTH_M)},
        "screening": {"year": 2020},
        **_surroundings(),
    }
