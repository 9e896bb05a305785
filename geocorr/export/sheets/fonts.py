"""A font for every letter of a user's text, from those that this computer has."""

import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import groupby
from pathlib import Path

import reportlab
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFont

from geocorr._core.notes import log
from geocorr.errors import listed

_FOLDERS = (
    "/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts", "~/.fonts",
    "/System/Library/Fonts", "/Library/Fonts", "~/Library/Fonts", "$WINDIR/Fonts",
    "$LOCALAPPDATA/Microsoft/Windows/Fonts",
)  # fmt: skip
# By the names of their files. Vera comes with ReportLab, and has only Latin letters.
_REGULAR = ("dejavusans", "arial", "liberationsans-regular", "notosans-regular", "vera")
_BOLD = (
    "dejavusans-bold",
    "arialbd",
    "arial bold",
    "liberationsans-bold",
    "notosans-bold",
    "verabd",
)
_WIDE = ("wqy-microhei", "wqy-zenhei", "droidsansfallbackfull", "msyh", "simsun", "arial unicode")
_READERS_CHINESE = "STSong-Light"  # not embedded: the PDF reader supplies it


@cache
def _files() -> dict[str, Path]:
    folders = [Path(os.path.expandvars(folder)).expanduser() for folder in _FOLDERS]
    folders.append(Path(reportlab.__file__).with_name("fonts"))
    paths = (
        path for folder in folders if folder.is_absolute() for path in sorted(folder.rglob("*"))
    )
    return {path.stem.lower(): path for path in paths if path.suffix.lower() in (".ttf", ".ttc")}


@cache
def _font(stem: str) -> TTFont | None:
    """Load a font, unless it is absent, damaged or of a kind that cannot be embedded."""
    with suppress(Exception):  # a damaged file fails in many ways
        font = TTFont(f"geocorr-{stem}", str(_files()[stem]))
        pdfmetrics.registerFont(font)
        return font
    return None


@cache
def _font_with(letter: str, is_bold: bool) -> str | None:
    for stem in dict.fromkeys([*(_BOLD if is_bold else ()), *_REGULAR, *_WIDE, *_files()]):
        font = _font(stem)
        if font and font.face.charToGlyph.get(ord(letter)):
            return str(font.fontName)
    return None


class Fonts:
    """Picks fonts for one document, and remembers the letters that none has."""

    def __init__(self) -> None:
        self._missing: dict[str, None] = {}

    def runs(self, text: str, is_bold: bool) -> Iterator[tuple[str, str]]:
        """Cut a text into pieces, each with the name of a font for it."""
        if text.isascii() and text.isprintable():
            yield self._font_for("a", is_bold), text
            return
        letters = (" " if letter.isspace() or letter < " " else letter for letter in text)
        for font, piece in groupby(letters, lambda letter: self._font_for(letter, is_bold)):
            yield font, "".join(piece)

    def _font_for(self, letter: str, is_bold: bool) -> str:
        if font := _font_with(letter, is_bold):
            return font
        self._missing[letter] = None
        if "\u3000" <= letter <= "\u9fff":
            pdfmetrics.registerFont(UnicodeCIDFont(_READERS_CHINESE))
            return _READERS_CHINESE
        return self._font_for("a", is_bold)

    def warn_of_missing(self, file: str) -> None:
        """Say which letters may not print."""
        if self._missing:
            letters = listed(f"{letter} (U+{ord(letter):04X})" for letter in self._missing)
            log.warning(
                "%s: no font on this computer has a glyph for %s, so that may show as a box or a "
                "gap. Install a TrueType font that has it, and write the sheets again.",
                file,
                letters,
            )
