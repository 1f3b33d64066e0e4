"""The files that a command reads and writes. No output may replace an input or another output.

A command declares each with `InputFile` or `OutputFile`, and `Command` checks them all before any work is done.
"""

import contextlib
import hashlib
import itertools
import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from .._base.errors import InputError
from .options import warn_of_repeats


class InputFile(click.ParamType):
    """Text that may name a file to read. It may also be "-", a bundled data set, or a word of a port's command."""

    name = "file"


class OutputFile(click.Path):
    """`makes_folders` says that the command creates any folder that is missing on the way."""

    def __init__(self, makes_folders: bool = False, is_folder: bool = False) -> None:
        super().__init__(file_okay=not is_folder, dir_okay=is_folder, readable=False, path_type=Path)
        self.makes_folders = makes_folders or is_folder


class Command(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        rest = super().parse_args(ctx, list(args))  # it empties the list that it is given
        warn_of_repeats(ctx, args)
        return rest

    def invoke(self, ctx: click.Context) -> Any:
        outputs = list(_outputs(ctx))
        for flag, path, kind in outputs:
            if str(path) == "-":
                raise InputError(f"{flag} takes the name of a file; the results go to standard output")
            require_not_an_input(flag, path)
            _require_writable(flag, path, kind.makes_folders)
        for (flag, path, _), (other_flag, other, _) in itertools.combinations(outputs, 2):
            if _are_one_file(path, other):
                raise InputError(f"{flag} and {other_flag} both name {path}; give each a file of its own")
        return super().invoke(ctx)


def is_an_input(path: Path) -> bool:
    """Under any name: a link, a program on the search path, or the file behind standard input."""
    if not os.path.isfile(path):  # writing to a pipe or a device destroys nothing
        return False
    written = path.stat()
    return any(os.path.samestat(written, read) for read in _input_files(click.get_current_context()))


def is_an_output(path: Path) -> bool:
    return any(_are_one_file(path, other) for _, other, _ in _outputs(click.get_current_context()))


def require_not_an_input(flag: str, path: Path) -> None:
    if is_an_input(path):
        raise _clash(flag, path)


def require_no_output_holds(sha256: str) -> None:
    """A file that came through a pipe is known only by its contents, once they have been read."""
    for flag, path, _ in _outputs(click.get_current_context()):
        if os.path.isfile(path) and os.access(path, os.R_OK):
            with path.open("rb") as file:
                if hashlib.file_digest(file, "sha256").hexdigest() == sha256:
                    raise _clash(flag, path)


def _clash(flag: str, path: Path) -> InputError:
    inputs = [one for one in click.get_current_context().command.params if isinstance(one.type, InputFile)]
    return InputError(f"{path} is also {'the' if len(inputs) == 1 else 'an'} input; choose another name for {flag}")


def _outputs(context: click.Context) -> Iterator[tuple[str, Path, OutputFile]]:
    """Those that the user named. A default may never be written to, so it must not stop a command."""
    for option in context.command.params:
        name = option.name or ""
        if isinstance(option.type, OutputFile) and context.get_parameter_source(name) is not ParameterSource.DEFAULT:
            yield option.opts[0], context.params[name], option.type


def _input_files(context: click.Context) -> Iterator[os.stat_result]:
    for option in context.command.params:
        given = context.params.get(option.name or "") if isinstance(option.type, InputFile) else None
        for word in [given] if isinstance(given, str) else given or ():
            for name in (word, word.partition("=")[2], shutil.which(word) or ""):
                with contextlib.suppress(OSError, ValueError):
                    yield os.fstat(sys.stdin.fileno()) if name == "-" else os.stat(name)


def _are_one_file(one: Path, other: Path) -> bool:
    if os.path.exists(one) and os.path.exists(other):
        return (os.path.isfile(one) or os.path.isdir(one)) and os.path.samefile(one, other)
    return os.path.normcase(os.path.realpath(one)) == os.path.normcase(os.path.realpath(other))


def _require_writable(flag: str, path: Path, makes_folders: bool) -> None:
    if reason := _obstacle(path, makes_folders):
        raise InputError(f"{flag} {path} cannot be written: {reason}")


def _obstacle(path: Path, makes_folders: bool) -> str | None:
    """Permissions do not tell: they bind no administrator, and say nothing of a name that is too long. So it tries."""
    if os.path.exists(path) and not os.path.isfile(path):  # opening a pipe would disturb its reader
        return None if os.access(path, os.W_OK) else "permission denied"
    trial = Path(os.path.realpath(path))
    while makes_folders and not os.path.exists(trial.parent) and trial.parent != trial:
        trial = trial.parent
    is_new = not os.path.exists(trial)
    try:
        os.close(os.open(trial, os.O_WRONLY | (os.O_CREAT | os.O_EXCL if is_new else 0)))
    except OSError as error:
        return error.strerror
    if is_new:
        os.unlink(trial)
    return None


proof_option = click.option(
    "--proof",
    type=OutputFile(),
    metavar="PROOF.json",
    help="Save a proof that `pyl1 verify --proof` re-checks.",
)
