"""The `solarcore` command. Each command imports what it needs when it runs, so that queries start at once."""

import os
import sys
import traceback
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path
from typing import Annotated

import typer

from flows.cli import loading, one_file, queries
from flows.cli.terminal import say
from solarcore.errors import InputError
from tasks.errors import RunError, unexpected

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
    debug: Annotated[bool, typer.Option("--debug", help="Print the logs of each stage, and tracebacks.")] = False,
) -> None:
    context.obj = home
    if debug:
        os.environ["PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"] = "INFO"


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command. Exit status: 0 done; 1 some sites or the run failed; 2 the call or its input was refused."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if sys.flags.optimize > 1:  # Great Expectations cannot be imported without docstrings
        environment = os.environ | {"PYTHONOPTIMIZE": ""}
        os.execve(sys.executable, [sys.executable, "-P", "-m", "flows.cli", *words], environment)
    # Sites run side by side; more threads inside each small matrix product only get in the way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if debug := "--debug" in takewhile(lambda word: word != "--", words):  # it may follow the command
        words.insert(0, words.pop(words.index("--debug")))
    try:
        app(words, prog_name="solarcore")
    except Exception as error:
        if debug:
            traceback.print_exception(error)
        say(_sentence(error))
        sys.exit(2 if isinstance(error, InputError) else 1)


def _sentence(error: Exception) -> str:
    if isinstance(error, InputError | RunError):
        return str(error)
    if isinstance(error, OSError):
        return f"{error.filename or 'A file'} could not be read or written: {error.strerror or error}."
    return f"{unexpected(error)}."
