"""Sorting a listing's rows into metal loss, welds, valves and the rest."""

from collections.abc import Mapping
from dataclasses import fields

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Ints
from geocorr._core.phrases import count
from geocorr.errors import listed, quoted
from geocorr.inputs.tables.cells import as_text, texts_of
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.numbers import plain_numbers
from geocorr.inputs.words.headers import LOOSE
from geocorr.inputs.words.labels import (
    METAL_LOSS,
    THREATS,
    UNKNOWN,
    Meaning,
    given_meaning,
    is_plain_label,
    meaning,
    side_named,
)
from geocorr.inputs.words.vocabulary import cell_key
from geocorr.project.sources import REPAIR_WORDS

Label = tuple[str, ...]  # a row's cells in the columns that say what it is

_FINDINGS = (*METAL_LOSS, *THREATS, "anomaly")
_SAMPLE = 2000
_MOST_LABELS_ASKED = 30
_DEEPEST_DENT_PCT = 10  # of the diameter; few tools would pass a deeper one


def read_kinds(
    columns: Columns, labels: Mapping[str, str], has_depth: Bools, usual_kind: str = "corrosion"
) -> pd.DataFrame:
    """Return each row's `label` with the fields of its `Meaning`.

    `labels` are the project's. In a table that has none, every row is of the `usual_kind`.
    """
    given = {cell_key(text): kind for text, kind in labels.items() if kind not in REPAIR_WORDS}
    index = columns.table.cells.index
    names = _label_columns(columns, given, has_depth)
    if names:
        columns.used["kind"] = names[0]
        columns.notes.read(columns.label, "kind", ", ".join(map(quoted, names)))
        codes, distinct = _distinct_labels(columns, names)
        codes, distinct = _with_comments(columns, codes, distinct, given)
        meanings = [_meaning(label, given) for label in distinct]
    else:
        usual = usual_kind.replace("_", " ")
        columns.notes.assume(f"{columns.label} names no kinds of row, so each is taken as {usual}.")
        codes, distinct, meanings = np.zeros(len(index), int), [("",)], [Meaning(usual_kind)]

    table = pd.DataFrame(
        map(vars, meanings), columns=[f.name for f in fields(Meaning)], dtype=object
    )
    table["label"] = np.array([" / ".join(filter(None, label)) for label in distinct], object)
    table["is_given"] = [_given_kind(label, given) is not None for label in distinct]
    rows = table.astype({"cluster": bool, "is_guess": bool}).take(codes).set_axis(index)
    by_depth = has_depth & rows["if_sized"].notna().to_numpy()
    rows["kind"] = rows["kind"].where(~by_depth, rows["if_sized"])
    rows["is_guess"] &= by_depth
    vague = rows["label"][by_depth & (rows["kind"] == "corrosion") & ~rows["is_guess"]]
    for label in vague.unique()[:10]:
        columns.notes.assume(f'{columns.label}: "{label}" with a depth is taken as corrosion.')
    return rows.drop(columns="if_sized")


def _distinct_labels(columns: Columns, names: list[str]) -> tuple[Ints, list[Label]]:
    texts = pd.DataFrame({name: as_text(columns.table.cells[name]) for name in names}).fillna("")
    codes = texts.groupby(names, sort=False).ngroup().to_numpy()
    _, first_rows = np.unique(codes, return_index=True)
    return codes, list(texts.iloc[first_rows].itertuples(index=False, name=None))


def _with_comments(
    columns: Columns, codes: Ints, labels: list[Label], given: dict[str, str]
) -> tuple[Ints, list[Label]]:
    """Complete labels such as "Anomaly" or "Sleeve" with a comment such as "Dent" or "Start"."""
    names = columns.firm_candidates("comment")
    if not names:
        return codes, labels
    comment_codes, comments = pd.factorize(texts_of(columns.table.cells[names[0]]))
    rows = np.flatnonzero(np.array([*map(is_plain_label, comments), False])[comment_codes])
    pairs, pair_of_row = np.unique(np.c_[codes, comment_codes][rows], axis=0, return_inverse=True)
    labels = list(labels)
    new_codes = []
    for code, comment in pairs:
        if _given_kind(labels[code], given) is None and _completes(comments[comment], labels[code]):
            labels.append((*labels[code], comments[comment]))
            code = len(labels) - 1
        new_codes.append(code)
    codes = codes.copy()
    codes[rows] = np.array(new_codes, int)[pair_of_row.ravel()]
    return codes, labels


def _completes(comment: str, label: Label) -> bool:
    said = meaning(*label)
    if said.kind == "corrosion":
        return meaning(*label, comment).kind == "manufacturing"
    is_vague = said.kind == "anomaly" and said.if_sized == "corrosion"
    return is_vague or (said.kind == "sleeve" and not said.edge) or not any(label)


def _given_kind(label: Label, given: dict[str, str]) -> str | None:
    keys = (cell_key(text) for text in (" ".join(label), *filter(None, label)))
    return next((given[key] for key in keys if key in given), None)


def _meaning(label: Label, given: dict[str, str]) -> Meaning:
    kind = _given_kind(label, given)
    if kind is not None:
        return given_meaning(kind)
    return meaning(*label)


def _label_columns(columns: Columns, given: dict[str, str], has_depth: Bools) -> list[str]:
    """Pick the columns that say what a row is, by their headers and by what they hold."""
    ranks = columns.candidates("kind")
    if "kind" in columns.source.columns:
        return list(ranks)
    sample = slice(None, None, 1 + len(columns.table.cells) // _SAMPLE)
    cells = columns.table.cells.iloc[sample]
    texts = [name for name in columns.unused() if plain_numbers(cells[name]) is None]
    texts = [name for name in texts if not _only_sides(cells[name])]
    firm = [name for name in texts if ranks.get(name, LOOSE) < LOOSE]
    known = {name: _is_named(cells[name], given) for name in firm}
    named = sorted((name for name in firm if known[name].any()), key=ranks.__getitem__)

    # Another column may name the rows that those leave open, such as a column of codes.
    is_open = ~np.any([np.zeros(len(cells), bool), *known.values()], axis=0)
    remarks = columns.firm_candidates("comment")
    for name in (name for name in texts if name not in firm and is_open.any()):
        fits = _is_named(cells[name], given, has_depth[sample])
        if min(fits.mean(), fits[is_open].mean()) >= (0.9 if name in remarks else 0.5):
            columns.notes.assume(f"{columns.label}: the words in {quoted(name)} are kinds of row.")
            return [*named, name]
    by_header = [name for name in firm if ranks[name] == 0][:1]
    return named or by_header or _unknown_labels(columns, texts, has_depth)


def _is_named(cells: pd.Series, given: dict[str, str], has_depth: Bools | None = None) -> Bools:
    """Tell which cells name a kind. With `has_depth`, such a row's kind must be a finding."""
    codes, texts = pd.factorize(as_text(cells))
    meanings = [_meaning((text,), given) for text in texts]
    is_known = np.array([*(said.kind != UNKNOWN for said in meanings), False])[codes]
    if has_depth is None:
        return is_known
    findings = (said.kind in _FINDINGS or said.if_sized is not None for said in meanings)
    return is_known & (np.array([*findings, False])[codes] | ~has_depth)


def _unknown_labels(columns: Columns, texts: list[str], has_depth: Bools) -> list[str]:
    """Find a column whose words, though not known, tell the rows with a depth from the others."""
    if has_depth.all() or not has_depth.any():
        return []
    for name in texts:
        cells = as_text(columns.table.cells[name])
        is_telling = not cells[has_depth].isin(cells[~has_depth].unique()).any()
        if cells.notna().all() and cells.nunique() <= max(len(cells) // 3, 2) and is_telling:
            return [name]
    return []


def _only_sides(cells: pd.Series) -> bool:
    texts = as_text(cells).dropna().unique()
    return all(side_named(text) and meaning(text).kind not in METAL_LOSS for text in texts)


def report_kinds(columns: Columns, rows: pd.DataFrame, has_depth: Bools) -> None:
    """Record the rows by kind, and doubt the labels that were not understood."""
    counts = rows.groupby(["kind", "label"], sort=False).size().sort_values(ascending=False)
    for kind, labels in counts.groupby(level=0):
        shown = listed((f'"{label}" {n:,}' for (_, label), n in labels.items() if label), 12)
        total = f"{labels.sum():,} ({shown})" if shown else f"{labels.sum():,}"
        columns.notes.read(columns.label, f"rows: {kind}", total)
    _doubt_guesses(columns, rows["label"][rows["is_guess"]])
    _doubt_sized_parts(columns, rows, has_depth)
    _doubt_loss_in_dents(columns, rows)
    _warn_of_unknown(columns, rows)
    _warn_of_threats(columns, rows, has_depth)


def _shown(labels: pd.Series) -> str:
    counts = labels.value_counts().items()
    return listed(f"{quoted(label) if label else 'no label'} ({n:,})" for label, n in counts)


def _answer(labels: pd.Series, kind: str) -> dict[str, dict[str, str]]:
    return {"labels": dict.fromkeys(labels.value_counts().index[:_MOST_LABELS_ASKED], kind)}


def _doubt_guesses(columns: Columns, labels: pd.Series) -> None:
    if len(labels):
        columns.questions.doubt(
            "labels",
            f"Are these rows corrosion? They have a depth, and a label that is not known: "
            f"{_shown(labels)}, first in row {labels.index[0]}.",
            'They are assessed as corrosion. Other kinds are "crack", "dent" and "other".',
            len(labels),
            answer=_answer(labels, "corrosion"),
        )


def _doubt_sized_parts(columns: Columns, rows: pd.DataFrame, has_depth: Bools) -> None:
    is_finding = rows["kind"].isin(_FINDINGS)
    is_sized = has_depth & (rows["length_mm"] > 0)
    labels = rows["label"][is_sized & ~is_finding & ~rows["is_given"]]
    if len(labels):
        columns.questions.doubt(
            "sized_features",
            f"Are these rows corrosion? They are sized like metal loss, but labelled "
            f"{_shown(labels)}, first in row {labels.index[0]}.",
            "They are not assessed, and are in the features layer.",
            len(labels),
            instead=_answer(labels, "corrosion"),
        )


def _doubt_loss_in_dents(columns: Columns, rows: pd.DataFrame) -> None:
    """Doubt dents whose depth is that of metal loss, which is far more than a dent's own."""
    dents = rows[(rows["kind"] == "dent") & ~rows["is_given"] & (rows["length_mm"] > 0)]
    labels = dents["label"][dents["depth_pct"] >= _DEEPEST_DENT_PCT]
    if len(labels):
        columns.questions.doubt(
            "loss_in_dents",
            f"Is the depth of these dents that of metal loss in them? It is {_DEEPEST_DENT_PCT}% "
            f"or more for {_shown(labels)}, first in row {labels.index[0]}.",
            "They are not assessed, and need an assessment of their own.",
            len(labels),
            instead=_answer(labels, "corrosion"),
        )


def _warn_of_unknown(columns: Columns, rows: pd.DataFrame) -> None:
    labels = rows["label"][(rows["kind"] == UNKNOWN) & ~rows["lost_data"]]
    if len(labels):
        columns.notes.warn(
            f"{columns.label}: labels not known in {count(len(labels), 'row')} with no depth, "
            f"which are kept as features: {_shown(labels)}. If any are welds or sleeves, say "
            'so in labels, as "girth_weld", "sleeve_start" or "sleeve_end".'
        )


def _warn_of_threats(columns: Columns, rows: pd.DataFrame, has_depth: Bools) -> None:
    threats = rows["kind"][rows["kind"].isin(THREATS)].value_counts()
    parts = [count(n, kind) for kind, n in threats.items()]
    n_sized = ((rows["kind"] == "anomaly") & has_depth).sum()
    if n_sized:
        parts.append(f"{count(n_sized, 'other finding')} with a depth")
    if parts:
        columns.notes.warn(
            f"{columns.label}: Pf covers metal loss only, and leaves out {', '.join(parts)}. "
            "They are in the features layer."
        )
