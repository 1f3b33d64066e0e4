"""Running out of memory in any Fortran routine is a MemoryError, and never the end of the interpreter."""

import platform
import subprocess
import threading
from pathlib import Path

import pytest
from support import program, run_python

from pyl1._base.compiled import interruptibly

pytestmark = pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="the allocator is replaced through glibc")

# Fails the first allocation of a call, then the second, and so on, until the call needs no more.
EACH_IN_TURN = """
import ctypes, itertools, numpy as np, pyl1
from scipy import sparse
from pyl1 import classic, mended

countdown, draw = ctypes.c_int.in_dll(ctypes.CDLL(None), "countdown"), np.random.default_rng(0)
X, y = draw.normal(size=(60, 3)), draw.normal(size=60)
tied = draw.integers(10, size=(3000, 4)).astype(float)
tall = draw.normal(size=(60_000, 3))
groups = sparse.hstack([X, sparse.csr_array((np.ones(60), (np.arange(60), np.arange(60) // 3)))[:, 1:]]).tocsr()
calls = {calls}
for name, call in calls.items():
    right, refusals = call(), 0
    for place in itertools.count(1):
        countdown.value = place
        try:
            found = call()
        except MemoryError:
            refusals += 1
            continue
        finally:
            has_failed, countdown.value = countdown.value <= 0, 0
        assert np.allclose(found, right), (name, place)
        if not has_failed:
            break
    print(name, refusals)
"""
CALLS = """{
    "classic.bl1s": lambda: classic.bl1s(X[:, 0], y, trace=True).coef,
    "classic.bl1": lambda: classic.bl1(X, y, precision="double", trace=True).coef,
    "mended.lwmed": lambda: mended.lwmed(y, X[:, 0]),
    "mended.bl1s": lambda: mended.bl1s(X[:, 0], y, precision="single").coef,
    "mended.bl1": lambda: mended.bl1(X[:, [0, 1, 1]], y, trace=True).coef,
    "small": lambda: pyl1.fit(X, y).objective,
    "tied": lambda: pyl1.fit(tied, tied.sum(axis=1) + np.arange(3000) % 7).objective,
    "tall": lambda: pyl1.fit(tall[:, 1:], tall[:, 0]).objective,
    "timestamps": lambda: pyl1.fit(tall[:, 1:] + 1e9, tall[:, 0]).objective,
    "minimax": lambda: pyl1.fit(X, y, norm=np.inf).objective,
    "penalty": lambda: pyl1.fit(X, y, penalty=2).objective,
    "sparse": lambda: pyl1.fit(groups, y).objective,
}"""


@pytest.fixture(scope="module")
def each_in_turn(tmp_path_factory, fortran):
    library = tmp_path_factory.mktemp("allocator") / "scarce_memory.so"
    source = Path(__file__).with_name("scarce_memory.c")
    subprocess.run([program("cc"), "-O2", "-shared", "-fPIC", "-o", library, source, "-ldl"], check=True)
    return lambda calls: run_python(EACH_IN_TURN.format(calls=calls), LD_PRELOAD=str(library))


def test_each_allocation_that_fails_gives_a_memory_error_or_the_right_answer(each_in_turn):
    done = each_in_turn(CALLS)
    assert done.returncode == 0, done.stdout + done.stderr
    refusals = dict(line.split() for line in done.stdout.splitlines())
    assert len(refusals) == CALLS.count("lambda")
    assert not [name for name, count in refusals.items() if count == "0"]


def test_an_unchecked_allocation_is_caught(each_in_turn, tmp_path):
    source, library = tmp_path / "careless.f90", tmp_path / "solver_careless.so"
    source.write_text(
        "subroutine careless() bind(c)\nreal, allocatable, volatile :: work(:)\nallocate (work(9))\nend subroutine\n"
    )
    subprocess.run([program("gfortran"), "-shared", "-fPIC", "-o", library, source], check=True)
    done = each_in_turn(f"{{'careless': lambda: 0 * ctypes.CDLL({str(library)!r}).careless()}}")
    assert done.returncode != 0
    assert "allocat" in done.stderr


def test_classic_bl1_under_a_real_cap(fortran):
    script = """
import resource, numpy as np, psutil
from pyl1 import classic
X = np.asfortranarray(np.random.default_rng(0).normal(size=(500_000, 20)))
classic.bl1(X[:1000, :2], X[:1000, 2], precision="double")
room = psutil.Process().memory_info().vms + 3 * X.nbytes // 2
resource.setrlimit(resource.RLIMIT_AS, (room, room))
try:
    classic.bl1(X, X[:, 0], precision="double")
except MemoryError as error:
    print(error)
"""
    assert "no memory for the work arrays" in run_python(script, MALLOC_ARENA_MAX="1").stdout


def test_a_long_call_goes_on_without_a_thread_if_none_can_be_started(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert interruptibly(pow, 2, 5) == 32
