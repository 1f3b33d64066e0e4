"""Compiles the edited listing to a shared library, in the user's cache folder."""

import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from ..._base.errors import InputError

# Storage that is never set is defined as zero, and an index out of bounds ends the process.
_FLAGS = [
    "-O2",
    "-std=legacy",
    "-w",
    "-ffree-line-length-none",
    "-finit-local-zero",
    "-fcheck=bounds",
    "-fno-backtrace",
]
_LONGEST_BUILD = 300


class CompileError(InputError):
    """The compiler refused a source."""


def find_gfortran(purpose: str) -> str:
    compiler = shutil.which(os.environ.get("FC") or "gfortran")
    if compiler is None or not hasattr(os, "fork"):
        raise InputError(f"{purpose} needs gfortran and its C compiler on the PATH, or named in FC, on Linux or macOS")
    return compiler


def _cache_folder() -> Path:
    """PYL1_CACHE, or pyl1's folder in the user's cache. The listing is compiled only on Linux and macOS."""
    if chosen := os.environ.get("PYL1_CACHE"):
        return Path(chosen)
    usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser(usual)) / "pyl1"


def build(source: str, precision: str, flags: tuple[str, ...]) -> Path:
    """The library, which worker.py loads."""
    compiler = find_gfortran("running the listing")
    options = [*_FLAGS, *flags, *(["-fdefault-real-8"] if precision == "double" else [])]
    recipe = repr((source, options, compiler, os.path.getmtime(compiler)))
    cache = _cache_folder().absolute()
    library = cache / f"listing-{hashlib.sha256(recipe.encode()).hexdigest()[:20]}.so"
    if not library.exists():
        cache.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cache) as scratch:
            work = Path(scratch)
            (work / "routines.f90").write_text(source, encoding="utf-8")
            run_compiler([compiler, "-c", "-fPIC", *options, "routines.f90"], work)
            run_compiler([compiler, "-shared", "routines.o", "-o", "listing.so"], work)
            (work / "listing.so").replace(library)  # in one step, since another process may be building it too
    return library


def run_compiler(command: list[str], folder: Path, subject: str = "the listing") -> None:
    try:
        done = subprocess.run(
            command, cwd=folder, capture_output=True, text=True, errors="replace", timeout=_LONGEST_BUILD
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"{subject} did not compile within {_LONGEST_BUILD} s") from None
    if done.returncode:
        lines = (done.stderr + done.stdout).splitlines() or ["no message"]
        cause = next((line for line in lines if "error" in line.lower()), lines[-1])
        statement = next((line.partition("|")[2].strip() for line in lines if "|" in line), "")
        raise CompileError(
            f"{subject} does not compile: {cause.strip()}" + (f", in {statement!r}" if statement else "")
        )
