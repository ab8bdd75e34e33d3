"""One job's way through a run: fetch, validate, compute, store."""

import json
import threading
from dataclasses import asdict, dataclass, field, replace
from datetime import timedelta
from pathlib import Path

import pandas as pd

from solarcore.analysis import Tables
from tasks import clock
from tasks.intake import Intake, brings_news, take_in
from tasks.jobs import Delivery, Job
from tasks.merging import has_value
from tasks.report.answers import only_flags
from tasks.settings import Settings
from tasks.sources.catalog import SOURCES
from tasks.sources.client import Client
from tasks.sources.gate import Gate
from tasks.sources.needs import GAP_RETRY_DAYS, Asked, backfill_spans, nightly_spans
from tasks.sources.online import FetchError, SourceClosedError, Span, UnreachableError
from tasks.store import raw, writer
from tasks.store.held import load_held, tables_of
from tasks.store.migrations import Connection
from tasks.store.session import Session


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


class Workshop:
    """What the jobs of one run share: the draft, and one client and one gate for each provider."""

    def __init__(self, session: Session, settings: Settings) -> None:
        self.session, self.settings = session, settings
        self.writing = threading.Lock()
        self.settled: list[raw.Raw] = []
        self._files: dict[Path, raw.Raw] = {}
        self._gates = {
            source.title: Gate(source.limits(settings), session.home.path / f"{source.name}-requests.json")
            for source in SOURCES.values()
        }
        self.clients = {
            name: Client(source, settings, session.home, self._gates[source.title]) for name, source in SOURCES.items()
        }

    def hold_file(self, path: Path) -> raw.Raw:
        with self.writing:
            if path not in self._files:
                with path.open("rb") as content:
                    self._files[path] = raw.hold(raw.pending_path(self.session.home, str(path)), content)
            return self._files[path]

    def stop_fetching(self) -> None:
        for gate in self._gates.values():
            gate.close(SourceClosedError("was not asked, since the run stopped"))


class Work:
    def __init__(self, job: Job, shop: Workshop) -> None:
        self.job, self._shop = job, shop
        self.outcome = Outcome(job.feed.site, job.feed.source)
        self.deliveries = [replace(d, raw=shop.hold_file(d.file)) for d in job.files if d.file]
        with shop.session.connection.cursor() as cursor:
            self._held = load_held(cursor, job.feed)
            self.spans = self._spans(cursor)
        self.intake = Intake(self._held)

    def _spans(self, connection: Connection) -> list[Span]:
        job = self.job
        if job.wanted is None:
            return []
        found = connection.execute(
            f"SELECT {', '.join(Asked._fields)} FROM requests WHERE site = ? AND source = ? AND asked_on > ?",
            [job.feed.site, job.feed.source, clock.today() - timedelta(GAP_RETRY_DAYS)],
        )
        recent = [Asked(*row) for row in found.fetchall()]
        if job.feed.monthly:  # one request holds it all, and it is revised about once a year
            return [job.wanted] if self._held.empty or (job.revise and not recent) else []
        return (nightly_spans if job.revise else backfill_spans)(job.wanted, self._held, recent)

    def fetch(self) -> None:
        """Goes on from where an earlier attempt stopped."""
        client = self._shop.clients[self.job.feed.source]
        for span in self.spans[len(self.deliveries) :]:
            reading, reply = client.fetch(self.job.site, span)
            self.deliveries.append(Delivery(reading, span=span, raw=reply))
            self.outcome.requests += 1

    def needs_validation(self) -> bool:
        stale = not self._held.empty and self.job.is_stale(self._shop.settings)
        return stale or brings_news(self.job, self._held, self.deliveries)

    def validate(self) -> None:
        self.intake = take_in(self.job, self._held, self.deliveries)

    def needs_computing(self) -> bool:
        stale = self.job.is_stale(self._shop.settings)
        return not self.intake.frame.empty and (self.intake.changed or stale)

    def fail(self, error: Exception) -> None:
        message = " ".join(str(error).split()).rstrip(".")
        if isinstance(error, FetchError):
            message = f"{SOURCES[self.job.feed.source].title} {message}"
        self.outcome.outcome = "failed"
        self.outcome.error = "; ".join(filter(None, (self.outcome.error, message)))
        self.outcome.unreachable |= isinstance(error, UnreachableError)

    def store(self, tables: Tables | None) -> None:
        """Write the results, if there are any, and in any case the record of the attempt."""
        with self._shop.writing:
            connection, run_id = self._shop.session.connection, self._shop.session.run.run_id
            connection.begin()
            self._write(connection, run_id, tables)
            connection.commit()
            self._shop.settled += [delivery.raw for delivery in self.deliveries if delivery.raw]

    def _write(self, connection: Connection, run_id: str, tables: Tables | None) -> None:
        job, outcome, settings = self.job, self.outcome, self._shop.settings
        feed = replace(job.feed, last_error=outcome.error)
        names = {"site": feed.site, "source": feed.source, "run_id": run_id}
        if tables is not None:
            feed = replace(feed, settings=job.fingerprint(settings), run_id=run_id)
            readings = tables_of(self.intake.frame) if self.intake.changed else {}
            writer.replace_tables(connection, feed, readings | tables)
            outcome.outcome = "failed" if outcome.error else "updated"
            outcome.added, outcome.revised = self.intake.added, self.intake.revised
        outcome.notes = self._notes()

        known = connection.execute("SELECT 1 FROM sites WHERE site = ?", [feed.site]).fetchall()
        # A file that was held back may have been given the wrong place, so it registers nothing.
        if tables is not None or feed.settings or job.wanted:
            if not known or feed.settings == job.fingerprint(settings):
                elevations = [job.site.elevation_m, *(d.reading.elevation_m for d in self.deliveries)]
                site = replace(job.site, elevation_m=next((e for e in elevations if e is not None), None))
                writer.put_site(connection, site, job.choices(settings).albedo)
            writer.put_feed(connection, feed)
            self._record_deliveries(connection, names, taken=tables is not None or not outcome.error)
        writer.insert(connection, "quality_checks", (f._asdict() for f in self.intake.findings), **names)
        writer.insert(connection, "run_sites", [asdict(outcome)], run_id=run_id)

    def _record_deliveries(self, connection: Connection, names: dict[str, str], taken: bool) -> None:
        """Replies that were not `taken` are kept too, but their days are still owed."""
        replies, requests = {}, []
        for delivery in self.deliveries:
            assert delivery.raw
            name = delivery.reply_name(self.job)
            raw.keep(self._shop.session.home, delivery.raw, name)
            how = json.dumps(delivery.reading.how, ensure_ascii=False)
            replies[name] = {
                "reply": name,
                "origin": delivery.origin,
                "sha256": delivery.raw.sha256,
                "how": how,
            }
            if delivery.span and taken:
                times = delivery.reading.frame.index[has_value(delivery.reading.frame)]
                answered = times[-1].date() if isinstance(times, pd.DatetimeIndex) and len(times) else None
                requests.append(Asked(clock.today(), *delivery.span, answered)._asdict())
        if replies:
            kept = connection.execute("SELECT reply FROM replies WHERE list_contains(?, reply)", [list(replies)])
            for (name,) in kept.fetchall():
                del replies[name]
        writer.insert(connection, "replies", replies.values(), received_at=clock.now(), **names)
        writer.insert(connection, "requests", requests, **names)

    def _notes(self) -> list[str]:
        warnings = [finding for finding in self.intake.findings if finding.outcome == "warn"]
        source = self.job.feed.source
        notes = [f"{f.check_name}: {f.detail}" for f in warnings if not only_flags(f.check_name, source)]
        if self.outcome.revised:
            unit = "months" if self.job.feed.monthly else "intervals"
            notes.append(f"{self.outcome.revised} {unit} overlap earlier values and replace them: the later wins")
        if self.intake.frame.empty and not self.outcome.error:
            notes.append("nothing is published for these dates yet, and they will be asked for again")
        return notes
