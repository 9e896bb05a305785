"""The pipe at each chainage: the listing's own values, else a section's, else the line's."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.intervals import lowest_between
from geocorr._core.phrases import count
from geocorr._core.shown_units import shown
from geocorr.errors import InputError, listed
from geocorr.inputs.questions import Questions
from geocorr.project.pipeline import Pipeline, Section
from geocorr.reliability.steel import usual_smts

SAME = 0.02  # two walls or strengths this close are one value, rounded in different ways
_WORDS = {"wall_mm": "wall", "smys_mpa": "steel"}


def pipe_at(pipeline: Pipeline, chainage: Floats) -> pd.DataFrame:
    """Return what the project file says of the pipe at each chainage; NaN where it is silent."""
    stated = _stated(pipeline)
    pipe = {name: np.full(len(chainage), value or np.nan) for name, value in stated.items()}
    # A section holds its own end, unless a later one starts there.
    for section in sorted(pipeline.section, key=lambda section: section.start):
        inside = (chainage >= section.start) & (chainage <= section.end)
        for name, value in _stated(section).items():
            if value is not None:
                pipe[name][inside] = value
    return pd.DataFrame(pipe)


def lowest_maop(pipeline: Pipeline, edges: Floats) -> Floats:
    """Return the lowest MAOP that the project file gives between each two edges."""
    section_ends = np.ravel([(section.start, section.end) for section in pipeline.section])
    return lowest_between(edges, section_ends, lambda at: pipe_at(pipeline, at)["maop_mpa"])


def _stated(pipe: Pipeline | Section) -> dict[str, float | None]:
    smys, smts = pipe.strengths
    if smys and not smts:
        smts = float(usual_smts(np.array(smys)))
    return {
        "diameter_mm": pipe.diameter,
        "wall_mm": pipe.wall,
        "smys_mpa": smys,
        "smts_mpa": smts,
        "maop_mpa": pipe.maop,
        "design_factor": pipe.design_factor,
    }


def _weaker_end(defects: pd.DataFrame, pipeline: Pipeline, direction: int) -> pd.DataFrame:
    """Return the project's pipe at each defect. One that spans two sections takes the weaker."""
    start = defects["chainage_m"].to_numpy()
    at_start = pipe_at(pipeline, start)
    if not pipeline.section:
        return at_start
    at_end = pipe_at(pipeline, start + direction * defects["length_mm"].to_numpy() / 1000)
    start_stress, end_stress = (
        pipe["maop_mpa"] * pipe["diameter_mm"] / (pipe["wall_mm"] * pipe["smys_mpa"])
        for pipe in (at_start, at_end)
    )
    return at_start.mask(end_stress > start_stress, at_end, axis=0)


def with_pipe(
    defects: pd.DataFrame, pipeline: Pipeline, questions: Questions, direction: int = 1
) -> pd.DataFrame:
    """Complete each defect's pipe, and its depth as a share of the wall."""
    stated = _weaker_end(defects, pipeline, direction).set_axis(defects.index)
    wall = _listed_or_stated(defects, "wall_mm", stated["wall_mm"], questions)
    smys = _listed_or_stated(defects, "smys_mpa", stated["smys_mpa"], questions)

    # The project's tensile strength belongs to the project's steel, and to no other.
    same_steel = (smys / stated["smys_mpa"] - 1).abs() < SAME
    smts = defects["smts_mpa"].fillna(stated["smts_mpa"].where(same_steel))
    has_smts = smts > smys
    _, project_smts = pipeline.strengths
    if not has_smts.all() or (len(defects) and pipeline.smys and not project_smts):
        questions.notes.assume(
            "Where no tensile strength is given, it is the one API 5L pairs with the SMYS."
        )
    if (wall > stated["diameter_mm"] / 4).any():
        problem = "the wall is over a quarter of the diameter. Check both units."
        raise InputError(f"{questions.label}: {problem}")
    return defects.assign(
        **stated[["diameter_mm", "maop_mpa", "design_factor"]],
        pressure_mpa=stated["maop_mpa"],
        has_listed_steel=defects["smys_mpa"].notna(),
        wall_mm=wall,
        smys_mpa=smys,
        smts_mpa=smts.where(has_smts, usual_smts(smys.to_numpy())),
        depth_pct=defects["depth_pct"].fillna((100 * defects["depth_mm"] / wall).round(9)),
    )


def _listed_or_stated(
    defects: pd.DataFrame, column: str, in_project: pd.Series, questions: Questions
) -> pd.Series:
    """Take the listing's wall or steel. Where it has none, take the weakest that might apply."""
    what = _WORDS[column]
    label = questions.label
    in_listing = defects[column]
    nearby = defects[f"nearby_{column}"]
    unread = defects.get(f"unread_{column}", np.nan)
    weakest = np.fmin(in_project, nearby)
    # A column that may not be the wall at all cannot stand in for a project that gives none.
    values = in_listing.fillna(np.fmin(weakest, unread).where(weakest.notna()))
    unknown = values.index[values.isna()]
    if len(unknown):
        wall = shown().either("6.35 mm", "0.25 in")
        example = f'wall = "{wall}"' if column == "wall_mm" else 'grade = "X52"'
        raise InputError(
            f"{label} gives no {what} for {count(len(unknown), 'defect')} (row "
            f"{listed(unknown, 3)}). Add it under [pipeline], for instance:\n  {example}"
        )
    is_blank = in_listing.isna()
    is_borrowed = is_blank & nearby.notna() & ~(nearby > in_project * (1 - SAME))
    _report_borrowed(defects, is_borrowed, in_listing.notna(), what, questions)
    if n_stated := (is_blank & ~is_borrowed).sum():
        questions.notes.assume(f"{label}: {count(n_stated, 'defect')} take the project's {what}.")
    if n_different := ((in_listing / in_project - 1).abs() > SAME).sum():
        questions.notes.assume(
            f"{label}: the listing's own {what} is used, and differs from the project's at "
            f"{count(n_different, 'defect')}."
        )
    return values


def _report_borrowed(
    defects: pd.DataFrame,
    is_borrowed: pd.Series,
    is_listed: pd.Series,
    what: str,
    questions: Questions,
) -> None:
    """Say which defects take the wall or steel of the rows around them."""
    # A listing often starts before its first weld, which leaves no other reading.
    is_leading = ~(defects["along_m"] > defects["along_m"][is_listed].min())
    leading = defects.index[is_borrowed & is_leading]
    if len(leading):
        text = f"row {listed(leading, 3)} has no {what}, and takes that of the nearest joint."
        questions.notes.assume(f"{questions.label}: {text}")
    rows = defects.index[is_borrowed & ~is_leading]
    if len(rows) and not any(map(questions.has_doubt, (f"{what}_cells", "tally_gaps"))):
        questions.doubt(
            f"blank_{what}",
            f"What is the {what} in row {listed(rows, 3)}? The listing gives it elsewhere.",
            "The weakest that the project and the rows on each side give is taken.",
            len(rows),
        )
