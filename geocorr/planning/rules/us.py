"""The US repair criteria, which are in ``us.toml``, and the intervals between inspections."""

from typing import Annotated, Any

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats, Ints
from geocorr._core.fields import Settings, Share, Station, one_of, within
from geocorr.planning.rules.conditions import Rule, read_rules
from geocorr.planning.rules.rule_set import Interval, RuleSet
from geocorr.reliability.burst import MODELS
from geocorr.reliability.flaws import Flaws

_IMMEDIATE_RATIO = 1.1
# ASME B31.8S has three bands of hoop stress: from 50% of SMYS, from 30%, and below.
_BANDS_FROM = np.array([0.5, 0.3])
_LONGEST_YEARS = np.array([10.0, 15.0, 20.0])
_CLASS_FACTORS = np.array([0.6, 0.5, 0.4])  # of Classes 2 to 4, by 49 CFR 192.111

_Slope = Annotated[float, within(0.005, 1)]


class UsOptions(Settings):
    """The choices that the US rules leave open, and the figures that are not confirmed."""

    method: Annotated[str, one_of(("modified_b31g", "b31g", "effective_area"))] = "modified_b31g"
    add_tolerance: bool = True
    susceptible_seam: bool = True
    circumferential: Annotated[Share, within(0.05, 1)] = 0.25
    crossings: tuple[Station, ...] = ()
    schedule_slopes: tuple[_Slope, _Slope, _Slope] = (0.029, 0.06, 0.11)
    confirmatory: bool = False


class UsRules(RuleSet):
    """49 CFR 192 for gas, and 195 for liquids."""

    title = "US repair rules"
    options = UsOptions

    @property
    def rules(self) -> tuple[Rule, ...]:
        """The conditions for the line's product."""
        return read_rules("us.toml", self.product)

    @property
    def adds_tolerance(self) -> bool:
        """49 CFR 192.712(e)(1) asks that tolerance be allowed for, and does not say how."""
        return self.settings.add_tolerance

    @property
    def uses_effective_area(self) -> bool:
        """Whether the project chose that method."""
        return self.settings.method == "effective_area"

    def strength(self, flaws: Flaws) -> Floats:
        """Return the failure pressure by B31G, as 49 CFR 192.712(b) requires."""
        return MODELS["b31g" if self.settings.method == "b31g" else "modified_b31g"](flaws)

    def own_facts(self, facts: pd.DataFrame) -> dict[str, Any]:
        """Add the ratios, the classes, the places of concern and the B31.8S schedule."""
        ratio = (facts["rule_burst_mpa"] / facts["pressure_mpa"]).to_numpy()
        band = _band(facts["hoop_share"].to_numpy())
        years = (ratio - _IMMEDIATE_RATIO) / np.array(self.settings.schedule_slopes)[band]
        is_widespread = facts["share_around"] >= self.settings.circumferential
        on_seam = facts["on_seam"] & (self.settings.susceptible_seam or self.product == "liquid")
        return {
            "ratio": ratio,
            "safe_ratio": ratio * facts["design_factor"],
            "location_class": _class_to_judge_by(facts),
            "has_class": facts["location_class"] > 0,
            "known_class": facts["location_class"].clip(lower=1),
            "on_seam": on_seam,
            "is_widespread": is_widespread,
            "schedule_years": np.maximum(years, 0.0),
            "is_on_schedule": years < _LONGEST_YEARS[band],
        }

    def safe_pressure(self, facts: pd.DataFrame) -> Floats:
        """Return the failure pressure over 1.1 for gas, and B31G's safe pressure for a liquid."""
        share = facts["design_factor"] if self.product == "liquid" else 1 / _IMMEDIATE_RATIO
        return (facts["rule_burst_mpa"] * share).to_numpy()

    def is_watched(self, in_hca: Bools) -> Bools:
        """In an HCA of a gas line, none may grow into a 1-year condition (49 CFR 192.933)."""
        return in_hca & (self.product == "gas")

    def interval(self, has_hca: bool, hoop_share: float) -> Interval:
        """Return the shortest interval that any part of the line is held to."""
        if self.product == "liquid":
            return Interval(5, "49 CFR 195.452")
        if has_hca and not self.settings.confirmatory:
            return Interval(7, "49 CFR 192.939")
        by_stress = float(_LONGEST_YEARS[_band(np.array([hoop_share]))[0]])
        if has_hca and (hoop_share >= _BANDS_FROM[0] or hoop_share < _BANDS_FROM[1]):
            return Interval(
                by_stress, "49 CFR 192.939, with a confirmatory assessment every 7 years"
            )
        if hoop_share >= _BANDS_FROM[1]:
            also = ", with a confirmatory assessment of the HCAs every 7 years" if has_hca else ""
            return Interval(10, f"49 CFR 192.710{also}")
        return Interval(by_stress, "ASME B31.8S")

    def assumptions(self, facts: pd.DataFrame) -> list[str]:
        """Name the method, and each choice that the findings have met with."""
        method = self.settings.method.replace("_", " ").replace("b31g", "B31G")
        if self.uses_effective_area:
            method += ", or modified B31G for a lone box with no profile"
        texts = [f"The US repair rules take failure pressures from {method}."]
        if self.product == "liquid":
            return [
                *texts,
                "49 CFR 195.452 binds only pipe that could affect an HCA. It is applied to the "
                "whole line.",
            ]
        if not facts["has_class"].all():
            highest = facts["location_class"][~facts["has_class"]].max()
            taken = "Class 1" if highest == 1 else f"up to Class {highest}, by its design factor"
            texts.append(
                "With no class_location or buildings, the US repair rules take the pipe as "
                f"{taken}."
            )
        if facts["on_seam"].any() and self.settings.susceptible_seam:
            texts.append(
                "The seam is taken to be susceptible (ERW, flash-welded, or with a joint factor "
                "under 1). Loss on it needs a crack model, for which B31G stands in. For another "
                "seam, set susceptible_seam = false under [rules]."
            )
        return texts


def _band(hoop_share: Floats) -> Ints:
    return np.sum(hoop_share[:, None] < _BANDS_FROM, axis=1)


def _class_to_judge_by(facts: pd.DataFrame) -> Ints:
    """Return the class location. Where none is known, a low design factor implies one."""
    implied = 1 + np.sum(facts["design_factor"].to_numpy()[:, None] <= _CLASS_FACTORS, axis=1)
    return np.where(facts["location_class"] > 0, facts["location_class"], implied)
