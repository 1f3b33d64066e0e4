"""Runs the golden vectors through the Fortran as other compilers and processors build it.

It builds pyl1.classic, pyl1.mended and, if it is given, the printed listing: with gfortran 11 and 12, with flang 19,
and for aarch64 under qemu. It needs x86-64 Linux, and installs any of those from Debian's packages, with sudo if need
be. It exits 1 if pyl1's routines, with pyl1's flags, lose a bit anywhere.
"""

import subprocess
import sys
from collections import Counter

import click
from joblib import Parallel, delayed

from evidence.compilers.builds import COMPILERS, ROOT
from evidence.compilers.rows import Row, defined, measure
from evidence.compilers.runs import LAST_BITS, OTHER_ENDING, OTHER_ROWS
from evidence.pages import line, with_section
from pyl1 import golden
from pyl1._tools.listing import read_routines
from pyl1.golden._internal import PRECISIONS

PAGE = ROOT / "fortran" / "README.md"


def table(header: list[str], rows: list[list[str]]) -> str:
    rule = ["---", "---", *["---:"] * (len(header) - 2)]
    return "".join(map(line, [header, rule, *rows]))


def both(counts: list[int]) -> str:
    return ", ".join(map(str, counts))


def named(counts: list[int]) -> str:
    return " and ".join(f"{count} {precision}" for count, precision in zip(counts, PRECISIONS, strict=True))


def own_table(rows: list[Row]) -> str:
    cells = [
        [*row.heading, both(list(map(len, row.classic))), both([len(failures) for failures, _ in row.mended])]
        for row in rows
    ]
    totals = f"`classic`, of {len(golden.load())}", f"`mended`, of {named([count for _, count in rows[0].mended])}"
    return table(["compiler", "flags", *totals], cells)


def listing_table(rows: list[Row]) -> str:
    vectors, kinds = golden.load(), (LAST_BITS, OTHER_ROWS, OTHER_ENDING)
    from_papers = {vector.id for vector in vectors if "paper" in vector.tags}
    cells = []
    for row in rows:
        counts = [Counter(found.values()) for found in row.listing]
        in_papers = both([len(from_papers & set(found)) for found in row.listing])
        cells.append([*row.heading, *(both([count[kind] for count in counts]) for kind in kinds), in_papers])
    totals = named([len(defined(vectors, precision)) for precision in PRECISIONS])
    header = ["compiler", "flags", *kinds, f"of the {len(from_papers)} from the papers"]
    return f"{table(header, cells)}\nThe counts are out of the vectors that stay in bounds: {totals}.\n"


def show_ids(rows: list[Row]) -> None:
    for row in rows:
        found = {"classic": row.classic, "listing": row.listing}
        found["mended"] = [dict.fromkeys(failures, "other bits") for failures, _ in row.mended]
        for code, by_precision in found.items():
            for precision, departed in zip(PRECISIONS, by_precision, strict=False):
                for id, kind in departed.items():
                    print(row.compiler, row.flags or "no flags", code, precision, id, kind, sep="\t")


@click.command(help=__doc__)
@click.option("--listing", metavar="FILE", help="The paper's text, or a .f file. Its Fortran is compiled and RUN.")
@click.option("--ids", is_flag=True, help="Also name each vector whose result differs.")
@click.option("--write", is_flag=True, help="Put the tables in fortran/README.md.")
def main(listing: str | None, ids: bool, write: bool) -> None:
    routines = read_routines(listing) if listing else None
    if routines and not {"BL1S", "BL1"} <= set(routines):
        raise click.UsageError("the file must hold the whole listing")
    if missing := [package for one in COMPILERS if not one.is_installed for package in one.packages]:
        subprocess.run([ROOT / "scripts/install-system", *missing], check=True)
    tasks = [delayed(measure)(compiler, flags, routines) for compiler in COMPILERS for flags in compiler.flag_sets]
    results = Parallel(n_jobs=-1, return_as="generator")(tasks)
    with click.progressbar(results, len(tasks), label="Building and running", file=sys.stderr) as shown:
        rows = list(shown)
    tables = {"own": own_table(rows)} | ({"listing": listing_table(rows)} if routines else {})
    if ids:
        show_ids(rows)
    for name, text in tables.items():
        print(text)
        if write:
            PAGE.write_text(with_section(PAGE.read_text(), name, text))
    if broken := [row.compiler for row in rows if row.breaks_the_promise]:
        sys.exit(f"With pyl1's own flags, the bits differ on {'; '.join(broken)}. --ids names the vectors.")


if __name__ == "__main__":
    main()
