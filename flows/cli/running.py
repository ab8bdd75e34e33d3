"""Running a plan from the command line, and telling the user how it went."""

from __future__ import annotations

import time
from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING
from uuid import UUID

from flows import cluster
from flows.cli import views
from flows.cli.terminal import progress, say
from flows.server import launch
from flows.startup import importing
from tasks.config.home import Home
from tasks.store.snapshots import open_store

if TYPE_CHECKING:
    from tasks.config.settings import Settings
    from tasks.plan.jobs import Plan
    from tasks.work import Outcome

_HISTORY_SECONDS = 15
_SITES_NAMED = 5


def run_plan(home: Home, settings: Settings, plan: Plan, data_docs: bool) -> int:
    """Returns the exit status."""
    with open_store(home, required=False) as connection:
        if not plan.jobs(connection, say):
            say(f"There is nothing to do in {home.path}: `solarcore backfill` adds a site and enrols it in nightly.")
            return 0
    if settings.dask_address:
        cluster.check_ready(launch.is_available(home))

    with progress(plan.flow.title()) as advance, launch.prefect_server(home, say) as prefect:
        with importing():
            from flows.pipeline import Call, SitesFailedError, run

            if prefect.process:
                import_module("expectations.engine")  # there is time for it while the server starts
        prefect.wait()
        call = Call(home, settings, say, advance, data_docs)
        try:
            with suppress(SitesFailedError):
                run(plan, call)
        finally:
            if prefect.process:
                _hand_over_history(call.run_id, len(call.outcomes))
    _tell(home, plan, call.outcomes)
    return int(any(outcome.error for outcome in call.outcomes))


def _hand_over_history(run_id: str | None, jobs: int) -> None:
    """Task states and logs travel in the background, and a server that stopped too soon would lose them."""
    from prefect import get_client
    from prefect.client.schemas.filters import FlowRunFilter, FlowRunFilterId
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all()
    EventsWorker.drain_all()
    if not run_id:
        return
    of_run = FlowRunFilter(id=FlowRunFilterId(any_=[UUID(run_id)])).model_dump(mode="json")
    stored = {"name": {"like_": "store "}, "state": {"type": {"any_": ["COMPLETED"]}}}
    deadline = time.monotonic() + _HISTORY_SECONDS
    with get_client(sync_client=True) as client:
        while time.monotonic() < deadline:
            reply = client.request("POST", "/task_runs/count", json={"flow_runs": of_run, "task_runs": stored})
            if reply.json() >= jobs:
                return
            time.sleep(0.1)


def _tell(home: Home, plan: Plan, outcomes: list[Outcome]) -> None:
    failures: dict[str, list[str]] = {}
    for outcome in outcomes:
        for note in outcome.notes:
            say(f"{outcome.site} ({outcome.source}): {note}.")
        if outcome.error:
            failures.setdefault(outcome.error, []).append(outcome.site)

    worth_showing = ("updated",) if plan.flow == "nightly" else ("updated", "unchanged")
    shown = [outcome for outcome in outcomes if outcome.outcome in worth_showing or outcome.added]
    with open_store(home) as connection:
        views.put_overview(connection, {outcome.site for outcome in shown})
    states = ("updated", "unchanged", "failed")
    counts = ", ".join(f"{n} {state}" for state in states if (n := sum(o.outcome == state for o in outcomes)))
    added, revised = sum(o.added for o in outcomes), sum(o.revised for o in outcomes)
    say(f"{counts}; {sum(o.requests for o in outcomes)} requests, {added:,} values added, {revised:,} revised.")
    for error, sites in failures.items():
        more = f" and {len(sites) - _SITES_NAMED} more" if len(sites) > _SITES_NAMED else ""
        say(f"{', '.join(sites[:_SITES_NAMED])}{more}: {error}.")
