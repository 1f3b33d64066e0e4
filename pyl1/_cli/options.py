"""Which options the user gave."""

from collections.abc import Collection

import click
from click.core import ParameterSource


def given_flags(names: Collection[str] | None = None, but: Collection[str] = ()) -> list[str]:
    """The flags on the command line, among the options with those names, or else among all."""
    context = click.get_current_context()
    return [
        "/".join(option.opts[:1] + option.secondary_opts)
        for option in context.command.params
        if (names is None or option.name in names)
        and option.name not in but
        and context.get_parameter_source(option.name or "") is ParameterSource.COMMANDLINE
    ]
