"""The verdicts on synthetic lines whose causes are known, and what eight factors cost in time."""

import logging
import sys
import tempfile
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd

import geocorr
from geocorr._core.notes import Notes
from geocorr.factors.steps.judging import judge_factors
from geocorr.survey.survey import read_survey
from geocorr.synthetic.causes import Clusters, eight_factors, known_line

from common import EXAMPLE, timed

RUNS = int(sys.argv[1]) if len(sys.argv) > 1 else 200
LINES = {
    "Clusters of 5, and a gentle swell": Clusters(),
    "Clusters of 3, and a strong swell": Clusters(3, 2, 0.8, 2000),
    "Bad stretches with sharp ends": Clusters(2, 2, 0.1, n_bad_stretches=3),
    "100 wide clusters of 30": Clusters(30, 100, 0),
}


def verdicts(seed: int, clusters: Clusters, times: float) -> pd.DataFrame:
    """Return the verdicts on one line."""
    notes = Notes(is_quiet=True)
    project = geocorr.load_project(known_line(np.random.default_rng(seed), clusters, times))
    return judge_factors(read_survey(project, notes), notes).tables["factor_verdicts"]


def error_rates(clusters: Clusters) -> dict[str, float]:
    """Return the shares of lines with a false claim, and with the planted cause found."""
    false = [verdicts(seed, clusters, 1)["explains"].any() for seed in range(RUNS)]
    planted = pd.concat([verdicts(seed, clusters, 2) for seed in range(RUNS)])
    cause, decoy = (
        planted[(planted["factor"] == name) & (planted["side"] == "external")]
        for name in ("cause", "decoy")
    )
    return {
        "false claim": np.mean(false),
        "found": cause["explains"].mean(),
        "interval holds": ((cause["effect_low"] < 2) & (cause["effect_high"] > 2)).mean(),
        "decoy below": np.mean(cause["rank"].to_numpy() < decoy["rank"].to_numpy()),
        "decoy named": decoy["explains"].mean(),
        "detectable": cause["detectable"].median(),
    }


def demo_seconds(factors: list[dict[str, object]]) -> float:
    """Time the example, with every usual output, and some factors in place of its own."""
    text = (EXAMPLE / "project.toml").read_text().replace('path = "', f'path = "{EXAMPLE}/')
    project = tomllib.loads(text) | {"factor": factors}
    with tempfile.TemporaryDirectory() as folder:
        return timed(lambda: geocorr.assess(project).write(Path(folder)), repeats=1)


logging.disable()
print(pd.DataFrame({name: error_rates(one) for name, one in LINES.items()}).T.round(3).to_string())
tables = eight_factors(45_000, np.random.default_rng(0))
eight = [{"name": name, "data": table} for name, table in tables.items()]
demo_seconds([])  # loads the libraries
ratio = np.median([demo_seconds(eight) / demo_seconds([]) for _ in range(3)])
print(f"Eight factors make the example take {ratio:.2f} times as long")
