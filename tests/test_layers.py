"""Imports point downward, and only the command line prints."""

import ast
import importlib.util

import pytest
from support import ROOT

import pyl1

LAYERS = [
    {"_base"},
    {"classic", "exact", "datasets", "_median", "_resampling"},
    {"_solver", "mended"},
    {"_fit"},
    {"_curve", "_imsl", "sklearn", "golden", "_reader"},
    {"_listing", "_audit", "check"},
    {"_verify", "_explain", "_reproduce", "_proof"},
    {"_cli"},
    {"__main__"},
]
HEIGHTS = {name: height for height, names in enumerate(LAYERS) for name in names}
MODULES = sorted(set((ROOT / "pyl1").rglob("*.py")) - {ROOT / "pyl1/__init__.py"})


def imported_parts(path):
    package = ".".join(path.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        names = [alias.name for alias in getattr(node, "names", ()) if isinstance(alias, ast.alias)]
        if isinstance(node, ast.ImportFrom):
            home = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            names = [f"{home}.{name}" for name in names]
        yield from (name.split(".")[1] for name in names if name.startswith("pyl1.") and name != "pyl1.__version__")


def test_imports_point_downward():
    for path in MODULES:
        own = path.relative_to(ROOT / "pyl1").parts[0].removesuffix(".py")
        assert [part for part in imported_parts(path) if part != own and HEIGHTS[part] >= HEIGHTS[own]] == [], path


def test_only_the_command_line_uses_click():
    """Ruff already forbids `print` in the package."""
    assert {path.parent.name for path in MODULES if "import click" in path.read_text(encoding="utf-8")} == {"_cli"}


@pytest.mark.parametrize("home", ["", "classic", "mended", "exact", "datasets", "check", "golden", "sklearn"])
def test_every_public_name_exists_and_is_in_the_api_page(home):
    module, page = getattr(pyl1, home) if home else pyl1, (ROOT / "docs/api.md").read_text()
    assert [name for name in module.__all__ if not hasattr(module, name) or f"`{name}" not in page] == []
