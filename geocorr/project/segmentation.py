"""The ``[segmentation]`` table: how the line is cut."""

from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from geocorr._core.fields import OneOrMany, Settings, one_of
from geocorr.project.sources import TableSource
from geocorr.segmentation.options import WithoutRepeats
from geocorr.segmentation.registry import METHODS, every_option

_Method = Annotated[str, one_of(METHODS)]
_Place = Annotated[str, one_of(("valves", "hca", "wall", "layer"))]
_Places = Annotated[tuple[_Place, ...], OneOrMany]
_DEFAULT_METHODS = tuple(name for name, method in METHODS.items() if method.by_default)


class _Choice(Settings):
    """A base of its own, so that `methods` is the first key of the table."""

    methods: Annotated[tuple[_Method, ...], OneOrMany, Field(min_length=1), WithoutRepeats] = (
        _DEFAULT_METHODS
    )


class Segmentation(every_option(), _Choice):  # type: ignore[misc]  # a base made at run time
    """The methods to run, the options that each of them declares, and extra breaks."""

    breaks: dict[_Method, _Places] | None = None
    break_layer: TableSource | None = None
    valves: TableSource | None = None

    @field_validator("breaks", mode="before")
    @classmethod
    def _breaks_by_method(cls, breaks: Any) -> Any:
        if isinstance(breaks, dict):
            return breaks
        return {name: breaks for name, method in METHODS.items() if method.makes_breaks}

    @model_validator(mode="after")
    def _has_break_layer(self) -> Self:
        if self._names_layer and not self.break_layer:
            raise ValueError('breaks at "layer" need break_layer = { path = "..." }')
        return self

    @property
    def _names_layer(self) -> bool:
        return any("layer" in places for places in (self.breaks or {}).values())

    def breaks_for(self, method: str) -> tuple[str, ...]:
        """Name a method's extra breaks. By default a break layer cuts every method that cuts."""
        places = (self.breaks or {}).get(method, ())
        if self.break_layer and not self._names_layer and METHODS[method].makes_breaks:
            return (*places, "layer")
        return places
