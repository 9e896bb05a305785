"""The errors that geocorr raises on purpose. Each message names the cause and the fix."""

import json
import re
from collections.abc import Iterable
from difflib import get_close_matches

_PASSWORD_IN_URL = re.compile(r"((?:postg[\w+]*:[/\\]+|://)[^:/\\\s]*:)[^\n]*@", re.IGNORECASE)
_PASSWORD_AS_KEY = re.compile(r"(password=)(?:'[^'\n]*'|[^&\s]*)", re.IGNORECASE)


class GeocorrError(Exception):
    """Base of every error that the user can put right.

    Examples
    --------
    >>> import geocorr
    >>> try:
    ...     geocorr.load_project("missing.toml")
    ... except geocorr.GeocorrError as error:
    ...     print(error)
    Cannot read the project file missing.toml: ... Check the path, or write one with `geocorr init`.
    """

    def __init__(self, *args: object) -> None:
        super().__init__(*(without_passwords(arg) if isinstance(arg, str) else arg for arg in args))


class ProjectError(GeocorrError):
    """The project file is missing, malformed or inconsistent.

    Examples
    --------
    >>> import geocorr
    >>> geocorr.load_project({"pipeline": {"diameter": "24 in", "maop": "70 bar"}})
    Traceback (most recent call last):
    geocorr.errors.ProjectError: The project: centreline: is missing. Add a [centreline] table ...
    """


class InputError(GeocorrError):
    """A listing, layer or stored result cannot be read without guessing.

    Parameters
    ----------
    message
        The cause and the fix.
    layer
        For a centreline that is not one route, GeoJSON of its pieces, gaps and forks. It is kept as
        the attribute ``layer``.

    Examples
    --------
    >>> import geocorr
    >>> geocorr.read_result("missing.gpkg")
    Traceback (most recent call last):
    geocorr.errors.InputError: ...missing.gpkg...
    """

    def __init__(self, message: str, layer: str | None = None) -> None:
        super().__init__(message)
        self.layer = layer


class OutputError(GeocorrError):
    """The results cannot be written.

    Examples
    --------
    >>> import geocorr
    >>> geocorr.Result({}).write("results", only="maps")
    Traceback (most recent call last):
    geocorr.errors.OutputError: "maps" is not a kind of output. Did you mean "map"?
    """


def without_passwords(text: str) -> str:
    """Hide any password of a database, in a message that repeats what a user wrote.

    >>> without_passwords("No postgresql://ann:se@cret@db/gis?password=more&port=1")
    'No postgresql://ann:***@db/gis?password=***&port=1'
    """
    return _PASSWORD_AS_KEY.sub(r"\1***", _PASSWORD_IN_URL.sub(r"\1***@", text))


def how_to_add(extra: str) -> str:
    """Say how to install one of the package's extras."""
    return (
        f'Install geocorr again with its "{extra}" extra, as ".[{extra}]". The README shows how, '
        'under "Install the command".'
    )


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
    nearest = get_close_matches(name.lower(), by_lower, n=1)
    if nearest:
        return f'Did you mean "{by_lower[nearest[0]]}"?'
    names = [f'"{choice}"' for choice in by_lower.values()]
    return f"Choose from: {listed(names, limit=30)}."
