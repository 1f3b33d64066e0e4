"""The fault register, kept in faults.toml."""

import functools
import tomllib
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Fault:
    number: int
    title: str
    kind: str
    place: str
    symptom: str
    cause: str
    remedy: str
    vector: str
    precision: str = "double"
    culprits: str = ""
    """What an audit calls the rows that set the fault off."""


@functools.cache
def faults() -> dict[str, Fault]:
    entries = tomllib.loads(Path(__file__).with_name("faults.toml").read_text(encoding="utf-8"))
    return {name: Fault(**entry) for name, entry in entries.items()}
