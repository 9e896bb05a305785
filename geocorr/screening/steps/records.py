"""Lines as the library describes them, from a project, a result or the user's table."""

import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geocorr._core.intervals import Intervals
from geocorr._core.notes import Notes
from geocorr.errors import InputError, listed, quoted, suggestion
from geocorr.inputs.listing.kinds import as_text
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.grid import RequiredColumns
from geocorr.inputs.tables.table import read_table
from geocorr.project.pipeline import Pipeline
from geocorr.project.screening import Operation
from geocorr.project.sources import TableSource
from geocorr.reliability.flaws import Flaws
from geocorr.reliability.formulas import hardening
from geocorr.schema.layers import Layers
from geocorr.schema.record import settings_of
from geocorr.screening.analogues import RANGES, SIZE_LIMITS, SIZES
from geocorr.screening.store import NUMBER_COLUMNS, Record
from geocorr.survey.pipe import pipe_at


def characteristics(
    pipeline: Pipeline, operation: Operation, length: float, pipe: pd.DataFrame
) -> dict[str, Any]:
    """Describe a line as the report's Table 2 does, from samples of its `pipe`."""
    usual = pipe[["diameter_mm", "wall_mm", "smys_mpa", "smts_mpa"]].median()
    steel = Flaws.of(
        depth=0,
        length=0,
        width=0,
        diameter=1,
        wall=1,
        maop=1,
        smys=usual.pop("smys_mpa"),
        smts=usual["smts_mpa"],
    )
    pairs = (
        operation.temperature,
        operation.ph,
        operation.oxygen_ppb,
        operation.water_pct,
        operation.velocity,
    )
    found = {
        "name": pipeline.name,
        "installed": pipeline.installed,
        **usual,
        "length_km": length / 1000,
        "hardening": hardening(steel)[0],
        "design_pressure_mpa": operation.design_pressure or pipeline.maop,
        "design_pressure_sd_mpa": operation.design_pressure_sd,
        "pressure_mpa": operation.pressure or pipeline.maop,
        "pressure_sd_mpa": operation.pressure_sd,
    }
    for column, pair in zip(RANGES.values(), pairs, strict=True):
        found[f"{column}_low"], found[f"{column}_high"] = sorted(pair) if pair else (None, None)
    return {name: np.nan if value is None else value for name, value in found.items()}


def record_of_result(layers: Layers, installed: int | None) -> Record:
    """Sum up an assessed line: its flaws in the four size classes, overall and by soil."""
    line = layers["centreline"].iloc[0]
    if "defects" not in layers or not line["inspected_m"] > 0:
        raise InputError(
            f"{quoted(line['name'])} was not inspected, so it has no place in the library."
        )
    given = {
        key: value for key, value in settings_of(layers, "pipeline").items() if key != "section"
    }
    pipeline = Pipeline.model_validate(given | {"installed": given.get("installed") or installed})
    date = max(run.get("date", "") for run in settings_of(layers, "inspection").values())
    if not date or pipeline.installed is None or int(date[:4]) <= pipeline.installed:
        raise InputError(
            f"The age of {quoted(pipeline.name)} at its inspection is not known. Its project "
            "needs a date "
            "under [[inspection]], and an earlier year as installed under [pipeline] or, if it has "
            "none, by --installed."
        )
    defects = layers["defects"].query("kind == 'corrosion' and counted")
    pipe = defects if len(defects) else pipe_at(pipeline, np.array([line["from_m"]]))
    found = characteristics(
        pipeline, Operation.model_validate(settings_of(layers, "operation")), line["length_m"], pipe
    )
    found["age_years"] = datetime.date.fromisoformat(date).year - pipeline.installed

    seen, soils = (
        Intervals.union(layers["inspected"]["from_m"], layers["inspected"]["to_m"]),
        layers["soil_ranges"],
    )
    lengths = (
        pd.Series(seen.overlap(soils["from_m"].to_numpy(), soils["to_m"].to_numpy()))
        .groupby(soils["soil"])
        .sum()
    )
    by_soil = [
        {"soil": soil, "inspected_km": metres / 1000}
        | _flaws(defects[defects["soil"] == soil], metres)
        for soil, metres in lengths[lengths > 0].items()
    ]
    return found | _flaws(defects, line["inspected_m"]), by_soil


def _flaws(defects: pd.DataFrame, metres: float) -> dict[str, float]:
    """Count by width, or else by length. The end classes also take what lies beyond them."""
    size = 1 + np.searchsorted(SIZE_LIMITS[:-1], defects["width_mm"].fillna(defects["length_mm"]))
    depth, found = defects["depth_pct"] / 100 * defects["wall_mm"], {}
    for number in SIZES:
        found[f"flaws_per_km_{number}"] = np.sum(size == number) * 1000 / metres
        found[f"depth_mm_{number}"] = depth[size == number].mean()
    return found


def records_of_table(table: Path | pd.DataFrame) -> list[Record]:
    """Read records under the library's own column names; a row with a soil refines its line's."""
    source, notes = (
        TableSource.model_validate({"path" if isinstance(table, Path) else "data": table}),
        Notes(),
    )
    known = ["name", "soil", "inspected_km", "record_id", *NUMBER_COLUMNS]
    columns = Columns(read_table(source, RequiredColumns((), tuple(known)), notes), source, notes)
    rows = pd.DataFrame(index=columns.table.cells.index, columns=known)
    for header, cells in columns.table.cells.items():
        if (name := header.lower().replace(" ", "_")) not in known:
            raise InputError(
                f"{columns.label} has an unknown column {quoted(header)}. {suggestion(name, known)}"
            )
        if name in ("name", "soil", "record_id"):
            rows[name] = as_text(cells)
            continue
        numbers = columns.numbers(header)
        if (bad := numbers.unreadable | ((numbers.values < 0) & ("temperature" not in name))).any():
            raise InputError(
                f"{columns.label}: {quoted(header)} is no valid number in row "
                f"{listed(rows.index[bad])}. Correct it."
            )
        rows[name] = numbers.values
    counts = rows[[f"flaws_per_km_{size}" for size in SIZES]].astype(float).to_numpy()
    depths = rows[[f"depth_mm_{size}" for size in SIZES]].astype(float).to_numpy()
    lacking = (
        rows["name"].isna()
        | ~(rows["age_years"].astype(float) > 0)
        | np.isnan(counts).all(axis=1)
        | ((counts > 0) & np.isnan(depths)).any(axis=1)
    )
    lines = rows[rows["soil"].isna()]
    if lacking.any() or lines.empty or not set(rows["name"]) <= set(lines["name"]):
        raise InputError(
            f"{columns.label}: row {listed(rows.index[lacking]) or 'after row'} is incomplete. "
            "Each line needs a row with no "
            "soil, and each row a name, age_years, and a size class such as flaws_per_km_1 with "
            "its depth_mm_1."
        )
    soils = rows.dropna(subset="soil")
    keys = set(zip(lines["name"], lines["age_years"], strict=True))
    if stray := [row.Index for row in soils.itertuples() if (row.name, row.age_years) not in keys]:
        raise InputError(
            f"{columns.label}: row {listed(stray)} has a soil, but no row without one has the same "
            "name and age_years. Add that row, or correct the age."
        )
    return [
        (
            line,
            soils[
                (soils["name"] == line["name"]) & (soils["age_years"] == line["age_years"])
            ].to_dict("records"),
        )
        for line in lines.to_dict("records")
    ]
