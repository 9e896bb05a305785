"""Fingerprints of what geocorr wrote into a GeoPackage, by which a later run sees any edit."""

import hashlib
import sqlite3
from collections.abc import Iterable, Mapping
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

LAYER, COLUMNS, STYLE, PROJECT, FILE = "layer", "columns", "style", "project", "file"
SHARED = (FILE, "holds the analyst's work")
TABLE = "geocorr_fingerprints"
_COUNTER = slice(24, 28)  # of SQLite's header, which counts the changes to a file

# By kind and name.
Fingerprints = dict[tuple[str, str], str]


class RowsFingerprint:
    """A hash of a layer's columns and rows that does not depend on how they are batched."""

    def __init__(self, names: Iterable[str]) -> None:
        self._hashes = {name: [_new_hash(), _new_hash()] for name in names}

    def add(self, batch: pa.RecordBatch) -> pa.RecordBatch:
        """Take in some rows, and hand them on."""
        for name, (of_numbers, of_bytes) in self._hashes.items():
            column = batch[name]
            if pa.types.is_integer(column.type) or column.type in (pa.float64(), pa.bool_()):
                numbers = column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
                of_numbers.update(np.where(np.isnan(numbers), np.inf, numbers + 0.0).data)
                continue
            is_binary = pa.types.is_binary(column.type) or pa.types.is_large_binary(column.type)
            column = (column if is_binary else column.cast(pa.large_string())).cast(
                pa.large_binary()
            )
            of_numbers.update(pc.binary_length(column).fill_null(-1).to_numpy())
            whole = pa.LargeListArray.from_arrays([0, len(column)], column.fill_null(b""))
            of_bytes.update(pc.binary_join(whole, pa.scalar(b"", pa.large_binary()))[0].as_buffer())
        return batch

    def text(self) -> str:
        """Return the fingerprint of all the rows so far."""
        parts = [(name, *(one.hexdigest() for one in pair)) for name, pair in self._hashes.items()]
        return of_text(repr(sorted(parts)))


def _new_hash() -> "hashlib._Hash":
    return hashlib.sha1(usedforsecurity=False)


def of_text(text: object) -> str:
    """Return the fingerprint of a style or a project."""
    return hashlib.sha1(str(text).encode(), usedforsecurity=False).hexdigest()


def store(path: Path, fingerprints: Mapping[tuple[str, str], str]) -> None:
    """Write the fingerprints. This must be the last change to the file, and counts as one."""
    rows = [(*key, value) for key, value in fingerprints.items()]
    rows.append((FILE, "changes", str(_n_changes(path) + 1)))
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("BEGIN")
        database.execute(f"CREATE TABLE {TABLE} (kind TEXT, name TEXT, fingerprint TEXT)")
        database.executemany(f"INSERT INTO {TABLE} VALUES (?, ?, ?)", rows)
        database.execute("COMMIT")


def stored(database: sqlite3.Connection) -> Fingerprints:
    """Return a file's fingerprints. One from version 0.1.0 has none."""
    with suppress(sqlite3.Error):
        rows = database.execute(f"SELECT kind, name, fingerprint FROM {TABLE}")
        return {(kind, name): value for kind, name, value in rows}
    return {}


def is_untouched(path: Path, fingerprints: Fingerprints) -> bool:
    """Tell whether nothing at all has been written to a file since geocorr wrote it."""
    return fingerprints.get((FILE, "changes")) == str(_n_changes(path))


def _n_changes(path: Path) -> int:
    with path.open("rb") as stream:
        return int.from_bytes(stream.read(_COUNTER.stop)[_COUNTER])
