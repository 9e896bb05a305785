"""How fast each defect grows: as the user says, as two runs show, or by depth over age."""

from dataclasses import asdict, dataclass, field, fields
from itertools import pairwise

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats, Ints
from geocorr._core.intervals import bin_of
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr._core.units import factor
from geocorr.errors import ProjectError
from geocorr.growth.rates import FEWEST_PAIRS, Fit, Rate, fit_rates, rate_classes
from geocorr.growth.steps.run_pairs import match_runs
from geocorr.schema.frames import MATCH_COLUMNS
from geocorr.segmentation.registry import (
    method_of,
    without_sides,
)
from geocorr.survey.survey import Survey

_FEWEST_CONTROLS = 10
_DEPTH_CLASSES = np.array([0, 20, 40, 60, 100])
_UNSEEN_BIAS = 0.01  # of the wall
_SHORT_YEARS = 1.0


@dataclass
class Growth:
    """Each defect's class, the classes' rates, and what the comparison of runs adds to the result.

    Class 0 does not grow. With no other class, nothing is known of growth.
    """

    classes: Ints
    rates: list[Rate] = field(default_factory=lambda: [Rate(0.0, 0.0)])
    columns: pd.DataFrame = field(default_factory=pd.DataFrame)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)

    def add(self, rows: np.ndarray, classes: Ints | int, rates: list[Rate]) -> None:
        """Give some defects rates of their own."""
        self.classes[rows] = len(self.rates) + classes
        self.rates += rates

    def each(self, name: str) -> Floats:
        """Return the ``mean`` or ``sd`` of every defect's rate."""
        return np.array([getattr(rate, name) for rate in self.rates])[self.classes]


def growth_rates(survey: Survey, segments: dict[str, Floats], notes: Notes) -> Growth:
    """Find every defect's rate. Measured rates are also fitted within `segments`."""
    defects, settings = survey.run.defects, survey.project.forecast
    growth = Growth(np.zeros(len(defects), int))
    active = (defects["kind"] == "corrosion").to_numpy()
    measured = _measure(survey, growth, segments, notes) if len(survey.runs) > 1 else np.empty(0)
    if settings.rate is not None:
        growth.add(active, 0, [Rate(settings.rate, settings.rate * settings.rate_cov)])
        notes.assume(
            f"Corrosion grows at the project's {_per_year(survey, settings.rate)}, with a COV of "
            f"{settings.rate_cov:g}."
        )
    elif np.isfinite(measured).sum() >= FEWEST_PAIRS:
        _from_measured(survey, growth, measured, active, notes)
    elif survey.project.pipeline.installed is not None:
        _from_age(survey, growth, active, notes)
    else:
        (notes.warn if len(survey.runs) > 1 else notes.assume)(
            "Nothing shows how fast the corrosion grows, so the forecast and the digs cover "
            "today only. "
            f'It takes two runs with {FEWEST_PAIRS} defects in common, a rate such as "0.2 '
            'mm/year" under '
            "[forecast], or the year installed under [pipeline]."
        )
    return growth


def _interval(survey: Survey) -> float:
    old, new = (run.source.date for run in survey.runs[-2:])
    assert old is not None
    assert new is not None
    return (new - old).days / 365.25


def _per_year(survey: Survey, rate: float, error: float | None = None) -> str:
    """Show a rate, with two standard errors if it has one, in the project's display units."""
    us = survey.project.output.units == "us"
    unit, scale, digits = ("mils", factor("mm", "mil"), 1) if us else ("mm", 1.0, 3)
    values = [rate] if error is None else [rate, max(2 * error, 10**-digits / scale)]
    return " ± ".join(f"{scale * value:.{digits}f}" for value in values) + f" {unit} a year"


def _hidden_rate(survey: Survey) -> float:
    """Return the rate that a bias too small to notice would fake or hide."""
    return float(_UNSEEN_BIAS * survey.run.defects["wall_mm"].median() / _interval(survey))


def _measure(survey: Survey, growth: Growth, segments: dict[str, Floats], notes: Notes) -> Floats:
    """Match the latest two runs, and return the rates that are fit to be fitted."""
    old, new = (run.defects for run in survey.runs[-2:])
    growth.tables = match_runs(survey.runs[-2], survey.run, notes)
    pairs = growth.tables["defect_matches"]
    own = pairs[(pairs["new"] >= 0) & (pairs["status"] != "merged")].set_index("new").sort_index()
    # Where defects have merged, the deepest of them is the one to compare with.
    earlier = (
        pairs[pairs["status"].isin(("matched", "merged"))]
        .groupby("new")["previous_depth_pct"]
        .max()
    )
    before = earlier.reindex(own.index).to_numpy()
    change = new["depth_pct"].to_numpy() - before

    was_repaired = np.r_[old["repaired"].to_numpy(bool), False][own["old"]]
    frozen = (new["kind"] == "manufacturing") | (
        new["repaired"] & was_repaired & (new["side"] == "external")
    )
    if np.isfinite(change).any():
        change = change - _bias(change[frozen.to_numpy() & np.isfinite(change)], survey, notes)
    rates = change / 100 * new["wall_mm"].to_numpy() / _interval(survey)
    growth.columns = own[["status", "confidence"]].set_axis(["match", "match_confidence"], axis=1)
    growth.columns = MATCH_COLUMNS.checked(
        growth.columns.assign(previous_depth_pct=before, measured_rate_mm_yr=rates)
    )
    growth.tables["defect_matches"] = pairs.drop(columns=["old", "new"]).sort_values(
        "chainage_m", kind="stable"
    )

    usable = ((new["kind"] == "corrosion") & ~new["repaired"] & new["counted"]).to_numpy()
    rates = np.where(usable, rates, np.nan)
    growth.tables["growth_rates"] = _fits(survey, rates, before, segments)
    return rates


def _bias(of_frozen: Floats, survey: Survey, notes: Notes) -> float:
    """Return how much deeper the later tool reads, in percent of the wall."""
    if (given := survey.project.forecast.depth_bias) is not None:
        notes.assume(f"The later tool reads {given:+.1%} of the wall deeper, as the project says.")
        return 100 * given
    if len(of_frozen) < _FEWEST_CONTROLS:
        notes.assume(
            "The two tools are taken to size alike: too few mill flaws or sleeved defects, "
            "which cannot "
            "grow, are in both runs to check it. A bias of 1% of the wall would move every rate "
            f"by {_per_year(survey, _hidden_rate(survey))}."
        )
        return 0.0
    mean, error = of_frozen.mean(), of_frozen.std(ddof=1) / np.sqrt(len(of_frozen))
    clear = abs(mean) > 2 * error
    notes.assume(
        f"On {count(len(of_frozen), 'defect')} that cannot grow (mill flaws, or under sleeves), "
        "the later "
        f"tool reads {mean:+.1f} ± {2 * error:.1f}% of the wall deeper. "
        + (
            "That bias is taken off the rates."
            if clear
            else "That is no clear bias, so none is taken off, but it would move every rate."
        )
    )
    return float(mean) if clear else 0.0


def _fits(
    survey: Survey, rates: Floats, before: Floats, segments: dict[str, Floats]
) -> pd.DataFrame:
    known = np.isfinite(rates)
    defects, rates = survey.run.defects[known], rates[known]
    chainage, joint = defects["chainage_m"].to_numpy(), defects["joint"].to_numpy()
    # Classing by either run's depth alone would turn its sizing error into growth.
    depth = bin_of(_DEPTH_CLASSES, (defects["depth_pct"].to_numpy() + before[known]) / 2)
    names = np.array([f"{a} to {b}%" for a, b in pairwise(_DEPTH_CLASSES)], object)
    keys = {
        "line": np.full(len(rates), "all"),
        "side": defects["side"].to_numpy(),
        "depth": names[depth],
        "soil": pd.Series(survey.soils.at(chainage)).mask(
            (defects["side"] == "internal").to_numpy()
        ),
        **{
            f"segments_{m}": bin_of(edges, chainage) + 1
            for m, edges in segments.items()
            if m in without_sides(segments) and method_of(m).makes_breaks
        },
    }
    rows = [
        {"grouped_by": by, "name": str(name), **asdict(fit_rates(rates[own], joint[own]))}
        for by, key in keys.items()
        for name, own in pd.Series(rates).groupby(key).indices.items()
        if len(own) >= FEWEST_PAIRS
    ]
    return pd.DataFrame(
        rows, columns=["grouped_by", "name", *(column.name for column in fields(Fit))]
    )


def _from_measured(
    survey: Survey, growth: Growth, measured: Floats, active: np.ndarray, notes: Notes
) -> None:
    defects, known = survey.run.defects, np.isfinite(measured)
    if (years := _interval(survey)) < _SHORT_YEARS:
        notes.warn(
            f"The latest two runs are only {count(round(365.25 * years), 'day')} apart, so any "
            "difference between the tools becomes a large rate. Check both dates, or give a rate "
            "under [forecast]."
        )
    for side, rows in defects.groupby(defects["side"].fillna("")).indices.items():
        if not len(rows := rows[active[rows]]):
            continue
        basis = rows[known[rows]] if known[rows].sum() >= FEWEST_PAIRS else np.flatnonzero(known)
        fit = fit_rates(measured[basis], defects["joint"].to_numpy()[basis])
        subject = f"{side} corrosion".strip().capitalize()
        size = (
            f"{_per_year(survey, fit.mean_mm_yr, fit.mean_error_mm_yr)}, from "
            f"{fit.n_pairs:,} matched defects"
        )
        size += "" if known[rows].sum() >= FEWEST_PAIRS else " of any side"
        if fit.above_noise:
            growth.add(rows, *rate_classes(fit, measured[rows]))
            notes.find(
                f"{subject} grows at {size}. One defect's rate carries sizing noise of "
                f"±{_per_year(survey, 2 * fit.noise_sd_mm_yr)}.",
                "growth",
            )
            continue
        doubt = 2 * fit.mean_error_mm_yr + _hidden_rate(survey)
        # Metal does not grow back: tools that disagree by this much could hide as much growth.
        shrinks = fit.mean_mm_yr < -doubt
        cautious = (-fit.mean_mm_yr if shrinks else max(fit.mean_mm_yr, 0)) + doubt
        growth.add(rows, 0, [Rate(cautious, cautious)])
        notes.warn(
            f"{subject} reads shallower in the later run ({size}), so the dates are swapped or the "
            f"tools size differently. The forecast uses {_per_year(survey, cautious)}, as large as "
            "that error. Check the dates, or give depth_bias or a rate under [forecast]."
            if shrinks
            else f"{subject}: growth cannot be told from noise ({size}). The forecast uses "
            f"{_per_year(survey, cautious)}, which noise and a small bias could hide. Give a rate "
            "under [forecast] if you know better."
        )


def _from_age(survey: Survey, growth: Growth, active: np.ndarray, notes: Notes) -> None:
    date, installed = survey.run.source.date, survey.project.pipeline.installed
    if date is None or installed is None or date.year <= installed:
        raise ProjectError(
            "pipeline.installed gives an age only with a later date under [[inspection]]. Add or "
            "correct it."
        )
    defects, age = survey.run.defects[active], date.year - installed
    own = (defects["depth_pct"] / 100 * defects["wall_mm"] / age).to_numpy()
    steps, classes = np.unique(np.ceil(np.log(own) / 0.1), return_inverse=True)
    means = np.bincount(classes, own, len(steps)) / np.bincount(classes, minlength=len(steps))
    growth.add(
        active, classes, [Rate(mean, mean * survey.project.forecast.rate_cov) for mean in means]
    )
    notes.assume(
        f"Each defect grows at its depth over the line's age of {age} years. That is too "
        "slow for one "
        "that started late, as under a coating that failed."
    )
