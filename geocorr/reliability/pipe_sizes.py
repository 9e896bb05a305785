"""Nominal pipe sizes, and the outside diameters that they stand for (ASME B36.10M, ISO 6708)."""

import re

from geocorr._core.units import quantity

# NPS, DN and outside diameter in mm. From NPS 14, the NPS is the outside diameter in inches.
_SMALL = (
    (1, 25, 33.4), (1.25, 32, 42.2), (1.5, 40, 48.3), (2, 50, 60.3), (2.5, 65, 73.0),
    (3, 80, 88.9), (3.5, 90, 101.6), (4, 100, 114.3), (5, 125, 141.3), (6, 150, 168.3),
    (8, 200, 219.1), (10, 250, 273.1), (12, 300, 323.9),
)  # fmt: skip
_SIZES = (*_SMALL, *((nps, 25 * nps, round(25.4 * nps, 1)) for nps in range(14, 82, 2)))
OUTSIDE_DIAMETERS = tuple(outside for _, _, outside in _SIZES)

_NOMINAL = re.compile(r"(NPS|DN)\s*(\d.*?)\s*(?:\"|in|inch|mm)?", re.IGNORECASE)
_OUTSIDE = re.compile(r"^(?:O\.?D\.?|[Øø⌀])\s*|\s+O\.?D\.?$", re.IGNORECASE)


def as_outside_diameter(value: object) -> object:
    """Rewrite a nominal size as its outside diameter, and drop any "OD".

    >>> [as_outside_diameter(text) for text in ("NPS 10", "DN600", "273.1 mm OD")]
    ['273.1 mm', '609.6 mm', '273.1 mm']
    """
    if not isinstance(value, str):
        return value
    match = _NOMINAL.fullmatch(value.strip())
    if match is None:
        return _OUTSIDE.sub("", value.strip())
    number = quantity(f"{match[2]} mm", "mm")
    is_nps = match[1].upper() == "NPS"
    for nps, dn, outside in _SIZES:
        if number == (nps if is_nps else dn):
            return f"{outside} mm"
    raise ValueError(f'"{value}" is no standard size. Give the outside diameter, as "273.1 mm"')


def outside_if_nominal(diameter: float) -> float:
    """Return the outside diameter of the nominal size that a diameter in mm may be; else itself.

    >>> [outside_if_nominal(mm) for mm in (254.0, 250.0, 273.1, 101.6)]
    [273.1, 273.1, 273.1, 114.3]
    """
    for nps, dn, outside in _SIZES:
        if min(abs(diameter - 25.4 * nps), abs(diameter - dn)) < 0.05:
            return outside
    return diameter
