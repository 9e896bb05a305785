"""The ``[segmentation]`` table: how the line is cut."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from geocorr._core.fields import Metres, OneOrMany, Settings, one_of, within
from geocorr.project.sources import TableSource
from geocorr.segmentation.line import SIGNALS, Options
from geocorr.segmentation.registry import METHODS

_Distinct = AfterValidator(lambda names: tuple(dict.fromkeys(names)))
_Method = Annotated[str, one_of(METHODS)]
_Signal = Annotated[str, one_of(SIGNALS)]
_Places = Annotated[
    tuple[Annotated[str, one_of(("valves", "hca", "wall", "layer"))], ...], OneOrMany
]


class Segmentation(Settings):
    """The methods and their settings."""

    methods: Annotated[tuple[_Method, ...], OneOrMany, Field(min_length=1), _Distinct] = (
        "whole", "soil", "static", "changepoint",
    )  # fmt: skip
    static_length: Annotated[Metres, within(1, 1e7, "m")] = Options.static_length
    min_defects: Annotated[int, within(2, 1e6)] = Options.min_defects
    signals: Annotated[tuple[_Signal, ...], OneOrMany, Field(min_length=1), _Distinct] = (
        Options.signals
    )
    sensitivity: Annotated[float, within(0.1, 10)] = Options.sensitivity
    risk_length: Annotated[Metres, within(1, 1e4, "m")] = Options.risk_length
    crops_penalty: Annotated[float, within(1e-6, 1e12)] | None = None
    crops_changes: Annotated[int, within(0, 10_000)] | None = None
    breaks: dict[_Method, _Places] | None = None
    break_layer: TableSource | None = None
    valves: TableSource | None = None

    @field_validator("breaks", mode="before")
    @classmethod
    def _for_each_method(cls, breaks: Any) -> Any:
        if isinstance(breaks, dict):
            return breaks
        return {method: breaks for method in METHODS if method != "whole"}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.crops_penalty is not None and self.crops_changes is not None:
            raise ValueError("give crops_penalty or crops_changes, not both")
        if self._names_layer and not self.break_layer:
            raise ValueError('breaks at "layer" need break_layer = { path = "..." }')
        return self

    @property
    def _names_layer(self) -> bool:
        return any("layer" in places for places in (self.breaks or {}).values())

    def breaks_for(self, method: str) -> tuple[str, ...]:
        """Name a method's extra breaks. By default a break layer cuts all but ``whole``."""
        places = (self.breaks or {}).get(method, ())
        everywhere = self.break_layer and not self._names_layer and method != "whole"
        return (*places, "layer") if everywhere else places
