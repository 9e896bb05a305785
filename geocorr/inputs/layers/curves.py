"""Lines with arcs, drawn as short chords. GDAL does this too, but drops their M values."""

import struct

import numpy as np

from geocorr._core.arrays import Floats

_LINE, _MULTI_LINE, _ARCS, _COMPOUND, _MULTI_CURVE = 2, 5, 8, 9, 11
_WITH_M, _WITH_Z_AND_M = 2000, 3000
_STEP = np.radians(0.5)  # chords are then 3 parts in a million short


def is_curved_line(wkb: bytes) -> bool:
    """Tell whether well-known binary is of a type of line that may hold arcs."""
    return _Reader(wkb).header()[0] in (_ARCS, _COMPOUND, _MULTI_CURVE)


def straightened(wkb: bytes) -> bytes:
    """Return a curved line as a MultiLineString, with Z and M shared out along each arc."""
    _, dimensions = _Reader(wkb).header()
    return _as_wkb(_Reader(wkb).lines(), dimensions)


def measured_wkb(lines: list[Floats], *, has_z: bool) -> bytes:
    """Encode lines whose last column is M as a MultiLineString."""
    return _as_wkb(lines, _WITH_Z_AND_M if has_z else _WITH_M)


def _as_wkb(lines: list[Floats], dimensions: int) -> bytes:
    """Encode a MultiLineString. `dimensions` is 0, or 1000, 2000 or 3000 with Z, M or both."""
    encoded = [struct.pack("<BII", 1, dimensions + _MULTI_LINE, len(lines))]
    for line in lines:
        encoded.append(struct.pack("<BII", 1, dimensions + _LINE, len(line)))
        encoded.append(line.astype("<f8").tobytes())
    return b"".join(encoded)


class _Reader:
    """Reads ISO well-known binary from start to end."""

    def __init__(self, wkb: bytes) -> None:
        self._wkb = wkb
        self._at = 0
        self._order = "<"

    def _number(self) -> int:
        self._at += 4
        return int(struct.unpack_from(f"{self._order}I", self._wkb, self._at - 4)[0])

    def header(self) -> tuple[int, int]:
        """Return the type, and 0, 1000, 2000 or 3000 for whether it has Z, M or both."""
        self._order = "<" if self._wkb[self._at] else ">"
        self._at += 1
        thousands, kind = divmod(self._number(), 1000)
        return kind, 1000 * thousands

    def lines(self) -> list[Floats]:
        """Return the vertices of each line in the next geometry."""
        kind, dimensions = self.header()
        size = self._number()
        if kind in (_COMPOUND, _MULTI_CURVE):
            parts = [line for _ in range(size) for line in self.lines()]
            return [np.concatenate(parts)] if kind == _COMPOUND and parts else parts
        width = {0: 2, 1000: 3, 2000: 3, 3000: 4}[dimensions]
        values = np.frombuffer(self._wkb, f"{self._order}f8", size * width, self._at)
        self._at += values.nbytes
        vertices = values.reshape(size, width)
        if kind == _LINE or size < 3:
            return [vertices] if size else []
        chords = [_arc(vertices[first : first + 3]) for first in range(0, size - 2, 2)]
        return [np.concatenate([*chords, vertices[-1:]])]


def _arc(points: Floats) -> Floats:
    """Return vertices along the arc through three points, less the last."""
    start, middle, end = points[:, 0] + 1j * points[:, 1]
    to_middle = middle - start
    to_end = end - start
    turn = (to_middle.conjugate() * to_end).imag
    if to_end == 0:  # a whole circle
        centre = start + to_middle / 2
    elif abs(turn) <= 1e-12 * abs(to_middle) * abs(to_end):
        return points[:2]
    else:
        centre = start + (abs(to_middle) ** 2 * to_end - abs(to_end) ** 2 * to_middle) / (2j * turn)
    sign = -1 if turn < 0 else 1
    halves = np.angle([(middle - centre) / (start - centre), (end - centre) / (middle - centre)])
    given = np.r_[0, np.cumsum(sign * halves % (2 * np.pi))]
    n_chords = np.ceil(np.diff(given) / _STEP).astype(int)
    angles = np.concatenate(
        [
            np.linspace(given[half], given[half + 1], n_chords[half], endpoint=False)
            for half in (0, 1)
        ]
    )
    places = centre + (start - centre) * np.exp(1j * sign * angles)
    others = [np.interp(angles, given, values) for values in points[:, 2:].T]
    return np.column_stack([places.real, places.imag, *others])
