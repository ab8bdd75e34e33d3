"""The `solarcore` command. Each command imports what it needs when it runs, so that queries start at once."""

import logging
import os
import signal
import subprocess
import sys
import traceback
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from flows.cli import designing, documents, extracts, loading, one_file, queries, upkeep
from flows.cli.amending import amended
from flows.cli.terminal import say, set_up_streams
from solarcore.errors import InputError
from tasks.errors import IncompleteError, is_interrupt, sentence

app = typer.Typer(
    help="At what angle should a solar panel stand in this city, what does it gain, and how sure is that?",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

_COMMANDS = {
    "Load": (loading.demo, loading.backfill, loading.import_, loading.nightly, loading.serve),
    "Look": (queries.show, designing.design, extracts.sql, extracts.series, queries.fit, queries.models),
    "Hand on": (documents.report, documents.export),
    "One file, no store": (one_file.analyze, one_file.evaluate),
    "Maintain": (upkeep.status, loading.recompute, upkeep.pause, upkeep.remove, upkeep.restore),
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
        log = logging.getLogger("solarcore")
        log.handlers, log.propagate = [logging.StreamHandler()], False
        log.setLevel(logging.DEBUG)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command. Exit status: 0 done; 1 some sites or the run failed; 2 the call or its input was refused."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if sys.flags.optimize > 1:  # Great Expectations cannot be imported without docstrings
        _run_unoptimized(words)
    set_up_streams()
    # Sites run side by side; more threads inside each small matrix product only get in the way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        # Given the words, Typer expands no wildcards in them, as on Windows it would even in SQL.
        app(_with_global_options_first(words), prog_name="solarcore")
    except (Exception, KeyboardInterrupt) as error:
        if "--debug" in words:
            traceback.print_exception(error)
        say(sentence(error))
        for line in amended(words, error.needs) if isinstance(error, IncompleteError) else ():
            say(line)
        sys.exit(2 if isinstance(error, InputError) else 130 if is_interrupt(error) else 1)


def _run_unoptimized(words: list[str]) -> NoReturn:
    command, environment = [sys.executable, "-P", "-m", "flows.cli", *words], os.environ | {"PYTHONOPTIMIZE": ""}
    if sys.platform == "win32":  # where exec returns to the shell at once, without the exit status
        signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is the child's to answer
        sys.exit(subprocess.call(command, env=environment))
    os.execve(sys.executable, command, environment)


def _with_global_options_first(words: list[str]) -> list[str]:
    """Let `--home` and `--debug` follow the command too, as they do in the commands that messages offer."""
    first, rest, remaining = [], [], iter(words)
    for word in remaining:
        if word == "--":
            rest += [word, *remaining]
        elif word == "--debug" or word.startswith("--home="):
            first.append(word)
        elif word == "--home" and (folder := next(remaining, None)) is not None:
            first += [word, folder]
        else:
            rest.append(word)
    return first + rest
