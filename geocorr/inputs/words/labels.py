"""What a row's text says it is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

from geocorr.inputs.words.vocabulary import cell_key, phrases, vocabulary, words

METAL_LOSS = ("corrosion", "manufacturing")
THREATS = ("dent", "crack", "gouge")
UNKNOWN = "unknown"

# An event and its comment often share a cell.
_BREAK = re.compile(r"\s[-–/]\s|[,;:|(\n]")
_LOSSES = ("corrosion", "gouge")
_BETWEEN = "(?:a|an|any|the|on|at|in|to|with|of|long|metal|associated|external|internal)"


@dataclass(frozen=True)
class Meaning:
    """A label, understood.

    `if_sized` is the kind to take instead when the row has a depth: a "mill anomaly" or a
    "weld - corrosion" is metal loss only then. `is_guess` marks a label that is not understood
    well enough to say so.
    """

    kind: str
    if_sized: str | None = None
    cluster: bool = False
    edge: str | None = None
    side: str | None = None
    is_guess: bool = False


@cache
def _patterns(group: str) -> dict[str, re.Pattern[str]]:
    def pattern(entry: str) -> re.Pattern[str]:
        options = sorted(phrases(entry), key=len, reverse=True)
        return re.compile(r"\b(?:" + "|".join(options).replace("*", r"\w*") + r")\b")

    return {tag: pattern(entry) for tag, entry in vocabulary("labels")[group].items()}


def tags_in(text: str, group: str) -> list[str]:
    """List a group's tags in the order of the text; a phrase inside a longer one does not count."""
    plain = " ".join(words(text))
    found = [
        (m.start(), -m.end(), tag) for tag, p in _patterns(group).items() for m in p.finditer(plain)
    ]
    tags, reached = [], 0
    for _, end, tag in sorted(found):
        if -end > reached:
            tags.append(tag)
            reached = -end
    return tags


@lru_cache(maxsize=65536)
def meaning(*cells: str) -> Meaning:
    """Understand a row's label, which may be spread over several columns.

    >>> meaning("ANOM", "CORR").kind, meaning("Dent with metal loss").kind
    ('corrosion', 'dent')
    >>> meaning("Metal loss - mill anomaly").kind, meaning("Seam weld mill anomaly").kind
    ('manufacturing', 'anomaly')
    >>> meaning("Area End Sleeve")
    Meaning(kind='sleeve', if_sized=None, cluster=False, edge='end', side=None, is_guess=False)
    """
    parts = [part for cell in cells for part in _BREAK.split(cell) if part.strip()]
    if parts:
        parts = [_own_words(parts[0]) or parts[0], *map(_own_words, parts[1:])]
    qualifiers = [tag for part in parts for tag in tags_in(part, "qualifiers")]
    findings = [tag for part in parts for tag in tags_in(part, "findings")]
    loss = "manufacturing" if "manufacturing" in qualifiers else "corrosion"
    side = next((tag for tag in qualifiers if tag in ("internal", "external")), None)
    edge = next((tag for tag in qualifiers if tag in ("start", "end")), None)
    cluster = "cluster" in findings and "member" not in qualifiers

    kind = _deciding(parts)
    if kind in ("corrosion", "cluster"):
        return Meaning(loss, cluster=cluster, side=side)
    # The depth of a dent, crack or gouge is its own, even where metal loss is named with it.
    says_loss = kind not in THREATS and bool({"corrosion", "cluster"} & set(findings))
    if kind == "sleeve" and "unbuilt" in qualifiers:
        kind = "repair"
    if kind is not None:
        return Meaning(kind, loss if says_loss else None, cluster, edge, side)
    if "manufacturing" in qualifiers or "flaw" in qualifiers or side:
        # "Linear anomaly" or "seam-like defect" may be anything: the unknown word decides.
        is_guess = loss == "corrosion" and any(unknown_words(part) for part in parts)
        return Meaning("anomaly", loss, side=side, is_guess=is_guess)
    if "repair" in qualifiers:
        return Meaning("repair", edge=edge)
    return Meaning(UNKNOWN, "corrosion", edge=edge, is_guess=True)


def _own_words(part: str) -> str:
    """Drop what a label says of neighbours, and "ID 45", which names no side."""
    plain = re.sub(r"\bid \d+$", "", " ".join(words(part)))
    neighbours = _patterns("neighbours")
    return "" if neighbours["after"].search(plain) else neighbours["before"].split(plain)[0].strip()


def _deciding(parts: Sequence[str]) -> str | None:
    """Return the kind named by the first part that names one."""
    vague = None
    for part in parts:
        if findings := tags_in(part, "findings"):
            return findings[0]
        pieces = [tag for tag in tags_in(part, "parts") if tag != "other"]
        flawed = {"flaw", "manufacturing"} & set(tags_in(part, "qualifiers"))
        if pieces and flawed and pieces[0] in ("girth_weld", "seam"):
            return "anomaly"
        if pieces and not flawed:
            # "Valve weld" is a weld at a valve, whichever word comes first.
            kind = (
                "girth_weld" if pieces[-1] == "girth_weld" and "seam" not in pieces else pieces[0]
            )
            return "other" if kind == "seam" else kind
        if tags_in(part, "parts") and not flawed:
            vague = "other"
    return vague


def given_meaning(kind: str) -> Meaning:
    """Return the meaning of a kind that the user assigned to a label."""
    if kind in ("sleeve_start", "sleeve_end"):
        return Meaning("sleeve", edge=kind.removeprefix("sleeve_"))
    return Meaning("corrosion", cluster=True) if kind == "cluster" else Meaning(kind)


def says_total(text: str) -> bool:
    """Tell whether a text starts as the label of a total would."""
    first_words = " ".join(words(text)[:3])
    starts_so = _patterns("totals")["total"].match(first_words) is not None
    return starts_so or whole_cell(text) == "statistic"


def unknown_words(text: str, *more_groups: str) -> list[str]:
    """List the words of a text that are in no phrase of the vocabulary.

    >>> unknown_words("External anomaly no. 12, of zork type")
    ['no', 'zork']
    """
    plain = " ".join(words(text))
    is_known = [False] * len(plain)
    for group in ("findings", "parts", "qualifiers", "filler", *more_groups):
        for pattern in _patterns(group).values():
            for match in pattern.finditer(plain):
                is_known[match.start() : match.end()] = [True] * len(match[0])
    found = re.finditer(r"[^\W\d]+", plain)
    return [match[0] for match in found if not is_known[match.start()]]


@lru_cache(maxsize=65536)
def places_in(text: str) -> frozenset[str]:
    """Return the ``places`` that a text names, and "loss" if it tells of metal loss.

    >>> sorted(places_in("EXT ML ( NEAR GW ON SW )")), sorted(places_in("Dent, no metal loss"))
    (['loss', 'seam'], ['dent'])
    """
    findings = _patterns("findings")
    patterns = [*_patterns("places").items(), *(("loss", findings[name]) for name in _LOSSES)]
    denial = re.compile(rf"{_patterns('not_here')['not_here'].pattern}(?: {_BETWEEN})* $")
    found = set()
    for part in _BREAK.split(text):
        plain = " ".join(words(part))
        for tag, pattern in patterns:
            if any(not denial.search(plain[: match.start()]) for match in pattern.finditer(plain)):
                found.add(tag)
    return frozenset(found)


def changes_wall(label: str) -> bool:
    """Tell whether a label marks the place where the wall thickness changes."""
    return "wall_change" in tags_in(label, "qualifiers")


def is_plain_label(text: str) -> bool:
    """Tell a comment that only names a kind or an end, such as "Dent", from one that says more.

    >>> is_plain_label("External corrosion"), is_plain_label("near dent")
    (True, False)
    """
    said = meaning(text)
    return (said.kind != UNKNOWN or said.edge is not None) and not unknown_words(text)


def whole_cell(cell: object) -> str | None:
    """Name a cell that is one of the vocabulary's short answers, such as "Y" or "MID"."""
    return _short_answers().get(cell_key(cell))


@cache
def _short_answers() -> dict[str, str]:
    return {p: tag for tag, entry in vocabulary("labels")["cells"].items() for p in phrases(entry)}


def side_named(cell: object, yes_means: str | None = None) -> str | None:
    """Return "internal", "external" or "neither"; None if the cell is not understood.

    >>> side_named("OD"), side_named("NO", yes_means="internal"), side_named("top")
    ('external', 'external', None)
    """
    answer = whole_cell(cell)
    if answer in ("yes", "no"):
        other = {"internal": "external", "external": "internal"}.get(yes_means or "")
        return yes_means if answer == "yes" else other
    sides = {"internal", "external"} & set(tags_in(str(cell), "qualifiers"))
    answer = None if answer in ("statistic", "retired") else answer
    return answer or ("neither" if len(sides) == 2 else next(iter(sides), None))
