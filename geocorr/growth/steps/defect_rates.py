"""How fast each defect grows: as the user says, as the runs show, by its age, or by the prior."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats, Ints
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr._core.shown_units import shown
from geocorr._core.units import DAYS_A_YEAR
from geocorr.errors import ProjectError, listed
from geocorr.growth.rates import FEWEST_PAIRS, Population, Rate, in_classes
from geocorr.growth.steps import pooled_rates
from geocorr.growth.steps.fast_corrosion import warn_of_faster_groups, watch_list
from geocorr.growth.steps.measured_rates import Measured, measure_rates, rate_text
from geocorr.growth.steps.past import Past
from geocorr.growth.steps.younsi_rates import younsi_populations
from geocorr.survey.survey import Survey

# Where the rates come from. The back-test names its models so.
STATED = "stated rate"
POOLED = "pooled"
YOUNSI = "younsi"
BY_AGE = "depth over age"

_SHORT_YEARS = 1.0
_CLASS_WIDTH = 0.1  # in the log of the rate
# Beyond either of these, in percent of the wall, one run's word for a mill flaw earns no credit.
_MILL_FLAW_DEPTH = 40.0
_MILL_FLAW_CHANGE = 15.0


@dataclass(frozen=True)
class Growth:
    """Each defect's class, the classes' rates, and what the comparison of runs adds to the result.

    Class 0 does not grow. The rates are those expected; the high case is `high_factor` times them.
    """

    classes: Ints
    rates: list[Rate]
    columns: pd.DataFrame = field(default_factory=pd.DataFrame)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    source: str = STATED
    high_factor: float = 1.0

    @property
    def is_known(self) -> bool:
        """Whether there are rates to look ahead by."""
        return len(self.rates) > 1

    @property
    def high(self) -> "Growth":
        """The high case, on which digs are planned."""
        return self.times(self.high_factor)

    def times(self, factor: float) -> "Growth":
        """Return the same defects growing so many times as fast."""
        return Growth(self.classes, [rate.times(factor) for rate in self.rates])

    @property
    def mean(self) -> Floats:
        """Each defect's mean rate, in mm a year."""
        return np.array([rate.mean for rate in self.rates])[self.classes]

    @property
    def sd(self) -> Floats:
        """The standard deviation of each defect's rate."""
        return np.array([rate.sd for rate in self.rates])[self.classes]

    def quantile(self, share: float) -> Floats:
        """Return the rate under which each defect's falls so often."""
        return np.array([rate.quantile(np.array(share)) for rate in self.rates])[self.classes]


def growth_rates(
    survey: Survey, past: Past, segment_edges: dict[str, Floats], notes: Notes
) -> Growth:
    """Find every defect's rate. Measured rates are also fitted within each layer's segments."""
    measured = measure_rates(survey, past, segment_edges, notes)
    source = _source(survey, past)
    classes = np.zeros(len(survey.run.defects), int)
    rates = [Rate(0.0, 0.0)]
    for population in _populations(survey, past, source, measured, notes):
        classes[population.rows] = len(rates) + population.classes
        rates += population.rates

    tables = measured.tables
    if past.sound_link:
        tables = tables | {"watch_list": watch_list(past, notes)}
    high_factor = past.rate.high / past.rate.central if source == POOLED else 1.0
    growth = Growth(classes, rates, measured.columns, tables, source, high_factor)
    if past.is_measured and source != STATED:
        _check_against_runs(survey, past, growth, measured, notes)
    return growth


def _check_against_runs(
    survey: Survey, past: Past, growth: Growth, measured: Measured, notes: Notes
) -> None:
    years = past.links[-1].years
    if years < _SHORT_YEARS:
        notes.warn(
            f"The latest two runs are only {count(round(DAYS_A_YEAR * years), 'day')} apart, which "
            "is too little to tell growth from a difference between the tools. Check both dates, "
            "or give a rate under [forecast]."
        )
    elif growth.source == POOLED:
        warn_of_faster_groups(survey, measured.rates, growth.high.mean, notes)


def _source(survey: Survey, past: Past) -> str:
    """Choose the best source of rates that the project has."""
    if survey.project.forecast.rate is not None:
        return STATED
    if not past.is_measured and survey.project.pipeline.installed is not None:
        return BY_AGE
    return survey.project.forecast.growth


def _populations(
    survey: Survey, past: Past, source: str, measured: Measured, notes: Notes
) -> list[Population]:
    settings = survey.project.forecast
    rows = np.flatnonzero(_grows(past, source, notes))
    if settings.rate is not None:
        notes.assume(
            f"Corrosion grows at the project's {rate_text(survey, settings.rate)}, with a COV of "
            f"{settings.rate_cov:g}."
        )
        rate = Rate(settings.rate, settings.rate * settings.rate_cov)
        return [Population(rows, np.zeros(len(rows), int), [rate])]

    if source == BY_AGE:
        if past.links and len(rows):
            notes.warn(
                f"The latest two runs share under {FEWEST_PAIRS} corrosion defects, so growth is "
                f"taken from the line's age. Defects that are new since the run before: "
                f"{past.links[-1].is_new.sum():,}. Those may grow far faster, so consider a rate "
                "under [forecast]."
            )
        return [_from_age(survey, rows, notes)]
    if source == POOLED:
        if not len(rows):
            notes.find("No unrepaired corrosion is listed, so nothing is taken to grow.", "growth")
            return []
        population = pooled_rates.pooled_population(survey, past, rows)
        pooled_rates.report_pooled(survey, past, population, notes)
        return [population]
    if past.is_measured:
        return younsi_populations(survey, past, rows, measured.rates, notes)
    tell = notes.warn if past.links else notes.assume
    example = shown().either("0.2 mm/year", "8 mil/year")
    tell(
        "Nothing shows how fast the corrosion grows, so the forecast and the digs cover today "
        f"only. It takes two runs with {FEWEST_PAIRS} defects in common, a rate such as "
        f'"{example}" under [forecast], or the year installed under [pipeline].'
    )
    return []


def can_leak(defects: pd.DataFrame) -> Bools:
    """Mark the repaired defects that go on corroding from the inside."""
    return defects.get("can_leak", pd.Series(False, defects.index)).to_numpy()


def _grows(past: Past, source: str, notes: Notes) -> Bools:
    """Mark the defects that are taken to grow.

    Where one of two runs says corrosion and the other a mill flaw, the depths decide.
    """
    defects = past.runs[-1].defects
    is_open = (~defects["repaired"] | can_leak(defects)).to_numpy()
    is_corrosion = is_open & (defects["kind"] == "corrosion").to_numpy()
    is_milled = is_open & (defects["kind"] == "manufacturing").to_numpy()
    link = past.sound_link
    if link is None:
        return is_corrosion
    old_kind = link.runs.old.defects["kind"]
    was_milled = link.was(old_kind == "manufacturing")
    was_corrosion = link.was(old_kind == "corrosion")
    depth = pooled_rates.known_depth(past.runs[-1])
    is_alike = (depth < _MILL_FLAW_DEPTH) & (depth - link.previous_depth < _MILL_FLAW_CHANGE)
    is_still = is_corrosion & was_milled & is_alike & (source != STATED)
    grows_anyway = is_milled & was_corrosion & ~is_alike

    old_name, new_name = link.runs.names
    if is_still.any():
        notes.warn(
            f"{old_name} lists {count(is_still.sum(), 'mill flaw')} where {new_name} has "
            f"corrosion of much the same depth (row {listed(defects.index[is_still], 3)}). The "
            "forecast gives those no growth. A rate under [forecast] would apply to them too."
        )
    if grows_anyway.any():
        notes.warn(
            f"{new_name} lists {count(grows_anyway.sum(), 'mill flaw')} where {old_name} has "
            f"corrosion (row {listed(defects.index[grows_anyway], 3)}). They are deep, or much "
            "deeper than before, so the forecast lets them grow. Ask the vendor which they are."
        )
    return (is_corrosion & ~is_still) | grows_anyway


def _from_age(survey: Survey, rows: Ints, notes: Notes) -> Population:
    date = survey.run.source.date
    installed = survey.project.pipeline.installed
    if date is None or installed is None or date.year <= installed:
        raise ProjectError(
            "pipeline.installed gives an age only with a later date under [[inspection]]. Add or "
            "correct it."
        )
    age = date.year - installed
    notes.assume(
        f"Each defect grows at its depth over the line's age of {age} years. That is too slow for "
        "one that started late, as under a coating that failed."
    )
    depth_mm = pooled_rates.known_depth(survey.run) / 100 * survey.run.defects["wall_mm"].to_numpy()
    cov = survey.project.forecast.rate_cov
    return Population(rows, *in_classes(depth_mm[rows] / age, _CLASS_WIDTH, cov))
