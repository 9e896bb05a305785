"""The trade's words, which are kept as data in the TOML files beside this module."""

import re
import tomllib
import unicodedata
from functools import cache
from importlib.resources import files
from typing import Any

_CHINESE = re.compile("[\u4e00-\u9fff]")


@cache
def vocabulary(name: str) -> dict[str, Any]:
    """Load ``columns`` or ``labels``."""
    return tomllib.loads(
        (files("geocorr.inputs.words") / f"{name}.toml").read_text(encoding="utf-8")
    )


def words(text: str) -> list[str]:
    """Split text into lower-case words without accents. Each Chinese character is a word.

    >>> words("GirthWeld_No.2"), words("Pérdida de metal"), words("深度")
    (['girth', 'weld', 'no', '2'], ['perdida', 'de', 'metal'], ['深', '度'])
    """
    return spaced_words(_CHINESE.sub(r" \g<0> ", text.replace("ı", "i").replace("ł", "l")))


def spaced_words(text: str) -> list[str]:
    """Split text only where it has a space, a sign, a digit or a capital letter."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text)
    letters = unicodedata.normalize("NFKD", text.casefold())
    return re.findall(r"[^\W\d_]+|\d+", "".join(c for c in letters if not unicodedata.combining(c)))


def phrases(text: str) -> list[str]:
    """Split a vocabulary entry at its commas, spelling each phrase as `words` would."""
    return [" ".join(words(p)) + "*" * p.strip().endswith("*") for p in text.split(",")]


def cell_key(cell: object) -> str:
    """Reduce a cell to the form in which whole cells are compared."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return " ".join(words(str(cell).lower()))
