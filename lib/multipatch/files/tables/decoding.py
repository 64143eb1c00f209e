"""Which encoding a text file is in."""

import codecs
import io
import re

from .messages import TableError, option

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)
}
# What other code pages look like when read as Windows-1252: symbols where letters belong,
# a run of accents, or an accented capital inside a word.
_GARBLED = re.compile(
    r"[^\x00-\x7fÀ-ÖØ-öø-ÿŠšŽžŒœ’‘“”–—°ºª·´]|[^\x00-\x7f]{4}|[a-z][À-ÞŠŽŒ]|[a-z][–—‘“”][a-z]"
    r"|\b[^\x00-\x7f]{3}\b"
)
ENCODING_FIX = (
    f"Save the file as UTF-8, or give its code page, as in {option('encoding', 'cp1251')}."
)


def as_utf8(data: bytes, name: str, encoding: str | None) -> tuple[bytes, bool]:
    """The file in UTF-8, and whether its encoding had to be guessed.

    ``encoding`` serves both tables, so it yields to a file that shows itself to be Unicode.
    """
    declared = _declared(data)
    if declared is None:
        data = data.removeprefix(codecs.BOM_UTF8)
        if data.isascii() or _is_utf8(data):
            return data, False
    chosen = declared or encoding
    if chosen is None:
        # Byte by byte, since an edit can leave one Windows letter in a UTF-8 file.
        text = data.decode("utf-8", errors="surrogateescape")
        return _STRAY_BYTE.sub(lambda byte: _WINDOWS_1252[ord(byte[0])], text).encode(), True
    try:
        return data.decode(chosen).encode(), False
    except UnicodeDecodeError as error:
        row = data[: error.start].decode(chosen, errors="ignore").count("\n") + 1
        raise TableError(
            f"{name}, row {row}: the text is not {chosen}. {ENCODING_FIX}"
        ) from None


def require_known_encoding(encoding: str) -> None:
    """Refuse a name that is no text encoding."""
    try:
        io.TextIOWrapper(io.BytesIO(), encoding=encoding)
    except LookupError:
        raise TableError(
            f"{option('encoding', encoding)} is no encoding. Usual ones are utf-8, cp1252, "
            "cp1250, cp1251, mac-roman, gbk, cp932 and cp949."
        ) from None


def looks_garbled(text: str) -> bool:
    """Whether text that was read as Windows-1252 is unlike any Western European name."""
    return not text.isascii() and _GARBLED.search(text) is not None


def _declared(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero beside every digit and separator.
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True
