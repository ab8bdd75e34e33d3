"""The five stages as Prefect tasks. Each adds a name and a log line to a function that needs no Prefect."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from prefect import get_run_logger, task
from prefect.artifacts import create_table_artifact
from prefect.cache_policies import NO_CACHE
from prefect.states import Failed

import tasks.stages.compute
import tasks.stages.fetch
import tasks.stages.publish
import tasks.stages.save
import tasks.stages.validate
from solarcore.choices import Choices
from solarcore.energy.horizon import Horizon
from solarcore.studies.analysis import Tables
from tasks.plan.jobs import SiteJob
from tasks.sites.site import Site
from tasks.sources.online import Span
from tasks.stages.context import RunContext
from tasks.stages.values import Progress, RunSummary, SiteFailure, SiteOutcome, Validated
from tasks.store.raw import RawPayload

_STAGE: dict[str, Any] = {"cache_policy": NO_CACHE, "persist_result": False}


@task(task_run_name="fetch {job.label} {span}", **_STAGE)
def fetch(job: SiteJob, span: Span, run: RunContext) -> RawPayload:
    """Fetch one span of days from the site's source."""
    payload = tasks.stages.fetch.fetch(job, span, run)
    get_run_logger().info(f"{job.label}: fetched {span}")
    return payload


@task(task_run_name="fetch {site.key} horizon", **_STAGE)
def fetch_horizon(site: Site, run: RunContext) -> Horizon:
    """Fetch the site's horizon from PVGIS."""
    horizon = tasks.stages.fetch.fetch_horizon(site, run)
    get_run_logger().info(f"{site.key}: fetched the horizon, up to {max(horizon.elevations):g}° high")
    return horizon


@task(task_run_name="validate {job.label}", **_STAGE)
def validate(job: SiteJob, payloads: Sequence[RawPayload], stored: pd.DataFrame, data_docs: bool) -> Validated:
    """Parse and check new data, and merge them with the stored data."""
    validated = tasks.stages.validate.validate(job, payloads, stored, data_docs)
    warnings = ", ".join(each.check_name for each in validated.findings if each.outcome == "warn") or "none"
    counts = f"{validated.added:,} values added, {validated.revised:,} revised"
    get_run_logger().info(f"{job.label}: validated; {counts}; warnings: {warnings}")
    if errors := [*validated.errors, *(year.message for year in validated.bad_years)]:
        # The task shows as failed, and still hands on what it found.
        return Failed(data=validated, message="; ".join(errors))  # type: ignore[return-value]
    return validated


@task(task_run_name="compute {validated.label}", **_STAGE)
def compute(validated: Validated, choices: Choices) -> Tables:
    """Compute the result tables."""
    tables = tasks.stages.compute.compute(validated, choices)
    best = tables["recommendations"]
    answer = "no annual answer yet" if best.empty else f"best tilt {best['tilt_deg'][0]}° by {best['model'][0]}"
    get_run_logger().info(f"{validated.label}: computed; {answer}")
    return tables


@task(task_run_name="save {job.label}", **_STAGE)
def save(
    job: SiteJob,
    payloads: Sequence[RawPayload],
    validated: Validated,
    tables: Tables | None,
    failures: Sequence[SiteFailure],
    run: RunContext,
) -> SiteOutcome:
    """Write the readings and results to the draft."""
    outcome = tasks.stages.save.save(job, payloads, validated, tables, failures, run)
    get_run_logger().info(f"{job.label}: saved as {outcome.outcome}" + (f": {outcome.error}" if outcome.error else ""))
    return outcome


@task(task_run_name="{progress.task_name}", **_STAGE)
def publish(outcomes: Sequence[SiteOutcome], progress: Progress, run: RunContext) -> RunSummary:
    """Make the draft the store that readers see."""
    summary = tasks.stages.publish.publish(outcomes, progress, run)
    get_run_logger().info(f"Published: {summary}")
    try:
        table = [outcome.to_row() for outcome in outcomes]
        create_table_artifact(table, key=f"{run.flow}-summary", description="What happened to each site")
    except Exception as error:  # the run is published, whatever has become of Prefect's server
        get_run_logger().warning(f"The summary table could not be sent to Prefect: {error}")
    return summary
