"""Turning the bytes of a user's file into text."""

import codecs

from charset_normalizer import from_bytes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1251", "cp1253", "cp1256", "cp866", "koi8_r", "gb18030", "big5", "cp932", "cp949"]


def marked_encoding(data: bytes) -> str | None:
    """Name the encoding where the bytes leave no doubt: a byte-order mark, UTF-16 or UTF-8."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 > min(even, odd) * 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def guessed_encoding(data: bytes) -> str:
    """Guess a legacy code page.

    Western text has its few accents scattered among ASCII letters, which gives a statistical
    detector too little to go on. Other scripts come in runs, and are left to the detector.
    """
    lines = [line for line in data[:2_000_000].splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:2000])
    high = [byte > 127 for byte in sample]
    in_runs = sum(map(all, zip(high, high[1:], high[2:], strict=False)))
    if in_runs > sum(high) / 5 and (best := from_bytes(sample, cp_isolation=_CODE_PAGES).best()):
        return best.encoding
    undefined = any(byte in data for byte in b"\x81\x8d\x8f\x90\x9d")
    return "latin-1" if undefined else "cp1252"
