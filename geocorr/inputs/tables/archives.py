"""The bytes of a text table or workbook, which may be packed in a gzip or zip file."""

import gzip
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from geocorr.errors import InputError, listed, quoted, suggestion
from geocorr.inputs import files
from geocorr.inputs.answers import advice
from geocorr.inputs.layers.vector import DATASETS
from geocorr.project.sources import Source

_TEXT_FILES = (".csv", ".tsv", ".txt", ".tab", ".dat", ".psv", ".asc")
_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_TABLES = _TEXT_FILES + _WORKBOOKS
_GZIP = b"\x1f\x8b"


def table_bytes(source: Source) -> bytes | None:
    """Return the unpacked contents of a table's file; None if it is a GIS layer or a frame."""
    if not isinstance(source.path, Path) or not files.existing(source.path).is_file():
        return None
    path = source.path
    suffix = path.suffix.lower()
    if suffix == ".gz":
        suffix = Path(path.stem).suffix.lower()
    try:
        if suffix == ".zip":
            return _from_zip(path, source)
        return _from_file(path) if suffix in (*_TABLES, "") else None
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        raise InputError(
            f"{path.name} cannot be unpacked ({error}). Copy it again, or unpack it yourself."
        ) from None


def _from_file(path: Path) -> bytes:
    if path.stat().st_size > files.MAX_TEXT_BYTES:
        limit = files.MAX_TEXT_BYTES / 1e9
        raise InputError(f"{path.name} is over the limit of {limit:g} GB. Split it.")
    with path.open("rb") as stream:
        is_packed = stream.read(2) == _GZIP
    if not is_packed:
        return path.read_bytes()
    with gzip.open(path) as unpacked:
        data = unpacked.read(files.MAX_UNPACKED_BYTES + 1)
    files.check_unpacked_size(path.name, len(data))
    return _checked(data, path.name)


def _from_zip(path: Path, source: Source) -> bytes | None:
    with zipfile.ZipFile(path) as archive:
        members = [PurePosixPath(name) for name in archive.namelist() if "__MACOSX" not in name]
        suffixes = {part.suffix.lower() for member in members for part in (member, member.parent)}
        tables = [str(member) for member in members if member.suffix.lower() in _TABLES]
        if source.layer not in tables and (not tables or suffixes & set(DATASETS)):
            return None
        return _checked(archive.read(_member(tables, source)), path.name)


def _member(tables: list[str], source: Source) -> str:
    if source.layer is not None:
        if source.layer not in tables:
            hint = suggestion(source.layer, tables)
            raise InputError(f'{source.label} holds no file "{source.layer}". {hint}')
        return source.layer
    tables = [name for name in tables if not name.lower().endswith(".txt")] or tables  # a readme
    if len(tables) > 1:
        raise InputError(
            f"{source.label} holds several tables: {listed(map(quoted, tables))}. "
            f"Name one in the project file:{advice(source, layer=tables[0])}"
        )
    return tables[0]


def _checked(data: bytes, label: str) -> bytes:
    """Hold an unpacked file to the checks that a file on disk gets."""
    if not data:
        raise InputError(f"{label} holds an empty file. Export or copy it again.")
    files.check_archive(data, label)
    return data
