"""Writing a first project file from the user's files."""

import os
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

import shapely
from jinja2 import Template

from geocorr._core.notes import Notes, log
from geocorr._core.shown_units import Units, showing
from geocorr.errors import GeocorrError, OutputError, ProjectError, quoted
from geocorr.inputs.files import existing
from geocorr.inputs.layers.raster import is_raster
from geocorr.inputs.side_tables.ranges import read_areas
from geocorr.inputs.soil.classes import likeliest_fields
from geocorr.inputs.soil.ssurgo import survey_areas
from geocorr.inputs.tables.columns import Columns
from geocorr.project import load_project
from geocorr.project.sources import RANGE_ROLES, Hca, Soil
from geocorr.survey.first_reading import FirstReading, first_reading
from geocorr.survey.provenance import relative_path
from geocorr.survey.survey import read_survey

PathLike = str | os.PathLike[str]


def init_project(
    path: PathLike,
    *,
    centreline: PathLike | None,
    inspection: Sequence[PathLike] | PathLike,
    soil: PathLike | None = None,
    hca: Sequence[PathLike] | PathLike = (),
    sheet: str | None = None,
    soil_field: str | None = None,
    profile: PathLike | None = None,
    **pipeline: str | None,
) -> Path:
    """Write a commented project file, with what the files themselves show filled in.

    Every question that they leave open is logged as a warning, with the lines that answer it.

    Parameters
    ----------
    path
        The file to write, which must not exist.
    centreline, inspection, soil, hca
        The user's files. With None as the centreline, the listing's coordinates serve.
    sheet, soil_field
        The listing's sheet and the soil layer's class field, where there is a choice.
    profile
        A file of answers about this vendor's listings. It is started if it does not exist.
    **pipeline
        Any of ``name``, ``diameter``, ``wall``, ``grade`` and ``maop``, as in a project file.

    Returns
    -------
    pathlib.Path
        The project file. Its comments mark what is still required, and what was guessed.

    Examples
    --------
    >>> import geocorr, pandas, tempfile
    >>> run = pandas.DataFrame({"distance_m": [1200], "depth_pct": 62, "length_mm": 90})
    >>> with tempfile.TemporaryDirectory() as name:
    ...     folder = geocorr.copy_demo(name).parent
    ...     run.to_csv(folder / "run.csv", index=False)
    ...     path = geocorr.init_project(
    ...         folder / "mine.toml",
    ...         centreline=folder / "centreline.gpkg",
    ...         inspection=folder / "run.csv",
    ...         diameter="273.1 mm",
    ...         maop="100 bar",
    ...     )
    ...     project = geocorr.load_project(path)
    >>> project.pipeline.maop
    10.0
    """
    path = Path(path)
    folder = path.absolute().parent
    inspection = _as_several(inspection)
    hca = _as_several(hca)

    def place(file: PathLike) -> str:
        return relative_path(existing(Path(file)).absolute(), folder)

    given = {key: value for key, value in pipeline.items() if value}
    kept = Path(profile) if profile and Path(profile).exists() else None
    line = Path(centreline) if centreline else None
    is_us = "psi" in given.get("maop", "").lower()  # as the project's own units will be
    with showing(Units(is_us)):
        runs = [first_reading(Path(file), sheet, kept, given, line) for file in inspection]
    if profile and not kept:
        _write_new(Path(profile), _rendered("profile.toml.j2", run=runs[-1]))
    text = _rendered(
        "starter.toml.j2",
        given=given,
        listed=runs[-1].pipe,
        name=given.get("name") or Path(line or inspection[-1]).stem,
        centreline=line and place(line),
        runs=list(zip(map(place, inspection), runs, strict=True)),
        profile=profile and place(profile),
        soil=soil and {"path": place(soil), **_soil_fields(Path(soil), soil_field)},
        areas=[{"path": place(f), "name": Path(f).stem, "thin": _is_thin(Path(f))} for f in hca],
    )
    _write_new(path, text)
    _ask_everything(path, runs)
    return path


def _as_several(paths: Sequence[PathLike] | PathLike) -> Sequence[PathLike]:
    return [paths] if isinstance(paths, str | os.PathLike) else paths


def _rendered(template_name: str, **values: object) -> str:
    source = (files("geocorr.project") / template_name).read_text(encoding="utf-8")
    template = Template(source, trim_blocks=True, keep_trailing_newline=True)
    return template.render(q=quoted, **values)


def _write_new(path: Path, text: str) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as stream:
            stream.write(text)
    except OSError as error:
        raise OutputError(
            f"Cannot write {path}: {error.strerror}. Name another file with -o."
        ) from None


def _ask_everything(path: Path, runs: list[FirstReading]) -> None:
    """Log every open question. Until the project is complete, only its listings can be read."""
    try:
        project = load_project(path)
    except ProjectError:
        for question in (question for run in runs for question in run.questions):
            log.warning("%s", question)
        return
    try:
        read_survey(project, Notes())
    except GeocorrError as error:
        log.warning("%s", error)


def _soil_fields(path: Path, field: str | None) -> dict[str, object]:
    if survey_areas(path):
        return {
            "field": field or "muname",
            "fields": ["muname", "corsteel", "drainage", "ph", "texture"],
        }
    if is_raster(path):
        return {"field": None, "fields": []}
    try:
        cells = read_areas(Soil(path=path), Notes(is_quiet=True), "Polygon").cells
    except GeocorrError:
        return {"field": field, "fields": []}
    names = likeliest_fields(cells)
    return {"field": field or next(iter(names), None), "fields": names}


def _is_thin(path: Path) -> bool:
    """Tell whether a layer has points or lines, which need a buffer."""
    try:
        table = read_areas(Hca(path=path), Notes(is_quiet=True))
    except GeocorrError:
        return False
    shapes = table.geometry
    if all(Columns(table).firm_candidates(role) for role in RANGE_ROLES):  # stretches of the line
        return False
    return shapes is not None and bool(
        (shapely.get_dimensions(shapes.dropna().to_numpy()) < 2).any()
    )
