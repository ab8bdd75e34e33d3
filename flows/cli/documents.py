"""The commands that write the answers as a document to hand on."""

from pathlib import Path
from typing import Annotated

from typer import Context, Option

from flows.cli import options
from flows.cli.outputs import destination, suffix_of, text_stream
from flows.cli.terminal import put, say
from solarcore.errors import InputError
from tasks.config.home import Home
from tasks.store.feeds import find_sites
from tasks.store.snapshots import open_store


def report(
    context: Context,
    sites: options.Sites = None,
    output: Annotated[Path, Option(metavar="FILE", help="Where to write it.")] = Path("solarcore-report.html"),
) -> None:
    """Write one self-contained HTML page."""
    suffix_of("report", output)
    put(str(write_report(Home.find(context.obj), sites, output)))


def write_report(home: Home, sites: list[str] | None, output: Path) -> Path:
    from tasks.report.page import render_report

    with open_store(home) as connection, destination(home, output) as path, text_stream(path) as stream:
        stream.write(render_report(connection, find_sites(connection, sites)))
    return output.resolve()


def export(
    context: Context,
    output: Annotated[Path, Option(metavar="FILE.xlsx", help="Where to write it.")],
    sites: options.Sites = None,
    brief: Annotated[bool, Option("--brief", help="Leave out the long tables, for a small file.")] = False,
) -> None:
    """Write an Excel workbook: the answers, their settings and credits, and each table that fits a sheet."""
    from tasks.report.excel.site_book import write_site_book

    suffix_of("export", output)
    home = Home.find(context.obj)
    with open_store(home) as connection, destination(home, output) as path:
        if path is None:
            raise InputError("A workbook cannot be printed: give --output a file's name, such as answers.xlsx.")
        if not (keys := find_sites(connection, sites)):
            raise InputError("The store holds no sites: add one with `solarcore backfill` or `solarcore import`.")
        write_site_book(connection, keys, path, brief, say)
    put(str(output.resolve()))
