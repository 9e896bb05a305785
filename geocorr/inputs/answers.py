"""Settings, written as the lines that a user can paste into the project file."""

import json
import re
from collections.abc import Mapping
from typing import Any

from geocorr.errors import quoted
from geocorr.project.sources import Source


def merged(settings: Mapping[str, Any], more: Mapping[str, Any]) -> dict[str, Any]:
    """Add settings to others. Inner tables grow.

    >>> merged({"units": {"depth": "%"}, "sheet": "A"}, {"units": {"wall": "in"}, "sheet": "B"})
    {'units': {'depth': '%', 'wall': 'in'}, 'sheet': 'B'}
    """
    both = dict(settings)
    for key, value in more.items():
        both[key] = both.get(key, {}) | value if isinstance(value, dict) else value
    return both


def lines_for(source: Source, settings: Mapping[str, Any]) -> list[str]:
    """Write settings for a source. A key may appear once, so each line keeps what is there."""
    given = source.model_dump(mode="json", exclude_defaults=True)
    whole = merged(given, settings)
    if source.nested_as:  # on its own, a line would apply to the listing that holds this source
        return [f"{source.nested_as} = {as_toml(whole)}  # replaces your {source.nested_as} line"]
    lines = []
    for key in settings:
        remark = f"  # replaces your {key} line" if key in given else ""
        lines.append(f"{key} = {as_toml(whole[key])}{remark}")
    return lines


def confirmation(source: Source, topic: str, is_so: bool = True) -> str:
    """Write the line that confirms one doubt, and no other."""
    if source.nested_as:
        return lines_for(source, {"confirmed": {topic: is_so}})[0]
    return f"confirmed.{topic} = {as_toml(is_so)}"


def advice(source: Source, **settings: Any) -> str:
    """Return the lines for some settings, to end a message with."""
    return "".join(f"\n  {line}" for line in lines_for(source, settings))


def as_toml(value: object) -> str:
    """Write a value on one line.

    >>> as_toml({"Metal loss": "corrosion", "gaps": [["1 km", "2 km"]], "reverse": True})
    '{ "Metal loss" = "corrosion", gaps = [["1 km", "2 km"]], reverse = true }'
    """
    if isinstance(value, dict):
        pairs = (f"{_key(key)} = {as_toml(entry)}" for key, entry in value.items())
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(as_toml, value)) + "]"
    if isinstance(value, bool | int | float):
        return json.dumps(value)
    return quoted(value)


def _key(name: str) -> str:
    return name if re.fullmatch("[a-z_]+", name) else quoted(name)
