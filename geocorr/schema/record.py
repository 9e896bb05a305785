"""The settings and notes that a result was stored with."""

import json
from typing import Any

from geocorr.schema.layers import Layers


def settings_of(layers: Layers, table: str) -> dict[str, Any]:
    """Return one table of the project file, as it was used."""
    settings: dict[str, Any] = {}
    provenance = layers["provenance"]
    for key, value in zip(provenance["key"].tolist(), provenance["value"].tolist(), strict=True):
        if not key.startswith(f"{table}."):
            continue
        _, *parents, name = key.split(".")
        inner_table = settings
        for parent in parents:
            inner_table = inner_table.setdefault(parent, {})
        inner_table[name] = json.loads(value)
    return settings


def run_date(layers: Layers) -> str:
    """Return the date of the latest run; empty if it has none."""
    return max(str(run.get("date", "")) for run in settings_of(layers, "inspection").values())


def notes_of(layers: Layers, level: str) -> list[str]:
    """Return the warnings, assumptions or findings."""
    notes = layers["notes"]
    rows = zip(notes["level"].tolist(), notes["text"].tolist(), strict=True)
    return [text for its_level, text in rows if its_level == level]


def conclusions_of(layers: Layers) -> list[str]:
    """Return the findings on the tool, segmentation, factors, risk, growth and joints."""
    levels = ("tool", "finding", "causes", "risk", "growth", "backtest", "joints")
    return [text for level in levels for text in notes_of(layers, level)]


def notes_by_level(layers: Layers) -> dict[str, list[str]]:
    """Return all the findings, warnings and assumptions."""
    return {
        "findings": conclusions_of(layers),
        "warnings": notes_of(layers, "warning"),
        "assumptions": notes_of(layers, "assumption"),
    }


def name_of(layers: Layers) -> str:
    """Return the pipeline's name."""
    return str(layers["centreline"]["name"].iloc[0])
