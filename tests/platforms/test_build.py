"""The compiled modules keep IEEE arithmetic, and one that does not load says why."""

import importlib.util
import os
import platform
import subprocess
import sys

import pytest
from support import ROOT, program, run_python

from evidence.floors import floors

IS_X86_LINUX = (sys.platform, platform.machine()) == ("linux", "x86_64")


def configure(folder, **variables):
    command = [program("meson"), "setup", "-Dfortran=auto", folder / "build", ROOT]
    return subprocess.run(command, env=os.environ | variables, text=True, capture_output=True)


@pytest.mark.parametrize(
    ("variable", "value", "flag"),
    [("FFLAGS", "-O3 -ffast-math", "-ffast-math"), ("LDFLAGS", "-Ofast", "-Ofast")],
)
def test_an_unsafe_flag_is_refused_by_name(tmp_path, fortran, variable, value, flag):
    done = configure(tmp_path, **{variable: value})
    assert done.returncode != 0
    assert f"cannot be built with {flag}" in done.stdout


def test_a_flag_hidden_in_a_file_of_options_is_refused(tmp_path, fortran):
    (tmp_path / "options").write_text("-ffast-math\n")
    done = configure(tmp_path, FFLAGS=f"@{tmp_path / 'options'}")
    assert done.returncode != 0
    assert "needs IEEE arithmetic" in done.stdout


@pytest.mark.skipif(not IS_X86_LINUX, reason="some of the flags are for x86")
@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ("-O3 -march=native", ""),
        ("-ffinite-math-only", "no NaN"),
        ("-mfpmath=387", "extra precision"),
        ("-freciprocal-math", "reciprocal"),
        ("-fno-signed-zeros", "sign of zero"),
        ("-fdefault-real-8", "default kinds"),
    ],
)
def test_the_probe_sees_each_departure_from_ieee_arithmetic(tmp_path, flags, complaint):
    source = ROOT / "fortran/arithmetic/probe.f90"
    subprocess.run([program("gfortran"), "-O2", *flags.split(), "-o", tmp_path / "probe", source], check=True)
    done = subprocess.run([tmp_path / "probe"], text=True, capture_output=True)
    assert complaint in done.stdout
    assert done.returncode == bool(complaint)


# glibc's fenv_t on x86-64 has the x87 control word first, and MXCSR last. The low six bits of that are only flags.
MODE_BEFORE_AND_AFTER = """
import ctypes, struct
def mode():
    environment = ctypes.create_string_buffer(32)
    ctypes.CDLL("libm.so.6").fegetenv(environment)
    control, mxcsr = struct.unpack("H26xI", environment.raw)
    return control, mxcsr >> 6
before = mode()
{work}
print(mode() == before)
"""
EVERY_MODULE = """
import numpy as np, pyl1
from pyl1._base.compiled import extension
assert extension("solver")
X, y = np.random.default_rng(0).normal(size=(2, 60))
for layer in (pyl1.classic, pyl1.mended):
    for precision in ("single", "double"):
        layer.bl1s(X.round(), y, precision=precision)
pyl1.fit(X, y, penalty=1), pyl1.fit(X, y, norm=np.inf), pyl1.fit(X, y).exact(), pyl1.fit(X, y).summary()
"""


@pytest.mark.skipif(not IS_X86_LINUX, reason="it reads the registers of x86-64")
@pytest.mark.parametrize(
    ("work", "is_kept"),
    [(EVERY_MODULE, True), ("ctypes.CDLL('libm.so.6').fesetround(0xC00)", False)],
    ids=["pyl1", "planted"],
)
def test_no_import_or_fit_changes_the_floating_point_mode(fortran, work, is_kept):
    script = MODE_BEFORE_AND_AFTER.format(work=work)
    done = run_python(script, check=True)
    assert done.stdout.split() == [str(is_kept)]


# Puts another file in the place of each module whose name starts so.
WITH_BROKEN_MODULES = """
import importlib.util, sys
class Finder:
    def find_spec(name, path, target=None):
        if name.startswith("pyl1._base.{start}"):
            return importlib.util.spec_from_file_location(name, {file!r})
import pyl1._base
sys.meta_path.insert(0, Finder)
{work}
"""


@pytest.fixture(scope="module")
def needy_module(tmp_path_factory):
    """A real shared library that needs a libgfortran which is not there."""
    folder = tmp_path_factory.mktemp("needy")
    (folder / "empty.c").write_text("int nothing;\n")
    build = [program("cc"), "-shared", "-fPIC", "empty.c", "-o"]
    subprocess.run([*build, "gone.so", "-Wl,-soname,libgfortran.so.99"], cwd=folder, check=True)
    subprocess.run([*build, "needy.so", "-Wl,--no-as-needed", "gone.so"], cwd=folder, check=True)
    return str(folder / "needy.so")


@pytest.mark.skipif(sys.platform != "linux", reason="the linker's flags are GNU's")
@pytest.mark.parametrize(
    ("start", "work"),
    [
        ("classic", "print(pyl1.classic.bl1s([0, 1, 2], [1, 3, 5]).coef.sum())"),
        ("mended", "print(pyl1.mended.bl1s([0, 1, 2], [1, 3, 5]).coef.sum())"),
        ("solver", "print(pyl1.fit([0, 1, 2], [1, 3, 5]).coef.sum().round(9))"),
    ],
)
def test_a_module_that_does_not_load_says_why(needy_module, start, work):
    script = WITH_BROKEN_MODULES.format(start=start, file=needy_module, work=work)
    done = run_python(script, check=True)
    assert done.stdout.split() == ["3.0"]
    assert "does not load: libgfortran.so.99: cannot open shared object file" in done.stderr
    assert "reinstall" not in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="the linker's flags are GNU's")
def test_verify_is_not_ok_with_a_module_that_does_not_load(needy_module):
    work = f"from pyl1._cli import main; main(['verify', '--vectors', {str(ROOT / 'tests/released/vectors-1')!r}])"
    script = WITH_BROKEN_MODULES.format(start="mended_single", file=needy_module, work=work)
    done = run_python(script)
    assert done.returncode == 1
    assert "FAILED: 1 disagreement(s)\n  module mended_single is installed but does not load" in done.stdout


@pytest.mark.skipif(sys.platform != "linux", reason="it reads ELF files")
def test_the_modules_call_nothing_in_the_fortran_run_time_library(fortran):
    for name in ("classic_single", "classic_double", "mended_single", "mended_double", "solver"):
        file = importlib.util.find_spec(f"pyl1._base.{name}").origin
        needed = subprocess.run([program("nm"), "-Du", file], text=True, capture_output=True, check=True).stdout
        assert "malloc" in needed
        assert "gfortran" not in needed.lower()


def test_every_dependency_has_a_floor_that_is_installed_exactly(tmp_path):
    assert {"numpy==2.0", "meson-python==0.17", "scikit-learn==1.6"} <= set(floors())
    (loose := tmp_path / "pyproject.toml").write_text(
        (ROOT / "pyproject.toml").read_text().replace("click>=8.2", "click")
    )
    with pytest.raises(SystemExit, match="unlike click"):
        floors(loose)
