"""The flows that `solarcore serve` offers. They find their home in `SOLARCORE_HOME`."""

import os
from pathlib import Path

from prefect import flow, get_run_logger, serve
from prefect.deployments.runner import EntrypointType
from prefect.schedules import Cron

from flows.pipeline import Call, execute
from solarcore.errors import InputError
from tasks.config.home import Home
from tasks.config.settings import load_settings
from tasks.plan.backfill import Backfill, plan_backfill, plan_nightly
from tasks.store.snapshots import open_store


def _call(data_docs: bool) -> Call:
    home, logger = Home.find(), get_run_logger()
    return Call(home, load_settings(home), logger.info, data_docs=data_docs)


@flow
def nightly(data_docs: bool = False) -> None:
    """Bring every site that has an online source up to date."""
    call = _call(data_docs)
    execute(plan_nightly(call.settings), call)


@flow
def backfill(
    cities: list[str] | None = None,
    preset: str | None = None,
    sites: str | None = None,
    name: str | None = None,
    lat: float | None = None,
    lon: float | None = None,
    source: str = "nasa-power",
    start: str | int | None = None,
    end: str | int | None = None,
    albedo: float | None = None,
    model: str | None = None,
    data_docs: bool = False,
) -> None:
    """Register sites and load their history. The parameters are the options of `solarcore backfill`."""
    call = _call(data_docs)
    first, last = (str(day) if day else None for day in (start, end))
    listed = call.home.path / Path(sites).expanduser() if sites else None
    plan = plan_backfill(
        Backfill(cities or (), listed, preset, name, lat, lon, source, first, last, albedo, model),
        call.settings,
    )
    with open_store(call.home, required=False) as connection:
        plan.jobs(connection, call.say)  # logs which places were taken
    execute(plan, call)


def check_cron(cron: str) -> None:
    try:
        Cron(cron)
    except ValueError:
        raise InputError(f"{cron!r} is not a cron schedule: write five fields, such as '0 2 * * *'.") from None


def serve_deployments(home: Home, cron: str) -> None:
    """Until interrupted. Runs start in a folder of ours, where no stranger's `tasks.py` can shadow the package."""
    home.prefect.mkdir(parents=True, exist_ok=True)
    os.chdir(home.prefect)
    os.environ.update(SOLARCORE_HOME=str(home.path), PYTHONSAFEPATH="1")
    by_module = EntrypointType.MODULE_PATH
    serve(
        nightly.to_deployment("nightly", cron=cron, entrypoint_type=by_module),  # type: ignore[arg-type]
        backfill.to_deployment("backfill", entrypoint_type=by_module),  # type: ignore[arg-type]
        limit=1,
        print_starting_message=False,
    )
