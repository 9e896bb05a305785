"""Each row's soil class: from one of its own fields, or from a table that is joined to it."""

from contextlib import suppress

import pandas as pd

from geocorr._core.notes import Notes
from geocorr.errors import InputError, listed, quoted
from geocorr.inputs.answers import advice
from geocorr.inputs.soil.ssurgo import SurveyArea, dominant_components
from geocorr.inputs.tables.cells import as_text
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.grid import RequiredColumns
from geocorr.inputs.tables.opening import read_table
from geocorr.inputs.tables.table import Table
from geocorr.inputs.words.headers import fit
from geocorr.project.sources import RANGE_ROLES, AlongLine, Soil, Source

_CLASS_WORDS = ("muname", "soil", "class", "name", "type", "unit", "musym", "mukey")
_HEAD_BYTES = 20_000


def class_names(columns: Columns, source: AlongLine, area: SurveyArea | None) -> pd.Series:
    """Return each row's class as text. `area` is the SSURGO download that the rows come from."""
    table = columns.table
    if source.join is not None:
        keys = table.cells[table.column_named(source.join.key)]
        return joined_classes(keys, source, columns.notes)
    is_own = source.field is not None and has_column(table, source.field)
    if area is not None and not is_own:
        field = source.field or "muname"
        columns.notes.read(table.label, "class", f"{quoted(field)} of {area.name}")
        return as_text(table.cells[table.column_named("mukey")]).map(area.classes(field))
    name = own_field(columns, source)
    columns.notes.read(table.label, "class", quoted(name))
    return as_text(table.cells[name])


def own_field(columns: Columns, source: AlongLine) -> str:
    """Return the header of the source's `field`, or of the only column that can be meant."""
    field = source.field or _only_field(columns)
    if not has_column(columns.table, field):
        _offer_join(columns.table, source)
    return columns.table.column_named(field)


def likeliest_fields(cells: pd.DataFrame) -> list[str]:
    """Order the fields that could hold the class. One that never changes comes last."""
    names = [name for name in cells if all(fit(name, role) is None for role in RANGE_ROLES)]

    def rank(name: str) -> tuple[bool, int]:
        hits = (number for number, word in enumerate(_CLASS_WORDS) if word in name.lower())
        return cells[name].nunique() < 2, next(hits, len(_CLASS_WORDS))

    return sorted(names, key=rank)


def has_column(table: Table, name: str) -> bool:
    """Tell whether a table has a header that the user may mean by a name."""
    with suppress(InputError):
        return bool(table.column_named(name))
    return False


def _only_field(columns: Columns) -> str:
    table = columns.table
    free = [name for name in table.cells if name not in (*columns.used.values(), *table.routes)]
    return _one_of(free, table, columns.source)


def _one_of(free: list[str], table: Table, source: Source) -> str:
    if len(free) != 1:
        likeliest = [*likeliest_fields(table.cells[free]), "..."][0]
        subject = "soil class" if isinstance(source, Soil) else "factor"
        raise InputError(
            f"{table.label}: say which field holds the {subject}. It has "
            f"{listed(map(quoted, free), 30) or 'none'}. For instance:"
            + advice(source, field=likeliest)
        )
    return free[0]


def _offer_join(table: Table, source: AlongLine) -> None:
    """Point to a table beside the layer that has the field, and a key that the layer has too."""
    for path in sorted(source.paths[0].parent.glob("*.csv")) if source.paths else ():
        with suppress(OSError), path.open("rb") as stream:
            header = stream.readline(_HEAD_BYTES).decode("latin-1").lower()
            keys = [
                name
                for name in table.cells
                if name.lower() in header.replace('"', "").strip().split(",")
            ]
            if keys and str(source.field).lower() in header:
                join = {"path": path.name, "key": keys[-1].lower()}
                raise InputError(
                    f"{table.label} has no column {quoted(source.field)}, but {path.name} beside "
                    "it has. Join that, with its path from the project "
                    f"file:{advice(source, join=join)}"
                )


def joined_classes(keys: pd.Series, source: AlongLine, notes: Notes) -> pd.Series:
    """Look up keys in the source's ``join`` table. Of a unit's components, the largest decides."""
    join = source.join
    assert join is not None
    named = (join.key, *filter(None, [source.field]))
    table = read_table(join, RequiredColumns((), named), notes)
    key = table.column_named(join.key)
    others = [name for name in table.cells if name != key]
    field = table.column_named(source.field or _one_of(others, table, source))
    rows = table.cells.rename(columns=str.lower).assign(
        _key=_as_key(table.cells[key]), _class=as_text(table.cells[field])
    )
    rows = rows[rows["_key"].isin(_as_key(keys))]
    if rows.empty:
        raise InputError(
            f"{table.label}: no {quoted(key)} in it occurs in {source.label}. Check key."
        )
    if "comppct_r" in rows:
        notes.assume(f"{table.label}: each map unit takes the {field} of its largest component.")
        chosen = dominant_components(rows, "_key")
    else:
        _doubt_conflicts(rows, table)
        chosen = rows.drop_duplicates("_key")
    table.ledger.record("not used", len(table.cells) - len(chosen))
    notes.read(table.label, "class", quoted(field))
    return _as_key(keys).map(chosen.set_index("_key")["_class"])


def _as_key(cells: pd.Series) -> pd.Series:
    return as_text(cells).str.casefold().str.replace(r"^0*(\d+?)(?:\.0)?$", r"\1", regex=True)


def _doubt_conflicts(rows: pd.DataFrame, table: Table) -> None:
    n_classes = rows.groupby("_key")["_class"].nunique()
    if n_classes.max() > 1:
        table.questions.doubt(
            "join",
            f"Which class does {listed(n_classes.index[n_classes > 1], 3)} have? The table gives "
            "several. Pick the rows with where.",
            "The first is taken.",
        )
