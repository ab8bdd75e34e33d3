"""The commands that read the store."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import Annotated, Any, Literal, TextIO

from typer import Argument, Context, Option

from flows.cli import options, views
from flows.cli.terminal import put, put_table, say
from solarcore.errors import InputError
from tasks.config.home import Home, replacing
from tasks.report.export import write_csv, write_json
from tasks.store.feeds import find_sites
from tasks.store.query import arrow_batches, interruptibly, records, users_query
from tasks.store.snapshots import open_store

_TABLE_ROWS = 1000


def show(context: Context, site: Annotated[str | None, Argument(help="By key or name.")] = None) -> None:
    """A site's recommendation and monthly angles; without one, a line for each site."""
    home = Home.find(context.obj)
    with open_store(home) as connection:
        if site is not None:
            views.put_site(connection, find_sites(connection, [site])[0], home.in_commands)
        elif find_sites(connection, None):
            views.put_overview(connection)
        else:
            say("The store holds no sites: add one with `solarcore backfill` or `solarcore import`.")


def sql(
    context: Context,
    statement: Annotated[str, Argument(metavar="QUERY", help="One SELECT, in DuckDB's SQL.")],
    layout: Annotated[Literal["table", "csv", "json"] | None, Option("--format", help="By default a table.")] = None,
    output: options.Output = None,
) -> None:
    """Run a read-only query."""
    home = Home.find(context.obj)
    suffix = output.suffix.lower() if output else None
    with open_store(home) as connection, _destination(home, output) as path, users_query(home, connection, statement):
        if path and suffix == ".parquet":
            _write_parquet(arrow_batches(connection, statement), path)
            return
        result = interruptibly(connection, lambda: connection.execute(statement))
        names = [column[0] for column in result.description]
        if layout == "json" or (layout is None and suffix == ".json"):
            if len(set(names)) < len(names):
                raise InputError("JSON needs a name of its own for each column: rename them with AS.")
            with _text(path) as stream:
                write_json([dict(zip(names, record, strict=True)) for record in records(result)], stream)
        elif layout == "csv" or path:
            with _text(path) as stream:
                write_csv(names, records(result), stream)
        else:
            first = list(islice(records(result), _TABLE_ROWS + 1))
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
    output: options.Output = None,
) -> None:
    """Tilted irradiance for each interval, by component, as CSV or Parquet."""
    import pyarrow as pa

    from tasks.report.tilted_series import series_of

    home, names = Home.find(context.obj), [*(model or ()), *(more_models or ())]
    with open_store(home) as connection, _destination(home, output) as path:
        frames = series_of(connection, find_sites(connection, [site])[0], source, tilt, azimuth, names, ground)
        if path and output and output.suffix.lower() == ".parquet":
            _write_parquet((pa.Table.from_pandas(frame, preserve_index=False) for frame in frames), path)
            return
        with _text(path) as stream:
            for index, frame in enumerate(frames):
                frame.to_csv(stream, header=not index, index=False, date_format="%Y-%m-%dT%H:%M:%SZ")


def fit(
    context: Context,
    sites: options.Sites = None,
    model: Annotated[str | None, Option(help="By default each site's own.")] = None,
    layout: options.TableOrJson = "table",
) -> None:
    """Regional tilt formulas: the monthly optimum against declination, pooled over the sites."""
    from solarcore.choices import check_exists
    from solarcore.studies.fits import FORMULAS
    from tasks.report.regional import regional_fits

    if model is not None:
        check_exists(model)
    with open_store(Home.find(context.obj)) as connection:
        keys = find_sites(connection, sites)
        regional = regional_fits(connection, keys, model)
    points, fits = regional.points, regional.fits.to_dict("records")
    if left_out := sorted(set(keys) - set(points["site"])):
        say(f"Left out, having no monthly optima by this model: {', '.join(left_out)}.")
    if layout == "json":
        write_json({"sites": list(points["site"].unique()), "tilt_fits": fits}, sys.stdout)
        return

    def cells(row: dict[Any, Any]) -> list[str]:
        if not row["converged"]:
            return ["did not converge", *[""] * 5]
        figures = ("rmse_deg", "mbe_deg", "r", "std_fitted_deg", "std_observed_deg")
        return [
            ", ".join(f"{a:.5g}" for a in row["coefficients"]),
            *(f"{row[name]:z.3f}" for name in figures),
        ]

    both = points["latitude"].min() < 0 <= points["latitude"].max()
    put(
        f"{len(points)} monthly optima of {points['site'].nunique()} sites from latitude "
        f"{points['latitude'].min():.1f} to {points['latitude'].max():.1f}, by {', '.join(points['model'].unique())}."
    )
    put(f"x is the declination in degrees{', with its sign changed south of the equator' if both else ''}.")
    names = ("form", "tilt", "a0, a1, ...", "RMSE °", "MBE °", "r", "σ fit °", "σ data °")
    put_table(names, [(row["form"], FORMULAS[row["form"]], *cells(row)) for row in fits])


def report(
    context: Context,
    sites: options.Sites = None,
    output: Annotated[Path, Option(metavar="FILE", help="Where to write it.")] = Path("solarcore-report.html"),
) -> None:
    """Write one self-contained HTML page."""
    put(str(write_report(Home.find(context.obj), sites, output)))


def write_report(home: Home, sites: list[str] | None, output: Path) -> Path:
    from tasks.report.page import render_report

    with open_store(home) as connection, _destination(home, output) as path, _text(path) as stream:
        stream.write(render_report(connection, find_sites(connection, sites)))
    return output.resolve()


def models() -> None:
    """List the models."""
    from solarcore.choices import registry

    found = registry()
    put_table(list(found[0]), [list(row.values()) for row in found])


@contextmanager
def _destination(home: Home, output: Path | None) -> Iterator[Path | None]:
    """Give the path to write to, or None for standard output. A failed command leaves an existing file as it was."""
    if output is None or output.as_posix() == "/dev/stdout":
        yield None
        return
    home.check_output(output)
    with replacing(output.resolve()) as path:
        yield path


@contextmanager
def _text(path: Path | None) -> Iterator[TextIO]:
    if path is None:
        yield sys.stdout
        return
    with path.open("w", encoding="utf-8", newline="") as stream:
        yield stream


def _write_parquet(parts: Iterator[Any], path: Path) -> None:
    """Write Arrow tables or batches as one Parquet file."""
    import pyarrow.parquet as pq

    first = next(parts)
    with pq.ParquetWriter(path, first.schema) as writer:
        for part in chain([first] if len(first) else [], parts):
            writer.write(part)
