"""The command that answers for one installation, on a stored site or a file, with no Prefect."""

import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Context, Option

from flows.cli import options
from flows.cli.one_file import jobs_of, load_checks
from flows.cli.reading import reads_files
from flows.cli.terminal import put, put_labelled, put_table, say
from flows.startup import importing
from solarcore.errors import InputError
from tasks.config.home import Home
from tasks.report.export import write_json
from tasks.store.snapshots import in_memory, open_store

if TYPE_CHECKING:
    from tasks.formats.site_series import ReadOptions
    from tasks.plan.imports import ImportOptions
    from tasks.report.design_inputs import DesignInputs

_LARGEST_KWP = 1e9


@reads_files
def design(
    context: Context,
    reading: "ReadOptions",
    site: Annotated[str | None, Argument(help="By key or name; or give --file.")] = None,
    file: Annotated[Path | None, Option(metavar="FILE", help="Irradiance to use instead of a stored site.")] = None,
    layout: Annotated[
        str | None, Option(metavar="NAME", help="single (default), rows, east-west, one-axis or two-axis.")
    ] = None,
    gcr: Annotated[float | None, Option(help="The panels' width over the rows' pitch. Alone, it means rows.")] = None,
    tilt: Annotated[float | None, Option(help="Degrees; by default the best, or 10 for east-west.")] = None,
    azimuth: Annotated[
        str | None, Option(metavar="DEGREES|best", help="Clockwise from north; by default towards the equator.")
    ] = None,
    horizon: Annotated[str | None, Option(metavar="FILE|none", help="A skyline in place of the site's own.")] = None,
    months: Annotated[str | None, Option(metavar="SEASON", help="Such as nov-feb; by default the year.")] = None,
    objective: Annotated[
        Literal["total", "worst-month"], Option(help="What the best angles make the most of.")
    ] = "total",
    start: Annotated[str | None, Option(metavar="DATE", help="Use the data from this date or year.")] = None,
    end: Annotated[str | None, Option(metavar="DATE", help="Use the data up to this date or year.")] = None,
    kwp: Annotated[float | None, Option(help="The system's size, to print its kWh.")] = None,
    losses: Annotated[float | None, Option(metavar="PCT", help="In place of the LOSSES_PCT setting.")] = None,
    source: Annotated[str | None, Option(help="Which source, if the site has several.")] = None,
    albedo: Annotated[float | None, Option(help="Ground reflectance, 0 to 1, in place of the site's.")] = None,
    fill_gaps: Annotated[
        bool | None, Option("--fill-gaps/--no-fill-gaps", help="Estimate up to three missing calendar months.")
    ] = None,
    diffuse: options.Diffuse = None,
    name: options.Name = None,
    form: options.TableOrJson = "table",
) -> None:
    """The electricity of one installation: a roof, rows, a tracker, a season or the worst month."""
    with importing():
        from solarcore.energy.brief import Brief
        from tasks.config.settings import load_settings
        from tasks.formats.site_series import ReadOptions
        from tasks.plan.imports import ImportOptions
        from tasks.report.design_inputs import stored_inputs
        from tasks.report.design_words import DesignWords

    brief = Brief.checked(layout, gcr, tilt, azimuth, months, objective, start, end)
    if kwp is not None and not 0 < kwp <= _LARGEST_KWP:
        raise InputError(f"--kwp {kwp:g} is out of range: give the system's size in kWp, above 0.")
    home = Home.find(context.obj)
    settings = load_settings(home)
    system = settings.system if losses is None else replace(settings.system, losses=losses)
    if losses is not None and 0 < losses < 1:
        say(f"Warning: --losses is in percent, so {losses:g} takes almost nothing. Did you mean {100 * losses:g}?")
    call = ImportOptions([file] if file else [], name, reading, source, diffuse, albedo, None, fill_gaps, horizon)
    if file and site is None:
        inputs = _file_inputs(call, context)
    elif file or site is None:
        raise InputError("`design` needs one stored site or one file: give SITE, or --file FILE.")
    elif name or replace(reading, fill_gaps=False) != ReadOptions():
        raise InputError("A stored site has been read already: leave out the options for reading, or give --file.")
    elif Path(site).suffix and Path(site).is_file():
        raise InputError(f"{site} is a file, not a stored site: write --file before it.")
    else:
        with open_store(home) as connection:
            inputs = stored_inputs(connection, site, call, settings, say)

    words = DesignWords(inputs, inputs.design(brief, system), kwp)
    caveats = [(label, home.in_commands(text)) for label, text in words.caveats()]
    if form == "json":
        for label, text in caveats:
            say(f"{label}: {text}")
        write_json(words.records(), sys.stdout)
        return
    put(words.title)
    put_labelled([*words.lines(), *caveats])
    put()
    put_table(*words.months_table())


def _file_inputs(call: "ImportOptions", context: Context) -> "DesignInputs":
    from flows.in_memory import checked_file, only_job
    from tasks.report.design_inputs import DesignInputs

    with closing(in_memory()) as connection:
        job = only_job(jobs_of(call, context, connection))
    load_checks()
    validated, frame = checked_file(job)
    warnings = [(each.check_name, str(each.detail)) for each in validated.findings if each.outcome == "warn"]
    return DesignInputs(job.site, job.feed, job.choices, frame, warnings)
