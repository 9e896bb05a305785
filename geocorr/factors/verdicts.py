"""A verdict on each factor, allowing for how many were tried and for their likeness."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats, Ints
from geocorr._core.intervals import Intervals
from geocorr.factors import held_out, in_joint
from geocorr.factors.along_line import Design, Finding, in_cells, strongest_effect
from geocorr.factors.effects import LEVEL, MEASURES, Effect
from geocorr.factors.in_joint import Zone
from geocorr.factors.levels import Levels

LINKED = "linked"
ALIKE = "cannot be told apart"
FOLLOWS = "follows another"
NO_EVIDENCE = "no evidence"
UNTESTED = "not testable"
_ORDER = {LINKED: 0, ALIKE: 0, FOLLOWS: 1, NO_EVIDENCE: 2, UNTESTED: 3}
_CLEARLY_ADDS = 0.01
_MOST_BLOCKS = 100
_SHORTEST_BLOCK_M = 50.0


@dataclass
class Verdict:
    """One factor and one wall side.

    Attributes
    ----------
    effects, findings
        By measure. Only a factor that varies along the line has `findings`.
    adjusted
        By measure, the p-value that allows for every test on the line.
    other
        The factor that it follows, or cannot be told from.
    """

    factor: str
    side: str
    effects: dict[str, Effect]
    findings: dict[str, Finding] = field(default_factory=dict)
    adjusted: dict[str, float] = field(default_factory=dict)
    outcome: str = UNTESTED
    other: str | None = None
    held_out_gain: float = np.nan

    @property
    def linked_measures(self) -> list[str]:
        """The measures with which the factor goes, taken alone."""
        return [measure for measure, p in self.adjusted.items() if p <= LEVEL]

    @property
    def clearest(self) -> str:
        """The measure with the best evidence, or density if there is none."""
        measures = self.linked_measures or list(self.effects)[:1]
        return max(measures, key=lambda measure: self.effects[measure].strength)

    @property
    def strength(self) -> float:
        """What ranks it among others with the same outcome."""
        return max((effect.strength for effect in self.effects.values()), default=0.0)


def verdicts_along(
    factors: Mapping[str, Levels], side: str, inspected: Intervals, defects: pd.DataFrame
) -> list[Verdict]:
    """Test the factors that vary along the line, each alone."""
    series = in_cells(inspected, defects["chainage_m"].to_numpy(), defects["depth_pct"].to_numpy())
    verdicts = []
    for name, levels in factors.items():
        tried = {measure: strongest_effect(Design(levels, one)) for measure, one in series.items()}
        findings = {measure: finding for measure, finding in tried.items() if finding}
        effects = {measure: finding.effect for measure, finding in findings.items()}
        verdicts.append(Verdict(name, side, effects, findings))
    return verdicts


def verdict_in_joint(
    name: str, zones: list[Zone], side: str, inspected: Intervals, defects: pd.DataFrame
) -> Verdict:
    """Test one way of placing defects on a joint. The zones describe those `defects`."""
    block = _blocks(inspected, defects["chainage_m"].to_numpy())
    effects = in_joint.strongest_effects(zones, block, defects["depth_pct"].to_numpy())
    verdict = Verdict(name, side, effects)
    if effects:
        zone = next(zone for zone in zones if zone.label == effects["density"].where)
        verdict.held_out_gain = in_joint.held_out_gain(zone, block)
    return verdict


def _blocks(inspected: Intervals, chainage: Floats) -> Ints:
    step = max(inspected.length / _MOST_BLOCKS, _SHORTEST_BLOCK_M)
    return (inspected.overlap(np.full(len(chainage), -np.inf), chainage) // step).astype(int)


def judged(verdicts: list[Verdict]) -> pd.DataFrame:
    """Return the ``factor_verdicts`` table, by side and then best first."""
    n_tests = _adjust(verdicts)
    rows = []
    for side in dict.fromkeys(verdict.side for verdict in verdicts):
        on_side = [verdict for verdict in verdicts if verdict.side == side]
        on_side.sort(key=lambda verdict: -verdict.strength)
        _tell_apart([verdict for verdict in on_side if verdict.findings])
        on_side.sort(key=_place_in_ranking)
        rows += [_row(verdict, rank, n_tests) for rank, verdict in enumerate(on_side, 1)]
    return pd.DataFrame(rows)


def _place_in_ranking(verdict: Verdict) -> tuple[int, bool]:
    """Put links first, and of those the ones that tell which stretch of the line is bad."""
    is_within_joints = verdict.outcome == LINKED and not verdict.findings
    return _ORDER[verdict.outcome], is_within_joints


def _adjust(verdicts: list[Verdict]) -> int:
    """Allow for all the tests by Holm's method, and return their number."""
    tests = [(verdict, measure) for verdict in verdicts for measure in verdict.effects]
    tests.sort(key=lambda test: test[0].effects[test[1]].p)
    highest = 0.0
    for n_before, (verdict, measure) in enumerate(tests):
        effect = verdict.effects[measure]
        highest = max(highest, min((len(tests) - n_before) * effect.p, 1.0))
        verdict.adjusted[measure] = max(highest, effect.least_p)
        verdict.outcome = LINKED if verdict.linked_measures else NO_EVIDENCE
    return len(tests)


def _tell_apart(verdicts: list[Verdict]) -> None:
    """Find the linked factors that add nothing to a stronger one. They come strongest first."""
    leaders: list[Verdict] = []
    for verdict in (verdict for verdict in verdicts if verdict.linked_measures):
        if not leaders or _p_given(verdict, leaders) <= _CLEARLY_ADDS:
            leaders.append(verdict)
            continue
        nearest = max(leaders, key=lambda leader: _p_given(verdict, [leader]))
        verdict.other = nearest.factor
        verdict.outcome = FOLLOWS
        if _p_given(nearest, [verdict]) > LEVEL:
            verdict.outcome = nearest.outcome = ALIKE
            nearest.other = nearest.other or verdict.factor

    linked = [verdict for verdict in verdicts if verdict.outcome in (LINKED, ALIKE)]
    for verdict in verdicts:
        design = verdict.findings[verdict.clearest].design
        others = _designs([one for one in linked if one is not verdict], verdict.clearest)
        verdict.held_out_gain = held_out.gain(design, others)


def _p_given(verdict: Verdict, others: list[Verdict]) -> float:
    measures = verdict.linked_measures
    least = min(verdict.findings[one].p_given(_designs(others, one)) for one in measures)
    return len(measures) * least


def _designs(verdicts: list[Verdict], measure: str) -> list[Design]:
    return [verdict.findings[measure].design for verdict in verdicts if measure in verdict.findings]


def _row(verdict: Verdict, rank: int, n_tests: int) -> dict[str, object]:
    row: dict[str, object] = {
        "factor": verdict.factor,
        "side": verdict.side,
        "rank": rank,
        "explains": verdict.outcome in (LINKED, ALIKE),
        "verdict": verdict.outcome,
        "other_factor": verdict.other,
        "p": min(verdict.adjusted.values(), default=np.nan),
        "held_out_gain": verdict.held_out_gain,
    }
    for measure, prefix in zip(MEASURES, ("", "depth_"), strict=True):
        effect = verdict.effects.get(measure)
        low, high = effect.interval if effect else (np.nan, np.nan)
        detectable = effect.detectable(n_tests) if effect else np.nan
        if measure not in verdict.linked_measures and low > detectable:
            detectable = np.nan  # a larger effect may be there, and has not been shown
        row |= {
            f"{measure}_p": verdict.adjusted.get(measure, np.nan),
            f"{prefix}worse_in": effect.where if effect else None,
            f"{prefix}effect": effect.ratio if effect else np.nan,
            f"{prefix}effect_low": low,
            f"{prefix}effect_high": high,
            f"{prefix}detectable": detectable,
        }
    return row
