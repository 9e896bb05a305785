"""How geocorr marks its files, so that it replaces them and never another program's."""

import zipfile
from pathlib import Path

from geocorr.export.stored import stored_provenance
from geocorr.report import pages

MARK = "Written by geocorr"
_ARCHIVES = (".kmz", ".xlsx", ".zip")
_MARKS_BY_SUFFIX = {".html": pages.MARK, ".json": b'"geocorr_version"'}
_HEAD_BYTES = 2000


def mark_archive(path: Path) -> None:
    """Mark a zip, KMZ or xlsx file."""
    with zipfile.ZipFile(path, "a") as archive:
        archive.comment = MARK.encode()


def is_ours(path: Path) -> bool:
    """Tell whether geocorr wrote a file. One of a new type needs `MARK` near its start."""
    if path.suffix == ".gpkg":
        return bool(stored_provenance(path))
    if path.suffix in _ARCHIVES:
        return _is_marked_archive(path)
    with path.open("rb") as stream:
        head = stream.read(_HEAD_BYTES)
    marks = (MARK.encode(), _MARKS_BY_SUFFIX.get(path.suffix))
    return any(mark in head for mark in marks if mark)


def _is_marked_archive(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return archive.comment == MARK.encode()
