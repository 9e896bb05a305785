"""Text tables: CSV, TSV and their kin, in any encoding."""

import csv
import io
import re
from itertools import islice
from pathlib import Path

import pandas as pd
import pyarrow as pa
from pyarrow import csv as arrow_csv

from geocorr._core.decoding import guessed_encoding, marked_encoding
from geocorr._core.notes import Notes
from geocorr.errors import InputError
from geocorr.inputs.files import MAX_TEXT_BYTES, check_size
from geocorr.inputs.tables.grid import HEAD_ROWS, HeaderRow, RequiredColumns, find_header

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_HEAD_BYTES = 500_000


def read_delimited(
    path: Path, encoding: str | None, wanted: RequiredColumns, notes: Notes
) -> tuple[HeaderRow, pd.DataFrame, str]:
    """Return the header, every record under it as text, and the separator."""
    data, encoding = _as_utf8(path, encoding, notes)
    declared = re.match(rb'"?sep=(.)"?[^\r\n]*(\r\n|\r|\n)', data, re.IGNORECASE)
    if declared:  # a spreadsheet hides this line, and does not number it
        data = data[declared.end() :]
    head = data[:_HEAD_BYTES].decode(errors="ignore")
    if re.match(r"\s*<(?:\?xml|!doctype|html|table)", head, re.IGNORECASE):
        raise InputError(
            f"{path.name} is a web page or XML, not a table. Open it in a spreadsheet, and save it "
            "as xlsx or CSV."
        )
    separators = [declared[1].decode(errors="replace")] if declared else _SEPARATORS
    try:
        headers = {s: find_header(_head_rows(head, s), wanted) for s in separators}
    except csv.Error as error:
        raise InputError(f"{path.name} is not a text table ({error}). Save it as CSV.") from None
    separator = max(headers, key=lambda s: (len(headers[s].found), len(headers[s].names)))
    header = headers[separator]
    check_size(path.name, 0, len(header.names))
    notes.read(path.name, "format", f"{encoding}, {_SEPARATORS.get(separator, separator)}")

    stream = io.StringIO(head, newline="")
    for _ in islice(csv.reader(iter(stream.readline, ""), delimiter=separator), header.skip):
        pass
    body = data[len(head[: stream.tell()].encode()) :]
    frame = _regular(body, separator, len(header.names))
    if frame is None:
        frame = _ragged(body, separator, header, path.name)
    return header, frame, separator


def _as_utf8(path: Path, encoding: str | None, notes: Notes) -> tuple[bytes, str]:
    if path.stat().st_size > MAX_TEXT_BYTES:
        raise InputError(f"{path.name} is over the limit of {MAX_TEXT_BYTES / 1e9:g} GB. Split it.")
    data = path.read_bytes()
    check_size(path.name, max(data.count(b"\n"), data.count(b"\r")))
    encoding = encoding or marked_encoding(data)
    if encoding is None:
        encoding = guessed_encoding(data)
        notes.assume(
            f"{path.name} does not state its encoding, and is read as {encoding}. "
            'If its text looks wrong, add encoding = "cp1250" or the like.'
        )
    if encoding != "utf-8":
        try:
            data = data.decode(encoding).encode()
        except (UnicodeError, LookupError) as error:
            raise InputError(
                f"{path.name} cannot be read as {encoding} ({error}). "
                'Save it as UTF-8, or add the right encoding = "...".'
            ) from None
    data = data.removeprefix("\ufeff".encode()).rstrip(b"\x1a\x00")
    if b"\x00" in data:
        raise InputError(f"{path.name} is not a text table, or is damaged. Save it again as CSV.")
    return data.replace(b"\r\r\n", b"\r\n"), encoding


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
    return table.to_pandas(types_mapper={pa.string(): pd.StringDtype("pyarrow")}.get)


def _ragged(body: bytes, separator: str, header: HeaderRow, label: str) -> pd.DataFrame:
    width = len(header.names)
    rows: list[list[str]] = []
    stream = io.StringIO(body.decode(errors="replace"), newline="")
    unclosed = "has a quote that is never closed, which would swallow the rows after it. Remove it."
    try:
        for row in csv.reader(stream, delimiter=separator, skipinitialspace=True):
            place = f"{label}, row {header.skip + len(rows) + 1},"
            if any(cell.strip() for cell in row[width:]):
                raise InputError(
                    f"{place} has {len(row)} cells under {width} headers, so its values may be in "
                    f'the wrong columns. Put quotes round any cell that holds "{separator}".'
                )
            for cell in row:
                if "\n" in cell and _holds_records(cell, separator, width):
                    raise InputError(f"{place} {unclosed}")
            rows.append(row[:width] + [""] * (width - len(row)))
    except csv.Error:
        raise InputError(f"{label}, row {header.skip + len(rows) + 1}, {unclosed}") from None
    return pd.DataFrame(rows, columns=range(width), dtype=pd.StringDtype("pyarrow"))


def _holds_records(cell: str, separator: str, width: int) -> bool:
    """Tell a cell that has swallowed rows from a comment of several lines."""
    lines = [line for line in cell.splitlines()[1:] if re.search(r"\d", line)]
    return any(line.count(separator) >= max(width - 1, 2) for line in lines)
