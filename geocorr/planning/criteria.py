"""The US repair criteria for metal loss, which are kept in ``criteria.toml``."""

import tomllib
from collections.abc import Callable
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd

_CONDITIONS: dict[str, Callable[[pd.DataFrame, Any], pd.Series]] = {
    "hca": lambda d, wanted: d["in_hca"] == wanted,
    "classes": lambda d, classes: d["location_class"].isin(classes),
    "depth_over": lambda d, limit: d["depth_pct"] > limit,
    "ratio_up_to": lambda d, limit: d["burst_mpa"] <= limit * d["maop_mpa"],
    "ratio_under": lambda d, limit: d["burst_mpa"] < limit * d["maop_mpa"],
    "erf_over": lambda d, limit: d["erf"] > limit,
    "at_weld": lambda d, wanted: d["at_weld"] == wanted,
    "general": lambda d, wanted: (d["dimension_class"] == "general") == wanted,
}


def repair_criteria(defects: pd.DataFrame, product: str) -> pd.DataFrame:
    """Return each unrepaired defect's ``response`` and the ``criterion`` behind it, or None."""
    rules = tomllib.loads((files("geocorr.planning") / "criteria.toml").read_text(encoding="utf-8"))
    found = np.full((len(defects), 2), None)
    for rule in reversed(rules[product]):
        tests = (_CONDITIONS[name](defects, value) for name, value in rule["when"].items())
        meets = np.logical_and.reduce([~defects["repaired"], *tests])
        found[meets] = rule["response"], rule["rule"]
        if stricter := rule.get("in_hca"):
            found[meets & defects["in_hca"].to_numpy()] = stricter["response"], stricter["rule"]
    return pd.DataFrame(found, defects.index, ["response", "criterion"], dtype=object)
