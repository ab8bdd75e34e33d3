"""Publish: record what the run did, and make its draft the store that readers see."""

import shutil
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

from tasks import now
from tasks.errors import RunError
from tasks.stages.context import RunContext
from tasks.stages.values import Progress, RunSummary, SiteOutcome
from tasks.store import writer
from tasks.store.attempts import RETRY_DAYS
from tasks.store.select import Row

_HOW_TO_GO_ON = "Repeat the command to go on: what was fetched is not asked for again."


def publish(outcomes: Sequence[SiteOutcome], progress: Progress, run: RunContext) -> RunSummary:
    """Publish the draft with these outcomes, and at the run's end write Data Docs if they are wanted."""
    summary = RunSummary((*progress.published, *outcomes))
    if progress.interrupted and not summary.outcomes:
        raise RunError(f"Interrupted before any site was finished, so nothing has changed. {_HOW_TO_GO_ON}")
    if run.flow == "backfill" and not progress.published:
        _stop_if_offline(outcomes)
    done = f"{progress.sites_done:,} of {progress.sites:,} sites"
    interruption = f"Interrupted with {done} stored, and the rest unchanged" if progress.interrupted else None

    _write_records(outcomes, run)
    run.draft.publish(
        {outcome.site for outcome in outcomes},
        [key for outcome in outcomes for key in outcome.handled],
        "running" if not progress.is_last else "failed" if summary.failed or interruption else "completed",
        error=interruption,
        **summary.counts(),  # type: ignore[arg-type]
    )
    if interruption:
        summary = replace(summary, errors=(f"{interruption}. {_HOW_TO_GO_ON}",))
    return _with_data_docs(summary, run) if run.data_docs and progress.is_last else summary


def _stop_if_offline(outcomes: Sequence[SiteOutcome]) -> None:
    """Leave the store untouched if a backfill never reached its source. A night records the outage."""
    offline = next((outcome for outcome in outcomes if outcome.unreachable), None)
    if offline and not any(outcome.requests or outcome.outcome == "updated" for outcome in outcomes):
        raise RunError(f"{offline.error}.")


def _write_records(outcomes: Sequence[SiteOutcome], run: RunContext) -> None:
    def records(table: str) -> list[Row]:
        return [row | {"site": each.site, "source": each.source} for each in outcomes for row in each.records[table]]

    connection = run.draft.connection
    known = {name for (name,) in connection.execute("SELECT reply FROM replies").fetchall()}
    replies = {row["reply"]: row for row in reversed(records("replies")) if row["reply"] not in known}
    writer.forget_requests(connection, up_to=now.today() - timedelta(RETRY_DAYS))
    writer.insert(connection, "replies", reversed(replies.values()), run_id=run.run_id)
    writer.insert(connection, "requests", records("requests"))
    writer.insert(connection, "quality_checks", records("quality_checks"), run_id=run.run_id)
    writer.insert(connection, "run_sites", [each.to_row() for each in outcomes], run_id=run.run_id)


def _with_data_docs(summary: RunSummary, run: RunContext) -> RunSummary:
    from expectations.engine import write_data_docs

    folder = run.home.data_docs
    validations = [(outcome.label, each) for outcome in summary.outcomes for each in outcome.validations]
    try:
        shutil.rmtree(folder, ignore_errors=True)
        return replace(summary, data_docs=write_data_docs(validations, run.run_id, folder))
    except Exception as error:  # Great Expectations wraps the disk's errors in many of its own
        cause = " ".join(str(error).split()).rstrip(".")
        message = (
            f"The results are stored, but Data Docs could not be written to {folder} ({cause}): "
            "make that a folder that can be written, and run `solarcore recompute --data-docs`."
        )
        return replace(summary, errors=(*summary.errors, message))
