"""The comparison in plain words."""

import pandas as pd

from geocorr._core.phrases import p_value
from geocorr._core.shown_units import shown
from geocorr.comparison.scores import BY_GROWTH, BY_PF, JOINTS
from geocorr.comparison.side_by_side import Agreement
from geocorr.segmentation.registry import method_of


def on_methods(scores: pd.DataFrame) -> str | None:
    """Say which method gathers the expected failures best."""
    shares = scores.set_index("method")["worst_tenth_share"].dropna()
    shares = shares[[method_of(name).makes_breaks for name in shares.index]]
    if len(shares) < 2:
        return None
    ranked = ", ".join(
        f"{method} {share:.0%}" for method, share in shares.sort_values(ascending=False).items()
    )
    return (
        "Share of the expected failures that each method puts in the worst 10% of the length: "
        f"{ranked}. That is not a prediction: the same defects made the segments and score them."
    )


def on_next_run(scores: pd.DataFrame, date: str) -> str:
    """Say how much of the latest run's deep corrosion each ranking of the run before held."""
    is_joints = scores["method"] == JOINTS
    as_published = scores[scores["ranked_by"] == is_joints.map({True: BY_GROWTH, False: BY_PF})]
    shares = as_published.set_index("method")["deep_share"].sort_values(ascending=False)
    ranked = ", ".join(
        f"{method} {share:.0%}"
        for method, share in shares.items()
        if method == JOINTS or method_of(method).makes_breaks
    )
    return (
        f"Ranked by what was known on {date}, each method's worst 10% of the length held this "
        f"share of the latest run's {scores['n_deep'].iloc[0]:,} deepest defects: {ranked}. "
        "Chance would give 10%."
    )


def on_boundaries(a: str, b: str, agreement: Agreement) -> str:
    """Say whether two methods break in the same places."""
    if pd.isna(agreement.share):
        return f"The breaks of {a} and {b} cannot be compared: one has none within inspected pipe."
    judgement = "more than chance" if agreement.p_value <= 0.05 else "no more than chance"
    return (
        f"Of the {agreement.n_breaks} {b} breaks, {agreement.share:.0%} lie within "
        f"{shown().distance(agreement.tolerance_m)} of a {a} break; {agreement.by_chance:.0%} "
        f"would by luck. They agree {judgement} ({p_value(agreement.p_value)})."
    )


def on_hidden(hidden: pd.DataFrame) -> list[str]:
    """Say how much critical pipe each method averages away."""
    return [
        f"{hidden_by.title()} segments average away {len(pieces)} "
        f"{'stretch' if len(pieces) == 1 else 'stretches'} "
        f"({shown().distance(pieces['length_m'].sum())}) that {found_by} puts above the target."
        for (hidden_by, found_by), pieces in hidden.groupby(["hidden_by", "found_by"])
    ]
