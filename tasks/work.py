"""One job's way through a run: fetch, validate, compute, store."""

import json
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from solarcore.studies.analysis import Tables
from tasks import now
from tasks.plan.gaps import Asked, backfill_spans, nightly_spans
from tasks.plan.jobs import Delivery, Job
from tasks.report.answers import only_flags
from tasks.sources.catalog import SOURCES
from tasks.sources.online import FetchError, Span, UnreachableError
from tasks.stages.merge import has_value
from tasks.stages.validate import Intake, take_in
from tasks.store import raw, writer
from tasks.store.migrations import Connection
from tasks.store.readings import holds_already, hours_by_day, load_held, tables_of
from tasks.workshop import Workshop


@dataclass
class Outcome:
    """A row of `run_sites`, and what the user is told about it."""

    site: str
    source: str
    outcome: str = "unchanged"
    requests: int = 0
    added: int = 0
    revised: int = 0
    error: str | None = None
    unreachable: bool = False
    notes: list[str] = field(default_factory=list)


class Work:
    def __init__(self, job: Job, shop: Workshop) -> None:
        self.job, self._shop = job, shop
        self._has_results = job.feed.settings is not None
        self._stale = self._has_results and job.is_stale(shop.settings)
        self.outcome = Outcome(job.feed.site, job.feed.source)
        self.deliveries = [replace(d, raw=shop.hold_file(d.file)) for d in job.files if d.file]
        self.spans = self._spans()
        self.intake = Intake(pd.DataFrame())

    def _cursor(self) -> Connection:
        return self._shop.session.connection.cursor()

    @cached_property
    def _held(self) -> pd.DataFrame:
        with self._cursor() as cursor:
            return load_held(cursor, self.job.feed)

    def _spans(self) -> list[Span]:
        job, recent = self.job, self._shop.recent_requests[self.job.feed.site, self.job.feed.source]
        if job.wanted is None:
            return []
        if job.feed.monthly:  # one request holds it all, and it is revised about once a year
            return [job.wanted] if not self._has_results or (job.revise and not recent) else []
        with self._cursor() as cursor:
            hours = hours_by_day(cursor, job.feed)
        return (nightly_spans if job.revise else backfill_spans)(job.wanted, hours, recent)

    def fetch(self) -> None:
        """Goes on from where an earlier attempt stopped."""
        client = self._shop.clients[self.job.feed.source]
        for span in self.spans[len(self.deliveries) :]:
            reading, reply = client.fetch(self.job.site, span)
            self.deliveries.append(Delivery(reading, span=span, raw=reply))
            self.outcome.requests += 1

    def needs_validation(self) -> bool:
        """Most nights the reply repeats what is held, and the store can tell that without loading anything."""
        if self._stale:
            return True
        if self.job.wanted and not self.job.feed.monthly:
            with self._cursor() as cursor:
                return not all(holds_already(cursor, self.job.feed, d.reading.frame) for d in self.deliveries)
        return bool(self.deliveries)

    def validate(self) -> None:
        self.intake = take_in(self.job, self._held, self.deliveries)

    def needs_computing(self) -> bool:
        return self.intake.changed or self._stale

    def fail(self, error: Exception) -> None:
        message = " ".join(str(error).split()).rstrip(".") or type(error).__name__
        if isinstance(error, FetchError):
            message = f"{SOURCES[self.job.feed.source].title} {message}"
        self.outcome.outcome = "failed"
        self.outcome.error = "; ".join(filter(None, (self.outcome.error, message)))
        self.outcome.unreachable |= isinstance(error, UnreachableError)

    def store(self, tables: Tables | None) -> None:
        """Write the results, if there are any, and in any case the record of the attempt."""
        job, outcome = self.job, self.outcome
        if tables is not None:
            outcome.outcome = "failed" if outcome.error else "updated"
            outcome.added, outcome.revised = self.intake.added, self.intake.revised
        outcome.notes = self._notes()

        # A file that was held back may have been given the wrong place, so it registers nothing.
        registered = tables is not None or self._has_results or job.wanted is not None
        idle = job.revise and tables is None and outcome.error == job.feed.last_error
        with self._shop.writing:
            if registered and not idle:
                self._write(self._shop.session.connection, tables)
            for delivery in self.deliveries if registered else ():
                self._record_delivery(delivery, taken=tables is not None or not outcome.error)
            for finding in self.intake.findings:
                self._record("quality_checks", finding._asdict())
            self._record("run_sites", asdict(outcome))
            self._shop.settled += [delivery.raw for delivery in self.deliveries if delivery.raw]

    def _write(self, connection: Connection, tables: Tables | None) -> None:
        job, settings = self.job, self._shop.settings
        feed = replace(job.feed, last_error=self.outcome.error)
        connection.begin()
        if tables is not None:
            feed = replace(feed, settings=job.fingerprint(settings), run_id=self._shop.session.run.run_id)
            writer.replace_tables(
                connection, feed, (tables_of(self.intake.frame) if self.intake.changed else {}) | tables
            )
        # The site's albedo is that of its results, so a job that failed to bring them up to date leaves it.
        known = connection.execute("SELECT 1 FROM sites WHERE site = ?", [feed.site]).fetchall()
        if not known or feed.settings == job.fingerprint(settings):
            elevations = [job.site.elevation_m, *(delivery.reading.elevation_m for delivery in self.deliveries)]
            site = replace(job.site, elevation_m=next((e for e in elevations if e is not None), None))
            writer.put_site(connection, site, job.choices(settings).albedo)
        writer.put_feed(connection, feed)
        connection.commit()

    def _record_delivery(self, delivery: Delivery, taken: bool) -> None:
        """A reply that was not `taken` is kept too, but its days are still owed."""
        name, frame = delivery.reply_name(self.job), delivery.reading.frame
        if delivery.raw:
            raw.keep(self._shop.session.home, delivery.raw, name)
        if delivery.raw and name not in self._shop.known_replies:
            self._shop.known_replies.add(name)
            about = {"reply": name, "origin": delivery.origin, "sha256": delivery.raw.sha256}
            how = json.dumps(delivery.reading.how, ensure_ascii=False)
            self._record("replies", about | {"how": how, "received_at": now.utc()})
        if delivery.span and taken:
            times = frame.index[has_value(frame)]
            answered = times[-1].date() if isinstance(times, pd.DatetimeIndex) and len(times) else None
            self._record("requests", Asked(now.today(), *delivery.span, answered)._asdict())

    def _record(self, table: str, row: dict[str, Any]) -> None:
        names = {"site": self.job.feed.site, "source": self.job.feed.source, "run_id": self._shop.session.run.run_id}
        self._shop.records[table].append(row | names)

    def _notes(self) -> list[str]:
        warnings = [finding for finding in self.intake.findings if finding.outcome == "warn"]
        notes = [f"{f.check_name}: {f.detail}" for f in warnings if not only_flags(f.check_name, self.job.feed.source)]
        if self.outcome.revised:
            unit = "months" if self.job.feed.monthly else "intervals"
            notes.append(f"{self.outcome.revised:,} {unit} overlap earlier values and replace them: the later wins")
        if not (self._has_results or self.intake.changed or self.outcome.error):
            notes.append("nothing is published for these dates yet, and they will be asked for again")
        return notes
