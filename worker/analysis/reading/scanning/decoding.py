"""From a file's bytes to plain text."""

import codecs
import re

from worker.analysis.basics.limits import MAX_FILE_BYTES
from worker.analysis.reading.term import refusal

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTAINERS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"%PDF")
_CODE_FENCE = re.compile(r"^```\w*$", re.MULTILINE)
_THIN_SPACE_IN_NUMBER = re.compile("(?<=[0-9])[\u2009\u202f](?=[0-9]{3}(?![0-9]))")
_TYPOGRAPHY = str.maketrans(
    {"−": "-", "“": '"', "”": '"', "‘": "'", "’": "'", "…": "...", "\r": "\n"}
    | {chr(ord(plain) + 0xFEE0): plain for plain in "0123456789,;-"}  # full width
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000\f\v", " ")
    | dict.fromkeys("\ufeff\u200b\x1a", "")
)


def decode(data: bytes | str) -> str:
    """Text with plain newlines, spaces, quotes and minus signs."""
    if len(data) > MAX_FILE_BYTES:
        limit = f"{MAX_FILE_BYTES // 2**20} MiB"
        raise refusal(f"the file is too large: the limit is {limit}; keep only its first terms")
    text = data if isinstance(data, str) else _decode_bytes(data)
    if "\0" in text:
        raise refusal("this is not a text file; save the series as text or CSV")
    text = _THIN_SPACE_IN_NUMBER.sub("", text.replace("\r\n", "\n"))
    return _CODE_FENCE.sub("", text.translate(_TYPOGRAPHY))


def _decode_bytes(data: bytes) -> str:
    if data.startswith(_CONTAINERS):
        raise refusal("this is a spreadsheet, archive or PDF; save the series as text or CSV")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data.count(0) > len(data) // 3:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise refusal(f"the file looks like {encoding.upper()} but is damaged") from None
        # Digits are the same in every code page, so a wrong guess spoils only a title.
        return data.decode("cp1252", errors="replace")
