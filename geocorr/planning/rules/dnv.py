"""DNV-RP-F101 Part A: the allowable pressure of corroded pipe, by partial safety factors."""

from typing import Annotated, Any

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.fields import Megapascals, Settings, one_of, within
from geocorr.planning.rules.conditions import Rule, read_rules
from geocorr.planning.rules.rule_set import RuleSet
from geocorr.reliability.flaws import Flaws

_INCIDENTAL = 1.1  # times the design pressure
_LARGEST_SD = 0.16  # of the wall; the factors go no further
# The factor on the model, for a tool that sizes relative to the wall (MFL) or absolutely (UT).
_MODEL_FACTORS = {
    "low": {"relative": 0.90, "absolute": 0.94},
    "medium": {"relative": 0.85, "absolute": 0.88},
    "high": {"relative": 0.80, "absolute": 0.82},
    "very_high": {"relative": 0.76, "absolute": 0.77},
}


class DnvOptions(Settings):
    """The safety class, the kind of tool, and what temperature takes off the tensile strength."""

    safety_class: Annotated[str, one_of(_MODEL_FACTORS)] = "medium"
    sizing: Annotated[str, one_of(("relative", "absolute"))] = "relative"
    derating: Annotated[Megapascals, within(0, 150, "MPa")] = 0.0


def depth_factor(safety_class: str, sd: Floats) -> Floats:
    """Return the partial safety factor on depth, for standard deviations of depth over wall."""
    if safety_class == "low":
        return np.select([sd < 0.04, sd < 0.08], [1 + 4 * sd, 1 + sd * (5.5 - 37.5 * sd)], 1.2)
    if safety_class == "medium":
        return 1 + sd * (4.6 - 13.9 * sd)
    if safety_class == "high":
        return 1 + sd * (4.3 - 4.1 * sd)
    return np.where(sd < 0.03, 1 + 4 * sd, 0.92 + sd * (7.1 - 8.3 * sd))


class DnvRules(RuleSet):
    """Each defect, and each run of neighbours, must bear the incidental pressure."""

    title = "DNV-RP-F101 Part A"
    options = DnvOptions
    interaction = "dnv"

    @property
    def rules(self) -> tuple[Rule, ...]:
        """The conditions."""
        return read_rules("dnv.toml", "rule")

    def strength(self, flaws: Flaws) -> Floats:
        """Return the allowable pressure. The sizing error enters by its standard deviation."""
        safety_class = self.settings.safety_class
        sd = np.minimum(flaws.depth_sd, _LARGEST_SD)
        fractile = np.where(sd <= 0.04, 0.0, -1.33 + sd * (37.5 - 104.2 * sd))
        depth = depth_factor(safety_class, sd) * (flaws.depth + fractile * flaws.depth_sd)
        depth = np.minimum(depth, 1.0)
        bulging = np.sqrt(1 + 0.31 * flaws.length**2 / (flaws.diameter * flaws.wall))
        tensile = 0.96 * (flaws.smts - self.settings.derating)
        intact = 2 * flaws.wall * tensile / (flaws.diameter - flaws.wall)
        share = (1 - depth) / np.maximum(1 - depth / bulging, 1e-12)
        return _MODEL_FACTORS[safety_class][self.settings.sizing] * intact * share

    def own_facts(self, facts: pd.DataFrame) -> dict[str, Any]:
        """Add the allowable over the incidental pressure."""
        incidental = _INCIDENTAL * facts["maop_mpa"] + _head(facts)
        return {"ratio": facts["rule_burst_mpa"] / incidental}

    def safe_pressure(self, facts: pd.DataFrame) -> Floats:
        """Return the local pressure whose incidental pressure is the allowable one."""
        head = _head(facts)
        return ((facts["rule_burst_mpa"] - head) / _INCIDENTAL + head).to_numpy()

    def is_watched(self, in_hca: Bools) -> Bools:
        """Every defect must pass until the next inspection."""
        return np.ones(len(in_hca), bool)

    def assumptions(self, facts: pd.DataFrame) -> list[str]:
        """Name the class and the tool."""
        texts = [
            f"DNV-RP-F101 Part A is applied for safety class {self.settings.safety_class} and "
            f"{self.settings.sizing} sizing, with the MAOP as the design pressure and no pressure "
            "outside the pipe. It does not cover dents or gouges."
        ]
        if (facts["depth_sd"] > _LARGEST_SD).any():
            texts.append(
                "The depth tolerance is beyond the range of Part A. Its factors are held at their "
                f"values for a standard deviation of {_LARGEST_SD:.0%}."
            )
        return texts


def _head(facts: pd.DataFrame) -> pd.Series:
    return facts["pressure_mpa"] - facts["maop_mpa"]
