"""Running the segmentation methods."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.notes import Notes
from geocorr._core.progress import counted
from geocorr.project.segmentation import Segmentation
from geocorr.reliability.bounds import hazard
from geocorr.reliability.steps.defects import Assessed
from geocorr.schema.frames import DEFECTS_TO_CUT
from geocorr.segmentation.line import SIGNALS, Line
from geocorr.segmentation.registry import BY_FACTOR, METHODS, is_by_factor
from geocorr.segmentation.steps.places import read_places, valve_positions
from geocorr.survey.pipe_ranges import pipe_changes
from geocorr.survey.survey import Survey


@dataclass(frozen=True)
class Cuts:
    """The line, cut by each method.

    Attributes
    ----------
    extra
        For each method, the breaks that the project adds to its own.
    edges
        For each segmentation, the edges of its segments.
    sides
        For each segmentation that was cut by the defects of one wall side, that side.
    tables
        The tables that show how the methods found their breaks.
    """

    line: Line
    options: Segmentation
    extra: dict[str, Floats]
    edges: dict[str, Floats] = field(default_factory=dict)
    sides: dict[str, str] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)

    def again(self, name: str, rows: Bools) -> Floats:
        """Return the edges that a method finds from some of the defects only."""
        if is_by_factor(name) or not METHODS[name].by_condition:
            return self.edges[name]
        method = METHODS[name]
        options = self.options
        if method.options_for_subset:
            options = method.options_for_subset(options, self.tables, float(rows.mean()))
        some = replace(self.line, defects=self.line.defects[rows], wants_tables=False)
        cut = method.cut(some, options)
        return self.line.edges(np.r_[cut.breaks, self.extra[name]])


def cut_line(
    survey: Survey,
    defects: Assessed,
    notes: Notes,
    by_factor: Mapping[str, Floats] | None = None,
    *,
    wants_tables: bool = True,
) -> Cuts:
    """Run every method that the project asks for, and cut at the breaks of some factors."""
    options = survey.project.segmentation
    line = Line(
        start=survey.route.start,
        end=survey.route.end,
        defects=_defects_to_cut(defects),
        inspected=survey.run.inspected,
        soil_edges=survey.soils.edges,
        valves=valve_positions(survey, notes),
        wants_tables=wants_tables,
    )
    extra = _extra_breaks(survey, line.valves, notes)
    if _needs_valves(options) and not len(line.valves):
        notes.warn(
            'The listing has no valves. Give them as valves = { path = "..." } in [segmentation].'
        )

    edges = {}
    sides = {}
    tables: dict[str, pd.DataFrame] = {}
    for name in counted(options.methods):
        cut = METHODS[name].cut(line, options)
        edges[name] = line.edges(np.r_[cut.breaks, extra[name]])
        for side, breaks in cut.sides.items():
            edges[f"{name}_{side}"] = line.edges(np.r_[breaks, extra[name]])
            sides[f"{name}_{side}"] = side
        tables |= cut.tables
    for column, breaks in (by_factor or {}).items():
        edges[BY_FACTOR + column] = line.edges(breaks)
    return Cuts(line, options, extra, edges, sides, tables)


def _defects_to_cut(defects: Assessed) -> pd.DataFrame:
    table = defects.table
    girth_m = np.pi * table["diameter_mm"] / 1000
    to_cut = table[["chainage_m", "side", "kind", "joint", *SIGNALS.values()]].assign(
        hazard=np.where(defects.active, hazard(table["pf"].to_numpy()), 0.0),
        around_m=girth_m * table["clock_deg"] / 360,
        girth_m=girth_m,
    )
    return DEFECTS_TO_CUT.checked(to_cut)


def _extra_breaks(survey: Survey, valves: Floats, notes: Notes) -> dict[str, Floats]:
    """Return the breaks that the project adds to each method's own."""
    options = survey.project.segmentation
    places = {"valves": valves, "hca": survey.any_hca.edges, "wall": pipe_changes(survey)}
    if options.break_layer:
        places["layer"] = read_places(options.break_layer, survey.route, notes)
    return {
        name: np.concatenate([[], *(places[kind] for kind in options.breaks_for(name))])
        for name in options.methods
    }


def _needs_valves(options: Segmentation) -> bool:
    return any(
        METHODS[name].needs == "valves" or "valves" in options.breaks_for(name)
        for name in options.methods
    )
