"""What a segmentation method says of itself, so that no other code needs its name."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from geocorr._core.fields import Settings
from geocorr.segmentation.line import Cut, Line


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
        Finds the breaks, given the line and an instance of `options`.
    title
        The method's name for a reader.
    follows
        What decides the breaks: the layout of the line, the defects' sizes or positions
        (``sizes``), or their hazard.
    options
        Declares the method's keys, which become keys of the project's ``[segmentation]`` table.
    needs
        The input without which it finds no breaks.
    by_default
        Whether it runs when the project names no methods.
    options_for_subset
        For a costly method that is scored by cutting again from some of the defects. Given the
        options, the tables of the first cut and the share of defects kept, returns cheaper options.
    """

    cut: Callable[[Line, Any], Cut]
    title: str
    follows: Literal["nothing", "layout", "sizes", "hazard"]
    priority: Priority = Priority()
    options: type[Settings] = Settings
    needs: Literal["soil", "valves"] | None = None
    by_default: bool = False
    options_for_subset: Callable[[Any, dict[str, pd.DataFrame], float], Any] | None = None

    @property
    def makes_breaks(self) -> bool:
        """Whether it ever cuts the line."""
        return self.follows != "nothing"

    @property
    def by_condition(self) -> bool:
        """Whether the defects decide its breaks."""
        return self.follows in ("sizes", "hazard")
