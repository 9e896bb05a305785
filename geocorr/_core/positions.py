"""A place on the line, as a user writes it."""

import re
from typing import Self

from geocorr._core.units import STATION, quantity, unit_named

AHEAD = -1  # the mark for the last place that a station stands for; 1 is the first

# After a station: BK, AH or (2). An equation's own row goes on with "= 1+800 AH".
MARK = re.compile(
    r"(?<=[\dmt'])\s*(?:\(?(bk|back|ah|ahd|ahead)\.?\)?|\((\d{1,3})\))(?:\s*=.*)?$", re.IGNORECASE
)
STATION_PREFIX = re.compile(r"^(?:sta|km?|kp|pk|ch|пк)\.?\s*(?=\d+\s*\+)", re.IGNORECASE)


def mark_of(text: str) -> int:
    """Return which of a station's places a text means; 0 if it does not say.

    >>> [mark_of(text) for text in ("1+900", "1+900 BK", "19+00AH", "1+900 (2)")]
    [0, 1, -1, 2]
    """
    match = MARK.search(text)
    if match is None:
        return 0
    return int(match[2]) if match[2] else 1 if match[1].lower().startswith("b") else AHEAD


class Position(float):
    """A station in metres, which remembers how it was written.

    >>> [float(Position.read(text)) for text in ("1+250", "10+00 AH", "1.5 km")]
    [1250.0, 304.8, 1500.0]
    """

    text = ""
    unit = "m"
    mark = 0

    @classmethod
    def read(cls, value: object) -> Self:
        """Read a length or a station. One such as 12+50 counts feet, and 1+250 metres."""
        text = " ".join(str(value).split())
        number = MARK.sub("", STATION_PREFIX.sub("", text))
        if station := STATION.fullmatch(number):
            number += " ft" if len(station[3]) == 2 else " m"
        position = cls(quantity(number, "m"))
        position.text = text
        position.unit = unit_named(re.sub(r"^.*\d[.,]?", "", number)) or "m"
        position.mark = mark_of(text)
        return position

    @staticmethod
    def written(value: float) -> str:
        """Write a position so that it reads back the same."""
        return getattr(value, "text", "") if _is_station(value) else f"{value:.12g} m"


def _is_station(value: float) -> bool:
    return isinstance(value, Position) and bool(value.mark or "+" in value.text)


def is_backwards(start: float, end: float) -> bool:
    """Tell whether a stretch ends before it starts. In stations it may only seem to."""
    return end <= start and not any(map(_is_station, (start, end)))
