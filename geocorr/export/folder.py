"""Replacing files in a folder so that no failure leaves half of one."""

import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from geocorr._core.notes import log
from geocorr.errors import GeocorrError, OutputError

_STAGING = ".geocorr-writing-"


@dataclass(frozen=True)
class Product:
    """How to write a file, and how to tell that an existing one is ours to replace."""

    write: Callable[[Path], object]
    is_ours: Callable[[Path], bool]


def publish(
    folder: Path, products: Mapping[str, Product], inputs: Collection[Path] = ()
) -> list[Path]:
    """Write files to a staging folder, then rename them all into place."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder):
            check_replaceable(folder, products, inputs)
            for stale in leftovers(folder):
                shutil.rmtree(stale, ignore_errors=True)
            with tempfile.TemporaryDirectory(prefix=_STAGING, dir=folder) as staging:
                for name, product in products.items():
                    log.info("Writing %s", name)
                    _write(product, Path(staging, name))
                # The GeoPackage is written first and goes in last, so it never runs ahead.
                _swap(Path(staging), folder, list(products)[::-1])
    except OSError as error:
        raise OutputError(
            f"Cannot write to {folder}: {error.strerror or error}. Earlier results are untouched. "
            "Close any program that has them open, free some space, or choose another "
            "folder with -o."
        ) from None
    return [folder / name for name in products]


def leftovers(folder: Path) -> list[Path]:
    """List what killed runs have left in a folder."""
    return list(folder.glob(f"{_STAGING}*"))


def check_replaceable(
    folder: Path, products: Mapping[str, Product], inputs: Collection[Path]
) -> None:
    """Refuse to replace an input, another program's file, or a GeoPackage that is open."""
    for name, product in products.items():
        path = folder / name
        if not path.exists():
            continue
        if any(source.exists() and path.samefile(source) for source in inputs):
            raise OutputError(f"{path} is an input of this project. Choose another folder with -o.")
        if not path.is_file() or not product.is_ours(path):
            raise OutputError(
                f"geocorr did not write {path}. Move it, or choose another folder with -o."
            )
        # SQLite would apply the old file's log to the new one, and corrupt it.
        for journal in (f"{name}-wal", f"{name}-journal"):
            if (folder / journal).exists():
                raise OutputError(
                    f"{path} is open in another program, such as QGIS. Close it there. If nothing "
                    f"has it open, delete {journal}."
                )


def _write(product: Product, path: Path) -> None:
    try:
        product.write(path)
    except (GeocorrError, OSError):
        raise
    except Exception as error:
        # GDAL and SQLite report a full disk through errors of their own.
        if type(error).__module__.split(".")[0] in ("pyogrio", "sqlite3", "xlsxwriter"):
            raise OSError(str(error)) from error
        raise
    with path.open("r+b") as stream:
        os.fsync(stream.fileno())


def _swap(staging: Path, folder: Path, names: list[str]) -> None:
    for name in names:
        if (folder / name).exists():
            try:
                os.link(folder / name, staging / f"{name}.old")
            except OSError:
                shutil.copy2(folder / name, staging / f"{name}.old")
    done = []
    try:
        for name in names:
            (staging / name).replace(folder / name)
            done.append(name)
    except BaseException:
        for name in done:
            old = staging / f"{name}.old"
            old.replace(folder / name) if old.exists() else (folder / name).unlink()
        raise


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Wait for sole use of a folder. The lock ends with the process, and leaves no file."""
    if sys.platform == "win32":
        while True:
            with suppress(FileExistsError):
                handle = os.open(folder / ".geocorr-lock", os.O_CREAT | os.O_EXCL | os.O_TEMPORARY)
                break
            time.sleep(0.2)
    else:
        import fcntl

        handle = os.open(folder, os.O_RDONLY)
        with suppress(OSError):  # some network drives have no locks
            fcntl.flock(handle, fcntl.LOCK_EX)
    try:
        yield
    finally:
        os.close(handle)
