"""The errors that geocorr raises on purpose. Each message names the cause and the fix."""

import json
from collections.abc import Iterable
from difflib import get_close_matches


class GeocorrError(Exception):
    """Base of every error that the user can put right."""


class ProjectError(GeocorrError):
    """The project file is missing, malformed or inconsistent."""


class InputError(GeocorrError):
    """A listing, layer or stored result cannot be read without guessing."""


class OutputError(GeocorrError):
    """The results cannot be written."""


def listed(items: Iterable[object], limit: int = 8) -> str:
    """Join items for a message, cutting a long list short.

    >>> listed(range(10), limit=3)
    '0, 1, 2 and 7 more'
    """
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - limit:,} more" if len(texts) > limit else ""
    return ", ".join(texts[:limit]) + rest


def quoted(text: object) -> str:
    """Quote text so that it can be pasted into a project file."""
    return json.dumps(str(text), ensure_ascii=False)


def suggestion(name: str, choices: Iterable[str]) -> str:
    """Point to the choice nearest to a mistyped name, or else list the choices.

    >>> suggestion("diametre", ["diameter", "wall"])
    'Did you mean "diameter"?'
    """
    by_lower = {choice.lower(): choice for choice in choices}
    if near := get_close_matches(name.lower(), by_lower, n=1):
        return f'Did you mean "{by_lower[near[0]]}"?'
    return "Choose from: " + listed((f'"{choice}"' for choice in by_lower.values()), 30) + "."
