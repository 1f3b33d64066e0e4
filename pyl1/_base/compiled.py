"""Access to the compiled Fortran, which an install without a compiler lacks."""

import functools
import importlib
import threading
import warnings
from collections.abc import Callable
from types import ModuleType
from typing import Any

from .errors import NotCompiledWarning, callers_stack_level

_LOAD_ERRORS: dict[str, str] = {}
"""What the loader said of each module that was built, but would not load."""


@functools.cache
def extension(name: str) -> ModuleType | None:
    """The compiled module of that name, or None if it was not built or cannot be loaded."""
    whole_name = f"{__package__}.{name}"
    try:
        return importlib.import_module(whole_name)
    except ImportError as error:
        if not (isinstance(error, ModuleNotFoundError) and error.name == whole_name):
            _LOAD_ERRORS[name] = " ".join(str(error).split())
        return None


def load_errors() -> list[str]:
    """One for each module that was built, but does not load."""
    names = [f"{layer}_{precision}" for layer in ("classic", "mended") for precision in ("single", "double")]
    return [_load_error(name) for name in (*names, "solver", "solver_avx2") if has_failed_to_load(name)]


def has_failed_to_load(name: str) -> bool:
    return extension(name) is None and name in _LOAD_ERRORS


def _load_error(name: str) -> str:
    return f"module {name} is installed but does not load: {_LOAD_ERRORS[name]}"


def why_not_compiled() -> str:
    """The cause, and the way on."""
    from .shipped import IS_CHECKOUT

    if _LOAD_ERRORS:
        error = _load_error(next(iter(_LOAD_ERRORS)))
        if "libgfortran" in error:
            return f"Its {error}. Install that library (on Debian, libgfortran5)."
        return f"Its {error}. Install pyl1 afresh on this machine."
    if IS_CHECKOUT:
        return (
            "It was imported from its source folder. To compile that, install gfortran and use scripts/run; "
            "to use an installed pyl1, start Python in another folder."
        )
    return "It was installed without a compiler. To add it, install gfortran and reinstall pyl1."


@functools.cache
def warn_once_of_substitute(substitute: str) -> None:
    lack = "part of its compiled Fortran" if _LOAD_ERRORS else "its compiled Fortran"
    message = f"pyl1 is running without {lack} and uses {substitute} instead. {why_not_compiled()}"
    warnings.warn(message, NotCompiledWarning, stacklevel=callers_stack_level())


def call_that_allocates(routine: Callable[..., Any], *arguments: Any, cells: int, is_long: bool, no_memory: int) -> Any:
    """For a routine whose first result is its status. `no_memory` is the status that becomes a MemoryError."""
    results = interruptibly(routine, *arguments) if is_long else routine(*arguments)
    if results[0] == no_memory:
        raise MemoryError(f"there is no memory for the work arrays of {cells:,} cells")
    return results


def interruptibly(routine: Callable[..., Any], *arguments: Any) -> Any:
    """Call a long Fortran routine on a thread of its own, so that Ctrl-C still reaches the caller."""
    results: list[Any] = []
    errors: list[Exception] = []

    def work() -> None:
        try:
            results.append(routine(*arguments))
        except Exception as error:
            errors.append(error)

    worker = threading.Thread(target=work, daemon=True)
    try:
        worker.start()
    except RuntimeError:  # there is no memory for its stack, or no more threads are allowed
        return routine(*arguments)
    worker.join()
    if errors:
        raise errors[0]
    return results[0]
