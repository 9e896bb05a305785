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
from geocorr.project.toml_text import NestingError, parse_toml

_MAX_BYTES = 5_000_000
_TABLES: dict[str, type[Settings]] = {
    "[pipeline]": Pipeline, "[centreline]": Centreline, "[[inspection]]": Inspection,
    "[soil]": Soil, "[[hca]]": Hca,
}  # fmt: skip
_EXAMPLES = {
    "diameter": 'diameter = "273.1 mm"', "maop": 'maop = "10.34 MPa"',
    "pipeline": "a [pipeline] table with diameter and maop",
    "inspection": "an [[inspection]] table with a path",
}  # fmt: skip


def load_project(source: str | os.PathLike[str] | Mapping[str, Any]) -> Project:
    """Read and validate a project.

    Parameters
    ----------
    source
        A project file, a folder that holds ``project.toml``, or the same tables as a dictionary.
        In a dictionary, ``data`` with a (Geo)DataFrame can stand in for any ``path``.

    Returns
    -------
    Project
        The settings, with their defaults filled in. No input has been opened yet.

    Raises
    ------
    ProjectError
        If the file is missing or a setting is wrong.

    Examples
    --------
    >>> import geocorr
    >>> project = geocorr.load_project({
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


def _lines_of(path: Path) -> list[str]:
    try:
        if path.stat().st_size > _MAX_BYTES:
            raise ProjectError(f"{path} is too large to be a project file. Give the .toml file.")
        data = path.read_bytes()
    except OSError as error:
        raise ProjectError(
            f"Cannot read the project file {path}: {error.strerror}. "
            "Check the path, or write one with `geocorr init`."
        ) from None
    encoding = marked_encoding(data) or guessed_encoding(data)
    text = data.decode(encoding, errors="replace")
    text = text.rstrip("\x1a").lstrip("\ufeff")  # DOS's end-of-file mark, and a byte-order mark
    return re.split(r"\r\n|\r|\n", text)


def _parsed(path: Path) -> dict[str, Any]:
    lines = _lines_of(path)
    try:
        return parse_toml("\n".join(lines))
    except NestingError as error:
        raise ProjectError(f"{path} is not valid TOML: {error}.") from None
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"line (\d+)", str(error))
        line = lines[int(place[1]) - 1].strip() if place else lines[-1]
        shown = line[:200]
        raise ProjectError(
            f"{path} is not valid TOML: {error}\n  {shown}\n{_syntax_fix(shown, str(error))}"
        ) from None


def _syntax_fix(line: str, error: str) -> str:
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
        raise ProjectError(f"{label}: " + "\n  ".join(_problems(error))) from None


def _problems(error: ValidationError) -> list[str]:
    """Word one problem for each key."""
    problems: dict[str, str] = {}
    for fault in error.errors():
        key = _dotted_key(fault["loc"])
        # A list whose only item failed is also reported as too short.
        if fault["type"] == "too_short" and any(other.startswith(key) for other in problems):
            continue
        text = _problem(fault)
        problems[key] = text if text.endswith((".", "?")) else text + "."
    return [f"{key}: {text}" if key else text for key, text in problems.items()]


def _dotted_key(location: tuple[int | str, ...]) -> str:
    """Write a place in the file, without the names that pydantic gives to its validators.

    >>> _dotted_key(("inspection", 0, "function-before[_date()]", "date"))
    'inspection[1].date'
    """
    key = ""
    for part in location:
        if isinstance(part, int):
            key += f"[{part + 1}]"
        elif "[" not in part:
            key += f".{part}"
    return key.lstrip(".")


def _problem(fault: Mapping[str, Any]) -> str:
    if fault["type"] == "missing":
        return f"is missing. Add {_EXAMPLES.get(fault['loc'][-1], 'it')}."
    if fault["type"] == "value_error":
        text = str(fault["ctx"]["error"])
        depth = sum(isinstance(part, str) for part in fault["loc"])
        return _with_right_table(text) if depth <= 1 else text
    if fault["type"] in ("model_type", "dict_type"):
        return "should be a single table of keys and values"
    expected = fault["msg"].removeprefix("Input ").replace("tuple", "list")
    return f"{expected}; found {fault['input']!r:.80}"


def _with_right_table(problem: str) -> str:
    """Say where an unknown key belongs, if another table has it."""
    unknown = re.match(r'unknown key "(.*?)"\.', problem)
    if unknown is None:
        return problem
    tables = [table for table, model in _TABLES.items() if unknown[1] in model.model_fields]
    if not tables:
        return problem
    return f"{unknown[0]} Move it under {' or '.join(tables)}"
