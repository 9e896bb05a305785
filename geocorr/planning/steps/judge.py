"""The project's repair rules, applied to the findings at their own depth or at another."""

from functools import cached_property

import numpy as np
import pandas as pd

from geocorr.planning.rules.conditions import Rule, strictest
from geocorr.planning.rules.registry import RULE_SETS
from geocorr.planning.rules.rule_set import RuleSet
from geocorr.planning.steps.failure_pressures import failure_pressures
from geocorr.planning.steps.rule_facts import other_findings, place_facts, shape_facts
from geocorr.reliability.steps.defects import Assessed, flaws_of
from geocorr.reliability.variables import TOLERANCE_IN_SDS
from geocorr.survey.findings import says
from geocorr.survey.survey import Survey

# Beyond both of these, another tenth of the wall cannot make a flaw immediate.
_NEAR_RATIO = 1.55
_NEAR_DEPTH_PCT = 60.0
_JUST_OVER = 0.01  # percent of the wall, for a depth such as ">80"
_SHAPE = ["length_mm", "width_mm", "wall_mm", "diameter_mm"]


def rule_set(survey: Survey) -> RuleSet:
    """Return the code that the project chose."""
    project = survey.project
    return RULE_SETS[project.rules.code](project.rules, project.pipeline.product)


class Judge:
    """The unrepaired findings of a run, by their rows in the listing, and the rules for them.

    Attributes
    ----------
    findings
        The defects, and after them the findings that have no Pf.
    allowance
        What is added to each one's depth for the tool's bias and tolerance, in percent of the wall.
    has_tolerance
        Whether anything but the preset says how well each one was sized.
    """

    def __init__(self, survey: Survey, defects: Assessed) -> None:
        self.code = rule_set(survey)
        self._survey = survey
        self._defects = defects.table[~defects.table["repaired"]]
        others = other_findings(survey).dropna(axis=1, how="all")
        self.findings = pd.concat([self._defects, others]) if len(others) else self._defects
        self._depth = self.findings["depth_pct"] + _JUST_OVER * says(self.findings, "deeper")
        self._facts = place_facts(survey, self.findings)

        tolerance = self.findings["depth_tolerance_pct"].copy()
        if self._defects["depth_tolerance_pct"].notna().any():
            tolerance = tolerance.fillna(self._defects["depth_tolerance_pct"].median())
        self.has_tolerance = tolerance.notna()
        preset_sd = defects.state.uncertainty.depth_error.sd
        self._tolerance = tolerance.fillna(100 * preset_sd * TOLERANCE_IN_SDS)
        self._takes_tolerance = self.code.adds_tolerance & ~self.findings.get(
            "is_measured", tolerance * 0
        ).eq(True)
        added = self._as_stated(tolerance.fillna(0), defects) * self._takes_tolerance
        self.allowance = (self.findings["depth_bias_pct"].fillna(0) + added).clip(lower=0)

    def _as_stated(self, tolerance: pd.Series, defects: Assessed) -> pd.Series:
        """Use a project's tolerance as it is written, if it is at a higher confidence than 80%."""
        error = self._survey.project.reliability.depth_error
        if error is None or error.tolerance is None or "tool_validation" in defects.tables:
            return tolerance
        return tolerance.clip(lower=100 * error.tolerance)

    @cached_property
    def interaction(self) -> str:
        """The rule by which defects interact. The repair rules always allow for that."""
        project = self._survey.project
        for_pf = project.reliability.interaction
        if self.code.interaction == "dnv" or for_pf in ("none", "touching"):
            for_pf = None
        return project.rules.interaction or for_pf or self.code.interaction

    @cached_property
    def today(self) -> pd.DataFrame:
        """The verdicts on all the findings, as they were inspected."""
        return self.verdicts(self.findings.index)

    @cached_property
    def near_immediate(self) -> pd.Index:
        """The findings that are immediate, or that a little more depth could make so."""
        today = self.today
        is_near = (today["ratio"] < _NEAR_RATIO) | (today["depth_pct"] > _NEAR_DEPTH_PCT)
        return self.with_whole_flaws(is_near | (today["years"] == 0))

    def with_whole_flaws(self, is_chosen: pd.Series) -> pd.Index:
        """Return some findings, and all that interact with them."""
        flaw = self.today["flaw"]
        is_chosen = is_chosen.reindex(flaw.index, fill_value=False)
        return flaw.index[is_chosen | flaw.isin(flaw[is_chosen].dropna())]

    def verdicts(
        self,
        rows: pd.Index,
        deeper: pd.Series | float = 0.0,
        *,
        wider_tolerance: float = 0.0,
        rules: tuple[Rule, ...] | None = None,
    ) -> pd.DataFrame:
        """Return the facts of some findings and the strictest rule, at a depth greater by `deeper`.

        `wider_tolerance` changes each stated tolerance. Both are in percent of the wall.
        """
        widened = wider_tolerance * (self.has_tolerance & self._takes_tolerance)
        depth = self._depth + (self.allowance + widened).clip(lower=0) + deeper
        tolerance = (self._tolerance + wider_tolerance).clip(lower=0)
        longer = self.findings["length_tolerance_mm"].fillna(0) * self._takes_tolerance
        defects = self._defects[self._defects.index.isin(rows)]
        judged = defects.assign(
            depth_pct=depth.clip(upper=100)[defects.index],
            length_mm=defects["length_mm"] + longer[defects.index],
            depth_tolerance_pct=tolerance[defects.index],
        )
        strengths = failure_pressures(
            judged, self.code, self.interaction, self._survey.run.profile_boxes
        )

        return self._judged(rows, strengths, depth, tolerance, rules or self.code.rules)

    def as_listed(self, rows: pd.Index) -> pd.DataFrame:
        """Return the verdicts on some findings, each alone and at its own size."""
        defects = self._defects[self._defects.index.isin(rows)]
        flaws = flaws_of(defects.assign(depth_tolerance_pct=self._tolerance[defects.index]))
        strengths = defects[[]].assign(
            rule_burst_mpa=self.code.strength(flaws), rule_depth_pct=np.nan
        )
        return self._judged(rows, strengths, self._depth, self._tolerance, self.code.rules)

    def _judged(
        self,
        rows: pd.Index,
        strengths: pd.DataFrame,
        depth: pd.Series,
        tolerance: pd.Series,
        rules: tuple[Rule, ...],
    ) -> pd.DataFrame:
        facts = self._facts.loc[rows].join(strengths)
        facts = facts.assign(
            depth_pct=facts["rule_depth_pct"].fillna(depth[rows]),
            depth_sd=tolerance[rows] / 100 / TOLERANCE_IN_SDS,
            ratio=np.nan,
            **shape_facts(self.findings.loc[rows, _SHAPE], facts),
        )
        facts = facts.assign(**self.code.own_facts(facts))
        return facts.join(strictest(rules, facts))
