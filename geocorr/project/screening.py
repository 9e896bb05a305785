"""The ``[operation]`` and ``[screening]`` tables, for lines that cannot be inspected."""

import re
from typing import Annotated, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field

from geocorr._core.fields import (
    File,
    Megapascals,
    OneOrMany,
    Settings,
    Share,
    one_of,
    within,
    written_in,
)
from geocorr._core.units import quantity
from geocorr.project.pipeline import Pressure
from geocorr.screening.analogues import PHYSICAL, RANGES
from geocorr.screening.external import TEXTURES


def _celsius(value: object) -> float:
    match = re.fullmatch(
        r"(-?\d+(?:[.,]\d+)?(?:e-\d+)?)\s*(?:°|deg)?\s*([CFK])", str(value).strip(), re.IGNORECASE
    )
    if match is None:
        raise ValueError(f'"{value}" needs C, F or K, in quotes: for instance "40 C"')
    number = float(match[1].replace(",", "."))
    return {"C": number, "F": (number - 32) / 1.8, "K": number - 273.15}[match[2].upper()]


def _speed(value: object) -> float:
    if not (text := str(value).strip().replace("fps", "ft/s")).endswith("/s"):
        raise ValueError(f'"{value}" needs a length per second, in quotes: for instance "2 m/s"')
    return quantity(text.removesuffix("/s"), "m")


_Value = TypeVar("_Value")
_Celsius = Annotated[float, BeforeValidator(_celsius), written_in("C"), within(-60, 300, "C")]
_Speed = Annotated[float, BeforeValidator(_speed), written_in("m/s")]
_Ends = Annotated[
    tuple[_Value, _Value], BeforeValidator(lambda v: v if isinstance(v, list | tuple) else (v, v))
]


class Operation(Settings):
    """How the line is run. A pair is a range; temperature goes from the line's start to its end."""

    pressure: Pressure | None = None
    pressure_sd: Annotated[Megapascals, within(0, 100, "MPa")] | None = None
    end_pressure: Pressure | None = None
    design_pressure: Pressure | None = None
    design_pressure_sd: Annotated[Megapascals, within(0, 100, "MPa")] | None = None
    temperature: _Ends[_Celsius] | None = None
    ph: _Ends[Annotated[float, within(0, 14)]] | None = None
    oxygen_ppb: _Ends[Annotated[float, Field(ge=0)]] | None = None
    water_pct: _Ends[Annotated[float, within(0, 100)]] | None = None
    velocity: _Ends[_Speed] | None = None
    co2: Annotated[Share, within(0, 1)] | None = None
    shear: Annotated[Megapascals, within(1e-8, 1e-2, "MPa")] | None = None
    inhibition: Annotated[Share, within(0, 1)] = 0.0


class Screening(Settings):
    """Where to look for lines like this one, and what to do with none."""

    library: File | None = None
    criteria: Annotated[
        tuple[Annotated[str, one_of((*PHYSICAL, *RANGES))], ...],
        OneOrMany,
        AfterValidator(lambda names: tuple(dict.fromkeys(names))),
    ] = ("diameter", "wall")
    min_matches: Annotated[int, within(1, 1000)] = 3
    year: Annotated[int, within(1900, 2300)] | None = None
    internal_model: Annotated[str, one_of(("norsok", "de_waard"))] | None = None
    textures: dict[str, Annotated[str, one_of(TEXTURES)]] = Field(default_factory=dict)
    pit_k: dict[Annotated[str, one_of(TEXTURES)], Annotated[float, within(0, 10)]] = Field(
        default_factory=dict
    )
    pit_power: Annotated[float, within(0.05, 2)] | None = None
