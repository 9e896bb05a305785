"""The solvers against ruptures and skchange, and the methods against known truth."""

from functools import partial

import numpy as np
import pandas as pd
import ruptures
from skchange.detectors import FPOP

from geocorr.segmentation.crops import PENALTIES, window
from geocorr.segmentation.penalty_path import Signal, Solution
from geocorr.segmentation.registry import METHODS
from geocorr.segmentation.solvers import mean_changes
from geocorr.synthetic.signals import f1_score, known_changes

from common import EXAMPLE, timed


class BySkchange(Signal):
    """The usual search for the path, on skchange's fastest solver."""

    def __init__(self, values):
        super().__init__(values)
        self._column = values[:, None]

    def solve(self, penalty):
        """Solve at one penalty."""
        changes = FPOP(penalty=penalty).fit_predict(self._column)
        return Solution(penalty, changes, self._cost(changes))

    def path(self, low, high):
        """Solve wherever two solutions tie, until there is none between them."""
        found = [self.solve(high), self.solve(low)]
        ranges = [tuple(found)]
        while ranges:
            few, many = ranges.pop()
            n_more = len(many.changes) - len(few.changes)
            if n_more < 2:
                continue
            between = self.solve((few.cost - many.cost) / n_more)
            if len(few.changes) < len(between.changes) < len(many.changes):
                found.append(between)
                ranges += [(few, between), (between, many)]
        return found


def filtered_depths():
    listing = pd.read_csv(EXAMPLE / "run_2023.csv", skiprows=1)
    depths = listing.query("side == 'internal'")["depth_pct"]
    return depths.rolling(window(len(depths)), center=True, min_periods=1).mean().to_numpy()


def against_ruptures(values):
    signal = Signal(values)
    peer = ruptures.KernelCPD("linear", min_size=1).fit(values)
    ratios = [
        timed(partial(peer.predict, pen=penalty), 1) / timed(partial(signal.solve, penalty))
        for penalty in (1, 100, 10_000)
    ]
    print(
        f"{len(values):,} values; ruptures takes {np.round(ratios)} times as long: "
        f"{np.exp(np.mean(np.log(ratios))):.0f} on average"
    )


def against_skchange(values):
    signal = Signal(values)
    ours = timed(partial(signal.path, *PENALTIES))
    peer = BySkchange(values)
    theirs = timed(partial(peer.path, *PENALTIES))
    print(
        f"The path of {len(signal.path(*PENALTIES))} solutions: {ours:.2f} s; skchange's FPOP "
        f"finds {len(peer.path(*PENALTIES))}, and takes {theirs / ours:.1f} times as long"
    )


def against_truth(name, runs, correlation, rng):
    method = METHODS[name]

    def breaks(line):
        return line.edges(method.cut(line, method.options()).breaks)[1:-1]

    noise = [known_changes(10_000, 0, correlation, rng) for _ in range(runs)]
    shifted = [known_changes(10_000, 15, correlation, rng) for _ in range(runs)]
    false_breaks = [len(breaks(line)) for line, _ in noise]
    f1 = np.mean([f1_score(breaks(line), true) for line, true in shifted])
    print(
        f"{name}, correlation {correlation}: cuts noise in {np.count_nonzero(false_breaks)} of "
        f"{runs} runs, {np.mean(false_breaks):.0f} times; F1 {f1:.2f}"
    )


def scaling(rng):
    short, long = (
        timed(partial(mean_changes, rng.normal(size=(size, 3)), 3 * np.log(size), 30))
        for size in (100_000, 1_000_000)
    )
    print(f"No changes, ten times the points: {long / short:.1f} x the time")


def narrowed_search(rng, penalty=35):
    def cost(values, changes):
        parts = np.split(values, changes)
        return sum(((part - part.mean(axis=0)) ** 2).sum() + penalty for part in parts)

    n_exact = 0
    excess = []
    for _ in range(10):
        values = rng.normal(size=(120_000, 3))
        shifted = slice(rng.integers(40_000, 70_000), rng.integers(80_000, 110_000))
        values[shifted] += rng.uniform(0.03, 0.2)
        narrowed = mean_changes(values, penalty, 30)
        exact = mean_changes(values, penalty, 30, exact=True)
        n_exact += np.array_equal(narrowed, exact)
        excess.append(cost(values, narrowed) - cost(values, exact))
    print(
        f"Weak changes in 120,000 points: the narrowed search is exact in {n_exact} of 10; worst "
        f"excess cost {max(excess):.1f}, against a penalty of {penalty}"
    )


if __name__ == "__main__":
    depths = filtered_depths()
    against_ruptures(depths)
    against_skchange(depths)
    rng = np.random.default_rng(0)
    for name, runs in (("changepoint", 100), ("crops", 10)):
        for correlation in (0, 0.3):
            against_truth(name, runs, correlation, rng)
    scaling(rng)
    narrowed_search(rng)
