"""The tables of a result that come from the survey: the line, its surroundings and its run."""

import numpy as np
import pandas as pd

from geocorr._core.intervals import Intervals
from geocorr.inputs.listing.extras import safe_names
from geocorr.referencing.ticks import station_ticks
from geocorr.schema.layers import column_names
from geocorr.schema.stations import stationing_table
from geocorr.survey.elevation import height_profile
from geocorr.survey.pipe_ranges import pipe_ranges
from geocorr.survey.runs import Run
from geocorr.survey.surroundings import names_at
from geocorr.survey.survey import Survey


def line_tables(survey: Survey) -> dict[str, pd.DataFrame]:
    """Return the tables that describe the line and its surroundings."""
    inspected = survey.run.inspected if survey.runs else Intervals.union()
    soils = survey.soils
    tables = {
        "centreline": _centreline_table(survey, inspected),
        "vertices": pd.DataFrame({"chainage_m": survey.route.chainage}),
        "station_ticks": station_ticks(survey.route, survey.project.output.units),
        "inspected": pd.DataFrame({"from_m": inspected.starts, "to_m": inspected.ends}),
        "soil_ranges": pd.DataFrame(
            {"soil": soils.labels, "from_m": soils.edges[:-1], "to_m": soils.edges[1:]}
        ),
        "hca_ranges": pd.DataFrame(columns=column_names("hca_ranges")),
    }
    if survey.route.stationing.is_stated:
        tables["stationing"] = stationing_table(survey.route.stationing)
    for name, parts in survey.zones.tables.items():
        table = pd.concat(parts, ignore_index=True)
        if len(table):
            tables[name] = table
    areas = survey.soil_areas
    if len(areas):
        tables["soil_areas"] = pd.DataFrame({"soil": areas.index, "shape": areas.to_numpy()})
    return tables


def _centreline_table(survey: Survey, inspected: Intervals) -> pd.DataFrame:
    row = {
        "name": survey.project.pipeline.name,
        "route_id": survey.route_ids[0] if len(survey.route_ids) == 1 else None,
        "from_m": survey.route.start,
        "to_m": survey.route.end,
        "length_m": survey.route.length,
        "inspected_m": inspected.length,
        "run_direction": survey.run.direction if survey.runs else None,
    }
    return pd.DataFrame([row])


def run_tables(survey: Survey, planned: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Return the run's rows other than defects, and what it shows of the pipe.

    `planned` has more columns for some of the rows.
    """
    run = survey.run
    tables = {"features": _feature_table(run, planned), "rejected": _rejected_table(run, planned)}
    if len(run.control_points):
        tables["control_points"] = run.control_points
    gaps = Intervals.union([survey.route.start], [survey.route.end]) - run.inspected
    tables["not_inspected"] = pd.DataFrame({"from_m": gaps.starts, "to_m": gaps.ends})
    tables["pipe_ranges"] = pipe_ranges(survey)
    if (heights := height_profile(run, survey.route)) is not None:
        tables["heights"] = heights
    sleeves = run.sleeves.within(survey.route.start, survey.route.end)
    if len(sleeves):
        tables["sleeves"] = pd.DataFrame({"from_m": sleeves.starts, "to_m": sleeves.ends})
    return tables


def defect_table(
    survey: Survey, defects: pd.DataFrame, factors: pd.DataFrame, *more_columns: pd.DataFrame
) -> pd.DataFrame:
    """Return the columns that the layer declares, the factors, and the listing's other columns.

    `factors` and each frame of `more_columns` have one row for each defect, in their order.
    """
    chainage = defects["chainage_m"].to_numpy()
    # Arrays are joined by position, whatever their frame's index.
    added = {
        name: column.array for table in (*more_columns, factors) for name, column in table.items()
    }
    defects = defects.assign(
        **added,
        defect_id=np.arange(1, len(defects) + 1),
        source_row=defects.index,
        soil=survey.soils.at(chainage),
        hca=names_at(survey.zones.by_name, chainage),
    )
    own = list(dict.fromkeys([*column_names("defects"), *factors]))
    present = [name for name in own if name in defects]
    return pd.concat([defects[present], _extra_columns(survey.run, defects, own)], axis=1)


def _extra_columns(run: Run, defects: pd.DataFrame, taken: list[str]) -> pd.DataFrame:
    """Return the listing's other columns, under names that are not taken."""
    new_names = safe_names(run.extras.columns, taken)
    extras = run.extras.reindex(defects.index).rename(columns=new_names)
    repeats_kind = "source_kind" in extras and (extras["source_kind"] == defects["kind"]).all()
    return extras.drop(columns="source_kind") if repeats_kind else extras


def _feature_table(run: Run, planned: pd.DataFrame) -> pd.DataFrame:
    rows = run.features.index
    features = run.features.join(planned).assign(
        source_row=rows.where(rows > 0)
    )  # some welds have no row
    features = features.sort_values("chainage_m", kind="stable")
    return features.reindex(columns=column_names("features"))


def _rejected_table(run: Run, planned: pd.DataFrame) -> pd.DataFrame:
    rejected = pd.DataFrame({"source_row": run.rejected.index, "reason": run.rejected})
    known = run.findings.reindex(columns=["chainage_m", "odometer_m", "clock_deg", "depth_pct"])
    return rejected.join(known).join(planned)
