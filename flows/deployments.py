"""The flows: the two that `solarcore serve` deploys, and the one that a command runs."""

import os
from pathlib import Path
from typing import Any

from prefect import Flow, flow, get_run_logger, serve
from prefect.deployments.runner import EntrypointType
from prefect.schedules import Cron

from flows.caller import Caller
from flows.pipeline import run_pipeline
from flows.server.history import drop_overdue_runs
from solarcore.errors import InputError
from tasks.config.home import Home
from tasks.config.settings import load_settings
from tasks.plan.backfill import BackfillOptions, plan_backfill
from tasks.plan.jobs import Plan
from tasks.plan.nightly import plan_nightly
from tasks.stages.values import RunSummary
from tasks.store.snapshots import open_store
from tasks.watch.night import watched_night


class PartlyFailedError(Exception):
    """A run was published, but some of its sites failed, it was interrupted, or something after publishing failed."""

    def __init__(self, summary: RunSummary) -> None:
        failed = summary.failed
        sites = (
            failed and f"{len(failed)} of {len(summary.outcomes)} failed, first {failed[0].label}: {failed[0].error}"
        )
        super().__init__(sites or " ".join(summary.errors))
        self.summary = summary


def run_to_end(plan: Plan, caller: Caller) -> RunSummary:
    """Run the pipeline, and fail the flow run if anything failed."""
    return _as_flow_result(run_pipeline(plan, caller), caller)


def _as_flow_result(summary: RunSummary, caller: Caller) -> RunSummary:
    if summary.data_docs:
        caller.say(f"Data Docs: {summary.data_docs}")
    if summary.failed or summary.errors:
        raise PartlyFailedError(summary)
    return summary


class CommandFlow(Flow[[Plan, Caller], RunSummary]):
    """The flow of a command. Its arguments hold credentials and whole files, so Prefect is given its options."""

    def __init__(self, name: str) -> None:
        super().__init__(run_to_end, name=name, validate_parameters=False, persist_result=False)

    def serialize_parameters(self, parameters: dict[str, Any]) -> dict[str, Any]:
        options, caller = parameters["plan"].options, parameters["caller"]
        given = {name: value for name, value in options.items() if value not in (None, ())}
        return super().serialize_parameters(given | {"home": caller.home.path, "data_docs": caller.data_docs})


def _caller(data_docs: bool) -> Caller:
    """Make the caller of a deployed flow, which finds its home in `SOLARCORE_HOME`."""
    return Caller(Home.find(), get_run_logger().info, data_docs=data_docs)


@flow
def nightly(data_docs: bool = False) -> None:
    """Bring every site that has an online source up to date."""
    caller = _caller(data_docs)
    with watched_night(caller.home, caller.say):
        drop_overdue_runs()
        summary = run_pipeline(plan_nightly(load_settings(caller.home)), caller)
    _as_flow_result(summary, caller)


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
    fill_gaps: bool | None = None,
    refresh: bool = False,
    horizon: str | None = None,
) -> None:
    """Register sites and load their history. The parameters are the options of `solarcore backfill`."""
    caller = _caller(data_docs)
    first, last = (str(day) if day else None for day in (start, end))
    listed = caller.home.path / Path(sites).expanduser() if sites else None
    if horizon and horizon.casefold() not in ("pvgis", "none"):
        horizon = str(caller.home.path / Path(horizon).expanduser())
    plan = plan_backfill(
        BackfillOptions(
            cities or (),
            listed,
            preset,
            name,
            lat,
            lon,
            source,
            first,
            last,
            albedo,
            model,
            fill_gaps,
            refresh,
            horizon,
        ),
        load_settings(caller.home),
    )
    with open_store(caller.home, required=False) as connection:
        plan.jobs(connection, caller.say)  # logs which places were taken
    run_to_end(plan, caller)


def check_cron(cron: str) -> None:
    try:
        Cron(cron)
    except ValueError:
        raise InputError(f"{cron!r} is not a cron schedule: write five fields, such as '0 2 * * *'.") from None


def serve_deployments(home: Home, cron: str) -> None:
    """Serve until interrupted. Runs start in a folder of ours, where no stranger's `tasks.py` shadows the package."""
    home.prefect.mkdir(parents=True, exist_ok=True)
    os.chdir(home.prefect)
    os.environ.update(SOLARCORE_HOME=str(home.path), PYTHONSAFEPATH="1", PYTHONUTF8="1")
    by_module = EntrypointType.MODULE_PATH
    serve(
        nightly.to_deployment("nightly", cron=cron, entrypoint_type=by_module),  # type: ignore[arg-type]
        backfill.to_deployment("backfill", entrypoint_type=by_module),  # type: ignore[arg-type]
        limit=1,
        print_starting_message=False,
    )
