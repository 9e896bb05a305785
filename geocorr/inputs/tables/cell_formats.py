"""What an xlsx file shows in a cell besides its value: a percentage, or an error.

calamine gives neither, and openpyxl takes twenty times as long to load a large sheet. So the
few cells that matter are picked out of the sheet's XML.
"""

import io
import re
import zipfile
from dataclasses import dataclass, field
from functools import cache
from xml.etree import ElementTree

_BUILT_IN_PERCENTAGES = ("9", "10")  # ECMA-376 part 1, 18.8.30
_LITERAL = re.compile(r'"[^"]*"|\\.')  # a quoted or escaped % is only a sign, and scales nothing
_CELL = rb'<(?:\w+:)?c (?=[^>]*\br="([A-Z]+)(\d+)")'
_ERROR = re.compile(_CELL + rb'[^>]*\bt="e"[^>]*(?<!/)>.*?v>(#[^<]*)<', re.DOTALL)
# A program that writes a formula and does not work it out leaves the value empty.
_NOT_COMPUTED = re.compile(
    _CELL + rb'(?![^>]*\bt="str")[^>]*><f[^>]*>[^<]*</f>(?:<v\s*/>|<v></v>)?</c>'
)
_NO_VALUE = "#formula with no value"


@dataclass(frozen=True)
class SpecialCells:
    """Cells by row and column, counted from 0. An error also has its text."""

    percentages: list[tuple[int, int]] = field(default_factory=list)
    errors: list[tuple[int, int, str]] = field(default_factory=list)


def special_cells(data: bytes, sheet: str) -> SpecialCells:
    """Find a sheet's percentages and errors. A workbook of another format shows none."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            xml = archive.read(sheet_paths(archive)[sheet])
            styles = _percent_styles(archive)
    except (zipfile.BadZipFile, KeyError, ElementTree.ParseError):
        return SpecialCells()
    special = SpecialCells()
    if styles:
        pattern = _CELL + rb'[^>]*\bs="(?:' + "|".join(styles).encode() + rb')"'
        special.percentages.extend(_place(*cell) for cell in re.findall(pattern, xml))
    if b't="e"' in xml:
        for letters, number, text in _ERROR.findall(xml):
            special.errors.append((*_place(letters, number), text.decode(errors="replace")))
    if b"</f>" in xml:
        special.errors.extend((*_place(*cell), _NO_VALUE) for cell in _NOT_COMPUTED.findall(xml))
    return special


def sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    """Return where each sheet of an xlsx file lies in it, by the sheet's name."""
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    paths = {}
    for sheet in book.iterfind(".//{*}sheet"):
        ids = {key.rpartition("}")[2]: value for key, value in sheet.items()}
        target = targets.get(ids.get("id"), "")
        paths[ids["name"]] = target.lstrip("/") if target.startswith("/") else f"xl/{target}"
    return paths


def _percent_styles(archive: zipfile.ZipFile) -> list[str]:
    """Return the numbers of the cell styles that show a value times 100."""
    if "xl/styles.xml" not in archive.namelist():
        return []
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = {*_BUILT_IN_PERCENTAGES}
    for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
        if "%" in _LITERAL.sub("", custom.get("formatCode", "")):
            formats.add(custom.get("numFmtId", ""))
    cell_styles = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return [str(number) for number, style in cell_styles if style.get("numFmtId") in formats]


def _place(letters: bytes, number: bytes) -> tuple[int, int]:
    return int(number) - 1, column_number(letters)


@cache
def column_number(letters: bytes) -> int:
    """Return the number of a column, counted from 0."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number - 1
