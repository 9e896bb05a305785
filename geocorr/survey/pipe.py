"""The pipe at each chainage: the listing's own values, else a section's, else the line's."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr.errors import InputError, listed
from geocorr.project.pipeline import Pipeline, Section
from geocorr.reliability.steel import usual_smts


def _values(pipe: Pipeline | Section) -> dict[str, float | None]:
    smys, smts = pipe.strengths
    return {
        "diameter_mm": pipe.diameter, "wall_mm": pipe.wall, "smys_mpa": smys,
        "smts_mpa": smts or (smys and float(usual_smts(np.array(smys)))),
        "maop_mpa": pipe.maop, "design_factor": pipe.design_factor,
    }  # fmt: skip


def pipe_at(pipeline: Pipeline, chainage: Floats) -> pd.DataFrame:
    """Return what the project file says of the pipe at each chainage; NaN where it is silent."""
    pipe = {name: np.full(len(chainage), v or np.nan) for name, v in _values(pipeline).items()}
    # A section holds its own end, unless a later one starts there.
    for section in sorted(pipeline.section, key=lambda section: section.start):
        inside = (chainage >= section.start) & (chainage <= section.end)
        for name, value in _values(section).items():
            if value is not None:
                pipe[name][inside] = value
    return pd.DataFrame(pipe)


def with_pipe(defects: pd.DataFrame, pipeline: Pipeline, label: str, notes: Notes) -> pd.DataFrame:
    """Complete each defect's pipe, and its depth as a share of the wall."""
    pipe = pipe_at(pipeline, defects["chainage_m"].to_numpy()).set_axis(defects.index)
    for name, what, fix in (
        ("wall_mm", "wall", 'wall = "6.35 mm"'),
        ("smys_mpa", "steel", 'grade = "X52"'),
    ):
        own = defects[name]
        if (unknown := own.isna() & pipe[name].isna()).any():
            raise InputError(
                f"{label} gives no {what} for {count(unknown.sum(), 'defect')} (row "
                f"{listed(defects.index[unknown], 3)}). Add it under [pipeline], for "
                f"instance:\n  {fix}"
            )
        if own.isna().any():
            notes.assume(f"{label}: {count(own.isna().sum(), 'defect')} take the project's {what}.")
        if (differs := (own / pipe[name] - 1).abs() > 0.02).any():
            notes.assume(
                f"{label}: the listing's own {what} is used, and differs from the project's at "
                f"{count(differs.sum(), 'defect')}."
            )
    smys = defects["smys_mpa"].fillna(pipe["smys_mpa"])
    same_steel = (smys / pipe["smys_mpa"] - 1).abs() < 0.02
    smts = defects["smts_mpa"].fillna(pipe["smts_mpa"].where(same_steel))
    guessed = ~(smts > smys)
    if guessed.any() or (len(defects) and pipeline.smys and not pipeline.strengths[1]):
        notes.assume(
            "Where no tensile strength is given, it is the one API 5L pairs with the SMYS."
        )
    wall = defects["wall_mm"].fillna(pipe["wall_mm"])
    if (wall > pipe["diameter_mm"] / 4).any():
        raise InputError(f"{label}: the wall is over a quarter of the diameter. Check both units.")
    return defects.assign(
        **pipe[["diameter_mm", "maop_mpa", "design_factor"]],
        wall_mm=wall,
        smys_mpa=smys,
        smts_mpa=smts.mask(guessed, usual_smts(smys.to_numpy())),
        depth_pct=defects["depth_pct"].fillna((100 * defects["depth_mm"] / wall).round(9)),
    )
