"""Line-pipe grades."""

import re

import numpy as np

from geocorr._core.arrays import Floats

# Specified minimum yield and tensile strength in MPa, by API 5L name. ISO 3183 names the same
# steels by their rounded yield strength (L360 is X52).
GRADES = {
    "A25": (172.4, 310.3), "A": (206.8, 330.9), "B": (241.3, 413.7), "X42": (289.6, 413.7),
    "X46": (317.2, 434.4), "X52": (358.5, 455.1), "X56": (386.1, 489.5), "X60": (413.7, 517.1),
    "X65": (448.2, 530.9), "X70": (482.6, 565.4), "X80": (551.6, 620.5), "X90": (620.5, 695.0),
    "X100": (689.5, 760.0),
}  # fmt: skip
_ISO = {
    175: 310, 210: 335, 245: 415, 290: 415, 320: 435, 360: 460, 390: 490, 415: 520, 450: 535,
    485: 570, 555: 625, 625: 695, 690: 760,
}  # fmt: skip


def grade_strengths(name: str) -> tuple[float, float] | None:
    """Return SMYS and SMTS in MPa for a grade's name, or None if it is not known.

    >>> grade_strengths("API 5L X-52"), grade_strengths("L360NB"), grade_strengths("St 52")
    ((358.5, 455.1), (360.0, 460.0), None)
    """
    text = re.sub(r"API|5L|PSL ?\d|GRADE|GR\b|[\s._-]", "", name.upper())
    match = re.fullmatch(r"(A25|A|B|X\d+|L\d+)[MNQRBES]{0,2}(/.*)?", text)
    if match is None:
        return None
    if match[1].startswith("L"):
        smys = int(match[1][1:])
        return (float(smys), float(_ISO[smys])) if smys in _ISO else None
    return GRADES.get(match[1])


def usual_smts(smys: Floats) -> Floats:
    """Return the tensile strength that API 5L pairs with a yield strength.

    >>> usual_smts(np.array([448.2]))
    array([530.9])
    """
    return np.maximum(np.interp(smys, *np.array(list(GRADES.values())).T), 1.1 * smys)
