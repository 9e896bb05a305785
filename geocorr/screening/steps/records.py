"""Lines as the library describes them, from a project or a result."""

import datetime
from typing import Any

import numpy as np
import pandas as pd

from geocorr._core.intervals import Intervals
from geocorr.errors import InputError, quoted
from geocorr.project.pipeline import Pipeline
from geocorr.project.screening import Operation
from geocorr.reliability.flaws import Flaws
from geocorr.reliability.formulas import hardening
from geocorr.schema.layers import Layers
from geocorr.schema.record import settings_of
from geocorr.screening.analogues import RANGES, SIZE_LIMITS, SIZES
from geocorr.screening.store import Record
from geocorr.survey.pipe import pipe_at


def characteristics(
    pipeline: Pipeline, operation: Operation, length: float, pipe: pd.DataFrame
) -> dict[str, Any]:
    """Describe a line as the report's Table 2 does, from samples of its `pipe`."""
    usual = pipe[["diameter_mm", "wall_mm", "smys_mpa", "smts_mpa"]].median()
    description = {
        "name": pipeline.name,
        "installed": pipeline.installed,
        "diameter_mm": usual["diameter_mm"],
        "wall_mm": usual["wall_mm"],
        "smts_mpa": usual["smts_mpa"],
        "length_km": length / 1000,
        "hardening": _hardening(usual["smys_mpa"], usual["smts_mpa"]),
        "design_pressure_mpa": operation.design_pressure or pipeline.maop,
        "design_pressure_sd_mpa": operation.design_pressure_sd,
        "pressure_mpa": operation.pressure or pipeline.maop,
        "pressure_sd_mpa": operation.pressure_sd,
    }
    ranges = {
        "temperature": operation.temperature,
        "ph": operation.ph,
        "oxygen": operation.oxygen_ppb,
        "water": operation.water_pct,
        "velocity": operation.velocity,
    }
    for criterion, ends in ranges.items():
        description[f"{RANGES[criterion]}_low"] = min(ends) if ends else None
        description[f"{RANGES[criterion]}_high"] = max(ends) if ends else None
    return {name: np.nan if value is None else value for name, value in description.items()}


def _hardening(smys: float, smts: float) -> float:
    """Return the strain-hardening exponent, which depends on the steel alone."""
    unused = dict.fromkeys(("depth", "length", "width", "diameter", "wall", "maop"), np.nan)
    return hardening(Flaws.of(smys=smys, smts=smts, **unused)).item()


def record_of_result(layers: Layers, installed: int | None) -> Record:
    """Sum up an assessed line: its flaws in the four size classes, overall and by soil."""
    line = layers["centreline"].iloc[0]
    if "defects" not in layers or not line["inspected_m"] > 0:
        raise InputError(
            f"{quoted(line['name'])} was not inspected, so it has no place in the library."
        )
    pipeline = _stored_pipeline(layers, installed)
    age = _age_at_inspection(layers, pipeline)
    operation = Operation.model_validate(settings_of(layers, "operation"))
    defects = layers["defects"].query("kind == 'corrosion' and counted")
    pipe = defects if len(defects) else pipe_at(pipeline, np.array([line["from_m"]]))
    summary = {
        **characteristics(pipeline, operation, line["length_m"], pipe),
        "age_years": age,
        **_flaws_by_size(defects, line["inspected_m"]),
    }
    return summary, _rows_by_soil(layers, defects)


def _stored_pipeline(layers: Layers, installed: int | None) -> Pipeline:
    """Return a result's pipeline, without sections. Its own year goes before `installed`."""
    settings = settings_of(layers, "pipeline")
    settings.pop("section", None)
    settings["installed"] = settings.get("installed") or installed
    return Pipeline.model_validate(settings)


def _age_at_inspection(layers: Layers, pipeline: Pipeline) -> int:
    latest_date = max(run.get("date", "") for run in settings_of(layers, "inspection").values())
    if latest_date and pipeline.installed is not None:
        age = datetime.date.fromisoformat(latest_date).year - pipeline.installed
        if age > 0:
            return age
    raise InputError(
        f"The age of {quoted(pipeline.name)} at its inspection is not known. Its project needs a "
        "date under [[inspection]], and an earlier year as installed under [pipeline] or, if it "
        "has none, by --installed."
    )


def _rows_by_soil(layers: Layers, defects: pd.DataFrame) -> list[dict[str, Any]]:
    """Sum up the flaws of each soil in which some pipe was inspected."""
    inspected = Intervals.union(layers["inspected"]["from_m"], layers["inspected"]["to_m"])
    soils = layers["soil_ranges"]
    inspected_by_range = inspected.overlap(soils["from_m"].to_numpy(), soils["to_m"].to_numpy())
    inspected_by_soil = pd.Series(inspected_by_range).groupby(soils["soil"]).sum()
    rows = []
    for soil, metres in inspected_by_soil[inspected_by_soil > 0].items():
        flaws = _flaws_by_size(defects[defects["soil"] == soil], metres)
        rows.append({"soil": soil, "inspected_km": metres / 1000, **flaws})
    return rows


def _flaws_by_size(defects: pd.DataFrame, inspected_m: float) -> dict[str, float]:
    """Class by width, or else by length. The end classes also take what lies beyond them."""
    across_mm = defects["width_mm"].fillna(defects["length_mm"])
    size_class = 1 + np.searchsorted(SIZE_LIMITS[:-1], across_mm)
    depth_mm = defects["depth_pct"] / 100 * defects["wall_mm"]
    flaws = {}
    for size in SIZES:
        in_class = size_class == size
        flaws[f"flaws_per_km_{size}"] = in_class.sum() * 1000 / inspected_m
        flaws[f"depth_mm_{size}"] = depth_mm[in_class].mean()
    return flaws
