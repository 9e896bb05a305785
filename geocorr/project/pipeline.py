"""The ``[pipeline]`` table: what the pipe is, and how that changes along it."""

import re
from itertools import combinations
from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from geocorr._core.fields import (
    Megapascals,
    Millimetres,
    Settings,
    Share,
    Station,
    Text,
    one_of,
    within,
    written_in,
)
from geocorr._core.positions import is_backwards
from geocorr._core.units import quantity
from geocorr.reliability.pipe_sizes import as_outside_diameter
from geocorr.reliability.steel import GRADES, grade_strengths

WALL_LIMITS = (1.0, 80.0)  # mm
STRENGTH_LIMITS = (150.0, 1000.0)  # MPa
_KG_PER_M3 = {
    "kg/m3": 1.0,
    "g/cm3": 1e3,
    "kg/l": 1e3,
    "t/m3": 1e3,
    "lb/ft3": 16.01846,
    "lb/gal": 119.8264,
}


def _grade(name: str) -> str:
    if grade_strengths(name) is None:
        raise ValueError(
            f'"{name}" is not a known grade ({", ".join(GRADES)}, or ISO names such as L360). '
            'For another steel give smys = "358 MPa" and smts = "455 MPa" instead'
        )
    return name


def _density(value: object) -> float:
    text = str(value).lower().replace("³", "3").replace("^", "")
    match = re.fullmatch(r"\s*([\d.,][\d., ]*)(.*)", text)
    unit = match[2].replace(" ", "") if match else None
    if match is None or unit not in _KG_PER_M3:
        raise ValueError(
            f'"{value}" needs a unit, in quotes: for instance "850 kg/m3". '
            f"Use {', '.join(_KG_PER_M3)}"
        )
    return quantity(f"{match[1]} m", "m") * _KG_PER_M3[unit]


Density = Annotated[
    float, BeforeValidator(_density), written_in("kg/m3"), within(300, 2500, "kg/m3")
]
ClassLocation = Annotated[int, within(1, 4)]
Diameter = Annotated[Millimetres, BeforeValidator(as_outside_diameter), within(20, 3000, "mm")]
Pressure = Annotated[Megapascals, within(0.01, 100, "MPa")]
Strength = Annotated[Megapascals, within(*STRENGTH_LIMITS, "MPa")]
DesignFactor = Annotated[Share, within(0.1, 1)]


class Pipe(Settings):
    """Wall and steel, for rows where the listing has none."""

    wall: Annotated[Millimetres, within(*WALL_LIMITS, "mm")] | None = None
    grade: Annotated[Text, AfterValidator(_grade)] | None = None
    smys: Strength | None = None
    smts: Strength | None = None

    @property
    def strengths(self) -> tuple[float | None, float | None]:
        """SMYS and SMTS: as given, or else those of the grade."""
        smys, smts = grade_strengths(self.grade or "") or (None, None)
        return self.smys or smys, self.smts or smts

    @model_validator(mode="after")
    def _tensile_above_yield(self) -> Self:
        smys, smts = self.strengths
        if smys and smts and smts <= smys:
            raise ValueError(f"smts ({smts:g} MPa) must be above smys ({smys:g} MPa)")
        return self


class Section(Pipe):
    """A chainage range whose pipe differs from the rest."""

    start: Station = Field(alias="from")
    end: Station = Field(alias="to")
    diameter: Diameter | None = None
    maop: Pressure | None = None
    maop_at: Station | None = None
    design_factor: DesignFactor | None = None
    class_location: ClassLocation | None = None

    @model_validator(mode="after")
    def _forwards(self) -> Self:
        if is_backwards(self.start, self.end):
            raise ValueError('"to" must be beyond "from"')
        return self


class Pipeline(Pipe):
    """The line as a whole."""

    name: Text = "Pipeline"
    product: Annotated[str, one_of(("gas", "liquid"))] = "gas"
    diameter: Diameter
    maop: Pressure
    maop_at: Station | None = None
    density: Density | None = None
    design_factor: DesignFactor = 0.72
    class_location: ClassLocation | None = None
    installed: Annotated[int, within(1850, 2200)] | None = None
    section: tuple[Section, ...] = ()

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        for (i, a), (j, b) in combinations(enumerate(self.section, 1), 2):
            both = (a.model_fields_set & b.model_fields_set) - {"start", "end"}
            if both and max(a.start, b.start) < min(a.end, b.end) - 1e-6:
                raise ValueError(f"sections {i} and {j} overlap and both set {min(both)}. Trim one")
        return self

    @model_validator(mode="after")
    def _suits_the_product(self) -> Self:
        if self.density and self.product != "liquid":
            raise ValueError('density gives the static head of a liquid. Add product = "liquid"')
        return self

    @property
    def has_classes(self) -> bool:
        """Whether a class location is given for the line or for any section."""
        return any(part.class_location for part in self.section) or bool(self.class_location)
