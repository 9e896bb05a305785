"""Closing the gap between an xlsx sheet's table and a stray cell far from it.

calamine holds every cell up to the last one, so a space typed in the last row would take gigabytes.
"""

import io
import re
import zipfile
from xml.etree import ElementTree

import numpy as np

from geocorr._core.arrays import Ints
from geocorr.inputs.tables.cell_formats import column_number, sheet_paths

_FEW_CELLS = 1_000_000
_WIDEST_GAP_ROWS = 200  # more than are searched for a header
_WIDEST_GAP_COLUMNS = 60
_EXTENT = re.compile(rb'<(?:\w+:)?dimension ref="(?:\w+:)?([A-Z]+)(\d+)"')
_ADDRESS = re.compile(rb'(?:(?<= r=")|(?<= ref=")|(?<=\d:))([A-Z]{0,3})(\d+)(?=[":])')
_TAG = re.compile(rb"<(?:\w+:)?(?:c|row|mergeCell|dimension) [^>]*>")


def without_gaps(data: bytes) -> tuple[bytes, dict[str, Ints]]:
    """Return a workbook with its wide gaps narrowed, and the user's number for each of its rows.

    Only the sheets that have changed get numbers. Other formats come back as they are.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            paths = sheet_paths(archive)
            sparse = {path: name for name, path in paths.items() if _is_sparse(archive, path)}
            if not sparse:
                return data, {}
            members = {name: archive.read(name) for name in archive.namelist()}
    except (zipfile.BadZipFile, KeyError, ElementTree.ParseError):
        return data, {}

    numbers = {}
    for path, name in sparse.items():
        members[path], numbers[name] = _narrowed(members[path])
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue(), numbers


def _is_sparse(archive: zipfile.ZipFile, path: str) -> bool:
    """Tell whether a sheet spans more cells than it has bytes."""
    with archive.open(path) as stream:
        extent = _EXTENT.search(stream.read(4096))
    n_cells = (column_number(extent[1]) + 1) * int(extent[2]) if extent else 0
    return n_cells > max(_FEW_CELLS, archive.getinfo(path).file_size)


def _narrowed(xml: bytes) -> tuple[bytes, Ints]:
    tags = _TAG.findall(xml)
    addresses = [address for tag in tags for address in _ADDRESS.findall(tag)]
    rows = _moved_up({int(number) for _, number in addresses}, _WIDEST_GAP_ROWS)
    used = {column_number(letters) + 1 for letters, _ in addresses if letters}
    columns = _moved_up(used, _WIDEST_GAP_COLUMNS)

    def moved(address: re.Match[bytes]) -> bytes:
        letters = _letters(columns[column_number(address[1]) + 1]) if address[1] else ""
        return f"{letters}{rows[int(address[2])]}".encode()

    shift = np.zeros(max(rows.values()), int)
    shift[[new - 1 for new in rows.values()]] = [old - new for old, new in rows.items()]
    numbers = np.arange(1, len(shift) + 1) + np.maximum.accumulate(shift)
    return _TAG.sub(lambda tag: _ADDRESS.sub(moved, tag[0]), xml), numbers


def _moved_up(numbers: set[int], widest_gap: int) -> dict[int, int]:
    old = sorted(numbers)
    new = np.minimum(np.diff(old, prepend=0), widest_gap).cumsum()
    return dict(zip(old, new.tolist(), strict=True))


def _letters(number: int) -> str:
    """Name a column by its number.

    >>> _letters(1), _letters(52)
    ('A', 'AZ')
    """
    rest, last = divmod(number - 1, 26)
    return (_letters(rest) if rest else "") + chr(ord("A") + last)
