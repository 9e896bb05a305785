"""From the vertices of one joined line to a `Route`, with its chainage and stations."""

from dataclasses import replace

import numpy as np
from pyproj import CRS

from geocorr._core.arrays import Floats, Ints
from geocorr._core.positions import Position
from geocorr._core.shown_units import shown
from geocorr._core.stationing import Stationing, station_unit
from geocorr.errors import InputError, ProjectError, listed
from geocorr.inputs.questions import Questions
from geocorr.project.sources import Centreline
from geocorr.referencing.earth import edge_lengths, horizontal, own_degrees, own_geod, transform
from geocorr.referencing.heights import real_heights
from geocorr.referencing.measures import Measures, measured
from geocorr.referencing.planar import pieces_needed, step_lengths, subdivision
from geocorr.referencing.route import Route

_LONGEST_EDGE = 500.0  # metres; over this, a straight line in degrees strays from the ground's


def measure_route(
    points: Floats, crs: CRS, measures: Measures | Floats, questions: Questions
) -> Route:
    """Make a route from rows of x, y and z, with its long edges split.

    `measures` are the line's own, which are tested, or else a chainage to take as it is.
    """
    source = questions.source
    assert isinstance(source, Centreline)
    label = questions.label
    xy = points[:, :2]
    z = points[:, 2]
    degrees = own_degrees(crs)
    lonlat = transform(xy, horizontal(crs), degrees)
    ground = edge_lengths(lonlat, own_geod(crs))
    if ground.sum() < 1:
        raise InputError(
            f"{label} is only {shown().distance(ground.sum(), '.2g')} long. Check its crs."
        )
    heights = real_heights(z, ground, crs, source.heights, label, questions.notes)
    if _leaps_across_map(xy, ground, crs):
        text = f"{label} crosses the edge of its projection; results are in {degrees.name}."
        questions.notes.warn(text)
        xy = lonlat
        crs = degrees

    pieces = pieces_needed(ground, _LONGEST_EDGE)
    vertices = np.column_stack([_filled_in(xy[:, 0], pieces), _filled_in(xy[:, 1], pieces)])
    if crs.is_geographic:
        vertices = _onto_geodesics(vertices, lonlat, ground, pieces, crs)
    steps = edge_lengths(transform(vertices, horizontal(crs), degrees), own_geod(crs))
    if heights is not None:
        steps = np.hypot(steps, np.diff(_filled_in(heights, pieces)))
        vertices = np.column_stack([vertices, _filled_in(z, pieces)])
    chainage = np.append(0.0, np.cumsum(steps))

    given_vertices = np.append(0, np.cumsum(pieces))
    stationing = None
    if not isinstance(measures, Measures):
        chainage = _filled_in(measures, pieces)
    elif own := measured(measures, chainage[given_vertices], crs, questions):
        chainage = _filled_in(own[0], pieces)
        stationing = own[1]
    chainage, stationing = _with_settings(chainage, stationing, source, questions)
    _report(stationing, questions)
    advances = np.diff(chainage, prepend=-np.inf) > 1e-9
    metres_per_z = None if heights is None else float(np.ptp(heights) / np.ptp(z))
    return Route(vertices[advances], chainage[advances], crs, stationing, metres_per_z)


def _with_settings(
    chainage: Floats, own: Stationing | None, source: Centreline, questions: Questions
) -> tuple[Floats, Stationing]:
    """Let the project's ``first_station`` and ``equations`` take the place of the line's own."""
    own = own or Stationing(chainage[[0, -1]], chainage[:1])
    given = [source.first_station, *(equation.back for equation in source.equations)]
    written = next((position for position in given if isinstance(position, Position)), None)
    is_own_first = source.first_station is None or abs(source.first_station - own.firsts[0]) < 1
    if not source.equations and (source.first_station is None or (own.is_stated and is_own_first)):
        return chainage, own
    if own.is_stated and not is_own_first:
        questions.notes.warn(
            f"{source.label}: its own stations start at {own.text(chainage[0])}, and first_station "
            "is used in their place."
        )
    unit = station_unit(written.unit if written is not None else "m")
    unit = own.unit if own.is_stated and (unit, own.unit) == ("ft", "usft") else unit
    scale = replace(own, unit=unit).scale_from(written.unit if written is not None else None)
    first = chainage[0] if source.first_station is None else scale * source.first_station
    chainage = chainage - chainage[0] + first
    equations = [(scale * equation.back, scale * equation.ahead) for equation in source.equations]
    stationing = Stationing.of(first, chainage[-1], first, equations, unit)
    is_misplaced = np.diff(stationing.edges) <= 0
    if is_misplaced.any():
        number = min(is_misplaced.argmax() + 1, len(equations))
        raise ProjectError(
            f"centreline.equations[{number}]: the line never reaches its back station. It starts "
            "at "
            f"{stationing.text(first).split()[0]} and is {shown().distance(chainage[-1] - first)} "
            "long. List the equations in their order along the line."
        )
    return chainage, replace(stationing, measure_unit=own.measure_unit)


def _report(stationing: Stationing, questions: Questions) -> None:
    if not stationing.is_stated:
        return
    start, *inner, end = stationing.edges
    text = f"{stationing.text(start)} to {stationing.text(end, 'left')}"
    if inner:
        pairs = (f"{stationing.text(at, 'left')} = {stationing.text(at)}" for at in inner)
        text += f", with equations at {listed(pairs)}"
    questions.notes.read(questions.label, "stations", text)


def _leaps_across_map(xy: Floats, ground: Floats, crs: CRS) -> bool:
    if not crs.is_projected:
        return False
    drawn = step_lengths(xy) * crs.axis_info[0].unit_conversion_factor
    return bool(np.any(drawn > 20 * ground + 1e6))


def _filled_in(values: Floats, pieces: Ints) -> Floats:
    """Interpolate values at the vertices to the ends of the pieces into which each edge is split.

    >>> _filled_in(np.array([0, 10, 30]), np.array([1, 2]))
    array([ 0., 10., 20., 30.])
    """
    edge, share = subdivision(pieces)
    places = np.append(edge + share, len(pieces))
    return np.interp(places, np.arange(len(values)), values)


def _onto_geodesics(
    vertices: Floats, lonlat: Floats, ground: Floats, pieces: Ints, crs: CRS
) -> Floats:
    """Move the vertices that splitting added onto the shortest way between the given ones."""
    edge, share = subdivision(pieces)
    added = np.flatnonzero(share)
    edge = edge[added]
    distance = ground[edge] * share[added]
    # Lists, since pyproj takes an array of one for a scalar.
    start_lon, start_lat = lonlat[edge].T.tolist()
    end_lon, end_lat = lonlat[edge + 1].T.tolist()
    geod = own_geod(crs)
    azimuth, _, _ = geod.inv(start_lon, start_lat, end_lon, end_lat)
    lon, lat, _ = geod.fwd(start_lon, start_lat, azimuth, distance.tolist())
    moved = vertices.copy()
    moved[added] = transform(np.column_stack([lon, lat]), own_degrees(crs), horizontal(crs))
    moved[:, 0] = np.unwrap(moved[:, 0], period=360)
    return moved
