"""The settings and notes that a result was stored with."""

import json
from typing import Any

from geocorr.schema.layers import Layers


def settings_of(layers: Layers, table: str) -> dict[str, Any]:
    """Return one table of the project file, as it was used."""
    found: dict[str, Any] = {}
    for key, value in layers["provenance"][["key", "value"]].itertuples(index=False):
        if key.startswith(f"{table}."):
            *parents, name = key.split(".")[1:]
            place = found
            for parent in parents:
                place = place.setdefault(parent, {})
            place[name] = json.loads(value)
    return found


def notes_of(layers: Layers, level: str) -> list[str]:
    """Return the warnings, assumptions or findings."""
    notes = layers["notes"]
    return list(notes["text"][notes["level"] == level])


def conclusions_of(layers: Layers) -> list[str]:
    """Return the findings on segmentation, risk and growth."""
    return [text for level in ("finding", "risk", "growth") for text in notes_of(layers, level)]


def notes_by_level(layers: Layers) -> dict[str, list[str]]:
    """Return all the findings, warnings and assumptions."""
    plain = {f"{level}s": notes_of(layers, level) for level in ("warning", "assumption")}
    return {"findings": conclusions_of(layers)} | plain


def name_of(layers: Layers) -> str:
    """Return the pipeline's name."""
    return str(layers["centreline"]["name"].iloc[0])
