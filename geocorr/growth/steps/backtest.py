"""The back-test: hide each run from the third on, forecast it from those before, and score."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats, Ints
from geocorr._core.notes import Notes
from geocorr.growth.rates import FEWEST_PAIRS
from geocorr.growth.scoring import SHARES, growth_with_noise, score, with_noise, with_root_noise
from geocorr.growth.steps.defect_rates import BY_AGE, POOLED, STATED, YOUNSI, Growth, growth_rates
from geocorr.growth.steps.joint_outlook import DEEP_PCT, joint_outlook
from geocorr.growth.steps.links import Link
from geocorr.growth.steps.past import Past
from geocorr.survey.survey import Survey

NO_GROWTH = "no growth"
_MOST_SCORED = 20_000
_ASSUMED_AGE = 40
_LEAST_COVERAGE = 0.8


@dataclass(frozen=True)
class _Trial:
    """What was known before a hidden run, and the link to that run."""

    survey: Survey
    past: Past
    hidden: Link

    @cached_property
    def rows(self) -> Ints:
        """The known defects that the hidden run read again."""
        return self.hidden.forerunner[self.hidden.shows_growth]

    @cached_property
    def found(self) -> Floats:
        """What it read."""
        return self.hidden.runs.new.defects["depth_pct"].to_numpy()[self.hidden.shows_growth]

    @property
    def name(self) -> str:
        return str(self.hidden.runs.new.source.date)


def back_test(survey: Survey, past: Past, growth: Growth, notes: Notes) -> dict[str, pd.DataFrame]:
    """Return the ``backtest`` and ``backtest_counts`` tables, and give the verdict."""
    if len(past.runs) < 3:
        if growth.is_known:
            notes.find("The forecast is untested on this line: that takes three runs.", "backtest")
        return {}
    scores = []
    counts = []
    for n_known in range(2, len(past.runs)):
        known = replace(survey, runs=past.runs[:n_known])
        trial = _Trial(known, past.first(n_known), past.links[n_known - 1])
        if not trial.past.is_measured or len(trial.rows) < FEWEST_PAIRS:
            notes.find(
                f"The run of {trial.name} cannot test the forecast. That takes {FEWEST_PAIRS} "
                "corrosion defects in common with the run before, and as many in the interval "
                "before that.",
                "backtest",
            )
            continue
        scores.append(_scores(trial))
        counts.append(_counts(trial))
        _give_verdict(trial, scores[-1].set_index("model"), growth.source, notes)
    if not scores:
        return {}
    return {"backtest": pd.concat(scores), "backtest_counts": pd.concat(counts)}


def _scores(trial: _Trial) -> pd.DataFrame:
    every = 1 + len(trial.rows) // _MOST_SCORED
    rows, found = trial.rows[::every], trial.found[::every]
    floor = trial.past.history.floor
    table = pd.DataFrame(
        {
            "model": model,
            **score(quantiles.clip(floor, 100), found)._asdict(),
            "forecast_growth_pct": growth.mean(),
        }
        for model, growth, quantiles in _forecasts(trial, rows)
    )
    found_growth = np.mean(found - trial.past.history.depths[0][rows])
    return table.assign(hidden_run=trial.name, n_pairs=len(rows), found_growth_pct=found_growth)


def _forecasts(trial: _Trial, rows: Ints) -> Iterator[tuple[str, Floats, Floats]]:
    """Yield each model's name, and its mean growth and quantiles for some of the known defects."""
    past = trial.past
    years = trial.hidden.years
    latest, previous = past.history.depths[:2]
    depth = latest[rows]
    pooled_growth = years * past.rate.central * np.maximum(past.levels.root[rows] ** 2, depth)
    yield POOLED, pooled_growth, past.next_reading(years)[rows].quantiles(SHARES)
    yield YOUNSI, *_by_younsi(trial, rows)

    change = latest - previous
    mean_change = np.nanmean(change)
    intervals = years / past.links[-1].years
    plain_growths = {
        NO_GROWTH: np.zeros(len(rows)),
        "one mean rate": np.full(len(rows), intervals * max(mean_change, 0)),
        BY_AGE: depth * years / _age(trial.survey),
        "own rate": intervals * np.nan_to_num(change[rows], nan=mean_change).clip(0),
    }
    stated = trial.survey.project.forecast.rate
    if stated is not None:
        wall = trial.survey.run.defects["wall_mm"].to_numpy()[rows]
        plain_growths[STATED] = 100 * stated * years / wall
    for model, growth in plain_growths.items():
        yield model, growth, with_noise(depth + growth, float(np.nanstd(change)))
    root_sd = float(np.nanstd(np.sqrt(latest) - np.sqrt(previous)))
    yield f"{NO_GROWTH}, root noise", plain_growths[NO_GROWTH], with_root_noise(depth, root_sd)


def _by_younsi(trial: _Trial, rows: Ints) -> tuple[Floats, Floats]:
    years = trial.hidden.years
    project = trial.survey.project.with_changes("forecast", growth=YOUNSI, rate=None)
    known = replace(trial.survey, project=project)
    growth = growth_rates(known, trial.past, {}, Notes(is_quiet=True))
    noise_mm = growth.tables["growth_rates"]["noise_sd_mm_yr"][0] * trial.past.links[-1].years
    by_class = [growth_with_noise(rate, years, noise_mm) for rate in growth.rates]
    change_mm = np.transpose(by_class)[:, growth.classes[rows]]
    depth, wall = known.run.defects[["depth_pct", "wall_mm"]].to_numpy()[rows].T
    return 100 * years * growth.mean[rows] / wall, depth + 100 * change_mm / wall


def _age(survey: Survey) -> int:
    installed = survey.project.pipeline.installed
    date = survey.run.source.date
    return max(date.year - installed, 1) if installed and date else _ASSUMED_AGE


def _counts(trial: _Trial) -> pd.DataFrame:
    """Set the pooled model's counts of deep and new defects beside those found."""
    outlook = joint_outlook(trial.past, trial.survey.route, trial.hidden.years)
    seen = outlook.reading[trial.rows]
    new_depths = trial.hidden.runs.new.defects["depth_pct"][trial.hidden.is_new]
    no_range = (np.nan, np.nan)
    n_deep = np.sum(trial.found >= DEEP_PCT)
    rows = [
        (
            "deep, seen before",
            seen.chance_from(DEEP_PCT).sum(),
            *seen.count_range(DEEP_PCT),
            n_deep,
        ),
        ("deep and new", outlook.new_deep.sum(), *no_range, np.sum(new_depths >= DEEP_PCT)),
        ("new", outlook.new.sum(), *no_range, len(new_depths)),
    ]
    table = pd.DataFrame(rows, columns=["defects", "expected", "low", "high", "found"])
    return table.assign(hidden_run=trial.name)


def _give_verdict(trial: _Trial, scores: pd.DataFrame, source: str, notes: Notes) -> None:
    used = scores.loc[source]
    unchanged = scores["crps"][scores.index.str.startswith(NO_GROWTH)].min()
    wins = used.crps <= unchanged
    basis = "at the project's rate" if source == STATED else "from the runs before it"
    subject = f"In the back-test, the forecast of the run of {trial.name} {basis}"
    errors = f"typical errors of {used.crps:.2f}% and {unchanged:.2f}% of the wall"
    verdict = f'{subject} {"beat" if wins else "did worse than"} "no growth", with {errors} (CRPS).'
    coverage = f"Its 90% ranges held {used.coverage:.0%} of the {used.n_pairs:,} readings."
    notes.find(f"{verdict} {coverage}", "backtest")
    if not wins:
        notes.warn(f'{verdict} "No growth" wins there, so take the later digs as rough.')
    if used.coverage < _LEAST_COVERAGE:
        notes.warn(
            f"{subject} has poor coverage. {coverage} It expected a mean change of "
            f"{used.forecast_growth_pct:+.1f}% of the wall, and that run shows "
            f"{used.found_growth_pct:+.1f}%. Either its tool sizes differently, or the rate is "
            "wrong for those years."
        )
