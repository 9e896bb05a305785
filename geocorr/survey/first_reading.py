"""What a listing shows before there is a project: its sheet, its units, and its questions."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from pydantic import ValidationError

from geocorr._core.notes import Notes
from geocorr._core.units import MEGAPASCALS, METRES
from geocorr.errors import GeocorrError, ProjectError
from geocorr.inputs.answers import as_toml, merged
from geocorr.inputs.centreline import read_drawing
from geocorr.inputs.listing.reader import Background, listing_headers, read_listing
from geocorr.inputs.questions import Questions
from geocorr.inputs.tables.archives import table_bytes
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.opening import read_table
from geocorr.inputs.tables.sheets import listing_sheets
from geocorr.inputs.tables.workbook import is_workbook
from geocorr.project.pipeline import Pipeline
from geocorr.project.sources import Centreline, Inspection
from geocorr.referencing.building import build_route
from geocorr.survey.line_from_listing import ANY_LENGTH_M

_FACTS = {"diameter": METRES, "maop": MEGAPASCALS, "wall": METRES, "smys": MEGAPASCALS}
# This only gives the reader a scale for its checks, and is written nowhere.
_ORDINARY_PIPE = {"diameter": "400 mm", "maop": "7 MPa"}


@dataclass(frozen=True)
class FirstReading:
    """A listing, as far as it can be read with no answers.

    Attributes
    ----------
    sheet, sheets
        The sheet to read, and all that could be meant.
    pipe
        What it says of the diameter, MAOP, wall and SMYS, as text with a unit.
    settled, offered
        Lines for its ``[[inspection]]`` table: those that it proves, and the likeliest answers to
        its `questions`.
    """

    sheet: str | None
    sheets: list[str]
    pipe: dict[str, str]
    settled: list[str]
    offered: list[str]
    questions: list[str]


def first_reading(
    path: Path,
    sheet: str | None,
    profile: Path | None,
    given: Mapping[str, str],
    centreline: Path | None,
) -> FirstReading:
    """Read a listing. `given` is what the user has said of the pipeline so far."""
    try:
        source = Inspection(path=path, profile=profile)
    except ValidationError as error:
        raise ProjectError(f"{error.errors()[0]['ctx']['error']}.".capitalize()) from None
    sheets = [] if sheet or source.sheet else _sheets(source)
    sheet = sheet or (max(sheets) if len(sheets) > 1 else None)
    source = source.model_copy(update={"sheet": sheet or source.sheet})
    pipe = _stated_pipe(source)

    questions = Questions(source, Notes(is_quiet=True))
    try:
        read_listing(questions, Background(_pipeline(pipe, given), _length(centreline)))
        texts = [doubt.text for doubt in questions.notes.doubts]
    except GeocorrError as error:
        texts = [str(error)]
    # What was inferred on the way to a question may rest on the answer that was tried for it.
    offered = questions.offered()
    settled = {} if questions.is_stopped else questions.inferred
    if questions.is_stopped:
        offered = merged(questions.inferred, offered)
    offered |= {key: merged(settled, offered)[key] for key in settled.keys() & offered.keys()}
    settled = {key: value for key, value in settled.items() if key not in offered}
    return FirstReading(sheet, sheets, pipe, _lines(settled), _lines(offered), texts)


def _lines(settings: Mapping[str, object]) -> list[str]:
    return [f"{key} = {as_toml(value)}" for key, value in settings.items()]


def _sheets(source: Inspection) -> list[str]:
    with suppress(GeocorrError):  # reading the listing reports it
        data = table_bytes(source)
        if data is not None and is_workbook(data):
            return listing_sheets(data, source, listing_headers(source))
    return []


def _stated_pipe(source: Inspection) -> dict[str, str]:
    pipe = {}
    with suppress(GeocorrError):
        table = read_table(source, listing_headers(source), Notes(is_quiet=True), "Point")
        columns = Columns(table)
        for role, units in _FACTS.items():
            unit = columns.find(role, units, firm=True) and columns.stated_unit(role)
            commonest = pd.Series(columns.values(role)).mode()
            if unit and len(commonest):
                pipe[role] = f"{commonest[0]:g} {unit}"
    return pipe


def _pipeline(listed: Mapping[str, str], given: Mapping[str, str]) -> Pipeline:
    facts = {key: listed[key] for key in _ORDINARY_PIPE if key in listed}
    with suppress(ValidationError):  # loading the project reports it
        return Pipeline.model_validate(_ORDINARY_PIPE | facts | dict(given))
    return Pipeline.model_validate(_ORDINARY_PIPE)


def _length(centreline: Path | None) -> float:
    with suppress(GeocorrError):
        if centreline:
            return build_route(
                read_drawing(Centreline(path=centreline), Notes(is_quiet=True))
            ).length
    return ANY_LENGTH_M
