"""The pipe at each chainage: the listing's own values, else a section's, else the line's."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr.errors import InputError, listed
from geocorr.project.pipeline import Pipeline, Section
from geocorr.reliability.steel import usual_smts

_SAME = 0.02  # two walls or strengths this close are one value, rounded in different ways
_EXAMPLES = {"wall": 'wall = "6.35 mm"', "steel": 'grade = "X52"'}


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


def with_pipe(defects: pd.DataFrame, pipeline: Pipeline, label: str, notes: Notes) -> pd.DataFrame:
    """Complete each defect's pipe, and its depth as a share of the wall."""
    stated = pipe_at(pipeline, defects["chainage_m"].to_numpy()).set_axis(defects.index)
    wall = _listed_or_stated(defects["wall_mm"], stated["wall_mm"], "wall", label, notes)
    smys = _listed_or_stated(defects["smys_mpa"], stated["smys_mpa"], "steel", label, notes)

    # The project's tensile strength belongs to the project's steel, and to no other.
    same_steel = (smys / stated["smys_mpa"] - 1).abs() < _SAME
    smts = defects["smts_mpa"].fillna(stated["smts_mpa"].where(same_steel))
    has_smts = smts > smys
    _, project_smts = pipeline.strengths
    if not has_smts.all() or (len(defects) and pipeline.smys and not project_smts):
        notes.assume(
            "Where no tensile strength is given, it is the one API 5L pairs with the SMYS."
        )
    if (wall > stated["diameter_mm"] / 4).any():
        raise InputError(f"{label}: the wall is over a quarter of the diameter. Check both units.")
    return defects.assign(
        **stated[["diameter_mm", "maop_mpa", "design_factor"]],
        wall_mm=wall,
        smys_mpa=smys,
        smts_mpa=smts.where(has_smts, usual_smts(smys.to_numpy())),
        depth_pct=defects["depth_pct"].fillna((100 * defects["depth_mm"] / wall).round(9)),
    )


def _listed_or_stated(
    in_listing: pd.Series, in_project: pd.Series, what: str, label: str, notes: Notes
) -> pd.Series:
    """Take the listing's wall or steel, and the project's where the listing has none."""
    values = in_listing.fillna(in_project)
    unknown = values.index[values.isna()]
    if len(unknown):
        raise InputError(
            f"{label} gives no {what} for {count(len(unknown), 'defect')} (row "
            f"{listed(unknown, 3)}). Add it under [pipeline], for instance:\n  {_EXAMPLES[what]}"
        )
    if n_blank := in_listing.isna().sum():
        notes.assume(f"{label}: {count(n_blank, 'defect')} take the project's {what}.")
    if n_different := ((in_listing / in_project - 1).abs() > _SAME).sum():
        notes.assume(
            f"{label}: the listing's own {what} is used, and differs from the project's at "
            f"{count(n_different, 'defect')}."
        )
    return values
