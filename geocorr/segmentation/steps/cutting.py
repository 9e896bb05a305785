"""Running the segmentation methods."""

from dataclasses import dataclass, field, fields, replace

import numpy as np
import pandas as pd
import shapely

from geocorr._core.arrays import Bools, Floats
from geocorr._core.intervals import Intervals
from geocorr._core.notes import Notes
from geocorr._core.units import METRES
from geocorr.errors import InputError, listed
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.grid import RequiredColumns
from geocorr.inputs.tables.table import read_table
from geocorr.project.sources import TableSource
from geocorr.referencing.calibration import OFF_LINE_M
from geocorr.referencing.overlay import crossings
from geocorr.referencing.route import Route
from geocorr.reliability.bounds import hazard
from geocorr.reliability.steps.defects import Assessed
from geocorr.schema.frames import DEFECTS_TO_CUT
from geocorr.segmentation.line import SIGNALS, Line, Options
from geocorr.segmentation.registry import METHODS
from geocorr.survey.surroundings import shapes_of
from geocorr.survey.survey import Survey

_ONE_VALVE_M = 5.0  # listings give a valve as several rows
_TRAP_M = 25.0  # a valve this near an end is that end


@dataclass
class Cuts:
    """The edges of each layer's segments, and the tables that show how they were found.

    `sides` names the layers that were cut by the defects of one wall side.
    """

    line: Line
    options: Options
    extra: dict[str, Floats]
    edges: dict[str, Floats] = field(default_factory=dict)
    sides: dict[str, str] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)

    def again(self, method: str, rows: Bools) -> Floats:
        """Return the edges that a method finds from some of the defects only."""
        options = self.options
        if (
            "crops_costs" in self.tables
            and options.crops_changes is None
            and options.crops_penalty is None
        ):
            # The whole path again would double the time, so keep the elbow's penalty per defect.
            penalties = self.tables["crops_costs"].query("is_elbow")["penalty"]
            options = replace(options, crops_penalty=float(penalties.median() * rows.mean()))
        cut = METHODS[method].cut(replace(self.line, defects=self.line.defects[rows]), options)
        return self.line.edges(np.r_[cut.breaks, self.extra[method]])


def cut_line(survey: Survey, defects: Assessed, notes: Notes) -> Cuts:
    """Run every method that the project asks for."""
    settings, line = survey.project.segmentation, _line(survey, defects, notes)
    places = {"valves": line.valves, "hca": survey.any_hca.edges, "wall": _wall_changes(survey)}
    if settings.break_layer:
        places["layer"] = _places(settings.break_layer, survey.route, notes)
    wanted = {method: settings.breaks_for(method) for method in settings.methods}
    if not len(line.valves) and any(
        "valves" in (method, *kinds) for method, kinds in wanted.items()
    ):
        notes.warn(
            'The listing has no valves. Give them as valves = { path = "..." } in [segmentation].'
        )

    options = Options(**{option.name: getattr(settings, option.name) for option in fields(Options)})
    cuts = Cuts(
        line,
        options,
        {m: np.concatenate([[], *map(places.__getitem__, k)]) for m, k in wanted.items()},
    )
    for method, extra in cuts.extra.items():
        cut = METHODS[method].cut(line, options)
        cuts.edges[method] = line.edges(np.r_[cut.breaks, extra])
        for side, breaks in cut.sides.items():
            cuts.edges[f"{method}_{side}"] = line.edges(np.r_[breaks, extra])
            cuts.sides[f"{method}_{side}"] = side
        cuts.tables |= cut.tables
    return cuts


def _line(survey: Survey, defects: Assessed, notes: Notes) -> Line:
    table, route, own = defects.table, survey.route, survey.project.segmentation.valves
    girth = np.pi * table["diameter_mm"] / 1000
    table = table[["chainage_m", "side", "kind", "joint", *SIGNALS.values()]].assign(
        hazard=hazard(table["pf"].to_numpy()) * defects.active,
        around_m=girth * table["clock_deg"] / 360,
        girth_m=girth,
    )
    at = _places(own, route, notes) if own else survey.run.positions("valve")
    bodies = Intervals.union(at - 1e-6, at + 1e-6, gap=_ONE_VALVE_M)
    valves = (bodies.starts + bodies.ends) / 2
    valves = valves[(valves > route.start + _TRAP_M) & (valves < route.end - _TRAP_M)]
    return Line(
        route.start,
        route.end,
        DEFECTS_TO_CUT.checked(table),
        survey.run.inspected,
        survey.soils.edges,
        valves,
    )


def _wall_changes(survey: Survey) -> Floats:
    """Find where the wall changes by over 2%, at the nearest weld if there is one between."""
    rows = pd.concat(
        [frame[["chainage_m", "wall_mm"]] for frame in (survey.run.features, survey.run.defects)]
    )
    at, wall = rows.dropna().sort_values("chainage_m", kind="stable").to_numpy().T
    change = np.flatnonzero(np.abs(wall[1:] / wall[:-1] - 1) > 0.02)
    welds = np.r_[-np.inf, survey.run.positions("girth_weld")]
    weld = welds[np.searchsorted(welds, at[change + 1], side="right") - 1]
    found = np.where(weld >= at[change], weld, (at[change] + at[change + 1]) / 2)
    sections = np.ravel([(s.start, s.end) for s in survey.project.pipeline.section if s.wall])
    explained = np.searchsorted(np.sort(sections), at[change + 1], "right") > np.searchsorted(
        np.sort(sections), at[change]
    )
    return np.r_[found[~explained], sections]


def _places(source: TableSource, route: Route, notes: Notes) -> Floats:
    """Read chainages from a table, from points beside the line, or from shapes that cross it."""
    table = read_table(
        source, RequiredColumns(("distance",), tuple(source.columns.values())), notes
    )
    if table.geometry is None:
        columns = Columns(table, source, notes)
        if not columns.find("distance", METRES):
            raise columns.missing("distance")
        found = columns.quantity("distance", "m")
        rows = table.cells.index[~((found >= route.start) & (found <= route.end))]
    else:
        shapes, owners = shapes_of(table, notes)
        is_point = shapely.get_dimensions(shapes) == 0
        point, along, away = route.locate(
            shapely.get_coordinates(shapes[is_point]), table.geometry.crs
        )
        found = np.r_[
            along[away <= OFF_LINE_M], crossings(route, shapes[~is_point], table.geometry.crs)
        ]
        rows = table.cells.index[owners[is_point][point[away > OFF_LINE_M]]]
    found = found[(found >= route.start) & (found <= route.end)]
    if not len(found):
        raise InputError(
            f"{table.label}: nothing in it lies on the line. Check the file and its crs."
        )
    if len(rows):
        notes.warn(f"{table.label}: row {listed(rows)} is off the line, and makes no break.")
    return np.sort(found)
