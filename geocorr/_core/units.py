"""Units of length and pressure, and quantities written as text."""

import math
import re
from fractions import Fraction
from unicodedata import normalize

DAYS_A_YEAR = 365.25
METRES = {
    "mm": 1e-3, "cm": 1e-2, "m": 1.0, "km": 1e3, "mil": 25.4e-6, "in": 0.0254, "ft": 0.3048,
    "usft": 1200 / 3937, "yd": 0.9144, "mi": 1609.344, "mm/10": 1e-4,
}  # fmt: skip
_PSI = 0.006894757293168
MEGAPASCALS = {
    "mpa": 1.0, "kpa": 1e-3, "pa": 1e-6, "bar": 0.1, "psi": _PSI, "ksi": 1e3 * _PSI,
    "kgf/cm2": 0.0980665,
}  # fmt: skip

_SPELLINGS = {
    "mm": "millimetre millimetres millimeter millimeters мм 毫米",
    "cm": "centimetre centimetres centimeter centimeters см",
    "m": "metre metres meter meters mtr mts metro metros м 米",
    "km": "kilometre kilometres kilometer kilometers км",
    "mil": "mils thou",
    "in": 'inch inches ins " ″ pulg pulgadas pol',
    "ft": "foot feet pies ' ′",
    "usft": "ftus us-ft ussurveyfoot ussurveyfeet",
    "yd": "yard yards",
    "mi": "mile miles",
    "mpa": "n/mm2 n/mm² mpag mpa(g) мпа",
    "kpa": "kpag kpa(g)",
    "bar": "barg bars bar(g)",
    "psi": "psig psi(g)",
    "kgf/cm2": "kg/cm2 kg/cm² kgf/cm²",
    "%": "pct percent percentage perc %wt %t %nwt %wall %ofwt %ofwall %ofwallthickness wt%",
    "fraction": "frac ratio d/t",
    "deg": "° º degree degrees degs grad grados graus град decdeg decimaldegrees",
    "h:mm": "hh:mm h:m h:min hh:min hr:min hrs:min hrs:mins hh:mm:ss hmm hhmm hh,mm h,mm ч:мин",
    "hours": "decimalhours",
    "days": "exceltime",
}
UNIT_NAMES = tuple(dict.fromkeys((*METRES, *MEGAPASCALS, *_SPELLINGS)))
_UNITS = {name: name for name in UNIT_NAMES} | {
    spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings.split()
}
_IN_WORDS = {
    "in": "inches",
    "ft": "feet",
    "m": "metres",
    "fraction": "fractions of the wall",
    "mm/10": "tenths of a mm",
    "%": "percent",
}

STATION = re.compile(r"(-?)(\d+)\s*\+\s*(\d{2,3})([.,]\d+)?")
_QUANTITY = re.compile(r"([-+]?[\d.,][\d.,+/ _]*(?:[eE][-+]?\d+)?)\s*(.*)")


def unit_named(text: str) -> str | None:
    """Return the standard name of a unit, or None if the text is not one.

    >>> unit_named("Feet"), unit_named("in."), unit_named("% WT"), unit_named("TFI")
    ('ft', 'in', '%', None)
    """
    return _UNITS.get(re.sub(r"[\s.]", "", text.lower()))


def in_words(unit: str) -> str:
    """Name a unit so that it can follow "in"."""
    return _IN_WORDS.get(unit, unit)


def factor(source: str, target: str) -> float:
    """Return what to multiply by to convert between two units of one kind."""
    table = METRES if target in METRES else MEGAPASCALS
    return table[source] / table[target]


def station_value(text: str) -> float | None:
    """Read a survey station, whose digits after the plus sign set its base.

    >>> station_value("123+45.5"), station_value("12+345"), station_value("12345")
    (12345.5, 12345.0, None)
    """
    match = STATION.fullmatch(text.strip())
    return float("".join(match.groups("")).replace(",", ".")) if match else None


def quantity(text: object, unit: str) -> float:
    """Convert a number with its unit, such as ``"24 in"``, to `unit`.

    >>> round(quantity("10 3/4 in", "mm"), 2), quantity("10,5 bar", "mpa")
    (273.05, 1.05)
    >>> quantity(24, "mm")
    Traceback (most recent call last):
    ValueError: 24 needs a unit, in quotes: for instance "24 mm" or "24 in"
    """
    table = METRES if unit in METRES else MEGAPASCALS
    match = _QUANTITY.fullmatch(_plainly(str(text)))
    if match is None:
        raise ValueError(f'"{text}" is not a number followed by a unit')
    if not match[2]:
        usual = {"mpa": ("MPa", "bar", "psi"), "mm": ("mm", "in")}.get(unit, (unit, "ft"))
        shown = " or ".join(f'"{text} {name}"' for name in usual)
        raise ValueError(f"{text} needs a unit, in quotes: for instance {shown}")
    given = unit_named(match[2])
    if given is None or given not in table:
        raise ValueError(f'"{match[2]}" is not a unit for this value. Use {", ".join(table)}')
    return _number(match[1].strip()) * factor(given, unit)


def _plainly(text: str) -> str:
    """Respell "10¾", "10-3/4" and "24-inch"."""
    text = re.sub("[¼-¾⅛-⅞]", lambda match: " " + normalize("NFKC", match[0]), text)
    text = text.replace("⁄", "/").replace("−", "-")
    text = re.sub(r"(?<=\d)-(?=\d+/\d|[a-zA-Z]{2})", " ", text)
    return " ".join(text.split())


def _number(text: str) -> float:
    if (station := station_value(text)) is not None:
        return station
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text):
        either = f"{text.replace(',', '')} or {text.replace(',', '.')}"
        raise ValueError(f'"{text}" could be {either}. Write the one that you mean')
    if re.fullmatch(r"(\d+ )?\d+/[1-9]\d*", text):
        return float(sum(Fraction(part) for part in text.split()))
    grouped = re.fullmatch(r"[-+]?[1-9]\d{0,2}([, ]\d{3})+(\.\d*)?", text)
    try:
        value = float(re.sub("[, ]", "", text) if grouped else text.replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f'"{text}" is not a number')
    return value
