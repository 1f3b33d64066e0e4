"""Users' text: reading it within a limit, decoding it, and showing it safely."""

import codecs
import os
import re
import sys
import unicodedata

from .errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 1 << 16
_WORD = re.compile(rb"[A-Za-z\x80-\xff]*[\x80-\xff][A-Za-z\x80-\xff]*")
# The bytes in which each code page writes its everyday letters. Text in another of them seldom keeps to these.
_EVERYDAY_LETTERS = {
    "cp1251": re.compile(rb"[\xc0-\xdf\xa8]?[\xe0-\xff\xb8]{2,}"),
    "cp949": re.compile(rb"(?:[\xb0-\xc8][\xa1-\xfe])+"),
    "gbk": re.compile(rb"(?:[\xb0-\xd7\xa1\xa3][\xa1-\xfe])+"),
    "cp932": re.compile(rb"(?:[\x81-\x83\x88-\x98][\x40-\x7e\x80-\xfc])+"),
    "cp950": re.compile(rb"(?:[\xa4-\xc6][\x40-\x7e\xa1-\xfe])+"),
}
# Nine Korean syllables in ten have a plain consonant, a common vowel, and at most one of six final consonants.
_USUAL_SYLLABLE = re.compile(
    "[\u1100\u1102\u1103\u1105-\u1107\u1109\u110b\u110c\u110e-\u1112]"
    "[\u1161-\u1163\u1165-\u116a\u116c-\u116f\u1171-\u1175][\u11a8\u11ab\u11af\u11b7\u11b8\u11bc]?"
)


def printable(text: str) -> str:
    """The text with control characters spelt out, so that a terminal cannot obey them."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def for_the_console(text: str) -> str:
    """Printable, and with an escape for each character that standard output's encoding lacks, as cp1252 lacks most."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return printable(text).encode(encoding, "backslashreplace").decode(encoding)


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
        text = data.decode(encoding or detect_encoding(data))
    except LookupError:
        raise InputError(f"there is no text encoding {encoding!r}") from None
    except UnicodeError as error:
        raise InputError(f"{name} is not readable text: {error}") from None
    if "\0" in text:
        raise InputError(f"{name} is not a text file")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def detect_encoding(data: bytes) -> str:
    """The name starts with "utf" unless it is a guess among the legacy code pages."""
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
    """A table has only a few words to go by, too few for the statistical detectors."""
    lines = [line for line in data[: 16 * _SAMPLE].splitlines() if not line.isascii()]
    unusual = b"\n".join(lines)[:_SAMPLE] or data[-_SAMPLE:]
    words = b"".join(_WORD.findall(re.sub(rb"[A-Za-z]{40,}", b"", unusual)))
    high_bytes = sum(byte >= 0x80 for byte in words)
    # Accents stand alone amid ASCII letters. Other scripts have runs of high bytes.
    is_western = 2 * high_bytes <= len(words) and not re.search(rb"[\x80-\xff]{4}", unusual)
    shares = {
        encoding: sum(byte >= 0x80 for byte in b"".join(letters.findall(unusual))) / max(high_bytes, 1)
        for encoding, letters in _EVERYDAY_LETTERS.items()
        if not is_western and _can_decode(data, encoding)
    }
    best = [encoding for encoding, share in shares.items() if share == max(shares.values()) > 0.5]
    if {"cp949", "gbk"} <= set(best):
        return _korean_or_chinese(unusual)
    return next(encoding for encoding in (*best, "cp1252", "latin-1") if _can_decode(data, encoding))


def _korean_or_chinese(text: bytes) -> str:
    """The two write their everyday characters in the same bytes. Chinese read as Korean gives outlandish syllables."""
    syllables = [
        unicodedata.normalize("NFD", letter) for letter in text.decode("cp949", "ignore") if not letter.isascii()
    ]
    usual = sum(bool(_USUAL_SYLLABLE.fullmatch(syllable)) for syllable in syllables)
    return "cp949" if usual >= 0.85 * len(syllables) else "gbk"


def _can_decode(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True
