"""Compiles the edited listing with f2py and gfortran, in the user's cache folder."""

import hashlib
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Collection
from pathlib import Path

import numpy as np
import numpy.f2py

from ..._base.errors import InputError
from .edits import signatures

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


def build(source: str, routines: Collection[str], precision: str, flags: tuple[str, ...]) -> Path:
    """The folder that holds the extension module `listing`."""
    compiler = find_gfortran("running the listing")
    options = [*_FLAGS, *flags, *(["-fdefault-real-8"] if precision == "double" else [])]
    interface = signatures(8 if precision == "double" else 4, routines)
    recipe = repr((source, interface, options, compiler, os.path.getmtime(compiler), sys.version, np.__version__))
    cache = _cache_folder()
    home = cache / f"listing-{hashlib.sha256(recipe.encode()).hexdigest()[:20]}"
    if home.is_dir():
        return home
    cache.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=cache) as scratch:
        work = Path(scratch) / "build"
        work.mkdir()
        (work / "routines.f90").write_text(source, encoding="utf-8")
        (work / "listing.pyf").write_text(interface)
        run_compiler([compiler, "-c", "-fPIC", *options, "routines.f90"], work)
        run_compiler([sys.executable, "-m", "numpy.f2py", "listing.pyf", "--quiet"], work)
        runtime = Path(numpy.f2py.get_include())
        includes = [f"-I{folder}" for folder in (sysconfig.get_path("include"), np.get_include(), runtime)]
        linking = ["-shared", "-fPIC", *(["-undefined", "dynamic_lookup"] if sys.platform == "darwin" else [])]
        parts = ["listingmodule.c", str(runtime / "fortranobject.c"), "routines.o"]
        run_compiler([compiler, *linking, *includes, *parts, "-o", "listing.so"], work)
        try:
            work.rename(home)
        except OSError:
            if not home.is_dir():  # otherwise another process finished the same build first
                raise
    return home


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
