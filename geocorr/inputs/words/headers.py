"""What a header says: which role its column could play, and in what unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

from geocorr._core.units import METRES, unit_named
from geocorr.inputs.words.vocabulary import phrases, vocabulary, words

LOOSE = 10  # added to the rank of a fit that leaves words unexplained

_BRACKETS = re.compile(r"[\[({（]([^\[\](){}（）]*)[\])}）]")
_OF_DIAMETER = re.compile(r"%\s*(?:of\s*)?(?:o\.?d|i\.?d|dia)", re.IGNORECASE)
_OF_WALL = re.compile(r"%\s*(?:of\s*)?(?:n?w|t)", re.IGNORECASE)
_OF_WALL_OR_DIAMETER = re.compile(
    r"%\s*(?:n?wt?|t)\s*(?:/|or|,)\s*%?\s*(?:od|id|d)\b|%\s*(?:od|id)\s*(?:/|or|,)\s*%?\s*n?wt\b",
    re.IGNORECASE,
)
_CLOCK_UNIT = re.compile(r"\bh(?:h|rs?)?\s?[:.,_]\s?m(?:m|ins?)?(?::ss)?\b", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    """A header's words, with abbreviations spelt out, and its unit."""

    words: tuple[str, ...]
    unit: str | None


@lru_cache(maxsize=4096)
def parse_header(text: str) -> Header:
    r"""Take a header apart.

    >>> parse_header("Log Dist.\n[ft.]")
    Header(words=('log', 'distance'), unit='ft')
    >>> [parse_header(text).unit for text in ("MaxDepth_mm", "Глубина, %", "Depth min", "m")]
    ['mm', '%', None, None]
    """
    text = re.sub(r"\b([ud])\s?/\s?s\b", r"\1s", text[:200], flags=re.IGNORECASE)
    text = re.sub(r"\bw\.t\b", "wt", text, flags=re.IGNORECASE)
    text = re.sub(
        r"\b(?:previous|prev\.?)(?=[ _](?:girth|weld|gw))", "us", text, flags=re.IGNORECASE
    )
    text = re.sub(r"[#№]|\b[Nn]\.?[º°]", " number ", text).replace("+", " plus ")
    text, unit = _without_unit(text)
    known = vocabulary("columns")
    spelt = " ".join(_abbreviations().get(word, word) for word in words(text)).split()
    implied = next((known["units"][word] for word in spelt if word in known["units"]), None)
    return Header(tuple(spelt), unit or implied)


@cache
def _abbreviations() -> dict[str, str]:
    entries = vocabulary("columns")["abbreviations"].items()
    return {" ".join(words(short)): " ".join(words(spelt)) for short, spelt in entries}


def _without_unit(text: str) -> tuple[str, str | None]:
    for match in _BRACKETS.finditer(text):
        if unit := "%" if "%" in match[1] else unit_named(match[1]):
            return text.replace(match[0], " "), unit
    if clock := _CLOCK_UNIT.search(text.replace("_", " ")):
        return text[: clock.start()] + text[clock.end() :], "h:mm"
    if "%" in text or "°" in text:
        return text, "%" if "%" in text else "deg"
    name, _, tail = text.rpartition(",")
    if name and (unit := unit_named(tail)):
        return name, unit
    parts = words(text)
    if percent := [word for word in parts if unit_named(word) == "%"]:
        return " ".join(word for word in parts if word not in percent), "%"
    for size in (2, 1):
        if len(parts) > size and (unit := unit_named("".join(parts[-size:]))):
            return " ".join(parts[:-size]), unit
    if len(parts) > 1 and parts[0] in ("km", "ft", "mm"):
        return " ".join(parts[1:]), parts[0]
    return text, "fraction" if parts == ["d", "t"] else None


@dataclass(frozen=True)
class _Role:
    names: tuple[tuple[int, str], ...]
    allowed: frozenset[str]
    never: frozenset[str]
    unless_shared: frozenset[str]
    with_unit: frozenset[str]


@cache
def _role(name: str) -> _Role:
    known = vocabulary("columns")
    entry = known["roles"][name]
    despite = frozenset(words(entry.get("despite", "")))
    return _Role(
        tuple((rank, p) for rank, row in enumerate(entry["names"]) for p in phrases(row)),
        frozenset(words(f"{known['filler']} {entry.get('with', '')}")),
        frozenset(words(f"{known['never']} {entry.get('never', '')}")) - despite,
        frozenset(words(entry.get("unless_shared", ""))),
        frozenset(words(entry.get("with_unit", ""))),
    )


def best_fit(names: Sequence[str], role: str) -> str | None:
    """Return the first of the headers that fit a role best, if any fits it firmly."""
    ranks = {name: fit(name, role) for name in names if name}
    firm = {name: rank for name, rank in ranks.items() if rank is not None and rank < LOOSE}
    return min(firm, key=firm.__getitem__, default=None)


def is_understood(text: str) -> bool:
    """Tell whether a header has a word that says what its column is, or is not."""
    known = vocabulary("columns")
    if set(parse_header(text).words) & set(words(f"{known['never']} {known['other']}")):
        return True
    return any(fit(text, role) in range(LOOSE) for role in known["roles"])


@lru_cache(maxsize=65536)
def fit(text: str, role: str) -> int | None:
    """Rank how well a header fits a role: 0 is best, `LOOSE` and up is doubtful, None is no fit.

    >>> fit("Peak Depth (%)", "depth"), fit("Depth XY", "depth"), fit("Dent Depth [%]", "depth")
    (0, 10, None)
    """
    if role == "depth" and _OF_WALL_OR_DIAMETER.search(text):  # shared by metal loss and dents
        return fit(_OF_WALL_OR_DIAMETER.sub("%", text), role)
    header = parse_header(text).words
    rule = _role(role)
    shared = {"metal", "corrosion"} & set(header)
    if rule.never & set(header) or (rule.unless_shared & set(header) and not shared):
        return None
    if role == "depth" and _OF_DIAMETER.search(text) and not _OF_WALL.search(text):
        return None
    if " ".join(header) in rule.with_unit and parse_header(text).unit in METRES:
        return LOOSE - 1
    # A header in two scripts says the same thing twice.
    latin = tuple(word for word in header if word.isascii())
    other = tuple(word for word in header if not word.isascii())
    is_twice = all(_rank(part, rule) in range(LOOSE) for part in (latin, other))
    return _rank(latin if is_twice else header, rule)


def _rank(header: tuple[str, ...], rule: _Role) -> int | None:
    ranks = []
    text = f" {' '.join(header)} "
    for rank, name in rule.names:
        if name in text and f" {name} " in text:
            if set(header) <= rule.allowed | set(name.split()):
                ranks.append(rank)
            elif len(name) > 2 or not name.isascii():  # a letter or two there means nothing
                ranks.append(rank + LOOSE)
    return min(ranks, default=None)
