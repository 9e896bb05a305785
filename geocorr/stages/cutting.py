"""Running the segmentation methods."""

import pandas as pd

from geocorr.notes import Notes
from geocorr.reliability.bounds import hazard
from geocorr.segmentation import METHODS
from geocorr.segmentation.line import SIGNALS, Line, Options
from geocorr.stages.defects import Assessed
from geocorr.stages.segments import Segmentation
from geocorr.stages.survey import Survey


def cut_line(
    survey: Survey, defects: Assessed, notes: Notes
) -> tuple[dict[str, Segmentation], dict[str, pd.DataFrame]]:
    """Return each method's segments, and the tables that show how they were found."""
    settings, route = survey.project.segmentation, survey.route
    table = defects.table[["chainage_m", "side", *SIGNALS.values()]]
    table = table.assign(hazard=hazard(defects.table["pf"].to_numpy()) * defects.active)
    line = Line(route.start, route.end, table, survey.run.inspected, survey.soils.edges)
    options = Options(settings.static_length, settings.min_defects)
    return {
        m: Segmentation(line.edges(METHODS[m](line, options).breaks)) for m in settings.methods
    }, {}
