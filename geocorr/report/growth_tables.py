"""Growth, its back-test and the ranking of joints, as tables of text."""

import pandas as pd

from geocorr._core.phrases import BLANK, probability
from geocorr.comparison.scores import JOINTS
from geocorr.report.display import Display, number, percent, text_or_blank, title_of
from geocorr.report.tables import TextTable
from geocorr.schema.layers import SEGMENTS, Layers


def rate_table(layers: Layers) -> TextTable:
    """Show the measured rates by side, depth and soil."""
    show = Display.of(layers)
    fits = layers["growth_rates"]
    fits = fits[~fits["grouped_by"].str.startswith(SEGMENTS)]
    headers = [
        "Group", "Pairs", f"Mean, {show.rate_unit}", "± (95%)", "Growth sd", "Noise sd", "χ² gamma",
        "χ² normal", "Above noise",
    ]  # fmt: skip
    rows = [
        [
            f"{fit.grouped_by}: {fit.name}",
            number(fit.n_pairs),
            show.rate(fit.mean_mm_yr),
            show.rate(2 * fit.mean_error_mm_yr),
            show.rate(fit.growth_sd_mm_yr),
            show.rate(fit.noise_sd_mm_yr),
            number(fit.chi2_gamma),
            number(fit.chi2_normal),
            "yes" if fit.above_noise else "no",
        ]
        for fit in fits.itertuples()
    ]
    return TextTable(headers, rows)


def backtest_table(layers: Layers) -> TextTable:
    """Show each model's error and coverage, with a column for each hidden run."""
    scores = layers["backtest"]
    cells = scores.assign(
        text=[f"{row.crps:.2f} ({row.coverage:.0%})" for row in scores.itertuples()]
    ).pivot(index="model", columns="hidden_run", values="text")
    best_first = scores.groupby("model")["crps"].mean().sort_values().index
    rows = [[model.capitalize(), *cells.loc[model]] for model in best_first]
    return TextTable(["Model", *(f"Run of {date}" for date in cells.columns)], rows)


def count_table(layers: Layers) -> TextTable:
    """Show how many deep and new defects the pooled model expected of each hidden run."""
    rows = [
        [
            row.hidden_run,
            row.defects.capitalize(),
            number(row.expected),
            BLANK if pd.isna(row.low) else f"{number(row.low)} to {number(row.high)}",
            number(row.found),
        ]
        for row in layers["backtest_counts"].itertuples()
    ]
    return TextTable(["Hidden run", "Defects", "Expected", "90% range", "Found"], rows)


def inspection_table(layers: Layers) -> TextTable:
    """Show the committed digs for each date of the next inspection."""
    dates = layers["inspection_dates"]
    n_planned = dates["n_digs"][dates["is_planned"]].iloc[0]
    rows = [
        [
            row.date if pd.notna(row.date) else f"Year {row.years_ahead:g}",
            number(row.n_digs),
            BLANK if row.is_planned else f"{row.n_digs - n_planned:+,}",
            "As planned" if row.is_planned else "" if row.is_allowed else "Past the legal interval",
        ]
        for row in dates.itertuples()
    ]
    return TextTable(["Next inspection", "Committed digs", "Change", ""], rows)


def watch_table(layers: Layers, size: int) -> TextTable:
    """Show the fastest defects of the watch list."""
    show = Display.of(layers)
    headers = [
        "Defect", "Row", show.axis, "Depth before", "Depth now", f"Own rate, {show.rate_unit}",
        "Match",
    ]  # fmt: skip
    rows = [
        [
            str(row.defect_id),
            str(row.source_row),
            show.chainage(row.chainage_m),
            "new" if pd.isna(row.previous_depth_pct) else percent(row.previous_depth_pct / 100),
            percent(row.depth_pct / 100),
            show.rate(row.own_rate_mm_yr),
            percent(row.match_confidence),
        ]
        for row in layers["watch_list"].head(size).itertuples()
    ]
    return TextTable(headers, rows)


def worst_joints(layers: Layers, size: int) -> pd.DataFrame:
    """Return the first joints by rank, of those that hold an unrepaired defect."""
    joints = pd.DataFrame(layers["joints"])
    return joints[joints["max_depth_pct"].notna()].nsmallest(size, "rank")


def joint_table(layers: Layers, size: int) -> TextTable:
    """Show the worst joints."""
    show = Display.of(layers)
    headers = [
        "Rank", "Joint", f"From {show.axis}", "Defects", "Deepest", "Pf today", "Deep next time",
        "New next time", "HCA",
    ]  # fmt: skip
    rows = [
        [
            str(joint.rank),
            text_or_blank(joint.joint_name),
            show.chainage(joint.from_m),
            number(joint.n_defects),
            percent(joint.max_depth_pct / 100),
            probability(joint.pf),
            number(joint.expected_deep, 2),
            number(joint.expected_new, 1),
            "yes" if joint.hca_m > 0 else "",
        ]
        for joint in worst_joints(layers, size).itertuples()
    ]
    return TextTable(headers, rows)


def ranking_table(layers: Layers) -> TextTable:
    """Show how much of the latest run each ranking of the run before held."""
    scores = layers["ranking_backtest"]
    rows = [
        [
            title_of(row.method) if row.method != JOINTS else "Joints",
            row.ranked_by,
            percent(row.deep_share),
            percent(row.new_share),
        ]
        for row in scores.sort_values("deep_share", ascending=False, kind="stable").itertuples()
    ]
    return TextTable(["Method", "Ranked by", "Deepest 5% of defects", "New defects"], rows)
