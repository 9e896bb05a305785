"""What words say of a repair. They earn credit only if every one of them is understood."""

import datetime
import re
from collections.abc import Mapping
from enum import Enum

from geocorr.inputs.words.labels import tags_in, unknown_words, whole_cell
from geocorr.inputs.words.vocabulary import cell_key

_YEAR = re.compile(r"\b(?:19|20)\d\d\b")


class Claim(Enum):
    """Whether a text says that strength was restored."""

    YES = "yes"
    NO = "no"
    UNCLEAR = "unclear"
    SILENT = "silent"


def given_claim(cell: object, labels: Mapping[str, str]) -> Claim | None:
    """Return what the project's ``labels`` say of a text, if anything."""
    said = {cell_key(text): kind for text, kind in labels.items()}.get(cell_key(cell))
    return {"repaired": Claim.YES, "unrepaired": Claim.NO}.get(said or "")


def claim_of_note(note: str) -> Claim:
    """Read a defect's label or comment.

    >>> notes = ("Under sleeve", "Un-repaired", "Repaired?", "Repaired, flimsily", "near weld")
    >>> [claim_of_note(note).value for note in notes]
    ['yes', 'no', 'unclear', 'unclear', 'silent']
    """
    if "done" not in tags_in(note, "repairs"):
        return Claim.SILENT
    return _unless_qualified(note)


def claim_of_work(text: str) -> Claim:
    """Tell whether a kind of work restores strength.

    >>> kinds = ("Type B sleeve and recoat", "Blast and paint", "Sleeve (planned)", "Other")
    >>> [claim_of_work(kind).value for kind in kinds]
    ['yes', 'no', 'no', 'unclear']
    """
    if _names_reinforcement(text):
        return _unless_qualified(text)
    return Claim.NO if is_weak(text) or is_denial(text) else Claim.UNCLEAR


def claim_of_status(cell: object) -> Claim:
    """Tell whether a status says that the work is done.

    >>> [claim_of_status(status).value for status in ("Complete", "Not complete", "Phase 2")]
    ['yes', 'no', 'unclear']
    """
    text = str(cell)
    if whole_cell(cell) in ("yes", "no"):
        return Claim(whole_cell(cell))
    if is_denial(text):
        return Claim.NO
    if not {"done", "finished"} & set(tags_in(text, "repairs")):
        return Claim.UNCLEAR
    return _unless_qualified(text, may_be_weak=True)


def claim_of_remark(text: str) -> Claim:
    """Read a remark beside a repair, which can only speak against it."""
    if is_unbuilt(text) or claim_of_note(text) is Claim.NO:
        return Claim.NO
    if is_denial(text) and not unknown_words(text, "repairs"):  # "no leak found" denies nothing
        return Claim.NO
    return Claim.UNCLEAR if is_denial(text) else Claim.SILENT


def denies_sleeve(comment: str) -> bool:
    """Tell whether a comment on a sleeve's row says that it is planned, gone, or only a casing."""
    return claim_of_remark(comment) is Claim.NO or "casing" in tags_in(comment, "parts")


def claim_of_answer(cell: object) -> Claim:
    """Read a cell of a column such as "Repaired"."""
    if not cell_key(cell) or whole_cell(cell) in ("no", "neither"):
        return Claim.NO
    if whole_cell(cell) == "yes":
        return Claim.YES
    claim = claim_of_note(str(cell))
    return claim_of_work(str(cell)) if claim is Claim.SILENT else claim


def is_denial(text: str) -> bool:
    """Tell whether a text says that work is not done, or dates it in a year to come."""
    is_to_come = any(int(year) > datetime.date.today().year for year in _YEAR.findall(text))
    return (
        is_to_come or bool({"denial", "undone"} & set(tags_in(text, "repairs"))) or is_unbuilt(text)
    )


def is_unbuilt(text: str) -> bool:
    """Tell whether a text says outright that work is planned, or was undone."""
    return "unbuilt" in tags_in(text, "qualifiers")


def _names_reinforcement(text: str) -> bool:
    tags = tags_in(text, "repairs")
    return (
        "sleeve" in tags_in(text, "findings") or "replacement" in tags or "sleeved" in text.lower()
    )


def is_weak(text: str) -> bool:
    """Tell whether a text names work that adds no strength, such as a recoat."""
    return "weak" in tags_in(text, "repairs") or "recoat" in tags_in(text, "findings")


def _unless_qualified(text: str, may_be_weak: bool = False) -> Claim:
    if is_denial(text):
        return Claim.NO
    if is_weak(text) and not (may_be_weak or _names_reinforcement(text)):
        return Claim.NO
    is_plain = "?" not in text and not unknown_words(text, "repairs")
    return Claim.YES if is_plain else Claim.UNCLEAR
