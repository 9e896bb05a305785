"""A project, once its centreline is known."""

from typing import Any

from geocorr._core.fields import Settings
from geocorr._core.positions import Position
from geocorr.errors import ProjectError
from geocorr.project.model import Project
from geocorr.project.pipeline import Section
from geocorr.project.sources import Centreline, Inspection, LineFacts, Source


def on_line(project: Project, facts: LineFacts) -> Project:
    """Tell every source about the line, and turn each station among the settings into chainage."""
    placed: Project = _placed(project, facts, "")
    return placed


def _placed(value: Any, facts: LineFacts, key: str) -> Any:
    if isinstance(value, Position):
        try:
            return facts.stationing.chainage_of(value)
        except ValueError as error:
            raise ProjectError(f"{key.lstrip('.')}: {error}.") from None
    if isinstance(value, tuple):
        return tuple(_placed(item, facts, key) for item in value)
    if not isinstance(value, Settings) or isinstance(value, Centreline):
        return value
    changes = {
        name: _placed(
            getattr(value, name), facts, f"{key}.{type(value).model_fields[name].alias or name}"
        )
        for name in value.model_fields_set - {"data"}
    }
    placed = _forwards(value.model_copy(update=changes))
    return placed.on_line(facts) if isinstance(placed, Source) else placed


def _forwards(table: Settings) -> Settings:
    """Put the lower chainage of each stretch first. Where stations fall, it was the last."""
    if isinstance(table, Section):
        start, end = sorted((table.start, table.end))
        return table.model_copy(update={"start": start, "end": end})
    if not isinstance(table, Inspection):
        return table
    changes = {
        name: tuple(tuple(sorted(stretch)) for stretch in getattr(table, name))
        for name in table.model_fields_set & {"inspected", "gaps"}
    }
    return table.model_copy(update=changes)
