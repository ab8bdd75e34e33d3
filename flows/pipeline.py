"""The one pipeline behind every flow: plan → fetch → validate → compute → save → publish.

Each `yield from` runs a Prefect task and waits for it, while other sites go on: see `flows.runners`.
"""

from contextlib import suppress

from prefect import runtime

from flows.agenda import Agenda
from flows.caller import Caller
from flows.interrupts import on_ctrl_c
from flows.runners import Chain, start_runners
from flows.server.history import mark_crashed
from flows.workers import Steps
from tasks.plan.jobs import Plan, Purpose, SiteJob
from tasks.sources import pvgis
from tasks.sources.online import StoppedError
from tasks.stages.context import RunContext, open_run
from tasks.stages.failures import SiteFailures
from tasks.stages.parse import unchanged
from tasks.stages.prefect_tasks import compute, fetch, fetch_horizon, publish, save, validate
from tasks.stages.values import RunSummary, SiteOutcome, Validated
from tasks.store.readings import load_readings


def run_pipeline(plan: Plan, caller: Caller) -> RunSummary:
    """Take a plan's sites through the stages, a few at a time, and publish them."""
    with open_run(plan, caller.home, str(runtime.flow_run.id), caller.say, caller.data_docs) as run:
        mark_crashed(run.draft.unfinished)
        jobs = plan.jobs(run.reader, lambda _: None)
        agenda = Agenda(jobs, run, caller)
        with start_runners(jobs, plan.settings, run, caller.workers) as runners, on_ctrl_c(run.stop, caller.say):
            while agenda.has_sites():
                if agenda.is_time_to_publish():
                    runners.as_writer(publish, agenda.unpublished, agenda.progress(), run)
                    agenda.mark_published()
                for outcomes in runners.interleave(_site(each, run, runners.chain()) for each in agenda.next_sites()):
                    agenda.add(outcomes)
            return runners.as_writer(publish, agenda.unpublished, agenda.progress(), run)


def _site(jobs: list[SiteJob], run: RunContext, chain: Chain) -> Steps[list[SiteOutcome]]:
    outcomes: list[SiteOutcome] = []
    for job in jobs:
        if job.purpose is not Purpose.FOLLOW or any(outcome.saved_site for outcome in outcomes):
            with suppress(StoppedError):
                outcomes.append((yield from _stages(job, run, chain)))
    return outcomes


def _stages(job: SiteJob, run: RunContext, chain: Chain) -> Steps[SiteOutcome]:
    payloads, validated, tables = list(job.files), Validated(job.label, job.site), None
    failures, spans = SiteFailures(job), run.missing_spans(job)
    if job.awaits_horizon:
        with failures.of_stage():
            job = job.with_horizon((yield from chain.in_turn(pvgis.HOURLY.name, fetch_horizon, job.site, run)))
        if failures.so_far:
            return (yield from chain.as_writer(save, job, payloads, validated, tables, failures.so_far, run))
    while spans and failures.allow_asking():
        with failures.of_request(span := spans.pop(0), retry=spans):
            payloads.append((yield from chain.in_turn(job.feed.source, fetch, job, span, run)))
    with failures.of_stage():
        validated = unchanged(job, payloads, run.reader) or (
            yield from chain.on_worker(validate, job, payloads, load_readings(run.reader, job.feed), run.data_docs)
        )
        if validated.frame is not None:
            tables = yield from chain.on_worker(compute, validated, job.choices)
    return (yield from chain.as_writer(save, job, payloads, validated, tables, failures.so_far, run))
