"""What one compiler, with one set of flags, makes of the golden vectors: a row of the tables in fortran/README.md."""

import tempfile
from pathlib import Path
from typing import NamedTuple

from evidence.compilers.builds import OWN_FLAGS, Build, Compiler
from evidence.compilers.runs import departures, mended_failures
from pyl1 import golden
from pyl1._tools.listing import Statement
from pyl1.golden._internal import PRECISIONS


class Row(NamedTuple):
    """Each list has an entry for each precision."""

    compiler: str
    flags: str
    classic: list[dict[str, str]]
    mended: list[tuple[list[str], int]]
    listing: list[dict[str, str]]

    @property
    def heading(self) -> list[str]:
        return [self.compiler, f"`{self.flags}`" if self.flags else "none"]

    @property
    def breaks_the_promise(self) -> bool:
        return self.flags == OWN_FLAGS and (any(self.classic) or any(failures for failures, _ in self.mended))


def defined(vectors: list[golden.Vector], precision: str) -> list[golden.Vector]:
    """Past an index out of bounds the listing's result is undefined with any compiler."""
    return [vector for vector in vectors if vector.listing[precision].status != "out_of_bounds"]


def measure(compiler: Compiler, flags: str, routines: dict[str, list[Statement]] | None) -> Row:
    vectors, row = golden.load(), Row(compiler.title, flags, [], [], [])
    with tempfile.TemporaryDirectory() as name:
        build = Build(compiler, flags, folder := Path(name))
        mended = build.mended()
        for precision in PRECISIONS:
            row.classic.append(departures(build.classic(precision), vectors, precision, folder))
            row.mended.append(mended_failures(mended, precision))
            if routines:
                listing = build.listing(routines, precision)
                row.listing.append(departures(listing, defined(vectors, precision), precision, folder))
    return row
