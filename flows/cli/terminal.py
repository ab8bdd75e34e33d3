"""Printing. Results go to standard output, all else to standard error, and text is never markup."""

import codecs
import io
import os
import re
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

import typer
from rich.cells import cell_len

_GAP = "  "
_NARROWEST_TEXT = 20
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_NUMBER = re.compile(r"[-+]?[\d,.]+(e[-+]?\d+)?[°%]?( [NS])?|-?")


def set_up_streams() -> None:
    """Write UTF-8 with plain line ends to pipes and files. A terminal keeps its encoding, and escapes what it lacks."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            if codecs.lookup(stream.encoding).name != "utf-8":
                stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="backslashreplace")
            if not stream.isatty():
                stream.reconfigure(newline="\n")


def printable(value: Any) -> str:
    """Spell out control characters, so that a name cannot drive the terminal."""
    if isinstance(value, float | Decimal):
        value = f"{value:.10g}"
    text = "" if value is None else str(value)
    return _CONTROLS.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def say(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def put(line: str = "") -> None:
    print(printable(line))


def _width() -> int:
    """Give the terminal's width. A pipe has none, since folded cells would break grep."""
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else sys.maxsize


def _bold(text: str) -> str:
    # The older console of Windows would print the codes themselves.
    able = "WT_SESSION" in os.environ if sys.platform == "win32" else os.environ.get("TERM") != "dumb"
    return typer.style(text, bold=True) if able and sys.stdout.isatty() else text


def put_table(names: Sequence[str], records: Iterable[Sequence[Any]]) -> None:
    """Print a table. Rich's layout takes longer than the rest of a query, so it is only used to fold a wide one."""
    header, *body = ([printable(value) for value in record] for record in (names, *records))
    numeric = [all(_NUMBER.fullmatch(row[index]) for row in body) for index in range(len(header))]
    widths = [max(map(cell_len, column)) for column in zip(header, *body, strict=True)]
    total = sum(widths) + len(_GAP) * (len(widths) - 1)
    if total > _width():
        _put_folded(header, body, numeric)
        return

    def line(row: list[str]) -> str:
        fills = (" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True))
        cells = (fill + cell if right else cell + fill for cell, fill, right in zip(row, fills, numeric, strict=True))
        return _GAP.join(cells).rstrip()

    print(_bold(line(header)), "─" * total, *map(line, body), sep="\n")


def _put_folded(header: list[str], body: list[list[str]], numeric: list[bool]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for name, right in zip(header, numeric, strict=True):
        table.add_column(name, justify="right" if right else "left", overflow="fold")
    for row in body:
        table.add_row(*row)
    Console(width=_width(), force_terminal=False, markup=False, emoji=False, highlight=False).print(table)


def put_labelled(lines: Sequence[tuple[str, str]]) -> None:
    indent = max(len(label) for label, _ in lines) + 2 * len(_GAP)
    for label, text in lines:
        wrapped = textwrap.wrap(printable(text), max(_width() - indent, _NARROWEST_TEXT))
        print(_bold(f"{_GAP}{label}".ljust(indent)) + f"\n{' ' * indent}".join(wrapped))


@contextmanager
def progress(title: str) -> Iterator[Callable[[int, int], None]]:
    """Show a bar with the time left on a terminal, and nothing in a log."""
    from rich.console import Console
    from rich.progress import (
        BarColumn,
        MofNCompleteColumn,
        Progress,
        SpinnerColumn,
        TimeElapsedColumn,
        TimeRemainingColumn,
    )

    columns = (SpinnerColumn(), "{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    left = ("gone,", TimeRemainingColumn(), "left")
    options: dict[str, Any] = {"transient": True, "disable": not sys.stderr.isatty(), "speed_estimate_period": 1800}
    with Progress(*columns, *left, console=Console(stderr=True), **options) as bar:
        task = bar.add_task("Starting Prefect", total=None)
        yield lambda done, total: bar.update(task, description=title, completed=done, total=total)
