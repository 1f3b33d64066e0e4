"""Saves the failing inputs of `pyl1 check`, each with the command that shows its failure again."""

import itertools
import shlex
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..check import Report, Result
from ..check._internal import request
from ..golden._internal import GENERAL_ROUTINES, InvalidCase
from .paths import is_an_input, is_an_output

_OF_THE_STANDARD = ("level", "reference", "precision", "tolerance", "decimals", "timeout", "output_limit")
_OF_FRESH_CASES = ("random", "seed", "rows")


def save_failures(report: Report, folder: Path, port: Sequence[str], options: Mapping[str, Any]) -> None:
    """`options` are those that the user gave."""
    standard = "mended" if (report.level, report.reference) == ("faithful", "mended") else report.level
    for result in report.results:
        if result.shrunk:
            folder.mkdir(parents=True, exist_ok=True)
            text = "".join(request(case, report.precision) for case in (*result.earlier, result.shrunk))
            path = _free_path(folder, f"{result.case.id}-{standard}-{report.precision}", text, "data" in options)
            path.write_text(text, encoding="ascii", newline="\n")
            result.saved_to = str(path)
            result.replay = _joined([*_replay(report.routine, result, options), "--", *port])


def explain_command(report: Report) -> str | None:
    """For a faithful port: the page that steps through the reference on the first saved input."""
    saved = [result.saved_to for result in report.examples if result.saved_to and not result.earlier]
    if report.level != "faithful" or report.routine in GENERAL_ROUTINES or not saved:
        return None
    return _joined(["pyl1", "explain", saved[0], *["--reference", "mended"] * (report.reference == "mended")])


def _free_path(folder: Path, stem: str, text: str, is_own_data: bool) -> Path:
    """A saved input that is being replayed is not replaced. Nor is that of another table, which has the same id."""

    def is_taken(path: Path) -> bool:
        holds_other_data = is_own_data and path.is_file() and path.read_bytes() != text.encode()
        return holds_other_data or is_an_input(path) or is_an_output(path)

    paths = (folder / f"{stem}{f'-{number}' * (number > 1)}.txt" for number in itertools.count(1))
    return next(itertools.filterfalse(is_taken, paths))


def _replay(routine: str, result: Result, options: Mapping[str, Any]) -> list[str]:
    def flags(names: Sequence[str]) -> list[str]:
        return [
            word for name in names if name in options for word in (f"--{name.replace('_', '-')}", str(options[name]))
        ]

    words = ["pyl1", "check", "--routine", routine, *flags(_OF_THE_STANDARD), *["--batch"] * bool(options.get("batch"))]
    if result.earlier or isinstance(result.case, InvalidCase):  # no table can hold those
        ids = [word for case in (*result.earlier, result.case) for word in ("--id", case.id)]
        return [*words, *flags(_OF_FRESH_CASES), *ids]
    return [*words, "--data", result.saved_to or ""]


def _joined(words: Sequence[str]) -> str:
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)
