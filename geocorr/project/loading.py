"""Reading a project file, with messages that name the key and the fix."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from geocorr._core.decoding import guessed_encoding, marked_encoding
from geocorr._core.fields import Settings
from geocorr.errors import ProjectError
from geocorr.project.model import Project
from geocorr.project.pipeline import Pipeline
from geocorr.project.sources import Centreline, Hca, Inspection, Soil

_MAX_BYTES = 5_000_000
_TABLES: dict[str, type[Settings]] = {
    "[pipeline]": Pipeline, "[centreline]": Centreline, "[[inspection]]": Inspection,
    "[soil]": Soil, "[[hca]]": Hca,
}  # fmt: skip
_EXAMPLES = {
    "diameter": 'diameter = "273.1 mm"', "maop": 'maop = "10.34 MPa"',
    "pipeline": "a [pipeline] table with diameter and maop",
    "centreline": "a [centreline] table with a path",
    "inspection": "an [[inspection]] table with a path",
}  # fmt: skip


def load_project(source: str | os.PathLike[str] | Mapping[str, Any]) -> Project:
    """Read and validate a project.

    Parameters
    ----------
    source
        A project file, a folder that holds ``project.toml``, or the same tables as a dictionary.
        In a dictionary, ``data`` with a (Geo)DataFrame can stand in for any ``path``.

    Raises
    ------
    ProjectError
        If the file is missing or a setting is wrong.

    Examples
    --------
    >>> project = load_project({
    ...     "pipeline": {"diameter": "24 in", "maop": "70 bar", "grade": "X65"},
    ...     "centreline": {"path": "route.shp"},
    ...     "inspection": [{"path": "run.xlsx"}],
    ... })
    >>> project.pipeline.maop
    7.0
    """
    if isinstance(source, Mapping):
        return _validated(dict(source), Path.cwd(), "The project")
    path = Path(source)
    if path.is_dir():
        path /= "project.toml"
    project = _validated(_parsed(path), path.absolute().parent, str(path))
    project._file = path.absolute()
    return project


def _parsed(path: Path) -> dict[str, Any]:
    try:
        if path.stat().st_size > _MAX_BYTES:
            raise ProjectError(f"{path} is too large to be a project file. Give the .toml file.")
        data = path.read_bytes()
    except OSError as error:
        raise ProjectError(
            f"Cannot read the project file {path}: {error.strerror}. "
            "Check the path, or write one with `geocorr init`."
        ) from None
    text = data.decode(marked_encoding(data) or guessed_encoding(data), errors="replace")
    lines = re.split(r"\r\n|\r|\n", text.rstrip("\x1a").lstrip("\ufeff"))
    try:
        return tomllib.loads("\n".join(lines))
    except tomllib.TOMLDecodeError as error:
        at = re.search(r"line (\d+)", str(error))
        line = lines[int(at[1]) - 1].strip()[:200] if at else lines[-1][:200]
        raise ProjectError(
            f"{path} is not valid TOML: {error}\n  {line}\n{_fix(line, str(error))}"
        ) from None


def _fix(line: str, error: str) -> str:
    if re.search("overwrite|twice|immutable", error):
        return (
            "A key or table may appear only once. Remove one, or put both entries on one line: "
            'units = { distance = "m", depth = "%" }. Each further run starts with [[inspection]].'
        )
    if re.search(r"[^\S \t]", line):
        return "The line holds a non-breaking or other special space. Type it again."
    if line.startswith("```"):
        return "Remove this line, which was copied with the text around it."
    if re.search("[“”‘’„]", line):
        return 'Use straight quotes ("), not curly ones.'
    if "\\" in line:
        return "Write paths with / or in 'single quotes'."
    return (
        'Put text and quantities in quotes ("24 in"), write dates as 2022-02-23, decimals with '
        "a point, and true and false in lower case."
    )


def _validated(tables: dict[str, Any], folder: Path, label: str) -> Project:
    try:
        return Project.model_validate(tables, context={"folder": folder})
    except ValidationError as error:
        problems: dict[str, str] = {}
        for found in error.errors():
            # A list whose only item failed is also reported as too short.
            key = _key(found["loc"])
            if found["type"] != "too_short" or not any(k.startswith(key) for k in problems):
                problems[key] = _problem(found)
        lines = [f"{key}: {text}" if key else text for key, text in problems.items()]
        raise ProjectError(f"{label}: " + "\n  ".join(lines)) from None


def _key(location: tuple[int | str, ...]) -> str:
    parts = [p for p in location if isinstance(p, int) or "[" not in p]
    return "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in parts).lstrip(".")


def _problem(found: Any) -> str:
    if found["type"] == "missing":
        return f"is missing. Add {_EXAMPLES.get(found['loc'][-1], 'it')}."
    if found["type"] == "value_error":
        text = str(found["ctx"]["error"])
        if key := re.match(r'unknown key "(.*?)"\.', text):
            homes = [table for table, model in _TABLES.items() if key[1] in model.model_fields]
            if homes and sum(isinstance(part, str) for part in found["loc"]) <= 1:
                text = f"{key[0]} Move it under {' or '.join(homes)}"
    elif found["type"] in ("model_type", "dict_type"):
        text = "should be a single table of keys and values"
    else:
        wanted = found["msg"].removeprefix("Input ").replace("tuple", "list")
        text = f"{wanted}; found {found['input']!r:.80}"
    return text if text.endswith((".", "?")) else text + "."
