"""The ``[buildings]`` and ``[consequence]`` tables."""

from typing import Annotated, Literal

from pydantic import Field

from geocorr._core.fields import Metres, Millimetres, Settings, Text, one_of, within
from geocorr.project.forecast import Target
from geocorr.project.sources import TableSource

MODES = ("leak", "burst", "rupture")

_Mode = Annotated[str, one_of(MODES)]
_Place = Annotated[str, one_of(("class_1", "class_2", "class_3", "class_4", "hca"))]
_Cost = Annotated[float, Field(ge=0)]


class Buildings(TableSource):
    """Points or footprints. The other keys name fields of the layer."""

    dwellings: Text | None = None
    people: Text | None = None
    storeys: Text | None = None
    site: Text | None = None


class Costs(Settings):
    """The user's own costs: of each kind of failure, and of each building and person exposed."""

    currency: str = ""
    leak: _Cost = 0
    burst: _Cost = 0
    rupture: _Cost = 0
    building: _Cost = 0
    person: _Cost = 0


class Consequence(Settings):
    """How HCAs are derived, and what a failure reaches."""

    hca_method: Literal[1, 2] = 2
    cluster_rule: bool = False
    design_factor_by_class: bool = False
    targets: dict[_Place, Target] = Field(default_factory=dict)
    people_per_dwelling: Annotated[float, within(0, 100)] | None = None
    leak_hole: Annotated[Millimetres, within(0, 3000, "mm")] = 10.0
    burst_hole: Annotated[Millimetres, within(0, 3000, "mm")] = 50.0
    radius: dict[_Mode, Annotated[Metres, within(0, 10_000, "m")]] = Field(default_factory=dict)
    costs: Costs | None = None
