"""Times pyl1 beside its peers, and against its other targets. scripts/benchmark installs the peers and runs this."""

import re
from pathlib import Path

import click
import cliffs
import growth
import reading
import targets
import versus_classic
import versus_models
import versus_norms
import versus_peers

from evidence.solver.problems import CELLS, EXTRA_KINDS

DOCS = Path(__file__).resolve().parents[1] / "docs"
# The slowest of the fastest peers takes about six seconds.
_LONGER_FOR_MODELS = 2.4
_PROBLEMS_SEARCHED = 1000


@click.command(help=__doc__)
@click.option(
    "--only", type=click.Choice(["peers", "models", "norms", "cliffs", "mended", "reading", "growth", "targets"])
)
@click.option("--most-rows", default=10**6, show_default=True, help="Leave out larger cells.")
@click.option("--limit", default=5.0, show_default=True, help="Seconds after which a peer is too slow for a cell.")
@click.option("--first-problem", default=11_000, show_default=True, help="Where the search for cliffs starts.")
@click.option("--write", is_flag=True, help="Put the tables and the plot in docs/speed.md.")
def main(only: str | None, most_rows: int, limit: float, first_problem: int, write: bool) -> None:
    tables, cells = {}, [cell for cell in CELLS if cell.n <= most_rows]
    if only in (None, "peers"):
        results = versus_peers.measure(cells, limit)
        tables["peers"] = versus_peers.report(results)
        if write:
            versus_peers.plot(results, DOCS / "speed.png")
    if only in (None, "models"):
        tables["models"] = versus_models.report(_LONGER_FOR_MODELS * limit)
    if only in (None, "norms"):
        tables["norms"] = versus_norms.report(_LONGER_FOR_MODELS * limit)
    if only in (None, "cliffs"):
        tables["cliffs"] = cliffs.report(first_problem, _PROBLEMS_SEARCHED)
    if only in (None, "growth"):
        tables["growth"] = growth.report()
    if only in (None, "mended"):
        tables["mended"] = versus_classic.report([cell for cell in cells if cell.kind not in EXTRA_KINDS], limit)
    if only in (None, "reading"):
        tables["reading"] = reading.report()
    if only in (None, "targets"):
        tables["targets"] = targets.report()
    for name, table in tables.items():
        print(table)
        if write:
            page = (DOCS / "speed.md").read_text(encoding="utf-8")
            section = rf"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)"
            (DOCS / "speed.md").write_text(re.sub(section, table, page, count=1, flags=re.S), encoding="utf-8")


if __name__ == "__main__":
    main()
