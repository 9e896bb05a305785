"""From a centreline's shapes to a `Route`.

A part's columns are x and y in a plane, the layer's own x, y, z and m, its measure if it were drawn
the other way, and its number.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely
from pyproj import CRS

from geocorr._core.arrays import Floats, Ints
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr._core.shown_units import shown
from geocorr.errors import GeocorrError, InputError
from geocorr.inputs.centreline import Drawing
from geocorr.inputs.questions import Questions, Settings
from geocorr.project.sources import Centreline
from geocorr.referencing.advice import Adviser, turns_back
from geocorr.referencing.branches import shortest_path
from geocorr.referencing.crs_checks import doubt_outside_area
from geocorr.referencing.earth import horizontal, own_degrees, plane_around, transform
from geocorr.referencing.measures import Measures
from geocorr.referencing.measuring import measure_route
from geocorr.referencing.overlay import single_parts
from geocorr.referencing.parts import as_lines, merge
from geocorr.referencing.pieces import pieces_layer
from geocorr.referencing.planar import length_of, lengths_along, norm
from geocorr.referencing.route import Route

_LINE_TYPES = (shapely.GeometryType.LINESTRING, shapely.GeometryType.LINEARRING)
_XYZ = slice(2, 5)
_M, _TURNED_M, _PART = 5, 6, 7
_SAME_STATION = 1e-4  # of the measures' range


class _NoRouteError(InputError):
    """A trial's parts make no route. It gets no advice of its own."""


def build_route(drawing: Drawing, *, is_trial: bool = False) -> Route:
    """Join the lines, and measure chainage along the ground or by their own measures."""
    questions = drawing.questions
    source = questions.source
    assert isinstance(source, Centreline)
    crs = drawing.shapes.crs
    parts, owners, plane = _parts(drawing, is_trial)
    if source.start is None:
        line = _joined(parts, owners, drawing, plane, is_trial)
    else:
        line = _path(parts, questions, crs, plane)
    if source.reverse:
        line = line[::-1]
    if problem := turns_back(line):
        questions.doubt(
            "vertices", f"Is the line drawn rightly? It {problem}", "It is used as drawn."
        )
    route = measure_route(line[:, _XYZ], crs, _measures(line, drawing), questions)
    if not is_trial:
        if source.start is None and route.stationing.origin in (None, "project"):
            _doubt_direction(line, parts, questions)
        ends = " to ".join(f"{lat:.5f}, {lon:.5f}" for lon, lat in route.wgs84[[0, -1]])
        text = f"{shown().distance(route.length, ',.1f')}, from {ends} (latitude, longitude)"
        questions.notes.read(questions.label, "route", text)
    return route


def _doubt_direction(line: Floats, parts: list[Floats], questions: Questions) -> None:
    """Doubt a short first part that is drawn against all the others, as it sets the direction."""
    runs = np.split(line, np.flatnonzero(np.diff(line[:, _PART])) + 1)
    if len(runs) < 3 or "reverse" in questions.source.model_fields_set:
        return

    def is_as_drawn(run: Floats) -> bool:
        part = parts[round(run[0, _PART])]
        return bool(norm(run[0] - part[0]) <= norm(run[0] - part[-1]))

    as_drawn = list(filter(is_as_drawn, runs))
    if len(as_drawn) == 1 and length_of(as_drawn[0]) < length_of(line) / 10:
        questions.doubt(
            "direction",
            "Which way does the line run? Its first part is short, and drawn against the others.",
            "It runs the way of that first part.",
            instead={"reverse": True},
        )


def _parts(drawing: Drawing, is_trial: bool) -> tuple[list[Floats], Ints, CRS]:
    """Return the parts, the feature of each, and their plane."""
    questions = drawing.questions
    label = questions.label
    crs = drawing.shapes.crs
    shapes, owners = single_parts(drawing.shapes.to_numpy())
    is_line = np.isin(shapely.get_type_id(shapes), _LINE_TYPES) & (shapely.length(shapes) > 0)
    if not is_line.any():
        held = ", ".join(sorted(drawing.shapes.geom_type.dropna().unique())) or "nothing"
        raise InputError(f"{label} holds no lines, only {held}. Check its path and layer.")
    if not is_line.all():
        questions.notes.read(
            label, "ignored", f"{count((~is_line).sum(), 'shape')} other than lines"
        )
    points, part = shapely.get_coordinates(
        shapes[is_line], include_z=True, include_m=True, return_index=True
    )
    if not is_trial:
        doubt_outside_area(points, crs, questions)
    lonlat = transform(points, horizontal(crs), own_degrees(crs))
    if np.isnan(lonlat).any():
        problem = f"It has coordinates outside {crs.name}. Give its true crs."
        questions.require(problem, **questions.offered() or {"crs": "EPSG:..."})
    plane = plane_around(lonlat, crs)
    flat = transform(lonlat, own_degrees(crs), plane)
    vertices = np.column_stack([flat, points, points[:, -1], part])
    parts = np.split(vertices, np.flatnonzero(np.diff(part)) + 1)
    if drawing.ends is None:
        return parts, owners[is_line], plane
    return *_measured_by_fields(parts, owners[is_line], drawing), plane


def _measured_by_fields(
    parts: list[Floats], owners: Ints, drawing: Drawing
) -> tuple[list[Floats], Ints]:
    """Share out each feature's begin and end station along it, in both directions."""
    source = drawing.questions.source
    assert isinstance(source, Centreline)
    assert drawing.ends is not None
    measured: list[Floats] = []
    features = []
    for owner in np.unique(owners):
        own = [parts[number] for number in np.flatnonzero(owners == owner)]
        chains = merge(own, source.max_gap).chains if len(own) > 1 else own
        begin, end = drawing.ends[owner] if len(chains) == 1 else (np.nan, np.nan)
        for chain in chains:
            along = lengths_along(chain)
            chain[:, _M] = begin + (end - begin) * along / along[-1]
            chain[:, _TURNED_M] = begin + end - chain[:, _M]
            chain[:, _PART] = len(measured)
            measured.append(chain)
            features.append(owner)
    return measured, np.array(features)


def _measures(line: Floats, drawing: Drawing) -> Measures:
    is_seam = np.diff(line[:, _PART]) != 0
    if drawing.ends is None:
        return Measures(line[:, _M], is_seam, drawing.unit, "measures", drawing.name)
    runs = np.split(line[:, [_M, _TURNED_M]], np.flatnonzero(is_seam) + 1)
    values = [run[:, turned] for run, turned in zip(runs, _turned_parts(runs), strict=True)]
    return Measures(np.concatenate(values), is_seam, drawing.unit, "fields", drawing.name)


def _turned_parts(runs: list[Floats]) -> list[int]:
    """Tell which features are drawn from their end station, by where that spares an equation."""
    spans = np.nan_to_num([np.ptp(run[:, 0]) for run in runs])
    bias = np.array([0, 0.5 / len(runs)])  # with nothing to gain, a feature stays as it is drawn
    costs = bias.copy()
    choices = []
    for before, run in pairwise(runs):
        jumps = np.abs(run[0] - before[-1][:, None]) > _SAME_STATION * spans.sum()
        totals = costs[:, None] + jumps + bias
        choices.append(totals.argmin(axis=0))
        costs = totals.min(axis=0)
    turned = [int(costs.argmin())]
    for choice in reversed(choices):
        turned.append(int(choice[turned[-1]]))
    return turned[::-1]


def _joined(
    parts: list[Floats], owners: Ints, drawing: Drawing, plane: CRS, is_trial: bool
) -> Floats:
    questions = drawing.questions
    source = questions.source
    assert isinstance(source, Centreline)
    label = source.label
    merged = merge(parts, source.max_gap)
    adviser = Adviser(parts, owners, drawing, lambda *trial: _length_with(drawing, *trial))
    if not merged.is_route:
        if is_trial:
            raise _NoRouteError(label)
        layer = pieces_layer(merged, plane, source.max_gap)
        raise InputError(f"{label} {adviser.why_no_route(merged)}", layer=layer)
    if len(parts) > 1:
        text = f"{len(parts)} joined, {merged.duplicates} of them duplicates"
        questions.notes.read(label, "parts", text)
    if merged.bridged:
        gaps = count(len(merged.bridged), "gap")
        widest = shown().distance(max(merged.bridged), ",.1f")
        text = f"{gaps} of up to {widest} bridged with straight lines."
        questions.notes.assume(f"{label}: {text}")
    if not is_trial:
        adviser.doubt_way_through_laterals(merged)
        adviser.doubt_corners(merged)
    return merged.chains[0]


def _length_with(
    drawing: Drawing, settings: Settings, rows: Ints | None
) -> tuple[float, bool] | None:
    """Try some settings. Return the length, and whether there is another way round."""
    source = drawing.questions.source
    stated = source.model_dump(include={"max_gap"}) | settings
    changes = dict(Centreline.model_validate(stated))
    questions = Questions(
        source.model_copy(update={key: changes[key] for key in stated}), Notes(is_quiet=True)
    )
    chosen = drawing if rows is None else drawing.of_rows(rows)
    try:
        route = build_route(replace(chosen, questions=questions), is_trial=True)
    except GeocorrError:
        return None
    return route.length, questions.has_doubt("other_way")


def _path(parts: list[Floats], questions: Questions, crs: CRS, plane: CRS) -> Floats:
    source = questions.source
    assert isinstance(source, Centreline)
    ends = transform(np.array([source.start, source.end]), horizontal(crs), plane)
    lines = as_lines(parts)
    for name, position in zip(("start", "end"), ends, strict=True):
        point = shapely.Point(np.nan_to_num(position, nan=1e9))
        away = shapely.distance(lines, point).min()
        if away > max(source.max_gap, 100):
            raise InputError(
                f"{source.label}: {name} is {shown().distance(away)} from the nearest line. Give "
                f"it as [x, y] in the layer's own CRS, {crs.name}."
            )
    path = shortest_path(parts, ends[0], ends[1], source.max_gap)
    if path is None:
        raise InputError(
            f"{source.label}: no lines lead from start to end. Move one, or raise max_gap."
        )
    left_out = max(shapely.length(lines).sum() - length_of(path.vertices), 0)
    questions.notes.read(
        source.label, "left out", f"{shown().distance(left_out)} off the way from start to end"
    )
    if path.has_other_way:
        questions.doubt(
            "other_way",
            "Which way does the line go? There are two ways round between start and end. To take "
            "the longer, leave the shorter out with where.",
            "The shorter is taken.",
        )
    return path.vertices
