"""The list in docs/api.md: each public name, with the first sentence of its docstring."""

import importlib
import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .pages import with_section

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "api.md"

HEADINGS = {
    "pyl1": "Fits",
    "pyl1.exact": "Exact answers",
    "pyl1.classic": "The published routines",
    "pyl1.mended": "The mended routines",
    "pyl1.mended.rational": "The method in fractions",
    "pyl1.check": "Checking a solver or a port",
    "pyl1.golden": "Golden vectors",
    "pyl1.datasets": "Data sets",
    "pyl1.sklearn": "The scikit-learn estimator",
}
"""Of each public module, in the order of the page."""


def public_modules() -> set[str]:
    """Those with no underscore at the start of any part of their name."""
    names = (".".join(path.relative_to(ROOT).with_suffix("").parts) for path in (ROOT / "pyl1").rglob("*.py"))
    return {name for name in (name.removesuffix(".__init__") for name in names) if "._" not in name}


def summary(thing: Any) -> str:
    """The first sentence of its docstring, as Markdown."""
    paragraph = " ".join(inspect.cleandoc(thing.__doc__).split("\n\n")[0].split())
    return re.split(r"(?<=\.) (?=[A-Z`])", paragraph)[0].replace("``", "`")


def _entry(name: str, thing: Any) -> str:
    """The name links to the file that holds its docstring. docs/site/source_links.py relies on this form."""
    path = Path(*thing.__module__.split("."))
    file = path / "__init__.py" if (ROOT / path).is_dir() else path.with_suffix(".py")
    return f"- [`{name}`](../{file.as_posix()}): {summary(thing)}\n"


def _groups() -> Iterator[tuple[str, list[str]]]:
    """Each heading and its entries, functions first. The exceptions and warnings of `pyl1` itself come last."""
    errors = []
    for home, heading in HEADINGS.items():
        module, entries = importlib.import_module(home), []
        things = {f"{home}.{name}": getattr(module, name) for name in module.__all__}
        for name, thing in sorted(things.items(), key=lambda item: (inspect.isclass(item[1]), item[0])):
            is_error = home == "pyl1" and inspect.isclass(thing) and issubclass(thing, Exception)
            (errors if is_error else entries).append(_entry(name, thing))
        yield heading, entries
    yield "Errors and warnings", errors


def current_page() -> str:
    """The page as the docstrings would have it."""
    names = "".join(f"\n## {heading}\n\n{''.join(entries)}" for heading, entries in _groups())
    return with_section(PAGE.read_text(encoding="utf-8"), "names", f"{names}\n")
