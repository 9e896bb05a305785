"""The block at the foot of every sheet, which says what it is and what it rests on."""

from collections.abc import Mapping

from geocorr._version import __version__
from geocorr.export.sheets.line_data import LineData
from geocorr.export.sheets.page import SOFT, Box, Document
from geocorr.report.palette import INK
from geocorr.schema.record import name_of

HEIGHT = 22.0
_TITLE_WIDTH = 135.0
_KEY_SIZE = 6.5


def draw_title_block(
    page: Document, line: LineData, box: Box, title: str, note: str, key: Mapping[str, str]
) -> None:
    """Draw a key of colours and a note on the left, and the sheet's title on the right."""
    notes, names = box.cut_left(box.width - _TITLE_WIDTH)
    page.box(notes, outline=INK)
    page.box(names, outline=INK, width=0.4)
    names = names.inset(2.5)
    page.text(names.left, names.top + 2.5, name_of(line.layers), 13, is_bold=True, room=names.width)
    page.text(names.left, names.top + 9, title, 9.5, room=names.width)
    made_by = f"{line.record} Made by geocorr {__version__}."
    page.text(names.left, names.bottom - 1.5, made_by, 7, colour=SOFT, room=names.width)

    swatches, text = notes.inset(2.5).cut_top(9)
    x, y = swatches.left, swatches.top + 1.5
    for label, colour in key.items():
        width = page.width_of(label, _KEY_SIZE) + 8
        if x + width > swatches.right:
            x, y = swatches.left, y + 4.2
        page.box(Box(x, y - 1.3, x + 3.6, y + 1.3), colour, SOFT, 0.1)
        page.text(x + 4.6, y, label, _KEY_SIZE)
        x += width
    page.paragraph(text, note, 7, colour=SOFT)
