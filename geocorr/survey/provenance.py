"""The record of how a result was made."""

import json
import os
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from geocorr._core.notes import Notes
from geocorr._version import FORMAT_VERSION, __version__
from geocorr.inputs.files import existing, sha256
from geocorr.project import Project
from geocorr.schema.layers import column_names


def provenance(project: Project) -> dict[str, str]:
    """Return the versions, a hash of each input, and every setting. Settings are JSON values."""
    record = {"format_version": str(FORMAT_VERSION), "geocorr_version": __version__}
    folder = project.file.parent if project.file else Path.cwd()
    # The project file is recorded by its settings, and only a screening reads the library.
    unhashed = (project.file, project.screening.library if project.inspection else None)
    for path in project.files():
        if path not in unhashed:
            record[f"sha256.{relative_path(path, folder)}"] = sha256(existing(path))
    state = project.reliability.limit_state
    settings = project.model_dump(by_alias=True, exclude_none=True)
    settings["used"] = {"model": project.reliability.model_name, **asdict(state.uncertainty)}

    def as_text(value: object) -> str:
        return relative_path(value, folder) if isinstance(value, Path) else str(value)

    for key, value in _flattened(settings):
        record[key] = json.dumps(value, ensure_ascii=False, default=as_text)
    return record


def relative_path(path: Path, folder: Path) -> str:
    """Write a path as a project file in `folder` would."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # another drive
        return path.as_posix()


def _flattened(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, tuple) and value and isinstance(value[0], dict):
            value = {str(number): item for number, item in enumerate(value, 1)}
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def record_tables(record: dict[str, str], notes: Notes) -> dict[str, pd.DataFrame]:
    """Return the tables that say how the files were read, and how the result was made."""
    notes.announce_doubts()
    fates = [(ledger.file, *entry) for ledger in notes.ledgers for entry in ledger.counts().items()]
    return {
        "doubts": pd.DataFrame(map(asdict, notes.doubts), columns=column_names("doubts")),
        "checks": pd.DataFrame(map(asdict, notes.checks), columns=column_names("checks")),
        "row_fates": pd.DataFrame(fates, columns=column_names("row_fates")),
        "inputs": pd.DataFrame(notes.readings, columns=["file", "item", "reading"]),
        "notes": pd.DataFrame(notes.rows, columns=["level", "text"]),
        "provenance": pd.DataFrame(record.items(), columns=["key", "value"]),
    }
