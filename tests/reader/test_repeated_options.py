"""An option that takes one value warns if it is given several, and the last is used."""

from pathlib import Path

import click
import pytest

from pyl1._cli import _COMMANDS, _pyl1
from pyl1._cli.paths import Command


@pytest.fixture
def fit(cli):
    Path("data.csv").write_text("a,b,y\n1,8,1\n5,6,2\n2,0,2\n")
    return lambda options: cli("fit", "data.csv", "--json", *options.split())


def test_a_repeated_x_says_how_to_list_columns(fit):
    result = fit("--x a --x=b")
    assert (result.status, result.json["columns"]["predictors"]) == (0, ["b"])
    assert result.err == (
        "pyl1: warning: --x is given more than once, and only the last, 'b', is used; "
        "list several columns with commas, as in --x a,b\n"
    )


@pytest.mark.parametrize("options", ["--y a --y b", "--missing raise --missing drop", "--no-header --header"])
def test_other_options_warn_too(fit, options):
    result = fit(options)
    assert (result.status, result.err.count("is given more than once"), "commas" in result.err) == (0, 1, False)


@pytest.mark.parametrize("options", ["--x a --x a", "--json", "--tau 0.25 --tau 0.5"])
def test_no_warning_if_nothing_is_lost(fit, options):
    result = fit(options)
    assert (result.status, result.err) == (0, "")


def test_the_options_of_a_port_are_not_pyl1s(capsys):
    arguments = ["--routine", "bl1", "--routine", "bl1s", "--", "port", "--seed", "1", "--seed", "2"]
    _pyl1.get_command(None, "check").make_context("check", arguments)
    (warning,) = capsys.readouterr().err.splitlines()
    assert "--routine is given more than once" in warning


@pytest.mark.parametrize("name", _COMMANDS)
def test_every_command_is_of_the_class_that_warns(name):
    command = _pyl1.get_command(None, name)
    leaves = command.commands.values() if isinstance(command, click.Group) else [command]
    assert all(isinstance(leaf, Command) for leaf in leaves)
