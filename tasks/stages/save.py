"""Save: write one job's readings and results to the draft. This is the one writer."""

import errno
import json
from collections.abc import Sequence
from dataclasses import replace

from expectations.checks import REVISION_FAILED
from solarcore.studies.analysis import Tables
from solarcore.variables import Kind
from tasks import now
from tasks.plan.jobs import Purpose, SiteJob
from tasks.report.answers import only_flags
from tasks.stages.bad_years import sort_bad_years, still_left_out, worded
from tasks.stages.context import RunContext
from tasks.stages.values import SiteFailure, SiteOutcome, Validated
from tasks.store import raw, writer
from tasks.store.attempts import Asked
from tasks.store.feeds import Results
from tasks.store.migrations import Connection
from tasks.store.raw import RawPayload
from tasks.store.readings import tables_of
from tasks.store.select import Row


def save(
    job: SiteJob,
    payloads: Sequence[RawPayload],
    validated: Validated,
    tables: Tables | None,
    failures: Sequence[SiteFailure],
    run: RunContext,
) -> SiteOutcome:
    """Write the results, if there are any, and in any case give the record of the attempt."""
    # A failed import may have been given the wrong place or options, so nothing of it stays.
    # Nor does a site whose horizon did not come, which the next night would answer for as if it had none.
    discarded = bool(job.files and (failures or validated.errors)) or job.awaits_horizon
    parsed = [payload for payload in payloads if payload.key in validated.parsed and not discarded]
    if failure := _keep(parsed, run):
        failures, tables, parsed, discarded = [*failures, failure], None, [], bool(job.files)

    connection, before = run.draft.connection, run.attempts[job.feed.site, job.feed.source].left_out
    bad = sort_bad_years(job, [*failures, *validated.bad_years], before, connection)
    lasting = _joined(*(failure.message for failure in failures if not failure.span), *validated.errors, *bad.errors)
    error = _joined(lasting, *worded(bad.new))
    if job.purpose is Purpose.BACKFILL and REVISION_FAILED in (job.feed.last_error or ""):
        lasting = lasting or job.feed.last_error  # it has not asked for those days
    idle = job.purpose is Purpose.NIGHTLY and tables is None and lasting == job.feed.last_error
    saved_site = False
    if not (discarded or idle):
        saved_site = write(connection, job, validated, tables, run.run_id, lasting)

    # The days of a reply that was rejected, or whose results could not be computed, are still missing.
    taken = parsed if tables is not None or not (validated.errors or validated.frame is not None) else []
    answered = [payload.span for payload in taken if payload.span]
    left_out = still_left_out(before, answered, bad, all_asked=job.purpose is Purpose.NIGHTLY and not lasting)
    if left_out != before:
        writer.put_left_out(connection, job.feed, left_out)
    return SiteOutcome(
        job.feed.site,
        job.feed.source,
        outcome="failed" if error else "unchanged" if tables is None else "updated",
        requests=len(payloads) - len(job.files),
        added=0 if tables is None else validated.added,
        revised=0 if tables is None else validated.revised,
        error=error,
        unreachable=any(failure.unreachable for failure in failures),
        saved_site=saved_site,
        notes=(*_notes(job, validated, tables, error), *worded(bad.repeated)),
        records={
            "quality_checks": [finding._asdict() for finding in validated.findings],
            "replies": [_reply(payload, validated) for payload in parsed],
            "requests": [
                Asked(now.today(), *payload.span, validated.parsed[payload.key].last_day)._asdict()
                for payload in taken
                if payload.span
            ],
        },
        handled=() if any(failure.ours for failure in failures) else tuple(payload.key for payload in payloads),
        validations=validated.validations,
    )


def write(
    connection: Connection,
    job: SiteJob,
    validated: Validated,
    tables: Tables | None,
    run_id: str,
    error: str | None = None,
) -> bool:
    """Write the feed with its readings and results in one transaction, and tell whether the site was written too."""
    feed = replace(job.feed, last_error=error)
    connection.begin()
    if tables is not None:
        readings = tables_of(feed.kind, validated.frame) if validated.changed and validated.frame is not None else {}
        if feed.results and not (validated.added or validated.revised):  # the same light keeps the same last digits
            tables = {name: rows for name, rows in tables.items() if not writer.is_stored(connection, feed, name, rows)}
        writer.replace_tables(connection, feed, readings | tables, run_id)
        feed = replace(feed, results=Results(job.result_settings, run_id))
    writer.put_feed(connection, feed)
    # The site's albedo is that of its results, so a job that failed to bring them up to date leaves it.
    if up_to_date := tables is not None or not job.is_outdated:
        elevations = [job.site.elevation_m, *(parsed.elevation_m for parsed in validated.parsed.values())]
        site = replace(job.site, elevation_m=next((e for e in elevations if e is not None), None))
        writer.put_site(connection, site, job.choices.albedo)
    elif job.wanted:
        writer.set_paused(connection, [feed.site], job.site.paused)
    connection.commit()
    return up_to_date


def _keep(payloads: list[RawPayload], run: RunContext) -> SiteFailure | None:
    """Keep the raw replies. A fault in the site's own folder is its own, unless the disk is full."""
    try:
        for payload in payloads:
            raw.keep(run.home, payload)
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        folder = f"raw/{payloads[0].name.rpartition('/')[0]}"
        return SiteFailure(
            f"the home's {folder} cannot be written ({error.strerror}): mend that, and run again", ours=True
        )
    return None


def _joined(*messages: str | None) -> str | None:
    return "; ".join(dict.fromkeys(filter(None, messages))) or None


def _reply(payload: RawPayload, validated: Validated) -> Row:
    how = json.dumps(validated.parsed[payload.key].how, ensure_ascii=False)
    about = {"reply": payload.name, "origin": payload.origin, "sha256": payload.sha256}
    return about | {"how": how, "received_at": now.utc()}


def _notes(job: SiteJob, validated: Validated, tables: Tables | None, error: str | None) -> tuple[str, ...]:
    warnings = [finding for finding in validated.findings if finding.outcome == "warn"]
    if tables is None:  # the gaps of a batch that is not stored mean nothing
        warnings = [finding for finding in warnings if finding.check_name != "coverage"]
    notes = [f"{f.check_name}: {f.detail}" for f in warnings if not only_flags(f.check_name, job.feed.source)]
    notes += validated.notes
    if job.site.horizon and job.purpose is not Purpose.NIGHTLY and tables and len(layouts := tables["installations"]):
        single = layouts.iloc[0]
        notes.append(
            f"the horizon takes {single['shading_loss_pct']:.1f}% of a plane's yield, at {single['tilt_deg']}°"
        )
    if validated.revised and tables is not None:
        unit = "months" if job.feed.kind is Kind.MONTHLY_MEANS else "intervals"
        notes.append(f"{validated.revised:,} {unit} overlap earlier values and replace them: the later wins")
    if job.wanted and not (job.feed.results or validated.changed or error):
        notes.append("nothing is published for these dates yet, and they will be asked for again")
    return tuple(notes)
