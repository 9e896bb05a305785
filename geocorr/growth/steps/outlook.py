"""Pf by year for every defect and segment, before and after the planned digs."""

import datetime
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.intervals import bin_of
from geocorr._core.notes import Notes
from geocorr.growth.critical import critical_depth, critical_moments, two_areas
from geocorr.growth.steps.defect_rates import Growth
from geocorr.growth.yearly_pf import Forecast
from geocorr.planning.plan import Dig, digs_to_reach, plan_digs, repair_years
from geocorr.reliability.bounds import at_place, bounds, from_hazard, hazard, per_km, place_between
from geocorr.reliability.dependence import Partition
from geocorr.reliability.steps.defects import Assessed
from geocorr.schema.frames import FORECAST_SEGMENTS, OUTLOOK_COLUMNS
from geocorr.segmentation.fixed import multiples
from geocorr.segmentation.steps.cutting import Cuts
from geocorr.segmentation.steps.segments import assessed_length, partition
from geocorr.survey.survey import Survey

_LIQUID_INTERVAL = 5  # years, by 49 CFR 195.452
_LISTED_FROM = 1e-3  # of the target


@dataclass(frozen=True)
class Outlook:
    """Hazards as years by defects, the planned digs, and the year that each of those years is."""

    hazards: Floats
    digs: list[Dig]
    calendar: np.ndarray
    kilometres: Floats
    columns: pd.DataFrame
    tables: dict[str, pd.DataFrame]


def look_ahead(
    survey: Survey, defects: Assessed, growth: Growth, cuts: Cuts, notes: Notes
) -> Outlook:
    """Grow the defects, and plan the digs under each view of growth."""
    settings, date, chainage = survey.project.forecast, survey.run.source.date, cuts.line.chainage
    years = settings.years if len(growth.rates) > 1 else 0
    calendar = (date.year if date else 0) + np.arange(years + 1)
    edges = cuts.line.edges(multiples(1000.0, cuts.line.start, cuts.line.end))
    section, inspected = (
        bin_of(edges, chainage),
        survey.run.inspected.overlap(edges[:-1], edges[1:]),
    )
    lengths = np.where(inspected > 0, inspected, np.diff(edges))
    allowed = hazard(survey.target_between(edges)) * lengths / 1000

    views = _views(survey, defects, growth, years, notes)
    pf = next(iter(views.values()))
    plans = {
        name: plan_digs(chainage, hazard(p) * defects.active, section, allowed, settings.dig_length)
        for name, p in views.items()
    }
    digs, hazards = next(iter(plans.values())), hazard(pf) * defects.active
    plans["B31G alone"] = digs_to_reach(
        chainage, _due_by_b31g(defects, growth, years), settings.dig_length
    )
    counts = [
        (name, year, sum(dig.year <= ahead for dig in plan))
        for name, plan in plans.items()
        for ahead, year in enumerate(calendar)
    ]

    columns = pd.DataFrame(
        {"critical_depth_pct": 100 * critical_depth(defects.flaws) / defects.flaws.wall}
    )
    listed = np.flatnonzero(pf[-1] > _LISTED_FROM * settings.target)
    tables = {"plan_comparison": pd.DataFrame(counts, columns=["basis", "year", "n_digs"])}
    lower, upper = bounds(pf[0] * defects.active, section, len(allowed))
    known = np.where((inspected > 0) | (upper > 0), 1.0, np.nan)
    spans = {
        "from_m": edges[:-1],
        "to_m": edges[1:],
        "inspected_m": inspected,
        "pf_lower": lower * known,
        "pf_upper": upper * known,
    }
    tables["kilometres"] = pd.DataFrame(spans).assign(pf_per_km=per_km(upper * known, lengths))
    if years:
        left = repair_years(digs, len(chainage)) > 0
        used = (
            np.array([np.bincount(section, own * left, len(allowed)) for own in hazards]) / allowed
        )
        tables["next_inspection"] = _next_inspection(survey, used, notes)
        columns = columns.assign(
            rate_mm_yr=growth.each("mean"), rate_sd_mm_yr=growth.each("sd"), pf_final=pf[-1]
        )
        tables["defect_forecast"] = _defect_forecast(defects, growth, pf, listed, calendar)
    return Outlook(hazards, digs, calendar, edges, OUTLOOK_COLUMNS.checked(columns), tables)


def _views(
    survey: Survey, defects: Assessed, growth: Growth, years: int, notes: Notes
) -> dict[str, Floats]:
    """Return Pf as years by defects under each view of growth, the one to plan by first."""
    settings, state, flaws = survey.project.forecast, defects.state, defects.flaws
    today, live = defects.table["pf"].to_numpy(), ~defects.table["repaired"].to_numpy()
    if not years:
        return {"Pf today": today[None]}
    if state.uncertainty.leak_depth is None:
        state = state.with_changes(leak_depth=0.8)
        notes.assume(
            "In future years a depth past 80% of the wall also fails, or a pit could grow through "
            "unnoticed."
        )
    forecast, classes = Forecast(state, flaws), growth.classes * live
    families = dict.fromkeys((settings.distribution, "gamma", "normal"))
    views = {
        f"{family} growth": forecast.pf(today, classes, growth.rates, years, family)
        for family in families
    }
    if settings.method == "exact":
        return views
    notes.warn(
        "Future Pf is the two-area figure of Younsi et al. It is often 20 times their own exact "
        "integral, yet it leaves out sizing error and so can also be too low. Do not plan by it."
    )
    grows = np.flatnonzero(live & (growth.each("mean") > 0))
    mean, sd, own = growth.each("mean")[grows], growth.each("sd")[grows], flaws[grows]
    sd = np.maximum(sd, mean / 100)
    critical, pf = critical_moments(own, state.uncertainty), np.tile(today, (years + 1, 1))
    for year in range(1, years + 1):
        pf[year, grows] = two_areas(
            own.depth * own.wall, (mean / sd) ** 2, year * sd**2 / mean, *critical
        )
    return {"two areas": np.maximum.accumulate(pf, axis=0)} | views


def _due_by_b31g(defects: Assessed, growth: Growth, years: int) -> Floats:
    """Return the year in which each defect, at its mean rate, fails the original B31G check."""
    flaws = defects.flaws
    room = (
        critical_depth(
            flaws.with_changes(maop=flaws.maop / defects.table["design_factor"].to_numpy())
        )
        - flaws.depth * flaws.wall
    )
    due = np.where(room < 0, 0, np.floor(room / np.maximum(growth.each("mean"), 1e-12)) + 1)
    return np.where(defects.active & (due <= years), due, np.nan)


def _next_inspection(survey: Survey, used: Floats, notes: Notes) -> pd.DataFrame:
    """Date the next inspection from each km's share of its target, by year."""
    worst, date = np.log(np.maximum(used.max(axis=1), 1e-300)), survey.run.source.date
    limit, why = float(len(worst) - 1), "the end of the forecast"
    if survey.project.pipeline.product == "liquid" and limit > _LIQUID_INTERVAL:
        limit, why = _LIQUID_INTERVAL, "the interval in 49 CFR 195.452"
    crossing = limit
    if (over := np.flatnonzero(worst > 1e-9)).size and over[0]:
        crossing = min(over[0] - worst[over[0]] / (worst[over[0]] - worst[over[0] - 1]), limit)
    years = {"today's digs only": crossing, "every planned dig": limit}
    dates = [
        date and str(date + datetime.timedelta(days=int(365.25 * ahead)))
        for ahead in years.values()
    ]
    soon, late = (
        day or f"year {ahead:.1f}" for day, ahead in zip(dates, years.values(), strict=True)
    )
    text = (
        f"With every planned dig, inspect again by {late} at the latest, {why}; new defects are "
        "not forecast."
    )
    if crossing < limit:
        text += f" With today's digs only, the first km crosses the target by {soon}."
    notes.find(text, "growth")
    return pd.DataFrame({"after": list(years), "years_ahead": list(years.values()), "date": dates})


def _defect_forecast(
    defects: Assessed, growth: Growth, pf: Floats, rows: np.ndarray, calendar: np.ndarray
) -> pd.DataFrame:
    from scipy.special import gammaincinv

    mean, sd = (np.maximum(growth.each(name)[rows], 1e-9) for name in ("mean", "sd"))
    rates = {"depth_pct": mean} | {
        f"depth_{name}_pct": gammaincinv((mean / sd) ** 2, share) * sd**2 / mean
        for name, share in (("low", 0.05), ("high", 0.95))
    }
    ahead, flaws = (calendar - calendar[0])[:, None], defects.flaws[rows]
    depths = {
        name: np.minimum(100 * (flaws.depth + ahead * rate / flaws.wall), 100).T.ravel()
        for name, rate in rates.items()
    }
    keys = {"defect_id": np.repeat(rows + 1, len(calendar)), "year": np.tile(calendar, len(rows))}
    return pd.DataFrame(keys | depths | {"pf": pf[:, rows].T.ravel()})


def segment_forecast(
    outlook: Outlook, cuts: Cuts, tables: dict[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    """Return the ``forecast`` table, and the segments with the year each crosses the target."""
    ahead = np.arange(len(outlook.calendar))
    kept = repair_years(outlook.digs, outlook.hazards.shape[1]) > ahead[:, None]
    found, parts = {}, []
    for method, edges in cuts.edges.items():
        s = tables[f"segments_{method}"]
        within = partition(edges, cuts.line.chainage)
        before, after = (_by_year(s, within, outlook.hazards, rows) for rows in (None, kept))
        keys = {
            "segment_id": np.tile(s["segment_id"], len(ahead)),
            "year": np.repeat(outlook.calendar, len(s)),
        }
        values = before | {f"{name}_after": column for name, column in after.items()}
        flat = {name: column.ravel() for name, column in values.items()}
        parts.append(
            pd.DataFrame(
                {"method": method, **keys, "years_ahead": np.repeat(ahead, len(s)), **flat}
            )
        )
        over = before["pf_per_km"] > s["target_per_km"].to_numpy()
        found[f"segments_{method}"] = FORECAST_SEGMENTS.checked(
            s.assign(
                crosses_year=np.where(
                    over.any(axis=0), outlook.calendar[over.argmax(axis=0)], np.nan
                )
            )
        )
    return found | {"forecast": pd.concat(parts, ignore_index=True)}


def _by_year(
    segments: pd.DataFrame, within: Partition, hazards: Floats, kept: np.ndarray | None
) -> dict[str, Floats]:
    """Return bounds and Pf as years by segments.

    Today's hazard keeps its place between the bounds. What growth adds is taken as independent,
    since each defect has its own rate; that errs on the safe side.
    """
    low, value, high = hazard(segments[["pf_lower", "pf", "pf_upper"]].to_numpy().T)
    place = place_between(value, low, high)
    rows, today = [], within.extremes(hazards[0])
    for year, own in enumerate(hazards):
        if kept is not None:
            own, today = own * kept[year], within.extremes(hazards[0] * kept[year])
        lower, upper = within.extremes(own)
        grown = at_place(place, *today) + upper - today[1]
        rows.append([lower, np.clip(grown, lower, upper), upper])
    lower, pf, upper = np.where(
        segments["pf"].isna(), np.nan, from_hazard(np.array(rows))
    ).swapaxes(0, 1)
    return {
        "pf_lower": lower,
        "pf": pf,
        "pf_upper": upper,
        "pf_per_km": per_km(pf, assessed_length(segments)),
    }
