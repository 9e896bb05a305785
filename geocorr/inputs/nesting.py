"""Advice for a source that is a table inside ``[[inspection]]``."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from geocorr._core.notes import Notes
from geocorr.errors import InputError, quoted
from geocorr.project.sources import Source

_ADVICE = re.compile(r"(?<=\n  )(\w+) = (.*?)(?:  # replaces .*)?$", re.MULTILINE)


@contextmanager
def nested(key: str, source: Source, notes: Notes) -> Iterator[Notes]:
    """Rewrite each suggested line, which pasted on its own would apply to the listing instead."""

    def whole_line(match: re.Match[str]) -> str:
        given = source.model_dump(mode="json", exclude_defaults=True)
        entries = {name: _written(value) for name, value in given.items()} | {match[1]: match[2]}
        return f"{key} = {_table(entries)}  # replaces your {key} line"

    class Rewriting(Notes):
        def warn(self, text: str) -> None:
            super().warn(_ADVICE.sub(whole_line, text))

    try:
        yield Rewriting(notes.rows, notes.readings)
    except InputError as error:
        raise InputError(_ADVICE.sub(whole_line, str(error))) from None


def _written(value: object) -> str:
    if isinstance(value, dict):
        return _table({name: _written(entry) for name, entry in value.items()})
    return quoted(value)


def _table(entries: dict[str, str]) -> str:
    return "{ " + ", ".join(f"{name} = {text}" for name, text in entries.items()) + " }"
