"""Printing. Results go to standard output, all else to standard error, and text is never markup."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.console import Console

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_NUMBER = re.compile(r"[-+]?[\d,.]+(e[-+]?\d+)?[°%]?( [NS])?|-?")


def printable(value: Any) -> str:
    """Control characters are spelled out, so that a name cannot drive the terminal."""
    if isinstance(value, float | Decimal):
        value = f"{value:.10g}"
    text = "" if value is None else str(value)
    return _CONTROLS.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def say(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def put(line: str = "") -> None:
    print(printable(line))


def _console() -> Console:
    from rich.console import Console

    # In a pipe there is no width to keep to, and folded cells would break grep.
    return Console(width=None if sys.stdout.isatty() else 10_000, markup=False, emoji=False, highlight=False)


def put_table(names: Sequence[str], records: Iterable[Sequence[Any]]) -> None:
    from rich import box
    from rich.table import Table
    from rich.text import Text

    cells = [[printable(value) for value in record] for record in records]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, name in enumerate(names):
        numeric = all(_NUMBER.fullmatch(row[index]) for row in cells)
        table.add_column(Text(printable(name)), justify="right" if numeric else "left", overflow="fold")
    for row in cells:
        table.add_row(*map(Text, row))
    _put_rendered(table)


def put_labelled(lines: Iterable[tuple[str, str]]) -> None:
    from rich.table import Table
    from rich.text import Text

    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="bold", no_wrap=True)
    grid.add_column(overflow="fold")
    for label, text in lines:
        grid.add_row(Text(f"  {label}"), Text(printable(text)))
    _put_rendered(grid)


def _put_rendered(renderable: Any) -> None:
    console = _console()
    with console.capture() as capture:
        console.print(renderable)
    for line in capture.get().splitlines():
        print(line.rstrip())


@contextmanager
def progress(title: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal, and nothing in a log."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TimeElapsedColumn

    columns = (SpinnerColumn(), "{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bar:
        task = bar.add_task("Starting Prefect", total=None)
        yield lambda done, total: bar.update(task, description=title, completed=done, total=total)
