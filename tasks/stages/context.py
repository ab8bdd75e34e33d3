"""What the local stages of a run share. It holds credentials and the draft, and never leaves this process."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from solarcore.energy.horizon import Horizon
from tasks.config.home import Home
from tasks.plan.gaps import missing_spans
from tasks.plan.jobs import Plan, Say, SiteJob
from tasks.sources.catalog import SOURCES
from tasks.sources.http import Client
from tasks.sources.online import Span
from tasks.sources.rate_limit import RateLimiter
from tasks.store import raw
from tasks.store.attempts import Attempts, stored_attempts
from tasks.store.draft import Draft, open_draft
from tasks.store.migrations import Connection


@dataclass(frozen=True)
class RunContext:
    home: Home
    flow: str
    data_docs: bool
    draft: Draft  # whose own connection is for `save` and `publish`
    clients: Mapping[str, Client]  # by source
    limiters: Mapping[str, RateLimiter]  # by provider
    attempts: Mapping[tuple[str, str], Attempts]  # before this run
    horizons: dict[str, Horizon | str] = field(default_factory=dict)  # by site: what PVGIS sent, or why it did not
    stopped: threading.Event = field(default_factory=threading.Event)

    @property
    def run_id(self) -> str:
        return self.draft.run.run_id

    @property
    def reader(self) -> Connection:
        """A connection to the draft, for the flow's thread."""
        return self.draft.snapshot.reader

    def missing_spans(self, job: SiteJob) -> list[Span]:
        return missing_spans(job, self.reader, self.attempts[job.feed.site, job.feed.source])

    def stop(self) -> None:
        """Begin no more sites, and give up the requests under way."""
        self.stopped.set()
        for limiter in self.limiters.values():
            limiter.stop()


@contextmanager
def open_run(plan: Plan, home: Home, run_id: str, say: Say, data_docs: bool = False) -> Iterator[RunContext]:
    """Take the home's turn to write, and set up the clients."""
    limiters = {
        source.title: RateLimiter(source.limits(plan.settings), home.path / f"{source.name}-requests.json")
        for source in SOURCES.values()
    }
    clients = {name: Client(source, plan.settings, limiters[source.title]) for name, source in SOURCES.items()}
    record = plan.settings.record() | {"options": plan.options}
    with open_draft(home, run_id, plan.flow, record, say) as draft:
        for key, packed in plan.files.items():
            raw.put_pending(home, key, packed)
        yield RunContext(home, plan.flow, data_docs, draft, clients, limiters, stored_attempts(draft.connection))
