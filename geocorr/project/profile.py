"""A vendor's profile: the answers about its files, kept apart from any one project."""

from typing import Any

from pydantic import ValidationInfo

from geocorr._core.decoding import guessed_encoding, marked_encoding
from geocorr._core.fields import path_in_project, with_known_keys
from geocorr.project.toml_text import parse_toml

PROFILE_KEYS = ("columns", "units", "labels", "sheet", "decimal", "encoding")


def with_profile(inspection: dict[str, Any], info: ValidationInfo) -> dict[str, Any]:
    """Complete an ``[[inspection]]`` table from the profile that it names. Its own entries win."""
    keys = {str(key).strip().lower(): key for key in inspection}
    name = inspection.get(keys.get("profile", ""))
    if name is None:
        return inspection
    path = path_in_project(name, info)
    try:
        data = path.read_bytes()
        text = data.decode(marked_encoding(data) or guessed_encoding(data), errors="replace")
        profile = with_known_keys(parse_toml(text), PROFILE_KEYS)
    except OSError as error:
        raise ValueError(f"cannot read the profile {path}: {error.strerror}") from None
    except ValueError as error:
        raise ValueError(f"the profile {path.name} cannot be used: {error}") from None
    completed = dict(inspection)
    for key, kept in profile.items():
        key = keys.get(key, key)
        given = inspection.get(key, kept)
        are_tables = isinstance(kept, dict) and isinstance(given, dict)
        completed[key] = kept | given if are_tables else given
    return completed
