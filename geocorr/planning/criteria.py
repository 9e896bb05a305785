"""The US repair criteria for metal loss, which are kept in ``criteria.toml``."""

import tomllib
from collections.abc import Callable
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd

_CONDITIONS: dict[str, Callable[[pd.DataFrame, Any], pd.Series]] = {
    "hca": lambda defects, wanted: defects["in_hca"] == wanted,
    "classes": lambda defects, classes: defects["location_class"].isin(classes),
    "depth_over": lambda defects, limit: defects["depth_pct"] > limit,
    "ratio_up_to": lambda defects, limit: defects["burst_mpa"] <= limit * defects["maop_mpa"],
    "ratio_under": lambda defects, limit: defects["burst_mpa"] < limit * defects["maop_mpa"],
    "erf_over": lambda defects, limit: defects["erf"] > limit,
    "at_weld": lambda defects, wanted: defects["at_weld"] == wanted,
    "general": lambda defects, wanted: (defects["dimension_class"] == "general") == wanted,
}


def repair_criteria(defects: pd.DataFrame, product: str) -> pd.DataFrame:
    """Return each unrepaired defect's ``response`` and the ``criterion`` behind it, or None."""
    rules = tomllib.loads((files("geocorr.planning") / "criteria.toml").read_text(encoding="utf-8"))
    flags = np.full((len(defects), 2), None)
    for rule in reversed(rules[product]):  # so that the first rule that is met stays
        tests = (_CONDITIONS[name](defects, value) for name, value in rule["when"].items())
        meets = np.logical_and.reduce([~defects["repaired"], *tests])
        flags[meets] = rule["response"], rule["rule"]
        if "in_hca" in rule:
            stricter = rule["in_hca"]
            flags[meets & defects["in_hca"].to_numpy()] = stricter["response"], stricter["rule"]
    return pd.DataFrame(flags, defects.index, ["response", "criterion"], dtype=object)
