"""One relative rate of growth for a whole line, and what the next tool will read.

A defect's own past change is mostly sizing error, and whole runs differ in scale. So the runs give
only the line's rate, and each reading is drawn towards the others. Depths are in percent of the
wall. A tool's errors are about even in their square roots, which are called roots here.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from geocorr._core.arrays import Bools, Floats

_RATES = np.geomspace(0.0005, 0.6, 200)  # shares of the depth a year
_HIGH_CASE = 0.9
_CORRELATION_LIMITS = (0.3, 0.95)
_LONE_ROOT_SD = 0.7  # with no earlier run to measure it by
_LEAST_ROOT_SD = 0.1
_DEGREES_OF_FREEDOM = 5
_T_SCALE = np.sqrt((_DEGREES_OF_FREEDOM - 2) / _DEGREES_OF_FREEDOM)  # for an sd of 1
_RANGE_SCORE = 1.645  # for a range of 90%
_WATCH_SCORE = 3.0


@dataclass(frozen=True)
class Prior:
    """What is believed before any two runs are compared.

    Attributes
    ----------
    rate, spread
        The median rate as a share of the depth a year, and the sd of its logarithm.
    scale_error
        The sd of the logarithm of the factor by which a whole run misreads depths.
    """

    rate: float = 0.02
    spread: float = 1.0
    scale_error: float = 0.2


@dataclass(frozen=True)
class History:
    """The latest run's defects as each run read them, with the latest run first.

    `depths` is runs by defects, and NaN from where a defect's chain ends. `years` is 0 for the
    latest run and negative for the others. `floor` is the least depth that the latest reports.
    """

    years: Floats
    depths: Floats
    floor: float

    @property
    def n_pairs(self) -> int:
        """How many defects the run before also read."""
        return int(np.isfinite(self.depths[1:2]).sum())


@dataclass(frozen=True)
class LineRate:
    """The line's growth as a share of the depth a year: its mean, sd and 90th percentile."""

    central: float
    sd: float
    high: float


def line_rate(history: History, prior: Prior) -> LineRate:
    """Weigh every rate by the prior, and by how well it fits the runs' mean depths.

    >>> one_run = History(years=np.zeros(1), depths=np.array([[20.0, 30.0]]), floor=20.0)
    >>> rate = line_rate(one_run, Prior())
    >>> print(f"{rate.central:.1%} {rate.high:.1%}")
    3.3% 7.2%
    """
    log_scales = [0.0]
    for later, earlier in zip(history.depths, history.depths[1:], strict=False):
        is_paired = np.isfinite(earlier)
        change = np.log(later[is_paired].mean() / earlier[is_paired].mean())
        log_scales.append(log_scales[-1] - change)
    centred_scales = np.array(log_scales) - np.mean(log_scales)
    centred_years = history.years - history.years.mean()

    misfit = np.sum((centred_scales - _RATES[:, None] * centred_years) ** 2, axis=1)
    from_prior = np.log(_RATES / prior.rate) / prior.spread
    weights = special.softmax(-(from_prior**2 + misfit / prior.scale_error**2) / 2)
    mean = float(weights @ _RATES)
    sd = float(np.sqrt(weights @ (_RATES - mean) ** 2))
    high = float(np.interp(_HIGH_CASE, np.cumsum(weights) - weights / 2, _RATES))
    return LineRate(mean, sd, max(high, mean))


@dataclass(frozen=True)
class Levels:
    """Each defect's root, with the sizing error taken out as far as its readings allow.

    Attributes
    ----------
    root, root_sd
        The estimate, and the sd of one more reading about it.
    previous_root
        The root in the run before, on the latest run's scale; NaN if it has none.
    change_sd
        The sd of the difference between two runs' roots of a defect that has not grown.
    """

    root: Floats
    root_sd: Floats
    previous_root: Floats
    change_sd: float

    def stands_out(self, depth: Floats, previous_root: Floats) -> Bools:
        """Tell which defects have deepened by far more than the others."""
        return np.sqrt(depth) - previous_root > _WATCH_SCORE * self.change_sd


def levels(history: History) -> Levels:
    """Average each defect's readings, the later ones counting more, and shrink the averages."""
    latest, *earlier = np.sqrt(history.depths)
    if not earlier:
        root_sd = np.full(len(latest), _LONE_ROOT_SD)
        return Levels(latest, root_sd, np.nan * latest, np.sqrt(2) * _LONE_ROOT_SD)
    rescaled = [latest, *(on_scale_of(latest, roots, roots) for roots in earlier)]
    total = np.zeros(len(latest))
    weight = np.zeros(len(latest))
    for runs_back, roots in enumerate(rescaled):
        total += np.nan_to_num(roots) / 2**runs_back
        weight += np.isfinite(roots) / 2**runs_back

    is_paired = np.isfinite(earlier[0])
    mean = latest[is_paired].mean()
    sd = max(float(latest[is_paired].std()), _LEAST_ROOT_SD)
    correlation = _correlation(latest[is_paired], earlier[0][is_paired])
    trust = weight * correlation / (1 + (weight - 1) * correlation)
    return Levels(
        root=mean + trust * (total / weight - mean),
        root_sd=sd * np.sqrt(1 - correlation * trust),
        previous_root=rescaled[1],
        change_sd=sd * np.sqrt(2 * (1 - correlation)),
    )


def on_scale_of(latest: Floats, earlier: Floats, values: Floats) -> Floats:
    """Shift and scale values, as gives an earlier run the latest one's mean and sd."""
    is_shared = np.isfinite(earlier)
    latest, earlier = latest[is_shared], earlier[is_shared]
    has_spread = min(latest.std(), earlier.std()) > _LEAST_ROOT_SD / 10
    scale = latest.std() / earlier.std() if has_spread else 1.0
    return latest.mean() + scale * (values - earlier.mean())


def _correlation(first: Floats, second: Floats) -> float:
    if min(first.std(), second.std()) < _LEAST_ROOT_SD / 10:
        return max(_CORRELATION_LIMITS)  # nothing shows noise, so the readings stand
    return float(np.clip(np.corrcoef(first, second)[0, 1], *_CORRELATION_LIMITS))


@dataclass(frozen=True)
class NextReading:
    """What a later run will report for each defect. Its root is Student's t.

    `own_sd` is the error of each defect alone. `shared_error` is the relative error in depth that
    all of them share, from the tools' scales and the line's rate.
    """

    mean_root: Floats
    own_sd: Floats
    shared_error: float
    floor: float

    @classmethod
    def after(
        cls, years: float, now: Levels, rate: LineRate, prior: Prior, floor: float,
        growth: Floats | None = None,
    ) -> "NextReading":  # fmt: skip
        """Look some years ahead. `growth` is each defect's mean growth, if not the line's rate."""
        depth = np.maximum(now.root**2, floor)
        grown = depth * (1 + rate.central * years) if growth is None else depth + growth
        shared_error = float(np.sqrt(2 * prior.scale_error**2 + (rate.sd * years) ** 2))
        return cls(np.sqrt(grown), now.root_sd, shared_error, floor)

    def __getitem__(self, rows: np.ndarray) -> "NextReading":
        return NextReading(self.mean_root[rows], self.own_sd[rows], self.shared_error, self.floor)

    @property
    def _sd(self) -> Floats:
        return np.hypot(self.own_sd, self.mean_root * self.shared_error / 2)

    def quantiles(self, shares: Floats) -> Floats:
        """Return the depths under which the reading falls so often, as shares by defects."""
        scores = special.stdtrit(_DEGREES_OF_FREEDOM, shares)[:, None]
        roots = self.mean_root + scores * _T_SCALE * self._sd
        return np.clip(roots.clip(0) ** 2, self.floor, 100)

    def chance_from(self, depth: float) -> Floats:
        """Return the chance that each reading is at least a depth."""
        return self._chance_from(depth, self.mean_root, self._sd)

    def count_range(self, depth: float) -> tuple[float, float]:
        """Return the 90% range of the number of such readings, from the error that they share."""
        shift = _RANGE_SCORE * self.shared_error / 2
        low, high = (
            self._chance_from(depth, self.mean_root * factor, self.own_sd).sum()
            for factor in (1 - shift, 1 + shift)
        )
        return float(low), float(high)

    def _chance_from(self, depth: float, mean_root: Floats, sd: Floats) -> Floats:
        if depth <= self.floor:
            return np.ones(len(mean_root))
        return special.stdtr(_DEGREES_OF_FREEDOM, (mean_root - np.sqrt(depth)) / (_T_SCALE * sd))
