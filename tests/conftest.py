import json
from typing import NamedTuple

import pytest
from hypothesis import settings
from support import LISTING, program, require, shared

from pyl1._base.compiled import extension
from pyl1._cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=150)
settings.load_profile("seeded")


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


@pytest.fixture(scope="session")
def fortran():
    require(extension("classic_double"), "the compiled Fortran")


@pytest.fixture(scope="session")
def paper():
    program("gfortran")
    return shared(LISTING)
