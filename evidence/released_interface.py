"""pyl1's public interface, one fact a line, and the record of it that the tests hold it to."""

import contextlib
import dataclasses
import importlib.util
import inspect
import io
import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

import pyl1
from pyl1 import _cli

RECORD = Path(__file__).resolve().parents[1] / "tests/released/interface.txt"
MODULES = ("", ".classic", ".mended", ".mended.rational", ".exact", ".datasets", ".golden", ".check", ".sklearn")
# Only pyl1 makes these, from parts that are private.
MADE_BY_PYL1 = {"pyl1.Fit", "pyl1.CurveFit", "pyl1.SavedFit", "pyl1.check.Report"}

_TIED = "x,y\n8,1\n6,2\n0,2\n3,5\n4,1\n7,7\n2,3\n9,4\n"
_WRONG_PORT = ["--save", "failures", "--id", "bl1s-wrong-stop", "--", "echo", "coef 9 9\nbasis 1 2\niterations 1"]
REPORTS = [
    ["fit", "tied.csv"],
    ["fit", "tied.csv", "--tau", "0.25,0.5"],
    ["fit", "tied.csv", "--exact", "--method", "sli"],
    ["fit", "tied.csv", "--se", "bootstrap", "--runs", "20"],
    ["solutions", "tied.csv"],
    ["audit", "tied.csv"],
    ["audit", "stops.csv"],
    ["golden", "list", "--routine", "lwmed"],
    ["verify", "--vectors", str(RECORD.with_name("vectors-1")), "--all"],
    ["reproduce", "table5"],
    ["check", "--routine", "bl1s", *_WRONG_PORT],
    ["check", "--routine", "bl1s", "--level", "optimal", *_WRONG_PORT],
]


def python_lines() -> Iterator[str]:
    for home in (f"pyl1{suffix}" for suffix in MODULES):
        if importlib.util.find_spec(home) is None:
            continue
        module = importlib.import_module(home)
        for name in module.__all__:
            yield from _name_lines(f"{home}.{name}", getattr(module, name))
    yield from (f"pyl1.Fit.{name}" for name in vars(pyl1.fit([0, 1], [0, 1])) if not name.startswith("_"))


def _name_lines(path: str, thing: Any) -> Iterator[str]:
    yield path
    if inspect.isfunction(thing):
        yield from _parameter_lines(path, thing)
    if not inspect.isclass(thing):
        return
    yield from (f"{path} is a {base.__name__}" for base in thing.__mro__[1:-1] if base.__module__ == "builtins")
    if path not in MADE_BY_PYL1 and not issubclass(thing, BaseException):
        yield from _parameter_lines(path, thing)
    members = {field.name: None for field in dataclasses.fields(thing)} if dataclasses.is_dataclass(thing) else {}
    for base in thing.__mro__:
        if base.__module__.startswith("pyl1"):
            members |= vars(base)
    for name, member in members.items():
        if not name.startswith(("_", "set_")):  # scikit-learn adds the set_ methods
            yield from _name_lines(f"{path}.{name}", member if inspect.isfunction(member) else None)


def _parameter_lines(path: str, function: Any) -> Iterator[str]:
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    required = [p.name for p in parameters if p.default is p.empty and p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)]
    yield f"{path} needs ({', '.join(required)})"
    for place, parameter in enumerate(parameters):
        if parameter.name.startswith("_"):  # private, so no promise
            continue
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{path} takes {parameter.name} at {place}"
        yield f"{path} takes {parameter.name}"
        # None stands for "pyl1 chooses", so it may replace a number.
        if isinstance(parameter.default, bool | str):
            yield f"{path} takes {parameter.name}, by default {parameter.default!r}"


def command_lines(path: str = "pyl1", command: Any = None) -> Iterator[str]:
    command = command or next(thing for thing in vars(_cli).values() if isinstance(thing, click.Group))
    yield f"$ {path}"
    for option in command.params:
        for flag in (*option.opts, *option.secondary_opts) if isinstance(option, click.Option) else ():
            yield f"$ {path} {flag}{'' if option.is_flag else ' VALUE'}"
            yield from (f"$ {path} {flag} {choice}" for choice in getattr(option.type, "choices", ()))
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from command_lines(f"{path} {name}", command.get_command(context, name))


def report_lines() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("tied.csv").write_text(_TIED)
        Path("stops.csv").write_text("x,y\n8,1\n6,2\n0,2\n")
        for arguments in REPORTS:
            words = 2 if arguments[0] == "golden" else 1
            printed = io.StringIO()
            with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(io.StringIO()):  # noqa: SIM117
                with contextlib.suppress(SystemExit):
                    _cli.main([*arguments[:words], "--json", *arguments[words:]])
            yield from _field_lines(f"{arguments[0]} --json: ", json.loads(printed.getvalue()))


def _field_lines(path: str, value: Any) -> Iterator[str]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _field_lines(f"{path}.{key}", inner)
    elif isinstance(value, list):
        for inner in value:
            yield from _field_lines(f"{path}[]", inner)
    elif path.endswith((" .format", " .version")):
        yield f"{path} = {value}"
    elif value is not None:
        yield f"{path} is {'a truth' if isinstance(value, bool) else 'text' if isinstance(value, str) else 'a number'}"


def current_lines() -> set[str]:
    return {*python_lines(), *command_lines(), *report_lines()}


def recorded_lines() -> set[str]:
    return set(RECORD.read_text(encoding="utf-8").splitlines())
