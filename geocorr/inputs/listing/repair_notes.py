"""What a listing's own rows say of being repaired."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools
from geocorr.errors import listed, quoted
from geocorr.inputs.questions import Questions
from geocorr.inputs.tables.cells import as_text, texts_of
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.dates import is_to_come, latest_dates
from geocorr.inputs.words.headers import parse_header
from geocorr.inputs.words.labels import meaning, unknown_words
from geocorr.inputs.words.repair_words import (
    Claim,
    claim_of_answer,
    claim_of_note,
    denies_sleeve,
    given_claim,
)

_MOST_TEXTS_ASKED = 12


class Claims:
    """Gathers what several columns claim, and the texts that could not be understood."""

    def __init__(self, labels: Mapping[str, str]) -> None:
        self._labels = labels
        self._unclear: list[pd.Series] = []

    def of(self, texts: pd.Series, read: Callable[[str], Claim]) -> pd.Series:
        """Return each row's claim. A blank cell is silent."""
        codes, distinct = pd.factorize(texts)
        claims = [
            (self._labels and given_claim(text, self._labels)) or read(text) for text in distinct
        ]
        names = [*(claim.value for claim in claims), Claim.SILENT.value]
        by_row = pd.Series(pd.Categorical(names).take(codes), texts.index)
        self._unclear.append(texts[by_row == Claim.UNCLEAR.value])
        return by_row

    def unclear(self) -> pd.Series:
        """Return, by row, the first text that could not be understood."""
        texts = pd.concat([part.astype(object) for part in self._unclear] or [pd.Series()])
        return texts[~texts.index.duplicated()].sort_index()


def doubt_repair_words(questions: Questions, texts: pd.Series, n_defects: int | None) -> None:
    """Doubt the texts, by row, that may or may not tell of a repair."""
    if texts.empty:
        return
    asked = texts.value_counts().index[:_MOST_TEXTS_ASKED]
    questions.doubt(
        "repair_words",
        f"Was strength restored where it says {listed(map(quoted, asked), 4)} (row "
        f"{listed(texts.index, 3)})?",
        'Defects there are assessed as unrepaired. Where it was, write "repaired" instead.',
        n_defects,
        answer={"labels": dict.fromkeys(asked, "unrepaired")},
    )


def read_repair_notes(
    columns: Columns, labels: Mapping[str, str], rows: pd.DataFrame, is_loss: Bools
) -> dict[str, Bools | pd.Series]:
    """Return ``noted_repair`` and ``unclear_note``, from labels, comments and a yes/no column."""
    claims = Claims(labels)
    comments = [texts_of(columns.table.cells[name]) for name in columns.firm_candidates("comment")]
    said = [claims.of(texts, claim_of_note) for texts in (rows["label"], *comments)]
    if columns.find("repaired", firm=True):
        columns.report("repaired")
        said.append(claims.of(as_text(columns.cells("repaired")), claim_of_answer))
    elif "repaired" not in columns.source.columns:
        _doubt_repair_types(columns, is_loss)

    def any_is(claim: Claim) -> Bools:
        return np.any([(column == claim.value).to_numpy() for column in said], axis=0)

    is_denied = any_is(Claim.NO) | _is_dated_ahead(columns)
    is_repaired = any_is(Claim.YES) & ~is_denied & ~any_is(Claim.UNCLEAR)
    unclear = claims.unclear().reindex(rows.index).where(is_loss & ~is_denied)
    return {"noted_repair": is_repaired, "unclear_note": unclear}


def _is_dated_ahead(columns: Columns) -> Bools:
    is_ahead = np.zeros(len(columns.table.cells), bool)
    for name in columns.firm_candidates("date"):
        if {"repair", "repaired"} & set(parse_header(name).words):
            is_ahead |= is_to_come(latest_dates(columns.table.cells[name]))
    return is_ahead


def _doubt_repair_types(columns: Columns, is_loss: Bools) -> None:
    for name in columns.firm_candidates("repair_type"):
        texts = as_text(columns.table.cells[name])[is_loss].dropna()
        restoring = [text for text in texts.unique() if claim_of_answer(text) is Claim.YES]
        if restoring:
            columns.questions.doubt(
                "repair_column",
                f"Does {quoted(name)} list repairs made or repairs advised?",
                "It is not used.",
                texts.isin(restoring).sum(),
                answer={"columns": {"repaired": ""}},
                otherwise={"columns": {"repaired": name}},
            )


def without_unproven_sleeves(columns: Columns, rows: pd.DataFrame) -> pd.DataFrame:
    """Demote the sleeve rows whose label is not wholly understood, or whose comment denies them."""
    is_sleeve = (rows["kind"] == "sleeve") & ~rows["is_given"]
    labels = rows["label"][is_sleeve]
    unclear = labels[labels.map(_has_unknown_words).astype(bool)]
    if len(unclear):
        kinds = {
            label: "_".join(filter(None, ("sleeve", meaning(label).edge))) for label in unclear
        }
        columns.questions.doubt(
            "sleeve_labels",
            f"Does {listed(map(quoted, kinds), 4)} restore strength (row "
            f"{listed(unclear.index, 3)})? Part of the label is not understood.",
            "Defects under it are assessed as unrepaired.",
            answer={"labels": dict.fromkeys(kinds, "other")},
            otherwise={"labels": kinds},
        )
    denied = labels.index[:0]
    for name in columns.firm_candidates("comment"):
        comments = texts_of(columns.table.cells[name][is_sleeve]).dropna()
        denied = denied.union(comments.index[[denies_sleeve(text) for text in comments]])
    if len(denied):
        columns.notes.warn(
            f"{columns.label}: by its comment, the sleeve in row {listed(denied)} is no repair in "
            "place. Defects under it are assessed as unrepaired."
        )
    is_unproven = rows.index.isin(unclear.index.union(denied))
    return rows.assign(kind=rows["kind"].mask(is_unproven, "repair"))


def _has_unknown_words(label: str) -> bool:
    """Tell whether a label has a word that is not known. A lone letter is a type's code."""
    return any(len(word) > 1 for word in unknown_words(label, "repairs"))
