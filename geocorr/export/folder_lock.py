"""Sole use of a folder. The lock ends with the process, and leaves no file."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from geocorr._core.notes import log

_LOCK_FILE = ".geocorr-lock"  # on Windows, where a folder itself cannot be locked
_SECONDS_BETWEEN_TRIES = 0.1
_QUIET_TRIES = 10


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Wait until no other run is writing to a folder, and keep the others out."""
    for tries in count():
        handle = _lock(folder)
        if handle is not None:
            break
        if tries == _QUIET_TRIES:
            log.warning(
                "Waiting for another geocorr run to finish writing to %s. %s",
                folder,
                _way_out(folder),
            )
        time.sleep(_SECONDS_BETWEEN_TRIES)
    assert handle is not None
    try:
        yield
    finally:
        os.close(handle)


def _way_out(folder: Path) -> str:
    if sys.platform == "win32":
        return f"If none is running, delete {folder / _LOCK_FILE}."
    return "If that run hangs, stop it."


def _lock(folder: Path) -> int | None:
    """Return the handle that holds the lock, or None if another run has it."""
    if sys.platform == "win32":
        try:
            return os.open(folder / _LOCK_FILE, os.O_CREAT | os.O_EXCL | os.O_TEMPORARY)
        except FileExistsError:
            return None
        except PermissionError:  # also raised while the other run's lock file is being deleted
            if any(folder.glob(_LOCK_FILE + "*")):
                return None
            raise
    import fcntl

    handle = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(handle)
        return None
    except OSError:  # some network drives have no locks
        pass
    return handle
