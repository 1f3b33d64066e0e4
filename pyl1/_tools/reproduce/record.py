"""What pyl1's figures are held against: the papers' tables, and the values of independent solvers."""

import functools
import json
import tomllib
from pathlib import Path
from typing import Any

_VERSION = 1


@functools.cache
def printed_tables() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("printed.toml").read_text(encoding="utf-8"))


@functools.cache
def _references() -> dict[str, Any]:
    record = json.loads(Path(__file__).with_name("reference.json").read_text(encoding="utf-8"))
    if record["version"] != _VERSION:
        raise ValueError(f"reference.json has version {record['version']}, not {_VERSION}; install pyl1 again")
    return record


def recorded(section: str, what: str) -> list[Any]:
    """The values that scripts/reference_figures.py derived for a figure, without pyl1."""
    return _references()["sections"][section][what]


def recorded_runs() -> int:
    """The runs behind each of that script's Monte Carlo estimates."""
    return _references()["runs"]
