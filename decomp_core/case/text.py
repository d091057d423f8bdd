"""The one reader of text files: size limit, encoding, line ends and accents."""

from __future__ import annotations

import codecs
import re
import stat
import unicodedata
from pathlib import Path

from .problems import InputError

MAX_FILE_BYTES = 64 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: str | Path, comment: str = "") -> str:
    """A file's text, with `\\n` line ends and composed accents. Reads UTF-8, UTF-16 and Windows-1252.

    Lines that start with `comment` may lose their text, so that pasted remarks have no say in the encoding.
    """
    raw = _read_bytes(Path(path))
    if comment and b"\0" not in raw:
        raw = re.sub(rb"(?m)^(%s)[^\r\n]*" % re.escape(comment.encode()), rb"\1", raw)
    text = _decode(raw, path)
    text = re.sub(r"\r+\n|\r", "\n", text).rstrip("\x1a\0")  # DOS editors end a file with Ctrl-Z
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError.at(path, line, "", "this is not a text file; save it as plain text or CSV")
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", text).replace("\xa0", " ").replace("\ufeff", "").replace("\u200b", "")


def _read_bytes(path: Path) -> bytes:
    try:
        if stat.S_ISDIR(path.stat().st_mode):
            raise InputError.at(path, None, "", "this is a folder, not a file")
        with path.open("rb") as file:
            raw = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError.at(path, None, "", "no such file") from None
    except (OSError, ValueError) as error:
        raise InputError.at(path, None, "", f"cannot be read: {getattr(error, 'strerror', error)}") from None
    if len(raw) > MAX_FILE_BYTES:
        cause = f"larger than the limit of {MAX_FILE_BYTES // 2**20} MB; use fewer scenarios, cuts or digits"
        raise InputError.at(path, None, "", cause)
    return raw


def _decode(raw: bytes, path: str | Path) -> str:
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None) or _unmarked_utf16(raw[:400])
    try:
        return raw.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        if encoding:
            raise InputError.at(path, line, "", f"damaged {encoding} text; save the file again as UTF-8") from None
    if re.search(rb"[A-Za-z]\xc3[\xa0-\xbc][a-z]", raw):
        raise InputError.at(path, line, "", "the file mixes UTF-8 with another encoding; save it again as UTF-8")
    try:
        return raw.decode("cp1252")
    except UnicodeDecodeError:
        return raw.decode("latin-1")


def _unmarked_utf16(head: bytes) -> str | None:
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4 and min(even, odd) <= len(head) // 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
