"""Progress, warnings and errors, on standard error."""

import logging
import os
import re
import sys
from typing import cast

import typer

from .progress import PlainProgress, ProgressBar

_PROGRESS_LOG = "geocorr.progress"
_COLOURS = {"Error": "red", "Warning": "yellow"}


def plain(text: object) -> str:
    """Disarm control characters in a user's text, which a terminal would obey."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", str(text))


def say(level: str, text: str) -> None:
    """Print an error or a warning."""
    end_progress()
    typer.echo(typer.style(f"{level}: ", _COLOURS[level], bold=True) + plain(text), err=True)


class _Handler(logging.Handler):
    def __init__(self, progress: PlainProgress) -> None:
        super().__init__()
        self.progress = progress

    def emit(self, record: logging.LogRecord) -> None:
        if record.name == _PROGRESS_LOG:
            self.progress.show(*cast(tuple[int, int], record.args))
            return
        with self.progress.hidden():
            if record.levelno >= logging.WARNING:
                say(record.levelname.title(), record.getMessage())
            else:
                typer.secho(plain(record.getMessage()), dim=True, err=True)
        if record.levelno < logging.WARNING:
            self.progress.start_step()


def show_log() -> None:
    """Send the library's progress and warnings to the terminal."""
    is_terminal = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
    log = logging.getLogger("geocorr")
    log.handlers = [_Handler(ProgressBar() if is_terminal else PlainProgress())]
    log.propagate = False
    log.setLevel(logging.INFO)
    logging.getLogger(_PROGRESS_LOG).setLevel(logging.DEBUG)


def end_progress() -> None:
    """Take any bar off the terminal, before other text is printed."""
    for handler in logging.getLogger("geocorr").handlers:
        if isinstance(handler, _Handler):
            handler.progress.close()
