"""The commands that give rows: of a query, or of a site's tilted irradiance."""

from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Context, Option

from flows.cli import options
from flows.cli.outputs import destination, suffix_of, text_stream
from flows.cli.terminal import put_table, say
from solarcore.errors import InputError
from tasks.config.home import Home
from tasks.report.export import write_csv, write_json
from tasks.store.feeds import find_sites
from tasks.store.query import arrow_batches, interruptibly, records, spooled, users_query
from tasks.store.snapshots import open_store

if TYPE_CHECKING:
    import pandas as pd

_TABLE_ROWS = 1000
_UTC = "%Y-%m-%dT%H:%M:%SZ"


def sql(
    context: Context,
    statement: Annotated[str, Argument(metavar="QUERY", help="One SELECT, in DuckDB's SQL.")],
    layout: Annotated[Literal["table", "csv", "json"] | None, Option("--format", help="By default a table.")] = None,
    output: Annotated[Path | None, Option(metavar="FILE", help="Write a .csv, .json, .parquet or .xlsx file.")] = None,
) -> None:
    """Run a read-only query."""
    home, suffix = Home.find(context.obj), suffix_of("sql", output)
    if suffix == ".xlsx" and layout in ("csv", "json"):
        raise InputError(f"--format {layout} contradicts {output}: leave it out, or end the name in .{layout}.")
    with open_store(home) as connection, destination(home, output) as path, users_query(home, connection, statement):
        if path and suffix == ".parquet":
            _write_parquet(arrow_batches(connection, statement), path)
            return
        result = interruptibly(connection, lambda: connection.execute(statement))
        names, found = [column[0] for column in result.description], records(result)
        if path and suffix == ".xlsx":
            _write_query_sheet(names, found, path)
        elif layout == "json" or (layout is None and suffix == ".json"):
            if len(set(names)) < len(names):
                raise InputError("JSON needs a name of its own for each column: rename them with AS.")
            with text_stream(path) as stream:
                write_json([dict(zip(names, record, strict=True)) for record in found], stream)
        elif layout == "csv" or path:
            with text_stream(path) as stream:
                write_csv(names, found, stream)
        else:
            first = list(islice(found, _TABLE_ROWS + 1))
            put_table(names, first[:_TABLE_ROWS])
            if len(first) > _TABLE_ROWS:
                say(f"These are the first {_TABLE_ROWS} rows: `--format csv` or `--output` gives them all.")


def series(
    context: Context,
    site: Annotated[str, Argument(help="By key or name.")],
    tilt: Annotated[float | None, Option(help="Degrees; by default the recommended.")] = None,
    azimuth: Annotated[float | None, Option(help="Clockwise from north; by default the recommended.")] = None,
    more_models: Annotated[list[str] | None, Argument(hidden=True, metavar="")] = None,
    model: Annotated[list[str] | None, Option(help="One or more models; by default the site's.")] = None,
    source: Annotated[str | None, Option(help="Which source, if the site has several.")] = None,
    ground: options.Ground = "isotropic",
    output: Annotated[Path | None, Option(metavar="FILE", help="Write a .csv, .parquet or .xlsx file.")] = None,
) -> None:
    """Tilted irradiance for each interval, by component, as CSV, Parquet or an Excel workbook."""
    suffix = suffix_of("series", output)

    import pyarrow as pa

    from tasks.report.tilted_series import series_of

    home, names = Home.find(context.obj), [*(model or ()), *(more_models or ())]
    with open_store(home) as connection, destination(home, output) as path:
        (key,) = find_sites(connection, [site])
        frames = series_of(
            connection, key, source, tilt, azimuth, names, ground, lambda text: say(home.in_commands(text))
        )
        if path and suffix == ".parquet":
            _write_parquet((pa.Table.from_pandas(frame, preserve_index=False) for frame in frames), path)
        elif path and suffix == ".xlsx":
            _write_series_sheet(frames, len(names) or 1, path)
        else:
            with text_stream(path) as stream:
                for index, frame in enumerate(frames):
                    frame.to_csv(stream, header=not index, index=False, date_format=_UTC, lineterminator="\n")


def _write_query_sheet(names: list[str], found: Iterator[tuple[Any, ...]], path: Path) -> None:
    """Write a query's rows. They are counted first, since that takes seconds and writing a full sheet a minute."""
    from tasks.report.excel.sheet import MAX_ROWS, Heading, check_size, open_book

    check_size(0, len(names))
    with spooled(found, MAX_ROWS + 1) as (count, again), open_book(path) as book:
        check_size(count, len(names))
        book.add_sheet("query", [Heading(name) for name in names]).extend(again)


def _write_series_sheet(frames: "Iterator[pd.DataFrame]", count: int, path: Path) -> None:
    """Write `count` frames of one shape below one another."""
    from tasks.report.excel.headings import number_format
    from tasks.report.excel.sheet import Heading, check_size, open_book

    first = next(frames)
    check_size(count * len(first), len(first.columns))
    with open_book(path) as book:
        sheet = book.add_sheet("series", [Heading(name, number_format(name)) for name in first.columns])
        for frame in chain([first], frames):
            sheet.extend(frame.itertuples(index=False, name=None))


def _write_parquet(parts: Iterator[Any], path: Path) -> None:
    """Write Arrow tables or batches as one Parquet file."""
    import pyarrow.parquet as pq

    first = next(parts)
    with pq.ParquetWriter(path, first.schema) as writer:
        for part in chain([first] if len(first) else [], parts):
            writer.write(part)
