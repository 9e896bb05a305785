"""Replacing files in a folder so that no failure leaves half of one."""

import os
import shutil
import uuid
from collections.abc import Callable, Collection, Mapping
from datetime import date
from itertools import count
from pathlib import Path
from typing import TypeAlias

from geocorr._core.notes import log
from geocorr.errors import GeocorrError, OutputError, listed
from geocorr.export import analysts_work
from geocorr.export.folder_lock import locked
from geocorr.export.marks import is_ours
from geocorr.export.unfinished import noted_until_replaced, unfinished_files

Writer: TypeAlias = Callable[[Path], None]

_STAGING = ".geocorr-writing-"
_QGIS_PROJECT = ".qgz"  # analysts save over it, which is no reason to stop a run


def publish(
    folder: Path, writers: Mapping[str, Writer], inputs: Collection[Path] = ()
) -> list[Path]:
    """Write files to a staging folder, then rename them all into place."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder):
            for name in writers:
                _check_replaceable(folder / name, inputs)
            for stale in leftovers(folder):
                shutil.rmtree(stale, ignore_errors=True)
            _write_and_swap(folder, writers)
    except OSError as error:
        raise OutputError(
            f"Cannot write to {folder}: {error.strerror or error}. Earlier results are untouched. "
            "Close any program that has them open, free some space, or choose another "
            "folder with -o."
        ) from None
    return [folder / name for name in writers]


def leftovers(folder: Path) -> list[Path]:
    """List what killed runs have left in a folder."""
    return list(folder.glob(f"{_STAGING}*"))


def _check_replaceable(path: Path, inputs: Collection[Path]) -> None:
    """Refuse to replace an input, another program's file, or a GeoPackage that is open."""
    if not path.exists():
        return
    if any(source.exists() and path.samefile(source) for source in inputs):
        raise OutputError(f"{path} is an input of this project. Choose another folder with -o.")
    if not path.is_file() or not (is_ours(path) or path.suffix == _QGIS_PROJECT):
        raise OutputError(
            f"geocorr did not write {path}. Move it, or choose another folder with -o."
        )
    # SQLite would apply the old file's log to the new one, and corrupt it.
    for journal in (f"{path.name}-wal", f"{path.name}-journal"):
        if path.with_name(journal).exists():
            raise OutputError(
                f"{path} is open in another program, such as QGIS. Close it there. If nothing "
                f"has it open, delete {journal}."
            )


def _write_and_swap(folder: Path, writers: Mapping[str, Writer]) -> None:
    # Not from tempfile, whose folders are private. On Windows, files moved out of one stay so.
    staging = folder / f"{_STAGING}{uuid.uuid4().hex[:8]}"
    staging.mkdir()
    try:
        to_keep = {}
        for name, writer in writers.items():
            log.info("Writing %s", name)
            to_keep[name] = _write(writer, staging / name, folder / name)
        for name, reason in to_keep.items():
            if reason:
                _keep(folder / name, reason)
        # The GeoPackage is written first and goes in last, so it never runs ahead.
        last_first = list(writers)[::-1]
        with noted_until_replaced(folder, last_first):
            _swap(staging, folder, last_first)
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    warn_if_unfinished(folder)


def warn_if_unfinished(folder: Path) -> None:
    """Say so if a killed run may have left a folder's files at odds with each other."""
    if names := unfinished_files(folder):
        log.warning(
            "A run was stopped while it replaced the files in %s, so %s may not agree with the "
            "rest. Run the project again.",
            folder,
            listed(names),
        )


def _write(writer: Writer, path: Path, old: Path) -> str | None:
    """Write one file. Return why the `old` one, which it will replace, must be kept."""
    reason = None
    try:
        if old.suffix == ".gpkg" and old.exists():
            reason = analysts_work.rewrite(old, path, writer)
        else:
            writer(path)
        if old.suffix == _QGIS_PROJECT and old.exists() and not is_ours(old):
            reason = "has been saved from QGIS"
    except (GeocorrError, OSError):
        raise
    except Exception as error:
        # GDAL and SQLite report a full disk through errors of their own.
        library = type(error).__module__.partition(".")[0]
        if library in ("pyogrio", "sqlite3", "xlsxwriter"):
            raise OSError(str(error)) from error
        raise
    with path.open("r+b") as stream:
        os.fsync(stream.fileno())
    return reason


def _keep(path: Path, reason: str) -> None:
    """Copy a file to a name with today's date in it."""
    endings = (f"_{number}" * (number > 1) for number in count(1))
    names = (path.with_stem(f"{path.stem}_{date.today()}{ending}") for ending in endings)
    kept = next(name for name in names if not name.exists())
    _back_up(path, kept)
    log.warning("%s %s. The old file is kept as %s.", path.name, reason, kept)


def _swap(staging: Path, folder: Path, names: list[str]) -> None:
    """Move new files into place. If one move fails, undo the others."""
    backups = {name: staging / f"{name}.old" for name in names if (folder / name).exists()}
    for name, backup in backups.items():
        _back_up(folder / name, backup)
    moved = []
    try:
        for name in names:
            (staging / name).replace(folder / name)
            moved.append(name)
    except BaseException:
        for name in moved:
            if name in backups:
                backups[name].replace(folder / name)
            else:
                (folder / name).unlink()
        raise


def _back_up(path: Path, backup: Path) -> None:
    try:
        os.link(path, backup)
    except OSError:  # some file systems have no hard links
        shutil.copy2(path, backup)
