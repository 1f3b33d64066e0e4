import functools
import gc
import json
from typing import NamedTuple

import pytest
from hypothesis import settings
from support import LISTING, program, require, shared

from pyl1._base.compiled import extension
from pyl1._base.shipped import GOLDEN
from pyl1._cli import main
from pyl1.golden import _vectors

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=150)
settings.load_profile("seeded")


def pytest_configure():
    # At the default of 700, the collector walks the libraries and the vectors again and again, and finds nothing.
    gc.set_threshold(50_000)


def pytest_collection_finish():
    gc.freeze()


class Result(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    def refused(self, cause):
        """Exit status 2, and one line that names the cause."""
        return self.status == 2 and cause in self.err and len(self.err.splitlines()) == 1


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as leaving:
            main([str(argument) for argument in arguments])
        return Result(leaving.value.code, *capsys.readouterr())

    return run


@pytest.fixture(scope="session", autouse=True)
def _private_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYL1_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session", autouse=True)
def _shipped_vectors_are_read_once():
    """The tests then share each vector's arrays and exact optima too. So none may change a vector that it loads."""
    read, read_once = _vectors._read, functools.cache(_vectors._read)

    def shared_if_shipped(path, routine):
        return list(read_once(path, routine)) if path.parent == GOLDEN / "vectors" else read(path, routine)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_vectors, "_read", shared_if_shipped)
        yield


@pytest.fixture(scope="session")
def fortran():
    require(extension("classic_double"), "the compiled Fortran")


@pytest.fixture(scope="session")
def paper():
    program("gfortran")
    return shared(LISTING)
