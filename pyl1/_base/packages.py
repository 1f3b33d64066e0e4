"""The packages that may be absent: the four that the small install leaves out, and the optional openpyxl."""

import functools
import importlib

_PURPOSES = {
    "formulaic": "a formula",
    "openpyxl": "reading xlsx",
    "pandas": "a formula, or a Parquet column of periods,",
    "pyarrow": "reading Parquet",
    "scipy": "this computation",
}


@functools.cache
def is_installed(package: str) -> bool:
    """Whether the package can be imported. Asking imports it."""
    try:
        importlib.import_module(package)
    except ImportError:
        return False
    return True


def advice_for(error: ModuleNotFoundError) -> str:
    """One line that names the missing package and the command that installs it."""
    package = (error.name or "").partition(".")[0]
    if package not in _PURPOSES:
        return f"{error}; pyl1 is not fully installed, and `pip check` lists what it lacks"
    return f"{_PURPOSES[package]} needs {package}, which is not installed: pip install {package}"
