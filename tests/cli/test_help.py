"""Every command's help describes each option, and its examples run."""

import shlex
import sys
from pathlib import Path

import click
import pytest
from support import ROOT, program

from pyl1 import golden
from pyl1._cli import _COMMANDS, _pyl1

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.NotCompiledWarning", "ignore::pyl1.InferenceWarning")

COMMANDS = {name: _pyl1.get_command(None, name) for name in _COMMANDS}
EXAMPLES = [line.removeprefix("  pyl1 ") for command in COMMANDS.values() for line in command.epilog.splitlines()[2:]]


@pytest.mark.parametrize("command", [*COMMANDS.values(), *COMMANDS["golden"].commands.values()], ids=lambda c: c.name)
def test_each_option_is_described(command):
    options = [option for option in command.params if isinstance(option, click.Option)]
    assert [option.name for option in options if not (option.help or "").partition("[default")[0].strip()] == []


def test_no_summary_is_cut_short(cli):
    assert "..." not in cli("--help").out.partition("Commands:")[2]


@pytest.mark.exhaustive
@pytest.mark.parametrize("example", EXAMPLES)
def test_an_example_runs(cli, monkeypatch, example):
    if example.startswith("verify"):  # tests/verify gives it every vector
        load = golden.load
        monkeypatch.setattr(golden, "load", lambda *routine, **folder: load(*routine, **folder)[:20])
    rows = [f"{row**1.5:.4f},{row**2 % 17.3:.4f},{3 * row**1.5 + row**3 % 7.7:.4f}" for row in range(1, 41)]
    Path("data.csv").write_text("\n".join(["size,age,price", *rows]))
    Path("port").write_text(f"#!/bin/sh\nexec {program('node')} {ROOT / 'examples/driver.js'} published\n")
    Path("solver").write_text(f"#!/bin/sh\nexec {sys.executable} {ROOT / 'examples/solvers/pyl1_solvers.py'}\n")
    for name in ("port", "solver"):
        Path(name).chmod(0o755)
    if example.startswith("predict"):
        cli("fit", "data.csv", "--save", "fit.json")
    assert cli(*shlex.split(example)).status == 0
