"""Bytes to text."""

import codecs
import re

from data.tables.problems import refusal

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
STRAY_BYTE = re.compile("[\udc80-\udcff]")
VALID_NON_ASCII = re.compile("[^\x00-\x7f\udc80-\udcff]")
# What another code page looks like when read as Western: a string of accents, or a symbol inside a word.
NOT_WESTERN = re.compile("[À-ÿ]{4}|[^\x00-\x7f\xa0]{5}|[£¥³¹¼½¾¯ƒ‚][a-zà-ÿ]{2}|[a-zà-ÿ][£¥³¹¿¯][a-zà-ÿ]|ƒ.ƒ|\ufffd")
SAVE_AS_UTF8 = 'Save it as "CSV UTF-8" or as an .xlsx workbook.'


def decode(content: bytes, name: str) -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be assumed."""
    wide = _wide_encoding(content)
    if wide:
        try:
            return content.decode(wide), []
        except UnicodeDecodeError:
            raise refusal(name, f"this is not a table, or its text is cut short. {SAVE_AS_UTF8}") from None
    try:
        return content.decode("utf-8-sig"), []
    except UnicodeDecodeError:
        return _decode_western(content, name), ["The file is not UTF-8; its accents were read as Windows-1252."]


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    if start[1::2].count(0) > len(start) / 4:
        return "utf-16-le"
    return "utf-16-be" if start[::2].count(0) > len(start) / 4 else None


def _decode_western(content: bytes, name: str) -> str:
    text = content.decode("utf-8-sig", "surrogateescape")
    if len(VALID_NON_ASCII.findall(text)) >= len(STRAY_BYTE.findall(text)):
        # UTF-8 with a few letters added in an older editor.
        return STRAY_BYTE.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), text)
    text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
    garbled = NOT_WESTERN.search(text)
    if garbled and "\0" not in text:
        cause = f"the text is in a code page that the file does not name, so its letters can't be read. {SAVE_AS_UTF8}"
        raise refusal(name, cause, text.count("\n", 0, garbled.start()) + 1)
    return text
