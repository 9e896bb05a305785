"""Writing a first project file from the user's files."""

import os
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

import pandas as pd
import shapely
from jinja2 import Template

from geocorr._core.notes import Notes
from geocorr._core.units import MEGAPASCALS, METRES
from geocorr.errors import GeocorrError, OutputError, quoted
from geocorr.inputs.files import existing
from geocorr.inputs.listing.reader import listing_headers
from geocorr.inputs.side_tables.ranges import read_areas
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.table import read_table
from geocorr.inputs.tables.workbook import listing_sheets
from geocorr.inputs.words.headers import fit
from geocorr.project.sources import Hca, Inspection, Soil
from geocorr.survey.provenance import relative_path

PathLike = str | os.PathLike[str]
_SOIL_WORDS = ("muname", "soil", "class", "name", "type", "unit")


def init_project(
    path: PathLike,
    *,
    centreline: PathLike,
    inspection: Sequence[PathLike],
    soil: PathLike | None = None,
    hca: Sequence[PathLike] = (),
    sheet: str | None = None,
    soil_field: str | None = None,
    **pipeline: str | None,
) -> Path:
    """Write a commented project file, with what the files themselves show filled in.

    Parameters
    ----------
    path
        The file to write, which must not exist.
    centreline, inspection, soil, hca
        The user's files.
    sheet, soil_field
        The listing's sheet and the soil layer's class field, where there is a choice.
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
    ...         inspection=[folder / "run.csv"],
    ...         diameter="273.1 mm",
    ...         maop="100 bar",
    ...     )
    ...     project = geocorr.load_project(path)
    >>> project.pipeline.maop
    10.0
    """
    path = Path(path)

    def place(file: PathLike) -> str:
        return relative_path(existing(Path(file)).absolute(), path.absolute().parent)

    runs = [{"path": place(file), **_listing(Path(file), sheet)} for file in inspection]
    values = {
        "given": {key: value for key, value in pipeline.items() if value},
        "listed": runs[-1]["pipe"],
        "name": pipeline.get("name") or Path(centreline).stem,
        "centreline": place(centreline),
        "runs": runs,
        "soil": soil and {"path": place(soil), **_soil_fields(Path(soil), soil_field)},
        "areas": [{"path": place(f), "name": Path(f).stem, "thin": _is_thin(Path(f))} for f in hca],
    }
    source = (files("geocorr.project") / "starter.toml.j2").read_text(encoding="utf-8")
    text = Template(source, trim_blocks=True, keep_trailing_newline=True).render(q=quoted, **values)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as stream:
            stream.write(text)
    except OSError as error:
        raise OutputError(
            f"Cannot write {path}: {error.strerror}. Name another file with -o."
        ) from None
    return path


def _listing(path: Path, sheet: str | None) -> dict[str, object]:
    source = Inspection(path=path)
    sheets = [] if sheet else listing_sheets(path, listing_headers(source))
    sheet = sheet or (max(sheets) if len(sheets) > 1 else None)
    source = source.model_copy(update={"sheet": sheet})
    pipe: dict[str, str] = {}
    notes = Notes()
    try:
        columns = Columns(
            read_table(source, listing_headers(source), notes, "Point"), source, notes
        )
        for role, units in (
            ("diameter", METRES),
            ("maop", MEGAPASCALS),
            ("wall", METRES),
            ("smys", MEGAPASCALS),
        ):
            if (name := columns.find(role, units, firm=True)) and (
                unit := columns.stated_unit(role)
            ):
                values = pd.Series(columns.numbers(name).values).mode()
                if len(values):
                    pipe[role] = f"{values[0]:g} {unit}"
    except GeocorrError:
        pass  # `check` reports it, with the line to add to the file that is being written
    return {"sheet": sheet, "sheets": sheets, "pipe": pipe}


def _soil_fields(path: Path, field: str | None) -> dict[str, object]:
    try:
        cells = read_areas(Soil(path=path), Notes(), "Polygon").cells
    except GeocorrError:
        return {"field": field, "fields": []}
    names = [name for name in cells if fit(name, "from") is None and fit(name, "to") is None]
    likely = [name for word in _SOIL_WORDS for name in names if word in name.lower()]
    return {"field": field or next(iter(likely + names), None), "fields": names}


def _is_thin(path: Path) -> bool:
    """Tell whether a layer has points or lines, which need a buffer."""
    try:
        shapes = read_areas(Hca(path=path), Notes()).geometry
    except GeocorrError:
        return False
    return shapes is not None and bool(
        (shapely.get_dimensions(shapes.dropna().to_numpy()) < 2).any()
    )
