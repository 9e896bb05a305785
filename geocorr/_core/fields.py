"""The kinds of value that a project file holds."""

import datetime
import re
from collections.abc import Collection
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PlainSerializer,
    PlainValidator,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from geocorr._core.database import Database, is_database_url
from geocorr._core.positions import Position
from geocorr._core.units import quantity
from geocorr.errors import suggestion

_DATE_FORMS = ("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y")
_DATABASE = re.compile(
    r"(?:pg|postgis|postgres(?:ql)?|oci|mssql|mysql|odbc|sde|jdbc):|[\w+]+://[^/]*:.*@"
    r"|(?:.*[\s;])?(?:dbname|password|pwd)\s*=",
    re.IGNORECASE,
)


class Settings(BaseModel):
    """A table of the project file. Keys may be in any letter case; unknown ones are refused."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, protected_namespaces=(), defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        known = [field.alias or name for name, field in cls.model_fields.items()]
        return with_known_keys(table, known)


def with_known_keys(table: dict[str, Any], known: Collection[str]) -> dict[str, Any]:
    """Return a table with its keys in standard spelling."""
    tidy: dict[str, Any] = {}
    for key, value in table.items():
        name = _plain(str(key))
        if name not in known:
            raise ValueError(f'unknown key "{key}". {suggestion(name, known)}')
        if name in tidy:
            raise ValueError(f'"{name}" is given twice. Keep one')
        tidy[name] = value
    return tidy


def _plain(text: str) -> str:
    return re.sub(r"[\s-]+", "_", text.strip().lower())


def one_of(choices: Collection[str]) -> BeforeValidator:
    """Accept a name from a registry, in any letter case."""

    def check(value: object) -> str:
        name = _plain(str(value))
        if name not in choices:
            raise ValueError(f'"{value}" is not known. {suggestion(name, choices)}')
        return name

    return BeforeValidator(check)


def within(low: float, high: float, unit: str = "") -> WrapValidator:
    """Refuse a value that no pipeline has, which is most often a wrong unit."""

    def check(written: object, read: ValidatorFunctionWrapHandler) -> float:
        if isinstance(written, bool):
            raise ValueError(f"give a number here, and not {str(written).lower()}")
        value = read(written)
        if low <= value <= high:
            return value
        shown = f"{value:.10g} {unit}".strip()
        if isinstance(written, str) and written.strip() != shown:
            shown = f"{written.strip()} = {shown}"
        limits = f"{low:.10g} to {high:.10g} {unit}".strip()
        raise ValueError(f"{shown} is outside the limits of {limits}")

    return WrapValidator(check)


def _reads(unit: str) -> BeforeValidator:
    return BeforeValidator(partial(quantity, unit=unit))


def written_in(unit: str) -> PlainSerializer:
    """Store a quantity with its unit, so that it can be read back as a setting."""
    return PlainSerializer(lambda value: f"{value:.12g} {unit}")


def _share(value: object) -> object:
    if not isinstance(value, str):
        return value
    number = value.replace(",", ".").strip()
    try:
        return float(number.removesuffix("%")) / (100 if number.endswith("%") else 1)
    except ValueError:
        raise ValueError(f'"{value}" is not a number or a percentage') from None


def possible_dates(text: str, *, short_years: bool = False) -> set[datetime.date]:
    """Return every day that a text could mean, with the day or the month first."""
    text = re.sub(r"[T ]\d\d:\d\d.*|,", "", text.strip())
    text = re.sub(r"[\s./-]+", " ", text)
    dates = set()
    for form in _DATE_FORMS[short_years:]:
        with suppress(ValueError):
            form = form.replace("%Y", "%y") if short_years else form
            dates.add(datetime.datetime.strptime(text, form).date())
    return dates


def _date(value: object) -> object:
    if isinstance(value, datetime.datetime):
        return value.date()
    if isinstance(value, datetime.date):
        return value
    dates = possible_dates(str(value))
    if len(dates) != 1:
        problem = "could be day or month first" if dates else "is not a whole date"
        raise ValueError(f'"{value}" {problem}. Write it as year-month-day: 2022-02-23')
    return dates.pop()


def path_in_project(value: object, info: ValidationInfo) -> Path:
    """Return a path as seen from the folder of the project file."""
    text = str(value).strip()
    if not text or re.search(r"[\x00-\x1f]", text):
        raise ValueError(f"{text!r} is not a path. Write paths with / or in 'single quotes'")
    if _DATABASE.match(text):  # the text may hold a password, so it is not repeated
        raise ValueError(
            "only the path of a layer or table can be a database, and only PostgreSQL. Write "
            '"postgresql://user@host/database", with the table as its layer. Or export a file: '
            'ogr2ogr -f GPKG export.gpkg "PG:dbname=..." LAYER'
        )
    folder: Path = (info.context or {}).get("folder", Path.cwd())
    return folder / Path(text.replace("\\", "/")).expanduser()


def origin_in_project(value: object, info: ValidationInfo) -> Path | Database:
    """Return a source's database, or its path as seen from the folder of the project file."""
    if isinstance(value, Database):
        return value
    return Database.at(str(value)) if is_database_url(str(value)) else path_in_project(value, info)


def written_origin(value: object) -> object:
    """Store a database without its password."""
    if isinstance(value, tuple):
        return tuple(map(written_origin, value))
    return str(value) if isinstance(value, Database) else value


Metres = Annotated[float, _reads("m"), written_in("m")]
Station = Annotated[float, PlainValidator(Position.read), PlainSerializer(Position.written)]
Millimetres = Annotated[float, _reads("mm"), written_in("mm")]
Megapascals = Annotated[float, _reads("mpa"), written_in("MPa")]
Share = Annotated[float, BeforeValidator(_share)]
Date = Annotated[datetime.date, BeforeValidator(_date)]
File = Annotated[Path, BeforeValidator(path_in_project)]
Origin = Annotated[
    Path | Database, PlainValidator(origin_in_project), PlainSerializer(written_origin)
]
Text = Annotated[str, BeforeValidator(lambda value: str(value) if type(value) is int else value)]
OneOrMany = BeforeValidator(lambda value: [value] if isinstance(value, dict | str) else value)
