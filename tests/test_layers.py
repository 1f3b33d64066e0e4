"""Imports point downward, and only the command line prints."""

import ast
import collections
import graphlib
import importlib.util

import pytest
from support import ROOT

from evidence import api_page

LAYERS = [
    {"_base"},
    {"datasets", "_data"},
    {"classic", "exact", "_data.reader"},
    {"_solver", "mended"},
    {"_models"},
    {"_models.curve", "sklearn", "golden"},
    {"_tools.listing", "_tools.audit", "check"},
    {"_tools.equivalence"},
    {"_tools.verify", "_tools.explain", "_tools.reproduce", "_tools.proof"},
    {"_cli"},
    {"__main__"},
]
HEIGHTS = {f"pyl1.{name}": height for height, names in enumerate(LAYERS) for name in names}
MODULES = sorted(set((ROOT / "pyl1").rglob("*.py")) - {ROOT / "pyl1/__init__.py", ROOT / "pyl1/_tools/__init__.py"})


def name_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def package_of(module):
    return max((name for name in HEIGHTS if f"{module}.".startswith(f"{name}.")), key=len)


def imported_modules(path):
    """Wherever the import stands: in a function or under TYPE_CHECKING too."""
    package = ".".join(path.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            home = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                yield f"{home}.{alias.name}" if f"{home}.{alias.name}" in NAMES else home
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


NAMES = set(map(name_of, MODULES))
IMPORTS = {name_of(path): set(imported_modules(path)) & NAMES for path in MODULES}
CROSSINGS = [(user, used) for user in IMPORTS for used in IMPORTS[user] if package_of(user) != package_of(used)]


def test_imports_point_downward():
    assert len(CROSSINGS) > 100
    assert [(user, used) for user, used in CROSSINGS if HEIGHTS[package_of(used)] >= HEIGHTS[package_of(user)]] == []


def test_a_package_is_entered_through_its_init():
    """A public package's `__init__.py` is its promise to users, so what only pyl1 needs is in `_internal.py`."""
    doors = {*HEIGHTS, *(f"{name}._internal" for name in HEIGHTS)}
    entries = [(user, used) for user, used in CROSSINGS if not user.startswith(package_of(used))]
    assert [(user, used) for user, used in entries if used not in doors and package_of(used) != "pyl1._base"] == []


def test_no_files_import_each_other():
    graphlib.TopologicalSorter(IMPORTS).prepare()  # raises, and names the circle


def test_a_module_of_a_private_package_has_no_underscore():
    assert [name for name in NAMES if name.startswith("pyl1._") and name.count("._") > 1] == []


def test_the_solvers_folders_import_downward():
    """`linalg` knows nothing of regression, and no method imports one that is built on it."""
    order = [f"pyl1._solver.{name}" for name in ("linalg", "dense", "norms", "sparse")]

    def height(module):
        return next((place for place, folder in enumerate(order) if f"{module}.".startswith(f"{folder}.")), None)

    pairs = [(user, used) for user in IMPORTS for used in IMPORTS[user] if height(user) is not None]
    assert [(user, used) for user, used in pairs if (height(used) or 0) > height(user)] == []
    of_linalg = {used for user, used in pairs if height(user) == 0 and used.startswith("pyl1._solver")}
    assert of_linalg and {height(used) for used in of_linalg} == {0}


def test_a_class_name_has_one_meaning():
    """`classic` and `mended` each have a released `Run` and `Step`, and they mean the same in both."""
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in MODULES)
    of_each_file = ({node.name for node in ast.walk(tree) if isinstance(node, ast.ClassDef)} for tree in trees)
    counts = collections.Counter(name.lstrip("_") for names in of_each_file for name in names)
    assert {name: count for name, count in counts.items() if count > 1} == {"Run": 2, "Step": 2}


def test_only_the_command_line_uses_click():
    """Ruff already forbids `print` in the package."""
    assert {path.parent.name for path in MODULES if "import click" in path.read_text(encoding="utf-8")} == {"_cli"}


@pytest.mark.parametrize("home", sorted(api_page.public_modules()))
def test_every_public_name_exists_and_is_in_the_api_page(home):
    module, page = importlib.import_module(home), api_page.PAGE.read_text(encoding="utf-8")
    assert [name for name in module.__all__ if not hasattr(module, name)] == []
    assert home in api_page.HEADINGS, "give it a heading in evidence/api_page.py"
    assert [name for name in module.__all__ if f"[`{home}.{name}`]" not in page] == [], "run scripts/api_page.py"
    assert f".. automodule:: {home}\n" in (ROOT / "docs/site/reference.rst").read_text(encoding="utf-8")


def test_the_api_page_is_in_step_with_the_docstrings():
    assert api_page.PAGE.read_text(encoding="utf-8") == api_page.current_page(), "run scripts/api_page.py"
