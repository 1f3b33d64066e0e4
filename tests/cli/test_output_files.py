"""No output of any command replaces an input, and one that cannot be written is refused before any work."""

import os
import subprocess
import sys

import click
import pytest

from pyl1 import _cli
from pyl1._cli.paths import Command, OutputFile

DATA = "x,y\n8,1\n6,2\n0,2\n"
PORT = ("--", "sh", "-c", "touch ran")
# Each reads IN and writes OUT.
USES = [
    ("check", "--routine", "bl1s", "--data", "IN", "--junit", "OUT", *PORT),
    ("check", "--routine", "bl1s", "--skip", "IN", "--junit", "OUT", *PORT),
    ("check", "--routine", "bl1s", "--junit", "OUT", *PORT, "IN"),
    ("check", "--routine", "bl1s", "--data", "IN", "--report", "OUT", *PORT),
    ("audit", "IN", "--proof", "OUT"),
    ("fit", "IN", "--exact", "--proof", "OUT"),
    ("fit", "IN", "--plot", "OUT"),
    ("fit", "IN", "--save", "OUT"),
    ("predict", "IN", "kim", "-o", "OUT"),
    ("predict", "fit.json", "IN", "-o", "OUT"),
    ("solutions", "IN", "--plot", "OUT"),
    ("explain", "IN", "-o", "OUT"),
    ("explain", "--listing", "IN", "-o", "OUT"),
]


def spelt(use, source, target):
    return [{"IN": source, "OUT": target}.get(word, word) for word in use]


@pytest.mark.parametrize("use", USES, ids=" ".join)
def test_an_input_is_never_replaced_under_any_name(cli, tmp_path, use):
    (tmp_path / "in.svg").write_text(DATA)
    os.symlink("in.svg", "soft.svg")
    os.link("in.svg", "hard.svg")
    for target in ("in.svg", tmp_path / "in.svg", "soft.svg", "hard.svg"):
        assert cli(*spelt(use, "in.svg", target)).refused("is also")
    assert (tmp_path / "in.svg").read_text() == DATA
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("use", [*USES, ("golden", "export", "-o", "OUT")], ids=" ".join)
def test_a_path_that_cannot_be_written_is_refused_before_any_work(cli, tmp_path, use):
    (tmp_path / "in.svg").write_text(DATA)
    for target in ("in.svg/out.svg", "x" * 300 + ".svg"):
        result = cli(*spelt(use, "in.svg", target))
        assert (result.refused("cannot be written"), result.out) == (True, "")
    assert os.listdir() == ["in.svg"]


def test_two_outputs_need_two_files(cli):
    assert cli("check", "--routine", "bl1s", "--junit", "a", "--report", "./a", *PORT).refused("both name")
    assert cli("check", "--routine", "bl1s", "--junit", "a", "--save", "a", *PORT).refused("both name")


@pytest.mark.parametrize("line", ["{} < data.csv", "cat data.csv | {}"])
def test_a_file_that_comes_through_standard_input_is_known(tmp_path, line):
    (tmp_path / "data.csv").write_text(DATA)
    check = f"{sys.executable} -m pyl1 check --routine bl1s --data - --junit data.csv -- true"
    done = subprocess.run(line.format(check), shell=True, cwd=tmp_path, capture_output=True)
    assert (done.returncode, (tmp_path / "data.csv").read_text()) == (2, DATA)


def test_replaying_a_saved_failure_does_not_replace_it(cli, tmp_path):
    saved = tmp_path / "pyl1-failures/bl1s-data-optimal-single.txt"
    saved.parent.mkdir()
    saved.write_text(text := "bl1s single 4 1\n1 8\n2 6\n2 0\n5 5\n")
    assert cli("check", "--routine", "bl1s", "--level", "optimal", "--data", saved, "echo", "coef 9 9").status == 1
    assert (saved.read_text(), len(list(saved.parent.iterdir()))) == (text, 2)


def test_every_command_is_guarded():
    def leaves(command):
        if not isinstance(command, click.Group):
            return [command]
        context = click.Context(command)
        return [leaf for name in command.list_commands(context) for leaf in leaves(command.get_command(context, name))]

    for command in leaves(_cli._pyl1):
        assert isinstance(command, Command), command.name
        assert all(isinstance(one.type, OutputFile) for one in command.params if isinstance(one.type, click.Path))
