"""The names, types and descriptions of a result's layers, which are kept in ``layers.toml``."""

import tomllib
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.resources import files
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

Layers: TypeAlias = Mapping[str, pd.DataFrame]

SEGMENTS = "segments_"
SCREENING = "segments_screening"
_TEXT = pd.StringDtype("pyarrow", na_value=np.nan)
_FINAL_TYPES = {"int": np.dtype("int32"), "bool": np.dtype(bool), "text": _TEXT}
_ARROW_TYPES = {"real": pa.float64(), "int": pa.int32(), "bool": pa.bool_(), "text": pa.string()}


@cache
def schema() -> dict[str, Any]:
    """Load every layer's entry."""
    return tomllib.loads((files("geocorr.schema") / "layers.toml").read_text(encoding="utf-8"))


def entry(layer: str) -> dict[str, Any]:
    """Return one layer's entry; a layer that the user added has an empty one."""
    if layer in schema():
        return schema()[layer]
    if layer.startswith(SEGMENTS):
        return schema()["segments"]
    return {"about": "", "columns": {}}


def is_declared(layer: str) -> bool:
    """Tell whether a name is one that geocorr gives to a layer."""
    return bool(entry(layer)["columns"])


def shape_of(layer: str) -> str | None:
    """Return "line", "point" or "area", or None for a plain table."""
    return entry(layer).get("shape")


def column_names(layer: str) -> list[str]:
    """List the columns that a layer can have, in order."""
    return list(entry(layer)["columns"])


@cache
def column_types(layer: str) -> dict[str, str]:
    """Return the type of each column that a layer can have: real, int, bool or text."""
    return {name: text.split(":")[0] for name, text in entry(layer)["columns"].items()}


@cache
def arrow_fields(layer: str) -> list[pa.Field]:
    """Return every column that a layer can have, with its type and description."""
    fields = []
    for name, text in entry(layer)["columns"].items():
        kind, about = text.split(": ", 1)
        fields.append(pa.field(name, _ARROW_TYPES[kind], metadata={"GDAL:OGR:comment": about}))
    return fields


def methods_in(layers: Iterable[str]) -> list[str]:
    """List a result's segmentations."""
    return [name.removeprefix(SEGMENTS) for name in layers if name.startswith(SEGMENTS)]


def typed(layer: str, table: pd.DataFrame) -> pd.DataFrame:
    """Put a table's columns in order and give them their types, even where all are NULL."""
    kinds = column_types(layer)
    given = dict(table.reset_index(drop=True).items())
    declared = [name for name in kinds if name in given]
    others = [name for name in given if name not in kinds]
    columns = {name: _cast(given[name], kinds.get(name)) for name in declared + others}
    return pd.DataFrame(columns, copy=False)


def _cast(column: pd.Series, kind: str | None) -> pd.Series:
    if kind in _FINAL_TYPES and column.dtype == _FINAL_TYPES[kind]:
        return column
    if kind == "int":
        return column.astype("Int32" if column.hasnans else "int32")
    if kind == "real":
        column = column if column.dtype == float else column.astype(float)
        return column.where(np.isfinite) if np.isinf(column.to_numpy()).any() else column
    if kind == "bool":
        return column.astype("boolean" if column.hasnans else bool)
    is_text = kind == "text" or pd.api.types.infer_dtype(column) in ("string", "empty")
    return column.astype(_TEXT) if is_text else column
