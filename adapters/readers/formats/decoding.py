"""From bytes to text."""

import codecs
import re

from indexledger.adapters.readers.options import Upload
from indexledger.domain.errors import InvalidInputError

ASSUMED = "cp1252 (assumed)"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"""(?:encoding|charset)\s*=\s*["']?([A-Za-z][\w-]{2,30})""")
# Punctuation inside a word, a long run of accents, or UTF-8 among other bytes: not Western European Windows text.
_ANOTHER_CODE_PAGE = re.compile(
    rb"[A-Za-z][\x80-\x91\x93-\x95\x98-\x9f\xa1-\xac\xaf-\xb3\xb8-\xbf][a-z]|[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]"
)


def decoded(file: Upload, stated: str | None) -> tuple[str, str]:
    """The text, and the encoding that gave it. A byte-order mark outranks `stated`."""
    content = file.content
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), stated or _unmarked(content))
    try:
        text, encoding = (content.decode(encoding), encoding) if encoding else _utf8_or_windows(file)
    except LookupError:
        raise InvalidInputError(
            f"{encoding} is not a text encoding. Try --encoding utf-8 or --encoding cp1252."
        ) from None
    except UnicodeError as error:
        raise _unreadable(file, encoding or "UTF-8 or cp1252", getattr(error, "start", 0)) from None
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise InvalidInputError(f"{file.name} is not text, a workbook, Parquet, gzip or zip. Save it as CSV or xlsx.")
    return text, encoding


def _unmarked(content: bytes) -> str | None:
    for encoding, high_bytes in (("utf-16-le", content[1:400:2]), ("utf-16-be", content[:400:2])):
        if high_bytes.count(0) > len(high_bytes) * 0.7:
            return encoding
    declared = _DECLARED.search(content[:2000]) if content[:100].lstrip().startswith(b"<") else None
    name = declared[1].decode().lower() if declared else ""
    # Files are often saved again as UTF-8 with their declaration left as it was.
    return name if name and not name.startswith("utf") and not _is_utf8(content) else None


def _is_utf8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeDecodeError:
        return False
    return True


def _utf8_or_windows(file: Upload) -> tuple[str, str]:
    try:
        return file.content.decode(), "utf-8"
    except UnicodeDecodeError:
        if b"\0" in file.content.rstrip(b"\0"):
            return file.content.decode("latin-1"), "binary"
        if odd := _ANOTHER_CODE_PAGE.search(file.content):
            raise _unreadable(file, "UTF-8 or cp1252", odd.start()) from None
        return file.content.decode("cp1252"), ASSUMED


def _unreadable(file: Upload, encoding: str, offset: int) -> InvalidInputError:
    line = file.content.count(b"\n", 0, offset) + 1
    return InvalidInputError(
        f"{file.name}, line {line} is not {encoding} text. Save it as UTF-8, or for a table give its "
        "--encoding, such as cp1250 or cp850."
    )
