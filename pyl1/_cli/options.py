"""Which options the user gave."""

import copy
from collections.abc import Collection

import click
from click.core import ParameterSource

from .._base.inputs import shown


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


def warn_of_repeats(context: click.Context, arguments: list[str]) -> None:
    """click keeps only the last value of a repeated option. So parse again, with every option made repeatable."""
    params = list(map(copy.copy, context.command.params))
    single = {one.name: one for one in params if isinstance(one, click.Option) and not one.multiple}
    for option in single.values():
        option.multiple = True
    given = click.Command(None, params=params).make_parser(context).parse_args(arguments)[0]
    for name, option in single.items():
        if len(set(values := list(given.get(name) or ()))) > 1:
            flag = "/".join([max(option.opts, key=len), *option.secondary_opts])
            last = "the last" if option.is_flag else f"the last, {shown(values[-1])},"
            advice = "; list several columns with commas, as in --x a,b" * (flag == "--x")
            click.echo(f"pyl1: warning: {flag} is given more than once, and only {last} is used{advice}", err=True)
