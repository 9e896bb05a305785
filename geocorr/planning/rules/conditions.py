"""Rules as data: reading them, and finding the strictest that each finding meets.

A rule's ``when`` names columns of the facts. ``x = true`` and ``x = [1, 2]`` test a value, and
``x_over``, ``x_under`` and ``x_up_to`` compare it with a limit. An unknown value meets no test.
"""

import operator
import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.units import DAYS_A_YEAR

IMMEDIATE = "immediate"
SCHEDULED = "scheduled"  # the time allowed is the fact ``schedule_years``
_COMPARISONS = {"_over": operator.gt, "_under": operator.lt, "_up_to": operator.le}


@dataclass(frozen=True)
class Rule:
    """One condition, and the time that it allows.

    Attributes
    ----------
    response
        "immediate", "scheduled", "monitor", or a period such as "180 days" or "2 years".
    pressure_share
        For an immediate condition that a failure pressure does not describe, the share of the
        MAOP to hold until the repair.
    """

    when: dict[str, Any]
    response: str
    text: str
    source: str
    pressure_share: float = 1.0

    def applies(self, facts: pd.DataFrame) -> Bools:
        """Tell which rows meet every test."""
        meets = np.ones(len(facts), bool)
        for key, value in self.when.items():
            meets &= _test(facts, key, value)
        return meets

    def years(self, facts: pd.DataFrame) -> Floats:
        """Return the time allowed; infinite for a condition that is only monitored."""
        if self.response == SCHEDULED:
            return facts["schedule_years"].to_numpy()
        if self.response in (IMMEDIATE, "monitor"):
            return np.full(len(facts), 0.0 if self.response == IMMEDIATE else np.inf)
        number, unit = self.response.split()
        return np.full(len(facts), int(number) / (DAYS_A_YEAR if unit == "days" else 1))


def _test(facts: pd.DataFrame, key: str, value: Any) -> Bools:
    for ending, compare in _COMPARISONS.items():
        if key.endswith(ending):
            return compare(facts[key.removesuffix(ending)].to_numpy().round(9), value)
    column = facts[key].to_numpy()
    return np.isin(column, value) if isinstance(value, list) else column == value


@cache
def read_rules(file: str, table: str) -> tuple[Rule, ...]:
    """Load one list of rules. An entry with ``in_hca`` gives a second rule, for an HCA."""
    text = (files("geocorr.planning.rules") / file).read_text(encoding="utf-8")
    rules = []
    for entry in tomllib.loads(text)[table]:
        if in_hca := entry.pop("in_hca", None):
            rules.append(Rule(**entry | in_hca | {"when": entry["when"] | {"in_hca": True}}))
        rules.append(Rule(**entry))
    return tuple(rules)


def strictest(rules: tuple[Rule, ...], facts: pd.DataFrame) -> pd.DataFrame:
    """Return the rule that allows each row the least time; of equal ones, the first.

    ``rule`` is its number, or -1. ``pressure_share`` is the least of all the rules that are met.
    """
    chosen = np.full(len(facts), -1)
    least = np.full(len(facts), np.inf)
    share = np.ones(len(facts))
    for number, rule in enumerate(rules):
        meets = rule.applies(facts)
        years = rule.years(facts)
        is_stricter = meets & ((years < least) | (chosen < 0))
        chosen[is_stricter] = number
        least[is_stricter] = years[is_stricter]
        share[meets] = np.minimum(share[meets], rule.pressure_share)
    return pd.DataFrame({"rule": chosen, "years": least, "pressure_share": share}, facts.index)
