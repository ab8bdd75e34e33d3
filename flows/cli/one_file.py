"""The commands that answer for one file, with no store and no Prefect."""

import sys
from contextlib import closing
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Context

from flows.cli import options, views
from flows.cli.reading import reads_files
from flows.cli.terminal import put, say
from flows.startup import importing
from tasks.config.home import Home
from tasks.report.export import write_json
from tasks.store.feeds import find_sites
from tasks.store.migrations import Connection
from tasks.store.schema import TABLES
from tasks.store.select import rows
from tasks.store.snapshots import in_memory

if TYPE_CHECKING:
    from tasks.formats.site_series import ReadOptions
    from tasks.plan.imports import ImportOptions
    from tasks.plan.jobs import SiteJob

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


@reads_files
def analyze(
    context: Context,
    file: File,
    reading: "ReadOptions",
    name: options.Name = None,
    diffuse: options.Diffuse = None,
    source: options.SourceLabel = None,
    albedo: options.Albedo = None,
    model: options.Model = None,
    fill_gaps: options.FillGaps = None,
    horizon: options.HorizonFile = None,
    layout: options.TableOrJson = "table",
) -> None:
    """The answers for one file at once: the same checks and numbers as import."""
    with importing():
        from flows.in_memory import analyze_jobs
        from tasks.plan.imports import ImportOptions

    with closing(in_memory()) as connection:
        jobs = jobs_of(
            ImportOptions([file], name, reading, source, diffuse, albedo, model, fill_gaps, horizon),
            context,
            connection,
        )
        load_checks()
        rejections = analyze_jobs(jobs, connection)
        if layout == "json":
            tables = [table.name for table in TABLES.values() if table.public and table.name not in _NOT_IN_JSON]
            write_json({table: rows(connection, f"FROM {table}") for table in tables}, sys.stdout)
        else:
            for index, site in enumerate(find_sites(connection, None)):
                if index:
                    put()
                views.put_site(connection, site)
    for rejection in rejections:
        say(rejection)
    raise typer.Exit(1 if rejections else 0)


@reads_files
def evaluate(
    context: Context,
    file: File,
    reading: "ReadOptions",
    name: options.Name = None,
    diffuse: options.Diffuse = None,
    source: options.SourceLabel = None,
    albedo: options.Albedo = None,
    ground: options.Ground = "isotropic",
    layout: options.TableOrJson = "table",
) -> None:
    """Score every model against measured tilted irradiance."""
    with importing():
        from flows.in_memory import evaluate_job, job_to_evaluate
        from tasks.plan.imports import ImportOptions

    with closing(in_memory()) as connection:
        job = job_to_evaluate(
            jobs_of(ImportOptions([file], name, reading, source, diffuse, albedo), context, connection)
        )
        load_checks()
        evaluate_job(job, ground, connection, say)
        scores = rows(connection, "FROM model_scores")
    if layout == "json":
        write_json({"model_scores": scores}, sys.stdout)
    else:
        views.put_scores(scores)


def jobs_of(call: "ImportOptions", context: Context, connection: Connection) -> "list[SiteJob]":
    """Read a file as `import` would, for a store in memory."""
    from tasks.config.settings import load_settings
    from tasks.plan.imports import plan_import

    return plan_import(call, load_settings(Home.find(context.obj)), {}, say, keep=False).jobs(connection, say)


def load_checks() -> None:
    """Import Great Expectations, which takes seconds that a refused file is spared."""
    with importing():
        import_module("expectations.engine")
