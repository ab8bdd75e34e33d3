"""The `solarcore` command. Each command imports what it needs when it runs, so that queries start at once."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from flows.cli import loading, one_file, queries
from flows.cli.terminal import say
from solarcore.errors import InputError
from tasks.errors import RunError

app = typer.Typer(
    help="At what angle should a solar panel stand in this city, what does it gain, and how sure is that?",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

_COMMANDS = {
    "Load": (loading.demo, loading.backfill, loading.import_, loading.nightly, loading.serve),
    "Look": (queries.show, queries.sql, queries.report, queries.series, queries.fit, queries.models),
    "One file, no store": (one_file.analyze, one_file.evaluate),
    "Maintain": (queries.status, loading.recompute, loading.remove),
}
for _panel, _commands in _COMMANDS.items():
    for _command in _commands:
        app.command(_command.__name__.rstrip("_"), rich_help_panel=_panel)(_command)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"solarcore {version('solarcore')}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    home: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where the store lives. Else SOLARCORE_HOME, else your data folder."),
    ] = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    context.obj = home


def main(arguments: Sequence[str] | None = None) -> None:
    """Exit status: 0 done; 1 some sites failed or were held back; 2 the call or its input was refused."""
    # Sites run side by side in threads; more threads inside each small matrix product only get in the way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        app(arguments, prog_name="solarcore")
    except InputError as error:
        say(str(error))
        sys.exit(2)
    except RunError as error:
        say(str(error))
        sys.exit(1)
    except OSError as error:
        say(f"{error.filename or 'A file'} could not be read or written: {error.strerror or error}.")
        sys.exit(1)
