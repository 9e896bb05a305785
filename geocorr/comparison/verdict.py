"""The comparison in plain words."""

import pandas as pd

from geocorr.comparison.side_by_side import Agreement
from geocorr.comparison.soil import FEWEST_DEFECTS, Evidence
from geocorr.segmentation.registry import method_of


def _p(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.2g}"


def on_soil(evidence: dict[str, Evidence], classes: pd.DataFrame, subject: str) -> str:
    """Say whether soil explains the corrosion."""
    if not evidence:
        return (
            f"There is no evidence either way on soil: the test needs {FEWEST_DEFECTS} defects of "
            f"{subject} and two soils on the inspected line."
        )
    tests = ", ".join(f"{name} {_p(found.slid)}" for name, found in evidence.items())
    effects = [name for name, found in evidence.items() if found.found]
    if not effects:
        return (
            f"There is no evidence that soil explains the {subject}. Its density and depth differ "
            f"between soils no more than clustering alone would make them ({tests})."
        )
    solid = classes[classes["inspected_m"] >= 0.02 * classes["inspected_m"].sum()]
    contrasts = []
    for name, column, unit in (
        ("density", "defects_per_km", " per km"),
        ("depth", "mean_depth_pct", "%"),
    ):
        if name in effects and len(ranked := solid.dropna(subset=column).sort_values(column)):
            low, high = ranked.iloc[0], ranked.iloc[-1]
            contrasts.append(
                f" {name.title()} runs from {low[column]:,.1f}{unit} in {low['soil']} to "
                f"{high[column]:,.1f}{unit} in {high['soil']}."
            )
    return (
        f"Soil goes with the {' and '.join(effects)} of the {subject} ({tests})."
        f"{''.join(contrasts)} That shows a link, not a cause."
    )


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
        f"{ranked}."
    )


def on_boundaries(a: str, b: str, found: Agreement) -> str:
    """Say whether two methods break in the same places."""
    if pd.isna(found.share):
        return f"The breaks of {a} and {b} cannot be compared: one has none within inspected pipe."
    judgement = "more than chance" if found.p_value <= 0.05 else "no more than chance"
    return (
        f"Of the {found.n_breaks} {b} breaks, {found.share:.0%} lie within "
        f"{found.tolerance_m:.0f} m of "
        f"a {a} break; {found.by_chance:.0%} would by luck. They agree {judgement} "
        f"({_p(found.p_value)})."
    )


def on_hidden(hidden: pd.DataFrame) -> list[str]:
    """Say how much critical pipe each method averages away."""
    return [
        f"{hidden_by.title()} segments average away {len(own)} "
        f"{'stretch' if len(own) == 1 else 'stretches'} "
        f"({own['length_m'].sum():,.0f} m) that {found_by} puts above the target."
        for (hidden_by, found_by), own in hidden.groupby(["hidden_by", "found_by"])
    ]
