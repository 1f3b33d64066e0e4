"""Times pyl1 beside its peers, and against its other targets. scripts/benchmark installs the peers and runs this."""

import re
from pathlib import Path

import click
import reading
import targets
import versus_classic
import versus_models
import versus_peers

from evidence.solver.problems import CELLS, EXTRA_KINDS

DOCS = Path(__file__).resolve().parents[1] / "docs"
# The slowest of the fastest peers takes about six seconds.
_LONGER_FOR_MODELS = 2.4


@click.command(help=__doc__)
@click.option("--only", type=click.Choice(["peers", "models", "mended", "reading", "targets"]))
@click.option("--most-rows", default=10**6, show_default=True, help="Leave out larger cells.")
@click.option("--limit", default=5.0, show_default=True, help="Seconds after which a peer is too slow for a cell.")
@click.option("--write", is_flag=True, help="Put the tables and the plot in docs/speed.md.")
def main(only: str | None, most_rows: int, limit: float, write: bool) -> None:
    tables, cells = {}, [cell for cell in CELLS if cell.n <= most_rows]
    if only in (None, "peers"):
        results = versus_peers.measure(cells, limit)
        tables["peers"] = versus_peers.report(results)
        if write:
            versus_peers.plot(results, DOCS / "speed.png")
    if only in (None, "models"):
        tables["models"] = versus_models.report(_LONGER_FOR_MODELS * limit)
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
