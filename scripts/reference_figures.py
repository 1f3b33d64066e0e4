"""Derives, without importing pyl1, the values that `pyl1 reproduce` holds pyl1's own against.

Usage: .venv/bin/python scripts/reference_figures.py [SECTION ...] [--jobs N]

It rewrites those sections, or all of them, in pyl1/_tools/reproduce/reference.json.
"""

import itertools
import json
from typing import Any

import click
import numpy as np
from joblib import parallel_config

from evidence.reference.figures import ROOT, RUNS, SECTIONS, Values

RECORD = ROOT / "pyl1/_tools/reproduce/reference.json"
_DIGITS = 12


def _line(what: str, values: Any) -> str:
    rounded = np.vectorize(lambda value: float(f"{value:.{_DIGITS}g}"))(np.atleast_1d(values))
    return f"      {json.dumps(what)}: {json.dumps(rounded.tolist(), allow_nan=False)}"


def write(sections: dict[str, Values]) -> None:
    """As JSON with a figure a line, so that a change shows in a diff."""
    blocks = [
        f'    "{name}": {{\n' + ",\n".join(itertools.starmap(_line, sections[name].items())) + "\n    }"
        for name in SECTIONS
        if name in sections
    ]
    header = {"format": "pyl1-reproduce-reference", "version": 1, "source": "scripts/reference_figures.py"}
    lines = [f"  {json.dumps(key)}: {json.dumps(value)}," for key, value in (header | {"runs": RUNS}).items()]
    text = "\n".join(["{", *lines, '  "sections": {', ",\n".join(blocks), "  }", "}\n"])
    RECORD.write_text(text, encoding="utf-8")


@click.command(help=__doc__)
@click.argument("names", nargs=-1, type=click.Choice(list(SECTIONS)), metavar="[SECTION]...")
@click.option("--jobs", "-j", type=click.IntRange(1), default=1, show_default=True)
def main(names: tuple[str, ...], jobs: int) -> None:
    for name in names or SECTIONS:
        print(f"Deriving {name}", flush=True)
        with parallel_config(n_jobs=jobs, verbose=10):
            values = SECTIONS[name]()
        kept = json.loads(RECORD.read_text(encoding="utf-8"))["sections"] if RECORD.exists() else {}
        write(kept | {name: values})


if __name__ == "__main__":
    main()
