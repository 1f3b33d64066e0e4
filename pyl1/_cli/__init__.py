"""The `pyl1` command.

Exit status: 0 all is well, 1 a check failed, 2 bad input or usage, 130 interrupted, 141 the output's reader left.
"""

import contextlib
import importlib
import os
import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from typing import Any, NoReturn

import click

from .. import __version__
from .._base.errors import ConvergenceError, InputError
from .._base.packages import advice_for
from .._base.text import printable

_COMMANDS = ("verify", "check", "golden", "audit", "explain", "fit", "predict", "solutions", "reproduce")


@contextlib.contextmanager
def _leaving_if_the_pipe_closes() -> Iterator[None]:
    """Leave as a shell's tools do. Left to itself click gives status 1, which here says that a check failed."""
    try:
        yield
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the flush at exit would fail too
        sys.exit(141)


class _Commands(click.Group):
    """Imports a command's module only when it is wanted."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _leaving_if_the_pipe_closes():  # --help and --version print here
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _leaving_if_the_pipe_closes():
            return super().invoke(ctx)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return importlib.import_module(f".{cmd_name}", __name__).command if cmd_name in _COMMANDS else None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="pyl1")
def _pyl1() -> None:
    """A verified reference and a fast solver for L1 (least absolute deviation) regression.

    "The published code", or "the listing", is Bidabad's Fortran: LWMED for a weighted median, BL1S for a line and BL1
    for several predictors. `pyl1 COMMAND --help` gives a command's options and examples.

    The exit status is 0 if all is well, 1 if a check failed, and 2 for bad input.
    """


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    sys.set_int_max_str_digits(0)  # exact answers can be long; the readers limit what comes in
    for name in ("SIGTERM", "SIGHUP"):  # as Ctrl-C, so that child processes are cleared away
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), signal.default_int_handler)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            sys.exit(_pyl1.main(arguments, prog_name="pyl1", standalone_mode=False) or 0)
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message())
        sys.exit(2)
    except click.ClickException as error:
        _leave(error.format_message(), 2)
    except InputError as error:
        _leave(str(error), 2)
    except ModuleNotFoundError as error:
        _leave(advice_for(error), 2)
    except ConvergenceError as error:
        _leave(str(error), 1)
    except (click.Abort, KeyboardInterrupt):
        _leave("interrupted", 130)
    except OSError as error:
        _leave(f"{error.filename}: {error.strerror}" if error.filename else str(error), 2)
    except MemoryError:
        _leave("there is not enough memory for this input", 2)


def _leave(message: str, status: int) -> NoReturn:
    click.echo(f"pyl1: {printable(' '.join(message.split()))}", err=True)
    sys.exit(status)


def _show_warning(message: Any, *details: Any, **more: Any) -> None:
    click.echo(f"pyl1: warning: {printable(str(message))}", err=True)
