"""Vectors and straight edges in a plane, as rows whose first two columns are x and y."""

import numpy as np
import shapely

from geocorr._core.arrays import Floats, Ints, Objects


def norm(vectors: Floats) -> Floats:
    """Return each vector's length."""
    return np.hypot(vectors[..., 0], vectors[..., 1])


def dot(a: Floats, b: Floats) -> Floats:
    """Return the dot product of each pair of vectors."""
    return a[:, 0] * b[:, 0] + a[:, 1] * b[:, 1]


def cross(a: Floats, b: Floats) -> Floats:
    """Return the cross product of each pair of vectors."""
    return a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]


def step_lengths(line: Floats) -> Floats:
    """Return the distances between successive vertices."""
    return norm(np.diff(line[:, :2], axis=0))


def lengths_along(line: Floats) -> Floats:
    """Return the running length of a line.

    >>> lengths_along(np.array([[0, 0], [3, 4], [3, 6]]))
    array([0., 5., 7.])
    """
    return np.r_[0.0, np.cumsum(step_lengths(line))]


def length_of(line: Floats) -> float:
    """Return the whole length of a line."""
    return float(lengths_along(line)[-1])


def nearest_on_edges(points: Floats, start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """Return the share along each edge that is nearest to its point, and the distance from there.

    >>> nearest_on_edges(np.array([[1, 3]]), np.array([[0, 0]]), np.array([[4, 0]]))
    (array([0.25]), array([3.]))
    """
    offset = points - start
    along = end - start
    squared_length = np.maximum(dot(along, along), 1e-18)
    share = np.clip(dot(offset, along) / squared_length, 0, 1)
    return share, norm(offset - share[:, None] * along)


def disc_span(offset: Floats, along: Floats, radius: Floats) -> Floats:
    """Return the shares at which lines ``offset + share * along`` enter and leave a disc."""
    with np.errstate(divide="ignore", invalid="ignore"):
        squared_length = dot(along, along)
        middle = -dot(offset, along) / squared_length
        squared_distance = cross(offset, along) ** 2 / squared_length
        half_chord = np.sqrt((radius**2 - squared_distance) / squared_length)
    return np.array([middle - half_chord, middle + half_chord])


def rectangle_span(offset: Floats, along: Floats, axis: Floats, half_width: Floats) -> Floats:
    """Return the same for a rectangle whose centre line runs from the origin to `axis`."""
    length = norm(axis)
    with np.errstate(divide="ignore", invalid="ignore"):
        direction = axis / length[:, None]
        ends = np.array([0 * length, length])
        sides = np.array([-half_width, half_width])
        at_ends = (ends - dot(offset, direction)) / dot(along, direction)
        at_sides = (sides - cross(direction, offset)) / cross(direction, along)
    enters = np.maximum(at_ends.min(axis=0), at_sides.min(axis=0))
    leaves = np.minimum(at_ends.max(axis=0), at_sides.max(axis=0))
    return np.where(enters < leaves, [enters, leaves], np.nan)


def subdivision(pieces: Ints) -> tuple[Ints, Floats]:
    """Return the edge, and the share along it, at which each piece of a split edge starts.

    >>> subdivision(np.array([1, 2]))
    (array([0, 1, 1]), array([0. , 0. , 0.5]))
    """
    edge = np.repeat(np.arange(len(pieces)), pieces)
    first_piece = np.cumsum(pieces) - pieces
    place_in_edge = np.arange(len(edge)) - first_piece[edge]
    return edge, place_in_edge / pieces[edge]


def pieces_needed(lengths: Floats, longest: float) -> Ints:
    """Count the equal pieces into which each length must be cut, for none to exceed `longest`."""
    return np.maximum(np.ceil(lengths / longest), 1).astype(int)


def split_edges(start: Floats, end: Floats, longest: float) -> tuple[Floats, Floats, Ints]:
    """Cut edges into equal pieces no longer than `longest`, with the edge that each is from."""
    step = end - start
    pieces = pieces_needed(norm(step), longest)
    edge, first_share = subdivision(pieces)
    last_share = first_share + 1 / pieces[edge]
    first = start[edge] + step[edge] * first_share[:, None]
    last = start[edge] + step[edge] * last_share[:, None]
    return first, last, edge


def lines_between(start: Floats, end: Floats) -> Objects:
    """Return a straight geometry from each start to its end."""
    return shapely.linestrings(np.stack([start, end], axis=1))


def edges_of(vertices: Floats) -> Objects:
    """Return each edge of a line as a geometry of its own."""
    return lines_between(vertices[:-1], vertices[1:])
