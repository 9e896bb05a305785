"""A factor's value in each row: a class or a number."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.phrases import count
from geocorr.errors import InputError, listed, quoted
from geocorr.inputs.answers import advice
from geocorr.inputs.questions import Questions
from geocorr.inputs.soil.classes import class_names, has_column, own_field
from geocorr.inputs.soil.ssurgo import SurveyArea
from geocorr.inputs.tables.cells import as_text
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.numbers import Numbers, decimal_marks, parse_numbers
from geocorr.project.sources import Factor

_MOSTLY = 0.6  # of the cells; with fewer numbers than this, a field holds classes
_PLACEHOLDERS = (-999, -9999, 9999, -99999, 99999, -32768, 32767, -999.9, -9999.9, -999.99)
_LARGEST_CODE = 100
_FAR_OUT = 3  # times the spread of the other values
_WITH_UNIT = r"^[<>]?\s*([-+−]?[\d.,]*\d)\s*([^\d\s.,+\-−][^\d]{0,9})?$"
_TRAILING_MINUS = r"^([\d.,]*\d)-$"
_UNIT_IN_HEADER = re.compile(r"[\[(]\s*([^\[\]()]{1,12}?)\s*[\])]\s*$|[\s_](m?V)$", re.IGNORECASE)
_VOLTS = {"v": "V", "mv": "mV"}
_THOUSANDFOLD = 100  # the least jump in size that may be one of volts to millivolts


@dataclass(frozen=True)
class Values:
    """A value for each row, as text or as a float, and the unit that the file gives."""

    by_row: pd.Series
    unit: str | None = None


def read_values(columns: Columns, source: Factor, area: SurveyArea | None) -> Values:
    """Read a factor's field, from the table itself, a joined one or an SSURGO download."""
    is_own = area is None or (source.field is not None and has_column(columns.table, source.field))
    if source.join is not None or not is_own:
        return of_texts(class_names(columns, source, area), source, columns.questions)
    name = own_field(columns, source)
    columns.notes.read(columns.label, source.title, quoted(name))
    cells = columns.table.cells[name]
    if not pd.api.types.is_numeric_dtype(cells) or cells.dtype == bool or source.kind == "classes":
        values = of_texts(as_text(cells), source, columns.questions, columns, name)
    else:
        values = of_numbers(pd.Series(columns.numbers(name).values, cells.index), columns.questions)
    return Values(values.by_row, values.unit or _unit_in(name))


def _unit_in(header: str) -> str | None:
    found = _UNIT_IN_HEADER.search(header)
    unit = found and (found[1] or found[2])
    return _VOLTS.get(unit.lower(), unit) if unit else None


def of_texts(
    texts: pd.Series,
    source: Factor,
    questions: Questions,
    columns: Columns | None = None,
    header: str = "",
) -> Values:
    """Take cells as numbers if most of them are, or else as classes."""
    signed = texts.astype("string").str.replace(_TRAILING_MINUS, r"-\1", regex=True)
    parts = signed.str.extract(_WITH_UNIT)
    has_number = parts[0].notna().to_numpy()
    plain = parse_numbers(texts, source.decimal)
    is_numeric = has_number | np.isfinite(plain.values)
    is_filled = ~plain.is_blank | has_number
    mostly_numbers = is_numeric.any() and is_numeric.sum() >= _MOSTLY * is_filled.sum()
    # A name such as 3LPE or 12B starts with digits, and has no space before its letters.
    units = parts[1].dropna().str.strip().unique()
    are_units = len(units) <= 1 or {unit.lower() for unit in units} <= set(_VOLTS)
    are_names = not are_units or (len(units) == 1 and parts[0].nunique() <= 2)
    if source.kind == "classes" or (source.kind is None and (are_names or not mostly_numbers)):
        return Values(_one_spelling(texts, questions))
    if len(units) > 1:
        raise InputError(
            f"{questions.label}: the values of {source.title} are in {listed(map(quoted, units))}. "
            f"Put them in one unit, or if they are names, add:{advice(source, kind='classes')}"
        )

    if columns is not None and not len(units) and not plain.unreadable[has_number].any():
        numbers = columns.numbers(header)
    else:
        numbers = _parsed(as_text(parts[0]).fillna(texts), source)
    _doubt_words(texts[numbers.unreadable], source, questions)
    values = of_numbers(pd.Series(numbers.values, texts.index), questions)
    return Values(values.by_row, units[0] if len(units) else None)


def _parsed(texts: pd.Series, source: Factor) -> Numbers:
    marks = decimal_marks(texts) - {"?"}
    return parse_numbers(texts, source.decimal or (marks.pop() if len(marks) == 1 else "."))


def _one_spelling(texts: pd.Series, questions: Questions) -> pd.Series:
    """Give names that differ only in letter case or spacing the commonest of their spellings."""
    usual: dict[str, str] = {}
    spelling = {
        name: usual.setdefault(" ".join(name.casefold().split()), name)
        for name in texts.value_counts().index
    }
    for name, taken in spelling.items():
        if name != taken:
            questions.notes.assume(f"{questions.label}: {quoted(name)} is read as {quoted(taken)}.")
    return texts.map(spelling)


def _doubt_words(words: pd.Series, source: Factor, questions: Questions) -> None:
    if len(words):
        questions.doubt(
            "value_cells",
            f"What is the {source.title} in {count(len(words), 'cell')} that hold no number, such "
            f"as {quoted(words.iloc[0])} in row {words.index[0]}?",
            "It is unknown there.",
            instead={"kind": "classes"},
        )


def of_numbers(values: pd.Series, questions: Questions) -> Values:
    """Blank the numbers that stand for no reading, and doubt a mix of units or signs."""
    known = values.dropna()
    others = known[~known.isin(_PLACEHOLDERS)]
    if len(others):
        reach = _FAR_OUT * (others.max() - others.min())
        is_far = ~values.between(others.min() - reach, others.max() + reach)
        is_placeholder = values.isin(_PLACEHOLDERS) & is_far
        if is_placeholder.any():
            marks = listed(f"{value:g}" for value in values[is_placeholder].unique())
            questions.notes.warn(
                f"{questions.label}: {marks} is taken to mean no reading, in "
                f"{count(is_placeholder.sum(), 'place')}."
            )
            values = values.mask(is_placeholder)
    values = _without_false_zeros(values, questions)
    _doubt_two_scales(values.dropna().to_numpy(), questions)
    return Values(values)


def _without_false_zeros(values: pd.Series, questions: Questions) -> pd.Series:
    """Doubt zeros that lie far from every other value, as a skipped potential does."""
    sizes = values[values != 0].dropna().abs()
    is_far = sizes.nunique() > 1 and sizes.min() > sizes.median() / 2
    are_codes = values.between(0, _LARGEST_CODE)[values.notna()].all()
    if not (is_far and (values == 0).any()) or are_codes:
        return values
    questions.doubt(
        "zeros",
        f"Is 0 a true value, in {count((values == 0).sum(), 'place')}? No other is nearer to it "
        f"than {sizes.min():g}.",
        "It is taken to mean no reading, unless you confirm it.",
    )
    return values if questions.is_confirmed("zeros") else values.mask(values == 0)


def _doubt_two_scales(values: Floats, questions: Questions) -> None:
    """Doubt values in two groups, a thousand times apart or each other's mirror image."""
    sizes = np.unique(np.abs(values[values != 0]))
    if len(sizes) < 10:
        return
    jumps = sizes[1:] / sizes[:-1]
    widest = int(jumps.argmax())
    low, high = sizes[: widest + 1], sizes[widest + 1 :]
    if jumps[widest] > _THOUSANDFOLD and 300 < np.median(high) / np.median(low) < 3000:
        finding = f"Some are about {np.median(low):g} in size, and some about {np.median(high):g}."
    elif values.min() < 0 < values.max() and sizes[0] > np.median(sizes) / 3:
        finding = f"Some are positive and some negative, but none is nearer to 0 than {sizes[0]:g}."
    else:
        return
    questions.doubt(
        "two_scales",
        f"Are all its values in one unit, and with one sign? {finding} If not, convert them.",
        "They are read as they stand.",
    )
