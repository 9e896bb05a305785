"""Progress, warnings and errors, on standard error."""

import logging
import re

import typer

_COLOURS = {"Error": "red", "Warning": "yellow"}


def plain(text: object) -> str:
    """Disarm control characters in a user's text, which a terminal would obey."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", str(text))


def say(level: str, text: str) -> None:
    """Print an error or a warning."""
    typer.echo(typer.style(f"{level}: ", _COLOURS[level], bold=True) + plain(text), err=True)


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            say(record.levelname.title(), record.getMessage())
        else:
            typer.secho(plain(record.getMessage()), dim=True, err=True)


def show_log() -> None:
    """Send the library's progress and warnings to the terminal."""
    log = logging.getLogger("geocorr")
    log.handlers = [_Handler()]
    log.propagate = False
    log.setLevel(logging.INFO)
