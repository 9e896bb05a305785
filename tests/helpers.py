"""Small synthetic projects, and the way to the real files."""

import typing

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod

from geocorr.reliability.burst import MODELS
from geocorr.reliability.flaws import Flaws
from geocorr.reliability.limit_state import LimitState
from geocorr.reliability.variables import PRESETS

from installing import ROOT
from processes import geocorr_command as geocorr_command

GEOD = Geod(ellps="WGS84")
# Transverse Mercator with a scale of 1 at its origin: near it, grid metres are ground metres.
LOCAL = "+proj=tmerc +lat_0=45 +lon_0=9 +k=1 +ellps=WGS84 +units=m"
PIPELINE = {"diameter": "273.1 mm", "wall": "6.35 mm", "grade": "X52", "maop": "10.34 MPa"}
WHOLE_LINE = {"inspected": [["0 km", "1000 km"]]}  # for a few defects that do not span it
AWKWARD_NAMES = [
    "<b>bold</b>", "</script><!--", "{{ 6*7 }} {% x %}", "${1} `tick`", "back\\slash 'q' \"d\"",
    "高雄", "=1+1",
]  # fmt: skip


def real(name):
    """Return a real file. Without their folder the test skips; with it, a missing file fails."""
    shared = ROOT.parent / "shared"
    if not shared.exists():
        pytest.skip("the real files are not beside this checkout")
    path = shared / "data" / name
    if not path.exists():
        pytest.fail(f"the real file {name} is missing from {shared}")
    return path


def layer(*shapes, crs=LOCAL, **fields):
    return gpd.GeoDataFrame(fields, geometry=list(shapes), crs=crs)


def straight(length=2000):
    return layer(shapely.LineString([(0, 0), (length, 0)]))


def defects(distance, depth=30.0, length=50.0, **more):
    columns = {"distance_m": distance, "depth_pct": depth, "length_mm": length, **more}
    return pd.DataFrame(columns, index=range(len(distance)))


def project(listing, line=None, *, inspection=None, pipeline=None, **tables):
    """A project as a dictionary; a listing or line is a frame or a path."""

    def source(value):
        return {"data": value} if isinstance(value, pd.DataFrame) else {"path": str(value)}

    return {
        "pipeline": PIPELINE | (pipeline or {}),
        "centreline": source(straight() if line is None else line),
        "inspection": [source(listing) | (inspection or {})],
        **tables,
    }


def project_on_disk(folder, listing=None, extra=""):
    folder.mkdir(exist_ok=True)
    straight().to_file(folder / "line.gpkg")
    (defects([100, 900, 1500]) if listing is None else listing).to_csv(
        folder / "run.csv", index=False
    )
    pipe = "\n".join(f'{key} = "{value}"' for key, value in PIPELINE.items())
    text = (
        f'[pipeline]\n{pipe}\n[centreline]\npath = "line.gpkg"\n[[inspection]]\npath = "run.csv"\n'
    )
    (folder / "project.toml").write_text(text + extra, encoding="utf-8")
    return folder / "project.toml"


def ground_length(lines):
    return np.array([GEOD.geometry_length(line) for line in lines.to_crs(4326).geometry])


def flaws(depth, length, width=50.0, **pipe):
    """Flaws on the pipe of Amaya-Gómez et al. (2020)."""
    usual = {"diameter": 273.1, "wall": 6.35, "smys": 358, "smts": 455, "maop": 10.34}
    return Flaws.of(depth=depth, length=length, width=width, **usual | pipe)


def limit_state(preset, model=None):
    return LimitState(MODELS[model or PRESETS[preset][0]], PRESETS[preset][1])


def setting_names(kind, prefix=""):
    """Every key of a project file, as dotted names."""
    for name, field in getattr(kind, "model_fields", {}).items():
        yield (key := prefix + (field.alias or name))
        yield from setting_names(field.annotation, f"{key}.")
    for inner in typing.get_args(kind):
        yield from setting_names(inner, prefix)
