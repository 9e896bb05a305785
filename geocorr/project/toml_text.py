"""TOML that a user wrote."""

import tomllib
from typing import Any

MAX_NESTING = 20


class NestingError(ValueError):
    """Lists or tables lie inside one another far deeper than any setting needs."""

    def __init__(self) -> None:
        super().__init__(
            f"its lists or tables are nested over {MAX_NESTING} deep. Remove the extra brackets"
        )


def parse_toml(text: str) -> dict[str, Any]:
    """Return a file's tables, or raise a `ValueError`."""
    try:
        tables = tomllib.loads(text)
    except RecursionError:
        raise NestingError from None
    _check_nesting(tables)
    return tables


def _check_nesting(tables: dict[str, Any]) -> None:
    """Refuse settings that are nested so deep that reading them could exhaust the stack."""
    level: list[Any] = [tables]
    for _ in range(MAX_NESTING + 1):
        inside = (one.values() if isinstance(one, dict) else one for one in level)
        level = [one for values in inside for one in values if isinstance(one, dict | list)]
    if level:
        raise NestingError
