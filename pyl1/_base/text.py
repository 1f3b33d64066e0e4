"""Users' text: reading it within a limit, decoding it, and showing it safely."""

import codecs
import os
import sys

from .errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 1 << 16


def printable(text: str) -> str:
    """The text with control characters spelt out, so that a terminal cannot obey them."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def read_bytes(path: str | os.PathLike[str], limit_mb: int) -> bytes:
    """The contents of a file, or of standard input for "-"."""
    limit = limit_mb << 20
    try:
        if path == "-":
            data = sys.stdin.buffer.read(limit + 1)
        elif os.path.getsize(path) > limit:
            data = None
        else:
            with open(path, "rb") as file:
                data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if data is None or len(data) > limit:
        raise InputError(f"{path} is past the limit of {limit_mb} MB")
    return data


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    """The text with "\\n" line ends. Digits read the same in every code page; only names depend on the guess."""
    try:
        text = data.decode(encoding or _encoding(data))
    except LookupError:
        raise InputError(f"there is no text encoding {encoding!r}") from None
    except UnicodeError as error:
        raise InputError(f"{name} is not readable text: {error}") from None
    if "\0" in text:
        raise InputError(f"{name} is not a text file")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:_SAMPLE]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeError:
        return _code_page(data)
    return "utf-8"


def _code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    unusual = b"\n".join(line for line in data[: 16 * _SAMPLE].splitlines() if not line.isascii())[:_SAMPLE]
    # Accents amid ASCII letters mean a Western code page, which a detector cannot tell from a few short names.
    letters = sum(byte >= 0x80 or chr(byte).isalpha() for byte in unusual)
    western = sum(byte >= 0x80 for byte in unusual) < letters / 2
    guess = None if western else from_bytes(unusual, cp_isolation=["cp1252", "cp1251", "cp932", "gbk", "cp949"]).best()
    for encoding in (guess.encoding if guess else "cp1252", "cp1252"):
        try:
            data.decode(encoding)
        except UnicodeError:
            continue
        return encoding
    return "latin-1"
