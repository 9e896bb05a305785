"""A route drawn through a listing's own coordinates, for a project with no centreline."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr._core.shown_units import shown
from geocorr.errors import InputError
from geocorr.inputs.listing.reader import Background, Listing, read_listing
from geocorr.inputs.questions import Questions
from geocorr.project import Project
from geocorr.project.sources import LineFacts
from geocorr.referencing.advice import turns_back
from geocorr.referencing.crs_checks import doubt_outside_area
from geocorr.referencing.earth import horizontal, own_degrees, plane_around, transform
from geocorr.referencing.measuring import measure_route
from geocorr.referencing.planar import lengths_along, norm, step_lengths
from geocorr.referencing.route import Route

ANY_LENGTH_M = 1e6  # gives the reader a scale for its checks, where the line's is not known
_APART_M = 5.0  # nearer points only draw the noise of their coordinates
_SLACK = (10.0, 0.05)  # by which two points may lie further apart than the odometer says
_FAR_M = 50.0


def trial_reading(project: Project, facts: LineFacts) -> Listing:
    """Read the latest listing before there is a route. Nothing that it finds is reported."""
    questions = Questions(project.runs[-1].on_line(facts), Notes(is_quiet=True))
    return read_listing(questions, Background(project.pipeline, ANY_LENGTH_M))


def route_through_listing(project: Project, questions: Questions) -> Route:
    """Draw the line through the latest listing's coordinates, with its odometer as chainage."""
    source = project.centreline
    listing = None
    if project.inspection:
        fields = (source.route_field,) if source.route_field else ()
        listing = trial_reading(project, LineFacts(source.route, fields, bool(source.route)))
    places = listing.positions.coordinates if listing else None
    if listing is None or places is None:
        doubts = listing.questions.notes.doubts if listing else []
        asked = "".join(f"\n{doubt.text}" for doubt in doubts if "crs" in doubt.fix)
        raise InputError(
            "centreline: is missing. Add a [centreline] table with a path, or use a listing that "
            f"has coordinates.{asked}"
        )
    questions.label = f"the line through {listing.questions.label}"
    xy = np.column_stack([places.x, places.y])
    lonlat = transform(xy, horizontal(places.crs), own_degrees(places.crs))
    is_placed = np.isfinite(lonlat).all(axis=1)
    if not is_placed.any():
        raise InputError(f"{listing.questions.label} has coordinates outside {places.crs.name}.")
    plane = plane_around(lonlat[is_placed], places.crs)
    flat = transform(lonlat, own_degrees(places.crs), plane)
    odometer = listing.rows["odometer_m"].to_numpy()
    if not listing.positions.has_odometer:
        odometer = np.full(len(xy), np.nan)
        odometer[is_placed] = lengths_along(flat[is_placed])
    line = _in_order(np.column_stack([flat, xy, odometer]), listing, questions)
    if problem := turns_back(line):
        question = f"Are the listing's coordinates right, and in order? The line {problem}"
        questions.doubt("vertices", question, "It is used as drawn.")
    line = _extended(line, np.nanmin(odometer), np.nanmax(odometer), questions)
    points = transform(line, plane, horizontal(places.crs))
    doubt_outside_area(points, places.crs, Questions(listing.questions.source, questions.notes))
    questions.notes.warn(
        "There is no centreline, so the line is drawn straight between "
        f"{count(len(line), 'point')} "
        f"of {listing.questions.label}, up to {shown().distance(np.diff(line[:, -1]).max())} "
        "apart. Soils and HCAs between them are only as true as that."
    )
    heights = np.full(len(points), np.nan)
    return measure_route(np.column_stack([points, heights]), places.crs, line[:, -1], questions)


def _in_order(rows: Floats, listing: Listing, questions: Questions) -> Floats:
    """Return rows of plane x and y, x and y, and odometer, thinned and without stray points."""
    frame = pd.DataFrame(rows).dropna().sort_values(4, kind="stable").drop_duplicates([0, 1])
    is_kept = ~(frame[4] // _APART_M).duplicated()
    is_kept.iloc[-1:] = True
    line = frame[is_kept].drop_duplicates(4).to_numpy()
    if len(line) < 2:
        raise InputError(
            f"{listing.questions.label} has too few points to draw a line through. Add a "
            "[centreline] table with a path."
        )
    is_stray = _too_long(line)
    is_stray = np.r_[True, is_stray] & np.r_[is_stray, True]
    is_stray[[0, -1]] &= ~is_stray[[1, -2]]
    if is_stray.any() and is_stray.mean() <= 1 / 3:
        line = line[~is_stray]
    if _too_long(line).any() or step_lengths(line).sum() < 0.5 * np.ptp(line[:, -1]):
        questions.doubt(
            "coordinates",
            f"Are the listing's coordinates and the unit of its distance right? They make the line "
            f"{shown().distance(step_lengths(line).sum())} long, and the odometer "
            f"{shown().distance(np.ptp(line[:, -1]))}.",
            "Each row is drawn at its coordinates, with its odometer as chainage.",
        )
    return line


def _too_long(line: Floats) -> Bools:
    return step_lengths(line) > _SLACK[0] + (1 + _SLACK[1]) * np.diff(line[:, -1])


def _extended(line: Floats, first: float, last: float, questions: Questions) -> Floats:
    """Run the line straight on to the rows that lie beyond the first and last coordinates."""
    added = 0.0
    for end, reading in ((0, first), (-1, last)):
        inner = line[1 if end == 0 else -2]
        beyond = abs(reading - line[end, -1])
        if beyond > 1e-3:
            vertex = line[end].copy()
            vertex[:2] += (line[end, :2] - inner[:2]) * beyond / norm(line[end] - inner)
            vertex[-1] = reading
            line = np.vstack([vertex, line] if end == 0 else [line, vertex])
            added = max(added, beyond)
    if added > _FAR_M:
        questions.doubt(
            "ends",
            "Where does the line run beyond its coordinates? Rows lie up to "
            f"{shown().distance(added)} past them. A [centreline] would settle it.",
            "It is drawn straight on.",
        )
    return line
