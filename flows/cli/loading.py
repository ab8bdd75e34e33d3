"""The commands that change the store."""

import os
import signal
import sys
from contextlib import nullcontext, suppress
from glob import glob
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Context, Option

from flows.cli import options, views
from flows.cli.documents import write_report
from flows.cli.reading import reads_files
from flows.cli.terminal import put, say
from flows.startup import ENDINGS, importing
from solarcore.errors import InputError
from tasks.config.home import Home
from tasks.config.shell import shell_line
from tasks.store.feeds import find_sites, stored_feeds, stored_sites
from tasks.store.snapshots import open_store
from tasks.words import some_of

if TYPE_CHECKING:
    from tasks.formats.site_series import ReadOptions


def demo(context: Context, data_docs: options.DataDocs = False) -> None:
    """Run the real flow offline, on pvlib's typical years and the papers' monthly tables."""
    from flows.cli.running import run_plan
    from tasks.config.settings import load_settings
    from tasks.plan.imports import plan_demo

    home = Home.find(context.obj, default=Path("solarcore-demo"))
    plan = plan_demo(load_settings(home))
    by_variable = not context.obj and os.environ.get("SOLARCORE_HOME")
    say(f"The demo's home is {home.path}" + (", from SOLARCORE_HOME." if by_variable else "."))
    with open_store(home, required=False) as connection:
        own = {(job.feed.site, job.feed.source) for job in plan.jobs(connection, lambda _: None) if job.files}
        if others := sorted({site for site, source in stored_feeds(connection) if (site, source) not in own}):
            say(
                f"Warning: it holds your own data ({some_of(others)}), and the demo adds its {len(own)} sites to them. "
                "To keep them apart, press Ctrl-C and give --home another folder."
            )
    status = run_plan(home, plan, data_docs)
    put()
    with open_store(home) as connection:
        views.put_site(connection, find_sites(connection, ["Greensboro"])[0])
    put()
    report = home.path / "report.html"
    try:
        put(f"The report: {write_report(home, None, report)}")
    except (InputError, OSError):
        say(f"The results are stored, but {report} could not be written: `solarcore report` writes one elsewhere.")
        status = 1
    put("Try next:")
    command = shell_line([_as_invoked(), "--home", _shortest(home.path)])
    for rest in (
        "show miami",
        "design greensboro --tilt 20 --azimuth 135 --kwp 5",
        'sql "select site, tilt_deg, gain_pct from recommendations"',
        "backfill Cairo",
    ):
        put(f"  {command} {rest}")
    raise typer.Exit(status)


def _as_invoked() -> str:
    """Spell the command as the user can type it: after `make demo` it is not on the PATH."""
    from shutil import which

    script, found = Path(sys.argv[0]), which("solarcore")
    on_path = found and Path(found).resolve().with_suffix("") == script.resolve().with_suffix("")  # less any .exe
    return "solarcore" if on_path or script.stem != "solarcore" else _shortest(script.absolute())


def _shortest(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def backfill(
    context: Context,
    cities: Annotated[list[str] | None, Argument(metavar="CITY", help='Cairo, or "Tripoli, Lebanon".')] = None,
    sites: Annotated[Path | None, Option(metavar="FILE", help="A CSV or workbook of names or coordinates.")] = None,
    preset: Annotated[str | None, Option(help="mena, libya, palestine or jordan.")] = None,
    name: options.Name = None,
    lat: options.Latitude = None,
    lon: options.Longitude = None,
    source: Annotated[str, Option(help="nasa-power, nasa-power-monthly, cams or pvgis.")] = "nasa-power",
    start: Annotated[str | None, Option(metavar="DATE", help="A date or a year. Default: ten years back.")] = None,
    end: Annotated[
        str | None, Option(metavar="DATE", help="Default: the end of last year, or today with --start.")
    ] = None,
    albedo: options.Albedo = None,
    model: options.Model = None,
    fill_gaps: options.FillGaps = None,
    horizon: options.Horizon = None,
    refresh: Annotated[
        bool, Option("--refresh", help="Ask again for stored days, by default all, and take even a large revision.")
    ] = False,
    data_docs: options.DataDocs = False,
) -> None:
    """Register sites, load their history, and enrol them in nightly."""
    from flows.cli.running import run_plan
    from tasks.config.settings import load_settings
    from tasks.plan.backfill import BackfillOptions, plan_backfill

    home = Home.find(context.obj)
    settings = load_settings(home)
    call = BackfillOptions(
        cities or (), sites, preset, name, lat, lon, source, start, end, albedo, model, fill_gaps, refresh, horizon
    )
    raise typer.Exit(run_plan(home, plan_backfill(call, settings), data_docs))


@reads_files
def import_(
    context: Context,
    files: Annotated[list[Path], Argument(metavar="FILE", help="The format is recognised from the content.")],
    reading: "ReadOptions",
    name: options.Name = None,
    diffuse: options.Diffuse = None,
    source: options.SourceLabel = None,
    albedo: options.Albedo = None,
    model: options.Model = None,
    fill_gaps: options.FillGaps = None,
    horizon: options.Horizon = None,
    data_docs: options.DataDocs = False,
) -> None:
    """Check, analyse and store your own files."""
    from flows.cli.running import run_plan
    from tasks.config.settings import load_settings
    from tasks.plan.imports import ImportOptions, plan_import

    home = Home.find(context.obj)
    settings = load_settings(home)
    with open_store(home, required=False) as connection:
        known = stored_sites(connection)
    call = ImportOptions(_expanded(files), name, reading, source, diffuse, albedo, model, fill_gaps, horizon)
    raise typer.Exit(run_plan(home, plan_import(call, settings, known, say), data_docs))


def _expanded(files: list[Path]) -> list[Path]:
    """Expand `*` and `?`, which the shells of Windows leave to the program. Only here, since SQL has its own."""

    def matches(file: Path) -> list[Path]:
        pattern = str(file).replace("[", "[[]")
        return [] if os.path.lexists(file) else sorted(map(Path, glob(pattern)))  # noqa: PTH207 (it may be absolute)

    return [each for file in files for each in matches(file) or [file]]


def nightly(context: Context, data_docs: options.DataDocs = False) -> None:
    """Bring every site that has an online source up to date."""
    from flows.cli.running import run_plan
    from tasks.config.settings import load_settings
    from tasks.plan.nightly import plan_nightly
    from tasks.watch.night import watched_night

    home = Home.find(context.obj)
    # A home that does not exist is more likely a slip than something to watch.
    with watched_night(home, say) if home.path.exists() else nullcontext():
        status = run_plan(home, plan_nightly(load_settings(home)), data_docs)
    raise typer.Exit(status)


def recompute(
    context: Context,
    sites: options.Sites = None,
    albedo: options.Albedo = None,
    model: options.Model = None,
    fill_gaps: options.FillGaps = None,
    horizon: options.Horizon = None,
    data_docs: options.DataDocs = False,
) -> None:
    """Redo the checks and results from the stored data."""
    from flows.cli.running import run_plan
    from tasks.config.settings import load_settings
    from tasks.plan.recompute import plan_recompute

    home = Home.find(context.obj)
    plan = plan_recompute(sites, albedo, model, fill_gaps, horizon, load_settings(home))
    raise typer.Exit(run_plan(home, plan, data_docs))


def serve(
    context: Context,
    cron: Annotated[str, Option(metavar="EXPR", help="When nightly runs, in UTC.")] = "0 2 * * *",
    port: Annotated[int, Option(min=1, max=65535, help="For Prefect's API and UI, on loopback.")] = 4200,
) -> None:
    """Run a Prefect server, and serve the nightly and backfill deployments until interrupted."""
    from flows.server.launch import prefect_server
    from tasks.config.settings import load_settings

    home = Home.find(context.obj)
    settings = load_settings(home)
    with open_store(home, required=False):  # a store that cannot be used is refused now, and not every night
        pass

    for ending in ENDINGS:  # a script's background job starts with SIGINT ignored
        signal.signal(ending, signal.default_int_handler)
    with suppress(KeyboardInterrupt), prefect_server(home, say, settings.urls, port=port) as server:
        with importing():
            from flows.deployments import check_cron, serve_deployments

        check_cron(cron)
        server.wait()
        say(f"Serving {home.path}: nightly at '{cron}' UTC. Prefect: {server.url.removesuffix('/api')}")
        server.end_with(say)
        serve_deployments(home, cron)
