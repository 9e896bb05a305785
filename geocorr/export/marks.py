"""How geocorr marks its files, so that it replaces them and never another program's."""

import zipfile
from pathlib import Path

from geocorr.export.stored import stored_provenance
from geocorr.report import pages

MARK = "Written by geocorr"
_ARCHIVES = (".kmz", ".qgz", ".xlsx", ".zip")
_MARKS_BY_SUFFIX = {".html": pages.MARK, ".json": b'"geocorr_version"'}
_HEAD_BYTES = 2000
_TRAILER_BYTES = 60


def mark_archive(path: Path) -> None:
    """Mark a zip, KMZ or xlsx file."""
    with zipfile.ZipFile(path, "a") as archive:
        archive.comment = MARK.encode()


def marked_pdf(document: bytes) -> bytes:
    """Put a comment in a PDF's trailer. A reader's notes are added after it, and so unmark it."""
    body, keyword, end = document.rpartition(b"startxref")
    return body + f"% {MARK}\n".encode() + keyword + end


def is_ours(path: Path) -> bool:
    """Tell whether geocorr wrote a file. One of a new type needs `MARK` near its start."""
    if path.suffix == ".gpkg":
        return bool(stored_provenance(path))
    if path.suffix in _ARCHIVES:
        return _is_marked_archive(path)
    if path.suffix == ".pdf":
        return _is_marked_pdf(path)
    with path.open("rb") as stream:
        head = stream.read(_HEAD_BYTES)
    marks = (MARK.encode(), _MARKS_BY_SUFFIX.get(path.suffix))
    return any(mark in head for mark in marks if mark)


def _is_marked_archive(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return archive.comment == MARK.encode()


def _is_marked_pdf(path: Path) -> bool:
    with path.open("rb") as stream:
        stream.seek(max(path.stat().st_size - _TRAILER_BYTES, 0))
        return MARK.encode() in stream.read()
