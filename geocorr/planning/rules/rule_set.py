"""What every set of repair rules provides. The base class is the set with no rules."""

from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.fields import Settings
from geocorr.planning.rules.conditions import Rule
from geocorr.reliability.burst import MODELS
from geocorr.reliability.flaws import Flaws


class Interval(NamedTuple):
    """The longest time between inspections, and the rule that sets it."""

    years: float
    source: str


@dataclass(frozen=True)
class RuleSet:
    """A code's way to judge metal loss. `settings` are the project's ``[rules]``.

    Attributes
    ----------
    title
        What messages call the code.
    options
        The keys that it adds to ``[rules]``.
    interaction
        The interaction rule that it uses, unless the project names one.
    """

    settings: Any
    product: str

    title: ClassVar[str] = ""
    options: ClassVar[type[Settings] | None] = None
    interaction: ClassVar[str] = "6t"

    @property
    def rules(self) -> tuple[Rule, ...]:
        """The conditions."""
        return ()

    @property
    def adds_tolerance(self) -> bool:
        """Whether a stated tolerance is added to each size before it is judged."""
        return False

    @property
    def uses_effective_area(self) -> bool:
        """Whether the effective area takes the place of `strength`, where a profile is known."""
        return False

    def strength(self, flaws: Flaws) -> Floats:
        """Return the pressure that the rules compare with the line's."""
        return MODELS["modified_b31g"](flaws)

    def own_facts(self, facts: pd.DataFrame) -> dict[str, Any]:
        """Return the further columns that the rules test."""
        return {}

    def safe_pressure(self, facts: pd.DataFrame) -> Floats:
        """Return the operating pressure that each finding can bear until it is repaired."""
        return np.full(len(facts), np.nan)

    def is_watched(self, in_hca: Bools) -> Bools:
        """Tell which defects must be repaired before they grow into a condition."""
        return np.zeros(len(in_hca), bool)

    def interval(self, has_hca: bool, hoop_share: float) -> Interval | None:
        """Return the longest time to the next inspection, given the highest hoop stress."""
        return None

    def assumptions(self, facts: pd.DataFrame) -> list[str]:
        """Say what the user should know of how these findings were judged."""
        return []
