import runpy
import sys

import pytest
from support import ROOT


@pytest.fixture
def both(cli, capsys, monkeypatch):
    """The exit statuses of `pyl1 verify --proof` and of the example script."""

    def statuses(path):
        own = cli("verify", "--proof", path).status
        monkeypatch.setattr(sys, "argv", ["check_proof.py", str(path)])
        limit = sys.get_int_max_str_digits()
        with pytest.raises(SystemExit) as leaving:
            runpy.run_path(str(ROOT / "examples" / "check_proof.py"))
        sys.set_int_max_str_digits(limit)
        capsys.readouterr()
        return own, leaving.value.code

    return statuses
