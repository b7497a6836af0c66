"""The one place where users' files are read and decoded."""

import codecs
import re
from pathlib import Path

from delamx.errors import StudyError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel or Word file",
    b"\x1f\x8b": "a compressed file",
    b"{\\rtf": "rich text",
    b"SQLite format": "a database",
}


def read_text(path: Path, max_bytes: int) -> str:
    """The file's text in whichever common encoding it has, with plain line ends."""
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except (OSError, ValueError) as error:
        cause = "it is a folder" if isinstance(error, IsADirectoryError) else None
        cause = cause or getattr(error, "strerror", None) or str(error)
        raise StudyError(f"{path}: cannot be read: {cause}.") from None
    refuse_oversize(str(path), len(data), max_bytes)
    for start, kind in _NOT_TEXT.items():
        if data.startswith(start):
            raise StudyError(f"{path}: this is {kind}. Save it as plain text in UTF-8.")
    text = _decode(data)
    if text is None or "\0" in text:
        raise StudyError(f"{path}: this is not text in a known encoding. Save it as UTF-8.")
    return plain_lines(text)


def refuse_oversize(source: str, size: int, max_bytes: int) -> None:
    if size > max_bytes:
        raise StudyError(f"{source}: larger than the limit of {max_bytes // 2**20} MiB.")


def plain_lines(text: str) -> str:
    """Drop byte-order marks and the DOS end-of-file mark, and end every line in a line feed."""
    return re.sub(r"\r\r?\n|\r", "\n", text.replace("\ufeff", "").rstrip("\x1a"))


def _decode(data: bytes) -> str | None:
    for encoding in _likely_encodings(data):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    return None


def _likely_encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    # Unmarked UTF-16 shows in the zero half of each ASCII character.
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if 4 * max(even, odd) > min(len(data), 4096):
        return ("utf-16-be" if even > odd else "utf-16-le",)
    return ("utf-8", "cp1252")
