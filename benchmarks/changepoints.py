"""The solvers against ruptures and skchange, and the methods against known truth."""

from functools import partial

import numpy as np
import pandas as pd
import ruptures
from skchange.detectors import FPOP

from geocorr.segmentation.crops import PENALTIES, window
from geocorr.segmentation.registry import METHODS
from geocorr.segmentation.solvers import Signal, Solution, mean_changes
from geocorr.synthetic.signals import f1_score, known_changes

from common import EXAMPLE, timed

depths = pd.read_csv(EXAMPLE / "run_2023.csv", skiprows=1).query("side == 'internal'")["depth_pct"]
values = depths.rolling(window(len(depths)), center=True, min_periods=1).mean().to_numpy()
signal, ratios = Signal(values), []
for penalty in (1, 100, 10_000):
    peer = ruptures.KernelCPD("linear", min_size=1).fit(values)
    ratios.append(
        timed(partial(peer.predict, pen=penalty), 1) / timed(partial(signal.solve, penalty))
    )
print(
    f"{len(values):,} values; ruptures takes {np.round(ratios)} times as long: "
    f"{np.exp(np.mean(np.log(ratios))):.0f} on average"
)


class BySkchange(Signal):
    """The same search for the path, with skchange's fastest solver in place of geocorr's."""

    def solve(self, penalty):
        """Solve at one penalty."""
        changes = FPOP(penalty=penalty).fit_predict(values[:, None])
        return Solution(penalty, changes, self._squares - self._gains(changes).sum())


ours, theirs = (timed(partial(s.path, *PENALTIES)) for s in (signal, BySkchange(values)))
print(
    f"The path of {len(signal.path(*PENALTIES))} solutions: {ours:.2f} s; skchange's FPOP, on all "
    f"cores too, takes {theirs / ours:.1f} times as long"
)

rng = np.random.default_rng(0)
for method, runs in (("changepoint", 100), ("crops", 10)):
    for correlation in (0, 0.3):
        found = {}
        for changes in (0, 15):
            cases = [known_changes(10_000, changes, correlation, rng) for _ in range(runs)]
            found[changes] = [
                (
                    line.edges(METHODS[method].cut(line, METHODS[method].options()).breaks)[1:-1],
                    true,
                )
                for line, true in cases
            ]
        cuts, f1 = [len(b) for b, _ in found[0]], np.mean([f1_score(*case) for case in found[15]])
        print(
            f"{method}, correlation {correlation}: cuts noise in {np.count_nonzero(cuts)} of "
            f"{runs} runs, {np.mean(cuts):.0f} times; F1 {f1:.2f}"
        )

times = [
    timed(partial(mean_changes, rng.normal(size=(size, 3)), 3 * np.log(size), 30))
    for size in (100_000, 1_000_000)
]
print(f"No changes, ten times the points: {times[1] / times[0]:.1f} x the time")
same, excess = 0, []
for _ in range(10):
    noise = rng.normal(size=(120_000, 3))
    noise[rng.integers(40_000, 70_000) : rng.integers(80_000, 110_000)] += rng.uniform(0.03, 0.2)
    solutions = [mean_changes(noise, 35, 30, exact=exact) for exact in (False, True)]
    costs = [
        sum(((part - part.mean(axis=0)) ** 2).sum() + 35 for part in np.split(noise, s))
        for s in solutions
    ]
    same, excess = same + np.array_equal(*solutions), [*excess, costs[0] - costs[1]]
print(
    f"Weak changes in 120,000 points: the narrowed search is exact in {same} of 10; worst excess "
    f"cost {max(excess):.1f}, against a penalty of 35"
)
