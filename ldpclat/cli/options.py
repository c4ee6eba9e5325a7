"""What the subcommands that take a config share."""

from contextlib import AbstractContextManager
from pathlib import Path

import click

FILE = click.Path(path_type=Path)

set_option = click.option(
    "--set",
    "overrides",
    multiple=True,
    metavar="KEY=VALUE",
    help="Override a config value, as in stop.precision=0.05. May be repeated.",
)


def announcing_compilation() -> AbstractContextManager[None]:
    from ldpclat.kernels.compiler import on_first_compilation

    message = "Compiling the kernels for this CPU. It takes up to half a minute, and is cached."
    return on_first_compilation(lambda: click.echo(message, err=True))
