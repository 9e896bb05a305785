"""Turning the bytes of a user's file into text."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1251", "cp1253", "cp1256", "cp866", "koi8_r", "gb18030", "big5", "cp932", "cp949"]
# The accented letters of each language that a code page serves.
_ALPHABETS = {
    "cp1252": "äöüßé áéíóúñüºª áàâãçéêíóôõúºª àâçèéêëîïôùûœ àèéìòù æøåé åäöé",
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű ăâîşţ čćđšž",
    "cp1254": "çğıİöşüâ",
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž",
}
_SIGNS = "°²µ–—’“”„«»±×\u00a0"
_IN_A_WORD = re.compile(r"(?<=[^\W\d])[^\x00-\x7f]|[^\x00-\x7f](?=[^\W\d])")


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
    """Guess a legacy code page."""
    return likely_encodings(data)[0]


def likely_encodings(data: bytes) -> list[str]:
    """Return the likeliest legacy code page, and after it any that the text fits as well.

    >>> likely_encodings("Ił ciężki;Żwir".encode("cp1250"))
    ['cp1250']
    """
    lines = [line for line in data[:2_000_000].splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:2000])
    high = [byte > 127 for byte in sample]
    in_runs = sum(map(all, zip(high, high[1:], high[2:], strict=False)))
    # Latin text has its accents scattered among ASCII letters. Other scripts come in runs.
    if in_runs > sum(high) / 5:
        if _is_common_chinese(sample):
            return ["gb18030"]
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
        if best is not None:
            return [best.encoding]
    return _latin_encodings(data, sample)


def _is_common_chinese(sample: bytes) -> bool:
    """Tell GBK from Korean, which statistics confuse on a few words.

    The 3,755 common characters start with bytes B0 to D7, and Korean syllables with B0 to C8.
    """
    try:
        text = sample.decode("gbk")
    except UnicodeDecodeError:
        return False
    codes = [character.encode("gbk") for character in text if character >= "\u4e00"]
    common = [code for code in codes if 0xB0 <= code[0] <= 0xD7 and code[-1] >= 0xA1]
    past_korean = [code for code in common if code[0] > 0xC8]
    return len(common) > 0.8 * len(codes) and len(past_korean) > 0.1 * len(common)


def _latin_encodings(data: bytes, sample: bytes) -> list[str]:
    """Choose the code pages under which the accented letters best fit one language."""
    misfits = {}
    for encoding, alphabets in _ALPHABETS.items():
        try:
            data.decode(encoding)
        except UnicodeDecodeError:
            continue
        letters = _IN_A_WORD.findall(sample.decode(encoding))
        misfits[encoding] = min(
            sum(letter not in alphabet + alphabet.upper() + _SIGNS for letter in letters)
            for alphabet in alphabets.split()
        )
    best = [encoding for encoding, n in misfits.items() if n == min(misfits.values())]
    by_text = {sample.decode(encoding): encoding for encoding in reversed(best)}
    return sorted(by_text.values(), key=best.index) or ["latin-1"]
