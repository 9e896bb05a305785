"""Each segment's Pf by year, with no digs and after the planned ones."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats, Ints
from geocorr.growth.steps.outlook import Outlook
from geocorr.reliability.bounds import at_place, from_hazard, hazard, per_km, place_between
from geocorr.reliability.dependence import Partition
from geocorr.schema.frames import FORECAST_SEGMENTS
from geocorr.segmentation.steps.cutting import Cuts
from geocorr.segmentation.steps.segments import assessed_length


def forecast_segments(
    tables: dict[str, pd.DataFrame], cuts: Cuts, outlook: Outlook, repair_years: Floats
) -> dict[str, pd.DataFrame]:
    """Return the ``forecast`` table, and the segments with the year each crosses the target.

    `repair_years` says how many years from now each defect is repaired; infinite if it never is.
    """
    calendar = outlook.calendar
    left_after_digs = repair_years > np.arange(len(calendar))[:, None]
    all_left = np.ones_like(left_after_digs)
    layers = {}
    forecasts = []
    for method, edges in cuts.edges.items():
        segments = tables[f"segments_{method}"]
        within = Partition.between(edges, cuts.line.chainage)
        before = _by_year(segments, within, outlook.expected, all_left)
        after = _by_year(segments, within, outlook.expected, left_after_digs)
        high, high_after = before, after
        if outlook.has_high_case:
            high = _by_year(segments, within, outlook.hazards, all_left)
            high_after = _by_year(segments, within, outlook.hazards, left_after_digs)
        values = before | {f"{name}_after": column for name, column in after.items()}
        values["pf_per_km_high"] = high["pf_per_km"]
        values["pf_per_km_high_after"] = high_after["pf_per_km"]
        forecasts.append(_as_rows(method, segments, calendar, values))
        crossing = segments.assign(
            crosses_year=_first_year_over(segments, calendar, before["pf_per_km"]),
            crosses_year_high=_first_year_over(segments, calendar, high["pf_per_km"]),
        )
        layers[f"segments_{method}"] = FORECAST_SEGMENTS.checked(crossing)
    return layers | {"forecast": pd.concat(forecasts, ignore_index=True)}


def _by_year(
    segments: pd.DataFrame, within: Partition, hazards: Floats, is_left: Bools
) -> dict[str, Floats]:
    """Return bounds and Pf as years by segments, from the defects that are left in each year.

    Today's hazard keeps its place between the bounds. What growth adds is taken as independent,
    since each defect has its own rate; that errs on the safe side.
    """
    place = place_between(*hazard(segments[["pf", "pf_lower", "pf_upper"]].to_numpy().T))
    by_year = []
    for of_year, left in zip(hazards, is_left, strict=True):
        lower_today, upper_today = within.extremes(hazards[0] * left)
        lower, upper = within.extremes(of_year * left)
        estimate = at_place(place, lower_today, upper_today) + upper - upper_today
        by_year.append([lower, np.clip(estimate, lower, upper), upper])
    chances = np.where(segments["pf"].isna(), np.nan, from_hazard(np.array(by_year)))
    pf_lower, pf, pf_upper = chances.swapaxes(0, 1)
    return {
        "pf_lower": pf_lower,
        "pf": pf,
        "pf_upper": pf_upper,
        "pf_per_km": per_km(pf, assessed_length(segments)),
    }


def _as_rows(
    method: str, segments: pd.DataFrame, calendar: Ints, values: dict[str, Floats]
) -> pd.DataFrame:
    keys = {
        "method": method,
        "segment_id": np.tile(segments["segment_id"], len(calendar)),
        "year": np.repeat(calendar, len(segments)),
        "years_ahead": np.repeat(calendar - calendar[0], len(segments)),
    }
    return pd.DataFrame(keys | {name: column.ravel() for name, column in values.items()})


def _first_year_over(segments: pd.DataFrame, calendar: Ints, pf_per_km: Floats) -> Floats:
    is_over = pf_per_km > segments["target_per_km"].to_numpy()
    return np.where(is_over.any(axis=0), calendar[is_over.argmax(axis=0)], np.nan)
