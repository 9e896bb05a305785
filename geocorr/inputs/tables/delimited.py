"""Text tables: CSV, TSV and their kin, in any encoding."""

import csv
import io
import re
from itertools import islice

import pandas as pd
import pyarrow as pa
from pyarrow import csv as arrow_csv

from geocorr._core.decoding import likely_encodings, marked_encoding
from geocorr.errors import InputError
from geocorr.inputs.answers import advice
from geocorr.inputs.files import check_size
from geocorr.inputs.questions import Questions
from geocorr.inputs.tables.cells import TEXT
from geocorr.inputs.tables.grid import HEAD_ROWS, Grid, HeaderRow, RequiredColumns, find_header

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_HEAD_BYTES = 500_000
_UNCLOSED = "has a quote that is never closed, which would swallow the rows after it. Remove it."


def read_delimited(data: bytes, wanted: RequiredColumns, questions: Questions) -> tuple[Grid, str]:
    """Return every record as text, and the separator."""
    label = questions.label
    data, encoding = _as_utf8(data, questions)
    declared = re.match(rb'"?sep=(.)"?[^\r\n]*(\r\n|\r|\n)', data, re.IGNORECASE)
    if declared:  # a spreadsheet hides this line, and does not number it
        data = data[declared.end() :]
    head = data[:_HEAD_BYTES].decode(errors="ignore")
    if re.match(r"\s*<(?:\?xml|!doctype|html|table)", head, re.IGNORECASE):
        raise InputError(
            f"{label} is a web page or XML, not a table. Open it in a spreadsheet, and save it "
            "as xlsx or CSV."
        )
    separators = [declared[1].decode(errors="replace")] if declared else _SEPARATORS
    try:
        headers = {s: find_header(_head_rows(head, s), wanted) for s in separators}
    except csv.Error as error:
        raise InputError(f"{label} is not a text table ({error}). Save it as CSV.") from None
    separator = max(headers, key=lambda s: (len(headers[s].found), len(headers[s].names)))
    header = headers[separator]
    check_size(label, 0, len(header.names))
    questions.notes.read(label, "format", f"{encoding}, {_SEPARATORS.get(separator, separator)}")

    stream = io.StringIO(head, newline="")
    above = list(islice(csv.reader(iter(stream.readline, ""), delimiter=separator), header.skip))
    body = data[len(head[: stream.tell()].encode()) :]
    frame = _regular(body, separator, len(header.names))
    if frame is None:
        frame = _ragged(body, separator, header, questions)
    return Grid.of(header, above, frame), separator


def _as_utf8(data: bytes, questions: Questions) -> tuple[bytes, str]:
    label = questions.label
    check_size(label, max(data.count(b"\n"), data.count(b"\r")))
    encoding = questions.source.encoding or marked_encoding(data) or _guessed(data, questions)
    if encoding != "utf-8":
        try:
            data = data.decode(encoding).encode()
        except (UnicodeError, LookupError) as error:
            raise InputError(
                f"{label} cannot be read as {encoding} ({error}). "
                f"Save it as UTF-8, or add the right one:{advice(questions.source, encoding='...')}"
            ) from None
    data = data.removeprefix("\ufeff".encode()).rstrip(b"\x1a\x00")
    if b"\x00" in data:
        raise InputError(f"{label} is not a text table, or is damaged. Save it again as CSV.")
    return data.replace(b"\r\r\n", b"\r\n"), encoding


def _guessed(data: bytes, questions: Questions) -> str:
    best, *rivals = likely_encodings(data)
    text = f"{questions.label} does not state its encoding, and is read as {best}."
    if rivals:
        fix = advice(questions.source, encoding=rivals[0])
        questions.notes.warn(f"{text} If its text looks wrong, try:{fix}")
    else:
        questions.notes.assume(text)
    return best


def _head_rows(head: str, separator: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(head, newline=""), delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        rows.extend(islice(reader, HEAD_ROWS))
    except csv.Error:
        if not rows:
            raise
    return rows


def _regular(body: bytes, separator: str, width: int) -> pd.DataFrame | None:
    """Read at Arrow's speed, if every record is one line with as many cells as the header."""
    names = [str(column) for column in range(width)]
    if b' "' in body:
        return None
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(body),
            arrow_csv.ReadOptions(column_names=names),
            arrow_csv.ParseOptions(
                delimiter=separator, newlines_in_values=True, ignore_empty_lines=False
            ),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) != body.count(b"\n") + (not body.endswith(b"\n")):
        return None
    return table.to_pandas(types_mapper={pa.string(): TEXT}.get)


def _ragged(body: bytes, separator: str, header: HeaderRow, questions: Questions) -> pd.DataFrame:
    width = len(header.names)
    rows: list[list[str]] = []
    stream = io.StringIO(body.decode(errors="replace"), newline="")

    def error(problem: str) -> InputError:
        return InputError(f"{questions.label}, row {header.skip + len(rows) + 1}, {problem}")

    try:
        for row in csv.reader(stream, delimiter=separator, skipinitialspace=True):
            if any(cell.strip() for cell in row[width:]):
                raise error(
                    f"has {len(row)} cells under {width} headers, so its values may be in the "
                    f'wrong columns. Put quotes round any cell that holds "{separator}".'
                )
            if any("\n" in cell and _holds_records(cell, separator, width) for cell in row):
                raise error(_UNCLOSED)
            rows.append(row[:width])
    except csv.Error:
        raise error(_UNCLOSED) from None
    if not body.endswith((b"\n", b"\r")) and _last_is_cut(rows, width):
        questions.doubt(
            "cut_short",
            f"Is the file cut short? Its last row, {header.skip + len(rows)}, has "
            f"{len(rows[-1])} cells of {width} and no line end.",
            "That row is read as it stands, and any rows after it are missing.",
        )
    padded = [row + [""] * (width - len(row)) for row in rows]
    return pd.DataFrame(padded, columns=range(width), dtype=TEXT)


def _last_is_cut(rows: list[list[str]], width: int) -> bool:
    """Tell whether the last row stops early, where the others do not and it is no footnote."""
    if not rows or not any(re.match(r"[-+]?\d", cell) for cell in rows[-1]):
        return False
    shortest = min((len(row) for row in rows[:-1] if len(row) > 1), default=width)
    return len(rows[-1]) < shortest


def _holds_records(cell: str, separator: str, width: int) -> bool:
    """Tell a cell that has swallowed rows from a comment of several lines."""
    lines = [line for line in cell.splitlines()[1:] if re.search(r"\d", line)]
    return any(line.count(separator) >= max(width - 1, 2) for line in lines)
