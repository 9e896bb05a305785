"""The stretches over which the pipe stays the same."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.intervals import bin_of
from geocorr.survey.pipe import pipe_at
from geocorr.survey.survey import Survey

_SAME = 0.02  # a smaller change is taken for rounding
_LISTED = ("wall_mm", "smys_mpa")


def pipe_ranges(survey: Survey) -> pd.DataFrame:
    """Return the ``pipe_ranges`` layer, which covers the line once."""
    route = survey.route
    changes = np.concatenate([pipe_changes(survey, column) for column in _LISTED])
    edges = np.unique(np.r_[route.start, changes, route.end].clip(route.start, route.end))
    pipe = pipe_at(survey.project.pipeline, (edges[:-1] + edges[1:]) / 2)
    for column in _LISTED:
        pipe[column] = _between_changes(survey, column, edges).fillna(pipe[column])
    pipe = pipe[["diameter_mm", *_LISTED, "maop_mpa"]]
    is_new = pipe.fillna(0).diff().ne(0).any(axis=1).to_numpy()
    starts = edges[:-1][is_new]
    return pipe[is_new].assign(from_m=starts, to_m=np.r_[starts[1:], route.end])


def _between_changes(survey: Survey, column: str, edges: Floats) -> pd.Series:
    """Return what the listing gives between the changes of one column that hold each stretch."""
    own_edges = np.unique(np.r_[-np.inf, pipe_changes(survey, column), np.inf])
    rows = _listed(survey, column)
    usual = rows[column].groupby(bin_of(own_edges, rows["chainage_m"].to_numpy())).median()
    return usual.reindex(bin_of(own_edges, (edges[:-1] + edges[1:]) / 2)).reset_index(drop=True)


def _listed(survey: Survey, column: str) -> pd.DataFrame:
    columns = ["chainage_m", column]
    return pd.concat([survey.run.features[columns], survey.run.defects[columns]]).dropna()


def pipe_changes(survey: Survey, column: str = "wall_mm") -> Floats:
    """Find where the wall or the steel changes, by the listing and by the project's sections.

    The listing only shows a change between two rows. It is put at the end of a section that lies
    between them, or else at the last weld between them, or else halfway.
    """
    before, after = _rows_around_changes(survey, column)
    welds = np.r_[-np.inf, survey.run.positions("girth_weld")]
    last_weld = welds[np.searchsorted(welds, after, side="right") - 1]
    changes = np.where(last_weld >= before, last_weld, (before + after) / 2)

    sections = [one for one in survey.project.pipeline.section if one.wall or column != "wall_mm"]
    section_ends = np.sort(np.ravel([(section.start, section.end) for section in sections]))
    ends_before = np.searchsorted(section_ends, before)
    ends_up_to_after = np.searchsorted(section_ends, after, side="right")
    return np.r_[changes[ends_up_to_after == ends_before], section_ends]


def _rows_around_changes(survey: Survey, column: str) -> tuple[Floats, Floats]:
    """Return the chainage of the listing's rows before and after each change."""
    chainage, values = _listed(survey, column).sort_values("chainage_m", kind="stable").to_numpy().T
    changes = np.abs(values[1:] / values[:-1] - 1) > _SAME
    return chainage[:-1][changes], chainage[1:][changes]
