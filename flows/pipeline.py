"""The one pipeline behind every flow: plan, then each site on its own, then publish."""

import os
import shutil
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing, contextmanager, suppress
from contextvars import ContextVar, copy_context
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any
from uuid import UUID

import duckdb
from prefect import flow, get_client, runtime
from prefect.artifacts import create_table_artifact
from prefect.exceptions import ObjectNotFound
from prefect.states import Crashed

from flows import cluster
from solarcore.studies.analysis import Tables
from tasks import steps
from tasks.config.home import Home
from tasks.config.settings import Settings
from tasks.errors import RunError
from tasks.plan.jobs import Job, Plan, Say
from tasks.processes import Processes
from tasks.store.readings import usable_readings
from tasks.store.schema import TABLES
from tasks.store.session import Session, writing
from tasks.work import Outcome, Work
from tasks.workshop import Workshop

Compute = Callable[..., Tables]

_FETCH_LANES = 4
_WORTH_PROCESSES = 6  # hourly sites; fewer are done before a process would have started
_MOST_PROCESSES = 4  # this process, which fetches, validates and writes, cannot keep more busy


class SitesFailedError(Exception):
    """Some sites failed or were held back. The rest are stored."""


@dataclass
class Call:
    """Where a run works, and whom it tells."""

    home: Home
    settings: Settings
    say: Say
    advance: Callable[[int, int], None] = lambda done, total: None
    data_docs: bool = False
    run_id: str | None = None
    outcomes: list[Outcome] = field(default_factory=list)


# Neither a parameter, which Prefect sends to its server, nor a closure, which it sends to Dask's workers:
# these hold whole files, and the e-mail address.
_COMMAND: ContextVar[tuple[Plan, Call]] = ContextVar("command")


def _command() -> None:
    execute(*_COMMAND.get())


def run(plan: Plan, call: Call) -> None:
    """Carry out a plan of the command line as a flow run."""
    token = _COMMAND.set((plan, call))
    try:
        flow(name=plan.flow)(_command)()
    finally:
        _COMMAND.reset(token)


def execute(plan: Plan, call: Call) -> None:
    """The body of every flow."""
    call.run_id = str(runtime.flow_run.id)
    record = call.settings.record() | {"options": plan.options}
    with writing(call.home, call.run_id, plan.flow, record, call.say) as session:
        _mark_crashed(session)
        shop = Workshop(session, call.settings)
        validations = _work_through(plan.jobs(session.connection, lambda _: None), shop, call)
        if plan.flow == "backfill":
            _stop_if_offline(call.outcomes)
        shop.publish()
        if call.data_docs:
            from expectations.engine import write_data_docs

            shutil.rmtree(call.home.data_docs, ignore_errors=True)
            call.say(f"Data Docs: {write_data_docs(validations, call.run_id, call.home.data_docs)}")

    names = TABLES["run_sites"].names[1:]
    table = [{name: asdict(outcome)[name] for name in names} for outcome in call.outcomes]
    create_table_artifact(table, key=f"{plan.flow}-summary", description="What happened to each site")
    if failed := [outcome for outcome in call.outcomes if outcome.error]:
        first = f"{failed[0].site}: {failed[0].error}"
        raise SitesFailedError(f"{len(failed)} of {len(call.outcomes)} failed or were held back, first {first}")


def _work_through(jobs: list[Job], shop: Workshop, call: Call) -> list[tuple[str, Any]]:
    """A few sites at a time, each written as soon as it is done, so that memory does not grow with the run."""
    validations: list[tuple[str, Any]] = []

    def lane(job: Job) -> Outcome:
        work = Work(job, shop)
        steps.store(job.label, work, _results(work, compute, call.settings))
        if call.data_docs:
            validations.extend((job.label, result) for result in work.intake.validator.results)
        return work.outcome

    call.advance(0, len(jobs))
    with (
        _computers(jobs, call.settings) as (compute, width),
        ThreadPoolExecutor(max(_FETCH_LANES, width + 2)) as lanes,
    ):
        futures = [lanes.submit(copy_context().run, lane, job) for job in jobs]
        try:
            for done, future in enumerate(as_completed(futures), 1):
                future.result()
                call.advance(done, len(jobs))
        finally:
            shop.stop_fetching()
            lanes.shutdown(cancel_futures=True)
    call.outcomes = [future.result() for future in futures]
    return validations


def _results(work: Work, compute: Compute, settings: Settings) -> Tables | None:
    """A failed fetch still leaves the replies before it to be used; a failed check leaves nothing."""
    job = work.job
    with _failure_of(work):
        if work.spans:
            delay = 4 * settings.http_backoff_seconds
            steps.fetch.with_options(retry_delay_seconds=delay)(job.label, work)
    with _failure_of(work):
        if work.needs_validation():
            steps.validate(job.label, work)
        if work.needs_computing():
            frame, place = usable_readings(work.intake.frame), (job.site.latitude, job.site.longitude)
            return compute(label=job.label, frame=frame, place=place, choices=job.choices(settings))
    return None


@contextmanager
def _failure_of(work: Work) -> Iterator[None]:
    """Whatever goes wrong is this site's failure alone, unless it is the disk."""
    try:
        yield
    except (OSError, duckdb.Error):
        raise
    except Exception as error:
        work.fail(error)


@contextmanager
def _computers(jobs: list[Job], settings: Settings) -> Iterator[tuple[Compute, int]]:
    """How the `compute` task is run, and how many at once."""
    if settings.dask_address:
        with cluster.connect(settings.dask_address) as (runner, width):
            yield lambda **parameters: runner.submit(steps.compute, parameters).result(), width
    elif sum(not job.feed.monthly for job in jobs) < _WORTH_PROCESSES:
        yield steps.compute, 1
    else:
        width = min(os.cpu_count() or 1, _MOST_PROCESSES)
        with closing(Processes(width)) as processes:
            yield partial(steps.compute, processes=processes), width


def _stop_if_offline(outcomes: list[Outcome]) -> None:
    """A backfill that never reached its source leaves the store untouched. A night records the outage."""
    offline = next((outcome for outcome in outcomes if outcome.unreachable), None)
    if offline and not any(outcome.requests or outcome.outcome == "updated" for outcome in outcomes):
        raise RunError(offline.error)


def _mark_crashed(session: Session) -> None:
    """Prefect never hears from a killed process again, and would show its run as running for ever."""
    for other in session.unfinished:
        if other.state == "crashed":
            with get_client(sync_client=True) as client, suppress(ObjectNotFound):
                client.set_flow_run_state(UUID(other.run_id), Crashed(message="Its process died."), force=True)
