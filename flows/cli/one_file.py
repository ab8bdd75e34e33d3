"""The commands that answer for one file, with no store and no Prefect."""

import sys
from contextlib import closing
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Context

from flows.cli import options, views
from flows.cli.terminal import put, say
from flows.startup import importing
from tasks.config.home import Home
from tasks.report.export import write_json
from tasks.store.feeds import find_sites
from tasks.store.schema import TABLES
from tasks.store.select import rows
from tasks.store.snapshots import in_memory

File = Annotated[Path, Argument(help="The format is recognised from the content.")]

_NOT_IN_JSON = (
    "tilted_irradiation",
    "tilted_daily",
    "irradiance",
    "feeds",
    "run_sites",
    "replies",
    "provenance",
)


def analyze(
    context: Context,
    file: File,
    name: options.Name = None,
    lat: options.Latitude = None,
    lon: options.Longitude = None,
    timezone: options.Timezone = None,
    label: options.Label = None,
    units: options.Units = None,
    date_order: options.DateOrder = None,
    diffuse: options.Diffuse = None,
    source: options.SourceLabel = None,
    plane: options.Planes = None,
    albedo: options.Albedo = None,
    model: options.Model = None,
    layout: options.TableOrJson = "table",
) -> None:
    """The answers for one file at once: the same checks and numbers as import."""
    with importing():
        import_module("expectations.engine")  # else the validator loads it later, with the collector on
        from tasks.config.settings import load_settings
        from tasks.formats.site_series import ReadOptions
        from tasks.offline import analyze_file
        from tasks.plan.imports import Import

    how = ReadOptions(lat, lon, timezone, label, units, tuple(plane or ()), date_order)
    call = Import([file], name, how, source, diffuse, albedo, model)
    with closing(in_memory()) as connection:
        refusals = analyze_file(call, load_settings(Home.find(context.obj)), connection, say)
        if layout == "json":
            tables = [table.name for table in TABLES.values() if table.public and table.name not in _NOT_IN_JSON]
            write_json({table: rows(connection, f"FROM {table}") for table in tables}, sys.stdout)
        else:
            for index, site in enumerate(find_sites(connection, None)):
                if index:
                    put()
                views.put_site(connection, site)
    for refusal in refusals:
        say(refusal)
    raise typer.Exit(1 if refusals else 0)


def evaluate(
    context: Context,
    file: File,
    name: options.Name = None,
    lat: options.Latitude = None,
    lon: options.Longitude = None,
    timezone: options.Timezone = None,
    label: options.Label = None,
    units: options.Units = None,
    date_order: options.DateOrder = None,
    diffuse: options.Diffuse = None,
    source: options.SourceLabel = None,
    plane: options.Planes = None,
    albedo: options.Albedo = None,
    ground: options.Ground = "isotropic",
    layout: options.TableOrJson = "table",
) -> None:
    """Score every model against measured tilted irradiance."""
    with importing():
        from tasks.config.settings import load_settings
        from tasks.formats.site_series import ReadOptions
        from tasks.offline import evaluate_file
        from tasks.plan.imports import Import

    call = Import(
        [file],
        name,
        ReadOptions(lat, lon, timezone, label, units, tuple(plane or ()), date_order),
        source,
        diffuse,
        albedo,
    )
    with closing(in_memory()) as connection:
        evaluate_file(call, ground, load_settings(Home.find(context.obj)), connection, say)
        scores = rows(connection, "FROM model_scores")
    if layout == "json":
        write_json({"model_scores": scores}, sys.stdout)
    else:
        views.put_scores(scores)
