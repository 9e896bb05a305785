"""The keys of ``[segmentation]`` that several methods share."""

from typing import Annotated

from pydantic import AfterValidator, Field

from geocorr._core.fields import OneOrMany, Settings, one_of, within
from geocorr.segmentation.line import SIGNALS

WithoutRepeats = AfterValidator(lambda names: tuple(dict.fromkeys(names)))
_Signals = Annotated[
    tuple[Annotated[str, one_of(SIGNALS)], ...], OneOrMany, Field(min_length=1), WithoutRepeats
]


class SizeOptions(Settings):
    """For a method that cuts by the defects' sizes."""

    min_defects: Annotated[int, within(2, 1e6)] = 30
    signals: _Signals = tuple(SIGNALS)

    @property
    def columns(self) -> list[str]:
        """The columns of the defects that hold the signals."""
        return [SIGNALS[name] for name in self.signals]


class SensitivityOptions(Settings):
    """For a method that has a penalty per break, which `sensitivity` divides."""

    sensitivity: Annotated[float, within(0.1, 10)] = 1.0
