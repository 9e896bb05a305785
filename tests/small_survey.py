"""Surveys built by hand, for testing one step on a few rows with no file."""

import numpy as np
import pandas as pd
from pyproj import CRS

from geocorr import load_project
from geocorr._core.intervals import Intervals
from geocorr._core.notes import Notes
from geocorr.referencing.classes import Classes
from geocorr.referencing.route import Route
from geocorr.schema.frames import FEATURES, PLACED_DEFECTS
from geocorr.survey.circles import Circles
from geocorr.survey.hca_layers import HcaRange
from geocorr.survey.runs import Run
from geocorr.survey.survey import Survey
from geocorr.survey.zones import Zones, read_zones

from helpers import LOCAL, PIPELINE

# The pipe of `PIPELINE`, and a corrosion defect on it.
_DEFECT = {
    "kind": "corrosion", "label": "Metal loss", "is_loss": True, "side": "external",
    "depth_pct": 30.0, "length_mm": 50.0, "width_mm": 30.0, "clock_deg": 90.0, "wall_mm": 6.35,
    "diameter_mm": 273.1, "smys_mpa": 358.0, "smts_mpa": 455.0, "maop_mpa": 10.34,
    "design_factor": 0.72, "counted": True,
}  # fmt: skip


def rows_of(frame, chainage, **columns):
    """Rows of a declared frame. Other columns are blank or false; the odometer is the chainage."""
    chainage = np.asarray(chainage, float)
    blanks = {"real": np.nan, "int": np.nan, "bool": False, "text": None}
    required = (*frame.complete, *frame.nullable)
    usual = {name: blanks[frame.column_types[name]] for name in required}
    usual |= dict.fromkeys(("chainage_m", "along_m", "odometer_m"), chainage)
    return frame.checked(pd.DataFrame(usual | columns, index=range(2, len(chainage) + 2)))


def placed_defects(chainage, **columns):
    """Defects as `place_run` hands them on, in joints of 12 m."""
    joints = {"joint": np.asarray(chainage, int) // 12}
    columns = _DEFECT | joints | columns
    return rows_of(PLACED_DEFECTS, chainage, **{"pressure_mpa": columns["maop_mpa"]} | columns)


def placed_features(chainage=(), kind="girth_weld", **columns):
    usual = {"kind": kind, "label": kind, "starts_joint": np.array(kind) == "girth_weld"}
    return rows_of(FEATURES, chainage, **usual | columns)


def stretches(*pairs):
    return Intervals.union(*np.reshape(pairs, (-1, 2)).T)


def straight_route(length=2000, start=0):
    vertices = np.array([[0.0, 0.0], [length, 0.0]])
    return Route(vertices, np.array([start, start + length], float), CRS(LOCAL))


def small_survey(
    *defects, length=2000, features=None, inspected=None, soils=None, hca=(), dates=None, **tables
):
    """A straight line with one run for each frame of `defects`, earliest first.

    `features` and `inspected` are one value for all runs, or a list with one for each. `soils`
    maps names to (from, to), `hca` lists (from, to), and `tables` are those of a project file.
    """
    dates = dates or [f"{2020 - 5 * back}-01-01" for back in reversed(range(len(defects)))]
    project = load_project(
        {
            "centreline": {"path": "line.gpkg"},
            "inspection": [{"path": f"run {date}.csv", "date": date} for date in dates],
            **({"soil": {"path": "soil.gpkg"}} if soils else {}),
            **tables,
            "pipeline": PIPELINE | tables.get("pipeline", {}),
        }
    )
    route = straight_route(length)

    def of_run(value, number, usual):
        value = value[number] if isinstance(value, list) else value
        return usual if value is None else value

    runs = [
        Run(
            source=source,
            label=source.label,
            defects=rows,
            features=of_run(features, number, placed_features()),
            rejected=pd.Series(dtype=object),
            extras=pd.DataFrame(index=rows.index),
            inspected=of_run(inspected, number, stretches((0, length))),
            control_points=pd.DataFrame(),
        )
        for number, (source, rows) in enumerate(zip(project.runs, defects, strict=True))
    ]
    ranges = (HcaRange("HCA", "supplied", "in the table", stretches(*hca)),) if hca else ()
    zones = Zones(Circles(route, project.pipeline), Classes.none(0, length), ranges)
    by_name = {name: stretches(ends) for name, ends in (soils or {}).items()}
    classes = Classes.layered(0, length, by_name) if soils else Classes.none(0, length)
    return Survey(project, route, runs, classes, pd.Series(dtype=object), zones)


# By 49 CFR 192.903, the impact radius in feet is 0.69 * inches * sqrt(psi).
LARGE_PIPE = {"diameter": "30 in", "maop": "1000 psi", "wall": "12 mm"}
LARGE_PIR = 0.69 * 30 * 1000**0.5 * 0.3048


def zoned_survey(notes=None, pipeline=None, length=8000, **tables):
    """A line of `LARGE_PIPE` with no run, whose zones are read from the layers in `tables`."""
    pipeline = PIPELINE | LARGE_PIPE | (pipeline or {})
    project = load_project({"centreline": {"path": "line.gpkg"}, "pipeline": pipeline, **tables})
    route = straight_route(length)
    zones = read_zones(project, route, notes or Notes())
    return Survey(project, route, [], Classes.none(0, length), pd.Series(dtype=object), zones)


def said(notes, level):
    """The notes of one level, as one text."""
    return " ".join(text for note_level, text in notes.rows if note_level == level)
