"""Running a plan from the command line, and telling the user how it went."""

from __future__ import annotations

from contextlib import ExitStack, nullcontext
from typing import TYPE_CHECKING

from flows import dask_cluster
from flows.cli import views
from flows.cli.terminal import progress, say
from flows.server import launch
from flows.startup import importing
from tasks.config.home import Home
from tasks.store.snapshots import open_store
from tasks.words import some_of

if TYPE_CHECKING:
    from tasks.plan.jobs import Plan
    from tasks.stages.values import RunSummary


def run_plan(home: Home, plan: Plan, data_docs: bool) -> int:
    """Run a plan as a Prefect flow, and return the exit status."""
    with open_store(home, required=False) as connection:
        if not (jobs := plan.jobs(connection, say)):
            say(f"There is nothing to do in {home.path}: {plan.idle_message(connection)}.")
            return 0
    if plan.settings.dask_address:
        dask_cluster.check_ready(launch.is_available(home))

    with ExitStack() as stack:
        advance = stack.enter_context(progress(plan.flow.title()))
        server = stack.enter_context(launch.prefect_server(home, say, plan.settings.urls))
        with importing():
            from prefect.settings import PREFECT_API_URL, temporary_settings

            from flows.caller import Caller
            from flows.deployments import CommandFlow, PartlyFailedError
            from flows.runners import head_start
            from flows.server.history import hand_over

        # Prefect reads its address once, and in a notebook an earlier command has had another server.
        stack.enter_context(temporary_settings({PREFECT_API_URL: server.url}))
        published = None
        try:
            with head_start(jobs, plan.settings) if server.process else nullcontext() as workers:
                server.wait()
                caller = Caller(home, say, advance, data_docs, workers)
                state = CommandFlow(plan.flow)(plan, caller, return_state=True)
            try:
                summary = state.result(_sync=True)  # type: ignore[call-overload]  # even inside an event loop
            except PartlyFailedError as error:
                summary = error.summary
            published = state.state_details.flow_run_id
        finally:
            if server.process:
                hand_over(published)
    _tell(home, plan, summary)
    return int(bool(summary.failed or summary.errors))


def _tell(home: Home, plan: Plan, summary: RunSummary) -> None:
    failures: dict[str, list[str]] = {}
    for outcome in sorted(summary.outcomes, key=lambda outcome: outcome.label):
        for note in outcome.notes:
            say(home.in_commands(f"{outcome.label}: {note}."))
        if outcome.error:
            failures.setdefault(outcome.error, []).append(outcome.site)

    worth_showing = ("updated",) if plan.flow == "nightly" else ("updated", "unchanged")
    with open_store(home) as connection:
        shown = {each.site for each in summary.outcomes if each.outcome in worth_showing or each.added}
        views.put_overview(connection, shown)
    say(f"{summary}.")
    for error, sites in failures.items():
        say(home.in_commands(f"{some_of(sites)}: {error}."))
    for error in summary.errors:
        say(error)
