"""Access to the compiled Fortran, which an install without a compiler lacks."""

import functools
import importlib
import threading
import warnings
from collections.abc import Callable
from types import ModuleType
from typing import Any

from .errors import NotCompiledWarning


def how_to_compile() -> str:
    from .shipped import IS_CHECKOUT

    if IS_CHECKOUT:
        return (
            "It was imported from its source folder. To compile that, install gfortran and use scripts/run; "
            "to use an installed pyl1, start Python in another folder."
        )
    return "To add it, install gfortran and reinstall pyl1."


@functools.cache
def extension(name: str) -> ModuleType | None:
    """The compiled module of that name, or None if it was not built or cannot be loaded."""
    try:
        return importlib.import_module(f"{__package__}.{name}")
    except ImportError:
        return None


@functools.cache
def warn_once_of_substitute(substitute: str) -> None:
    message = f"pyl1 is running without its compiled Fortran and uses {substitute} instead. {how_to_compile()}"
    warnings.warn(message, NotCompiledWarning, stacklevel=2)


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
    worker.start()
    worker.join()
    if errors:
        raise errors[0]
    return results[0]
