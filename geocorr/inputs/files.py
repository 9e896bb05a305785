"""Checks on a file before it is opened, and the limits on its size."""

import hashlib
import io
import zipfile
from difflib import get_close_matches
from pathlib import Path

from geocorr.errors import InputError

MAX_ROWS = 20_000_000
MAX_COLUMNS = 2_000
MAX_TEXT_BYTES = 4_000_000_000
MAX_UNPACKED_BYTES = 1_000_000_000

_SIDECARS = (".dbf", ".prj", ".shx", ".cpg")


def existing(path: Path) -> Path:
    """Return the path if there is something to read at it."""
    if not path.exists():
        beside = [p.name for p in path.parent.iterdir()] if path.parent.is_dir() else []
        near = get_close_matches(path.name.lower(), {name.lower() for name in beside}, 1, 0.8)
        hint = "".join(f' Did you mean "{name}"?' for name in beside if [name.lower()] == near)
        raise InputError(f"{path} does not exist. Paths are relative to the project file.{hint}")
    if path.is_file():
        try:
            with path.open("rb") as stream:
                start = stream.read(2)
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}.") from None
        if not start:
            raise InputError(f"{path} is empty. Export or copy it again.")
        if start == b"PK":
            check_archive(path, path.name)
    return path


def check_archive(archive: Path | bytes, label: str) -> None:
    """Refuse a zip file, such as a workbook, that unpacks to far more than any real one."""
    try:
        with zipfile.ZipFile(
            io.BytesIO(archive) if isinstance(archive, bytes) else archive
        ) as zip_:
            size = sum(member.file_size for member in zip_.infolist())
    except zipfile.BadZipFile:
        return  # the reader proper says what is wrong with it
    check_unpacked_size(label, size)


def check_unpacked_size(label: str, size: int) -> None:
    """Refuse a packed file that holds too many bytes."""
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{label} unpacks to over the limit of {MAX_UNPACKED_BYTES / 1e9:g} GB. Unpack it, or "
            "save the data as CSV or Parquet."
        )


def check_size(label: str, rows: int, columns: int = 0) -> None:
    """Refuse a table that is far larger than any real one."""
    for size, limit, what in ((rows, MAX_ROWS, "rows"), (columns, MAX_COLUMNS, "columns")):
        if size >= limit:
            raise InputError(
                f"{label} has {size:,} {what}; the limit is under {limit:,}. "
                "Split it by line or by run."
            )


def members(path: Path) -> list[Path]:
    """List the files that make up a dataset, such as a shapefile or a file geodatabase."""
    if path.is_dir():
        return sorted(p for p in path.rglob("*") if p.is_file() and p.suffix != ".lock")
    sidecars = _SIDECARS if path.suffix.lower() == ".shp" else ()
    files = [p for p in (path, *map(path.with_suffix, sidecars)) if p.is_file()]
    # While a GIS has a GeoPackage open, saved edits lie in SQLite's log beside it.
    edits = path.with_name(f"{path.name}-wal")
    return [*files, edits] if edits.is_file() and edits.stat().st_size else files


def sha256(path: Path) -> str:
    """Hash a dataset. For a single file this is what ``sha256sum`` prints."""
    digest = hashlib.sha256()
    for member in members(path):
        with member.open("rb") as stream:
            while block := stream.read(1 << 20):
                digest.update(block)
    return digest.hexdigest()
