"""How far a result can be trusted: its doubts, its cross-checks, and what became of each row."""

from dataclasses import dataclass

import pandas as pd

from geocorr._core.notes import AGREES, Doubt
from geocorr._core.phrases import BLANK
from geocorr.report.tables import TextTable
from geocorr.schema.layers import Layers, column_names
from geocorr.schema.record import notes_of

_PRESSURES = ("burst pressure", "safe pressure", "ERF")


@dataclass(frozen=True)
class Trust:
    """What a page says first. `warnings` are those that are no doubt."""

    doubts: list[Doubt]
    agreement: str | None
    warnings: list[str]
    checks: TextTable
    fates: dict[str, str]


def stored_table(layers: Layers, name: str) -> pd.DataFrame:
    """Return a table, which is empty in a result from before it was added."""
    return layers[name] if name in layers else pd.DataFrame(columns=column_names(name))


def trust_of(layers: Layers) -> Trust:
    """Gather what the terminal, the report and the map show."""
    doubts = [
        Doubt(row.file, row.question, row.taken, _count(row.n_defects), row.fix)
        for row in stored_table(layers, "doubts").itertuples()
    ]
    as_warnings = {doubt.text for doubt in doubts}
    checks = stored_table(layers, "checks")
    rows = checks[["file", "name", "status", "detail"]].fillna(BLANK).to_numpy().tolist()
    return Trust(
        doubts=doubts,
        agreement=_agreement(layers),
        warnings=[text for text in notes_of(layers, "warning") if text not in as_warnings],
        checks=TextTable(["File", "Check", "Result", "Detail"], rows),
        fates=fates_by_file(stored_table(layers, "row_fates")),
    )


def _count(value: object) -> int | None:
    return None if pd.isna(value) else int(str(value))


def _agreement(layers: Layers) -> str | None:
    """Say that the vendor's own pressures come out, if they do for the run that is assessed."""
    checks = stored_table(layers, "checks")
    pressures = checks[checks["name"].isin(_PRESSURES)]
    if pressures.empty:
        return None
    of_latest = pressures[pressures["file"] == pressures["file"].iloc[-1]]
    return next(iter(of_latest["detail"][of_latest["status"] == AGREES]), None)


def fates_by_file(fates: pd.DataFrame) -> dict[str, str]:
    """Say for each file what became of its rows."""
    sentences = {}
    for file, rows in fates.groupby("file", sort=False):
        parts = (f"{row.n_rows:,} {row.fate}" for row in rows.itertuples())
        sentences[str(file)] = f"{rows['n_rows'].sum():,} in all: {', '.join(parts)}"
    return sentences
