"""Sorting a listing's rows into metal loss, welds, valves and the rest."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Ints, Objects
from geocorr._core.phrases import count
from geocorr.errors import listed
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.numbers import plain_numbers, texts_of
from geocorr.inputs.words.headers import LOOSE, parse_header
from geocorr.inputs.words.labels import (
    METAL_LOSS,
    UNKNOWN,
    Meaning,
    given_meaning,
    is_plain_label,
    meaning,
    says_repaired,
    side_named,
    whole_cell,
)
from geocorr.inputs.words.vocabulary import cell_key

_SAMPLE = 2000


def as_text(cells: pd.Series) -> pd.Series:
    """Write cells as the user sees them: 10000.0 reads "10000"."""
    codes, distinct = pd.factorize(cells)
    texts = [str(int(c) if isinstance(c, float) and c.is_integer() else c) for c in distinct]
    return pd.Series(pd.array([*texts, None], dtype="string[pyarrow]").take(codes), cells.index)


def read_kinds(columns: Columns, given: dict[str, str], sized: Bools) -> pd.DataFrame:
    """Return each row's `label` with the fields of its `Meaning`. `sized` rows have a depth."""
    index = columns.table.cells.index
    names = _label_columns(columns, given)
    if names:
        columns.used["kind"] = names[0]
        columns.notes.read(columns.label, "kind", ", ".join(f'"{name}"' for name in names))
        texts = pd.DataFrame({name: as_text(columns.table.cells[name]) for name in names}).fillna(
            ""
        )
        codes = texts.groupby(names, sort=False).ngroup().to_numpy()
        labels = list(texts.iloc[np.unique(codes, return_index=True)[1]].itertuples(False, None))
        by_key = {cell_key(label): kind for label, kind in given.items()}
        codes, labels = _with_comments(columns, codes, labels, by_key)
        meanings = [_meaning(label, by_key) for label in labels]
    else:
        columns.notes.assume(
            f"{columns.label} names no kinds of row, so each is taken as corrosion."
        )
        codes, labels, meanings = np.zeros(len(index), int), [("",)], [Meaning("corrosion")]
    fields = [*asdict(Meaning(UNKNOWN))]
    distinct = pd.DataFrame([vars(m) for m in meanings], columns=fields, dtype=object)
    distinct["label"] = np.array([" / ".join(filter(None, cells)) for cells in labels], object)
    rows = distinct.astype({"cluster": bool}).take(codes).set_axis(index)
    vague = sized & distinct["if_sized"].notna().to_numpy()[codes]
    rows["kind"] = rows["kind"].where(~vague, rows["if_sized"])
    for label in rows["label"][vague & (rows["kind"] == "corrosion")].unique()[:10]:
        if label:
            columns.notes.assume(f'{columns.label}: "{label}" with a depth is taken as corrosion.')
        else:
            columns.notes.warn(
                f"{columns.label}: rows with a depth and no label are taken as corrosion (row "
                f"{listed(index[vague & (rows['label'] == '')], 3)})."
            )
    return rows.drop(columns="if_sized")


def _with_comments(
    columns: Columns, codes: Ints, labels: list[tuple[str, ...]], given: dict[str, str]
) -> tuple[Ints, list[tuple[str, ...]]]:
    """Complete labels such as "Anomaly" or "Sleeve" with a comment such as "Dent" or "Start"."""

    def is_open(label: tuple[str, ...]) -> bool:
        said = meaning(*label)
        vague = said.kind == "anomaly" and said.if_sized == "corrosion"
        unsettled = vague or (said.kind == "sleeve" and not said.edge) or not any(label)
        return unsettled and not given.keys() & map(cell_key, (" ".join(label), *label))

    name = next((n for n, rank in columns.candidates("comment").items() if rank < LOOSE), None)
    rows = np.flatnonzero(np.array([*map(is_open, labels)], bool)[codes])
    if name is None or not len(rows):
        return codes, labels
    notes, distinct = pd.factorize(texts_of(columns.table.cells[name]).iloc[rows])
    plain = np.array([*map(is_plain_label, distinct), False])[notes]
    pairs, new = np.unique(np.c_[codes[rows], notes][plain], axis=0, return_inverse=True)
    codes = codes.copy()
    codes[rows[plain]] = len(labels) + new.ravel()
    return codes, labels + [(*labels[label], distinct[note]) for label, note in pairs]


def _meaning(cells: tuple[str, ...], given: dict[str, str]) -> Meaning:
    for text in (" ".join(cells), *filter(None, cells)):
        if cell_key(text) in given:
            return given_meaning(given[cell_key(text)])
    return meaning(*cells) if any(cells) else Meaning(UNKNOWN, "corrosion")


def _label_columns(columns: Columns, given: dict[str, str]) -> list[str]:
    """Pick the columns that say what a row is: by header, or failing that by content."""
    ranks = columns.candidates("kind")
    if "kind" in columns.source.columns:
        return list(ranks)
    cells, keys = columns.table.cells, {cell_key(label) for label in given}

    def known_share(name: str) -> float:
        counts = as_text(cells[name].iloc[:: 1 + len(cells) // _SAMPLE]).value_counts()
        known = [cell_key(text) in keys or meaning(text).kind != UNKNOWN for text in counts.index]
        return float(counts[known].sum() / max(min(len(cells), _SAMPLE), 1)) if known else 0.0

    firm = [name for name, rank in ranks.items() if rank < LOOSE]
    if named := [name for name in firm if known_share(name) > 0]:
        return named
    free = [n for n in cells if n not in columns.used.values() and plain_numbers(cells[n]) is None]
    shares = {name: known_share(name) for name in free if not _only_sides(cells[name])}
    best = max(shares, key=lambda name: shares[name], default=None)
    if best is not None and shares[best] >= 0.5:
        fix = columns.setting("columns", "kind", best)
        columns.notes.warn(f'{columns.label}: "{best}" is taken as the kind. To confirm, add:{fix}')
        return [best]
    return [name for name in firm if ranks[name] == 0][:1]


def _only_sides(cells: pd.Series) -> bool:
    texts = as_text(cells[:_SAMPLE]).dropna().unique()
    return all(side_named(text) and meaning(text).kind not in METAL_LOSS for text in texts)


def report_kinds(columns: Columns, rows: pd.DataFrame) -> None:
    """Record the rows by kind, and warn of labels that were not understood."""
    counts = rows.groupby(["kind", "label"], sort=False).size().sort_values(ascending=False)
    for kind, labels in counts.groupby(level=0):
        shown = listed((f'"{label}" {n:,}' for (_, label), n in labels.items() if label), 12)
        columns.notes.read(
            columns.label, f"rows: {kind}", f"{labels.sum():,}" + f" ({shown})" * bool(shown)
        )
    if UNKNOWN in counts:
        unknown = counts[UNKNOWN]
        shown = listed(f'"{label}" ({n:,})' for label, n in unknown.items())
        fix = columns.setting("labels", unknown.index[0], "other")
        columns.notes.warn(
            f"{columns.label}: labels not known in {count(unknown.sum(), 'row')}: {shown}. They "
            f'are not assessed. Say what each is ("corrosion", "dent", "other", ...):{fix}'
        )


def read_sides(columns: Columns, is_loss: Bools, from_labels: pd.Series) -> Objects:
    """Return each row's wall side, from its own column or else its label."""

    def sides_in(name: str) -> Objects:
        said = {"internal", "external"} & set(parse_header(name).words)
        yes_means = said.pop() if len(said) == 1 else None
        codes, distinct = pd.factorize(columns.table.cells[name])
        return np.array([*(side_named(cell, yes_means) or UNKNOWN for cell in distinct), None])[
            codes
        ]

    def has_sides(name: str) -> bool:
        return bool({"internal", "external"} & set(sides_in(name)))

    # Two yes/no columns, one for each side, say the same thing.
    halves = [n for n, rank in columns.candidates("side").items() if rank == 1 and has_sides(n)]
    name = columns.find("side", suits=lambda n: has_sides(n) and n not in halves[1:])
    sides = from_labels.to_numpy(object, copy=True)
    if name is not None:
        columns.report("side")
        for own in map(sides_in, halves[::-1] if name in halves else [name]):
            known = (own == "internal") | (own == "external")
            sides[known] = own[known]
        columns.warn_unreadable("side", (own == UNKNOWN) & is_loss)
    return sides


def read_repair_notes(columns: Columns, labels: pd.Series) -> Bools:
    """Tell which rows say that they were repaired, in a label, a comment or a yes/no column."""
    comments = [name for name, rank in columns.candidates("comment").items() if rank < LOOSE]
    noted = np.zeros(len(labels), bool)
    for texts in (labels, *(texts_of(columns.table.cells[name]) for name in comments)):
        codes, distinct = pd.factorize(texts)
        noted |= np.array([*map(says_repaired, distinct), False])[codes]
    if columns.find("repaired", firm=True):
        columns.report("repaired")
        codes, distinct = pd.factorize(columns.cells("repaired"))
        credit = [_credits(cell) for cell in distinct]
        noted |= np.array([*credit, False])[codes]
        doubtful = [
            f'"{cell}"'
            for cell, credited in zip(distinct, credit, strict=True)
            if not credited and cell_key(cell) and whole_cell(cell) not in ("no", "neither")
        ]
        if doubtful:
            columns.notes.warn(
                f'{columns.label}: in "{columns.used["repaired"]}", rows with '
                f'{listed(doubtful, 3)} are assessed as unrepaired. Write "yes" where strength '
                "was restored."
            )
    elif "repaired" not in columns.source.columns:
        for name in [n for n, rank in columns.candidates("repair_type").items() if rank < LOOSE]:
            if any(map(_credits, columns.table.cells[name].dropna().unique())):
                columns.notes.warn(
                    f'{columns.label}: "{name}" could list repairs made or repairs advised, and is '
                    "not used. If they were made, add:"
                    + columns.setting("columns", "repaired", name)
                )
    return noted


def _credits(cell: object) -> bool:
    text = str(cell)
    sleeve = meaning(text).kind == "sleeve" and says_repaired(f"repaired {text}")
    return whole_cell(cell) == "yes" or says_repaired(text) or sleeve
