"""Gives random access to a file's bytes, from disk or standard input, and unpacks gzip, bzip2, xz and zip.

Formats are recognised by their signatures, the fixed bytes at their start.
"""

import bz2
import contextlib
import gzip
import hashlib
import io
import lzma
import os
import stat
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import IO, Any

from ..._base.errors import InputError
from ..._base.text import read_bytes
from .notes import Notes, listed
from .request import LIMIT_MB, Request

# The bytes hashed or unpacked at a time. It affects only time and memory.
_PIECE_BYTES = 1 << 22
# A file that unpacks to more than this is first measured without being kept, so that one past the limit never fills
# the memory. By judgement.
_UNPACKED_AT_ONCE = 1 << 26
_ZIP = b"PK\x03\x04"
_TO_CSV = "save it as CSV or Parquet"
# Formats that pyl1 does not read, each with the advice that its refusal gives.
_FOREIGN_SIGNATURES = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file; save it as xlsx or CSV",
    b"<stata_dta>": f"a Stata file; {_TO_CSV}, with Stata's `export delimited` or pandas.read_stata",
    b"$FL2": f"an SPSS file; {_TO_CSV}",
    b"$FL3": f"an SPSS file; {_TO_CSV}",
    b"\0" * 12 + b"\xc2\xea\x81\x60": f"a SAS file; {_TO_CSV}",
    b"HEADER RECORD*******": f"a SAS transport file; {_TO_CSV}",
    b"X\n\0\0\0": f"an R data file; {_TO_CSV}, with write.csv",
    b"RDX": f"an R data file; {_TO_CSV}, with write.csv",
    b"ARROW1": f"an Arrow (Feather) file; {_TO_CSV}",
    b"\x93NUMPY": f"a NumPy file; {_TO_CSV}, with numpy.savetxt",
    b"\x89HDF": f"an HDF5 file; {_TO_CSV}",
    b"MATLAB 5.0 MAT": f"a MATLAB file; {_TO_CSV}, with writetable",
    b"SQLite format 3": f"an SQLite database; {_TO_CSV}",
    b"%PDF-": "a PDF document; copy the table into a spreadsheet, and save that as CSV",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or pipe `zstd -dc` into FILE -",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it",
}
# Stata's releases 102 to 115 begin with their number, the byte order and the file type 1.
_FOREIGN_SIGNATURES |= {
    bytes([release, order, 1, 0]): _FOREIGN_SIGNATURES[b"<stata_dta>"]
    for release in range(102, 116)
    for order in (1, 2)
}
# Where a tar header has the word "ustar".
_TAR_SIGNATURE = slice(257, 262)


class Content:
    """Bytes that are read a piece at a time, so that a file need not be loaded to be refused."""

    def __init__(self, stream: IO[bytes], name: str = "") -> None:
        self.stream, self.name = stream, name
        self._size = stream.seek(0, os.SEEK_END)

    @classmethod
    def of(cls, data: bytes, name: str = "") -> "Content":
        return cls(io.BytesIO(data), name)

    def __len__(self) -> int:
        return self._size

    def read(self, start: int = 0, stop: int | None = None) -> bytes:
        self.stream.seek(start)
        return self.stream.read(max(min(self._size, self._size if stop is None else stop) - start, 0))

    def rewound(self) -> IO[bytes]:
        self.stream.seek(0)
        return self.stream

    def sha256(self) -> str:
        digest = hashlib.sha256()
        for start in range(0, self._size, _PIECE_BYTES):
            digest.update(self.read(start, start + _PIECE_BYTES))
        return digest.hexdigest()


@contextlib.contextmanager
def open_content(path: str) -> Iterator[Content]:
    """Open a file, or standard input for "-"."""
    with contextlib.ExitStack() as stack:
        try:
            if path != "-" and stat.S_ISREG((status := os.stat(path)).st_mode) and 0 < status.st_size <= LIMIT_MB << 20:
                content = Content(stack.enter_context(open(path, "rb")), path)
            else:  # a pipe can be read only once, and what is too large is refused there
                content = Content.of(read_bytes(path, LIMIT_MB), path)
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        yield content


def is_parquet(content: Content) -> bool:
    head = content.read(0, 512)
    return head.startswith(b"PAR1") and (b"\0" in head or content.read(len(content) - 4) == b"PAR1")


def is_workbook(content: Content) -> bool:
    """Whether this is an xlsx file. A damaged zip archive is taken for one, unless its name ends in .zip."""
    if not content.read(0, 4).startswith(_ZIP):
        return False
    try:
        return "[Content_Types].xml" in zipfile.ZipFile(content.rewound()).namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        return not content.name.lower().endswith(".zip")


def unpack(content: Content, request: Request, notes: Notes) -> Content:
    """Return the content without its gzip, bzip2, xz or zip packing. A known foreign format is refused by name."""
    head = content.read(0, 10)
    try:
        if head.startswith(b"\x1f\x8b"):
            require_small_unpacked(_size_in_gzip_trailer(content))
            content = _unpacked(content, gzip.open)
        elif head.startswith(b"BZh") and head[4:] in (b"1AY&SY", b"\x17rE8P\x90"):
            content = _unpacked(content, bz2.open)
        elif head.startswith(b"\xfd7zXZ"):
            content = _unpacked(content, lzma.open)
        elif head.startswith(_ZIP) and not is_workbook(content):
            content = _member_of_zip(content, request, notes)
    except (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, UnicodeError) as error:
        raise InputError(f"it cannot be unpacked: {error}") from None
    head = content.read(0, 512)
    for signature, cause in _FOREIGN_SIGNATURES.items():
        if head.startswith(signature) and not (signature == b"RDX" and head[4:5] != b"\n"):
            raise InputError(f"this is {cause}")
    if head[_TAR_SIGNATURE] == b"ustar" and b"\0" in head:
        raise InputError("this is a tar archive; unpack it")
    return content


def _size_in_gzip_trailer(content: Content) -> int:
    """The unpacked size that a gzip file states, modulo 2^32, which is a lower bound on the true size.

    Deflate compresses by a factor of at most 1,032, so a larger figure is damage and counts as 0.
    """
    stated = int.from_bytes(content.read(max(len(content) - 4, 0)), "little")
    return stated if stated <= 1032 * len(content) else 0


def require_small_unpacked(size: int) -> None:
    if size > LIMIT_MB << 20:
        raise InputError(f"unpacked, it is past the limit of {LIMIT_MB} MB")


def _unpacked(content: Content, opener: Callable[[IO[bytes]], Any]) -> Content:
    """Decompress a stream with `opener`, such as gzip.open, within the limit on size."""
    name = os.path.splitext(content.name)[0]
    with opener(content.rewound()) as stream:
        data = stream.read(_UNPACKED_AT_ONCE)
        size = len(data)
        while piece := stream.read(_PIECE_BYTES):
            require_small_unpacked(size := size + len(piece))
    if size > len(data):
        with opener(content.rewound()) as stream:
            data = stream.read(size)
    return Content.of(data, name)


def _member_of_zip(content: Content, request: Request, notes: Notes) -> Content:
    """Extract the archive's only visible file, or the one that --sheet names."""
    archive = zipfile.ZipFile(content.rewound())
    if "mimetype" in archive.namelist() and "content.xml" in archive.namelist():
        raise InputError("this is an OpenDocument file; save it as xlsx or CSV")
    # macOS and Windows add hidden files of their own.
    files = [
        member
        for member in archive.infolist()
        if not (member.is_dir() or member.filename.startswith("__MACOSX/"))
        and not os.path.basename(member.filename).startswith((".", "Thumbs.db"))
    ]
    names = [member.filename for member in files]
    if len(files) > 1 and request.sheet is not None:
        files = [member for member in files if request.sheet in (member.filename, os.path.basename(member.filename))]
    if len(files) != 1:
        advice = f"{listed(names)}; name one with --sheet" if names else "no file"
        raise InputError(f"this zip archive holds {advice}")
    (member,) = files
    require_small_unpacked(member.file_size)  # zipfile reads no further than this
    notes.add(f"reading {member.filename} from the archive")
    return Content.of(archive.read(member), member.filename)
