"""The main job: read and place the inputs, assess defects, segment, look ahead, and plan."""

import os
from collections.abc import Mapping
from typing import Any, TypeAlias

import pandas as pd
from threadpoolctl import threadpool_limits

from geocorr._core.notes import Notes, log
from geocorr._core.phrases import count
from geocorr._core.shown_units import showing
from geocorr.comparison.steps.judging import compare_methods
from geocorr.comparison.steps.next_run import back_test_rankings
from geocorr.consequence.steps.exposure import defect_risks, with_risk
from geocorr.errors import ProjectError
from geocorr.factors.steps.describing import defect_columns, with_factors
from geocorr.factors.steps.judging import judge_factors
from geocorr.growth.steps.backtest import back_test
from geocorr.growth.steps.defect_rates import growth_rates
from geocorr.growth.steps.joint_outlook import rank_joints
from geocorr.growth.steps.outlook import look_ahead
from geocorr.growth.steps.past import compare_runs, earlier_defects
from geocorr.growth.steps.segment_forecast import forecast_segments
from geocorr.inputs.tables.workbook import forget_workbook
from geocorr.planning.steps.whole_plan import make_plan
from geocorr.project import Project, load_project
from geocorr.referencing.geometry import as_layers, output_route
from geocorr.reliability.steps.defects import assess_defects
from geocorr.result import Result
from geocorr.segmentation.steps.cutting import cut_line
from geocorr.segmentation.steps.segments import aggregate
from geocorr.survey.provenance import provenance, record_tables
from geocorr.survey.result_tables import defect_table, line_tables, run_tables
from geocorr.survey.survey import Survey, read_survey

ProjectLike: TypeAlias = Project | str | os.PathLike[str] | Mapping[str, Any]


def as_project(project: ProjectLike) -> Project:
    """Load a project unless it is loaded already."""
    return project if isinstance(project, Project) else load_project(project)


def assess(project: ProjectLike, *, crs: str | None = None) -> Result:
    """Assess a line. Nothing is written until `Result.write` is called.

    Parameters
    ----------
    project
        A `Project`, or anything that `load_project` takes.
    crs
        The results' CRS, in place of the project file's or else the centreline's.

    Returns
    -------
    Result
        The defects, segments, forecast and digs as layers, with every warning and assumption.

    Raises
    ------
    GeocorrError
        If an input cannot be read without guessing. The message names the fix.

    Examples
    --------
    >>> import geocorr, geopandas, pandas
    >>> line = geopandas.GeoSeries.from_wkt(["LINESTRING (9 45, 9.02 45)"], crs=4326).to_frame()
    >>> run = pandas.DataFrame({"distance_m": [120, 950], "depth_pct": [25, 70], "length_mm": 90})
    >>> pipe = {"diameter": "273.1 mm", "wall": "6.35 mm", "grade": "X52", "maop": "10 MPa"}
    >>> result = geocorr.assess(
    ...     {"pipeline": pipe, "centreline": {"data": line}, "inspection": [{"data": run}]}
    ... )
    >>> result.layers["digs"][["from_m", "to_m", "depth_pct", "year"]].head(1)
       from_m    to_m  depth_pct  year
    0   949.5  950.59       70.0     0
    """
    project = as_project(project)
    if not project.inspection:
        raise ProjectError(
            f"{project.file or 'The project'} has no inspection. Add an [[inspection]] table with "
            "a path, or use `geocorr screen` for a line that cannot be inspected."
        )
    if crs:
        project = project.with_changes("output", crs=crs)
    notes = Notes()
    record = provenance(project)
    survey = read_survey(project, notes)
    forget_workbook()
    route = output_route(survey.route, project.output, notes)
    # Sums in one thread come out the same on any machine, and these matrices gain little from more.
    with threadpool_limits(1), showing(survey.units):
        tables = line_tables(survey) | _analyse(survey, notes) | record_tables(record, notes)
    del survey  # a large one would double the peak of memory
    return Result(as_layers(tables, route, project.output.measures), inputs=project.files())


def _analyse(survey: Survey, notes: Notes) -> dict[str, pd.DataFrame]:
    log.info("Assessing %s", count(len(survey.run.defects), "defect"))
    defects = assess_defects(survey.run, survey.project.reliability, notes)

    log.info("Testing what the corrosion goes with")
    factors = judge_factors(survey, notes)

    log.info("Cutting the line into segments, and comparing them")
    cuts = cut_line(survey, defects, notes, factors.breaks())
    tables = aggregate(survey, defects, cuts, notes)
    tables |= compare_methods(survey, cuts, tables, notes) | cuts.tables

    log.info("Looking ahead, and planning digs")
    past = compare_runs(survey, notes)
    growth = growth_rates(survey, past, cuts.edges, notes)
    tables |= back_test(survey, past, growth, notes) | back_test_rankings(survey, past, notes)
    if past.links:
        tables["earlier_defects"] = earlier_defects(past)
    outlook = look_ahead(survey, defects, growth, notes)
    plan = make_plan(survey, cuts.line, defects, growth, outlook, notes)
    tables |= forecast_segments(tables, cuts, outlook, plan.repair_years)
    tables |= defects.tables | growth.tables | plan.tables | outlook.tables
    joints, next_run = rank_joints(survey, past, defects, growth, plan.next_run_years, notes)

    risks = defect_risks(survey, plan.defects, notes)
    tables |= with_risk(tables, plan.defects, risks)
    tables |= with_factors(tables | {"joints": joints}, survey, factors) | factors.tables
    of_defects = defect_table(
        survey,
        plan.defects,
        defect_columns(survey, factors),
        growth.columns,
        outlook.columns,
        next_run,
        risks,
    )
    first = {"defects": of_defects, "joints": tables.pop("joints")}
    return first | run_tables(survey, plan.other_findings) | tables
