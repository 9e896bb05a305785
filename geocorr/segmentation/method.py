"""What a segmentation method says of itself, so that no other code needs its name."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from geocorr.segmentation.line import Cut, Line, Options


@dataclass(frozen=True)
class Priority:
    """Where a page shows one method of several, the highest number wins.

    Attributes
    ----------
    worst_spots
        For pointing at the worst short stretches, as the report's first table does.
    overview
        For a picture of the whole line, as on a network's map.
    """

    worst_spots: int = 0
    overview: int = 0


@dataclass(frozen=True)
class Method:
    """One way to cut the line.

    Attributes
    ----------
    cut
        Finds the breaks.
    title
        The method's name for a reader.
    follows
        What decides the breaks: the layout of the line, the defects' sizes, or their hazard.
    """

    cut: Callable[[Line, Options], Cut]
    title: str
    follows: Literal["nothing", "layout", "sizes", "hazard"]
    priority: Priority = Priority()

    @property
    def makes_breaks(self) -> bool:
        """Whether it ever cuts the line."""
        return self.follows != "nothing"

    @property
    def by_condition(self) -> bool:
        """Whether the defects decide its breaks."""
        return self.follows in ("sizes", "hazard")
