"""The sites that a run has still to do, and when it publishes those that it has finished."""

from collections import deque
from collections.abc import Iterator
from datetime import timedelta

from flows.caller import Caller
from tasks import now
from tasks.plan.jobs import Purpose, SiteJob, after_scouts, by_site
from tasks.stages.context import RunContext
from tasks.stages.values import Progress, SiteOutcome

_PUBLISH_EVERY = timedelta(minutes=30)
_COPY_SHARE = 0.1  # of a run's time, at most


class Agenda:
    def __init__(self, jobs: list[SiteJob], run: RunContext, caller: Caller) -> None:
        self.unpublished: list[SiteOutcome] = []
        self._run, self._caller = run, caller
        self._undecided = jobs
        self._waiting = deque(by_site([job for job in jobs if job.purpose is not Purpose.IF_NEWS]))
        self._published: tuple[SiteOutcome, ...] = ()
        self._done, self._total = 0, len(self._waiting)
        self._began = self._last_publish = now.utc()
        caller.advance(0, self._total)

    def has_sites(self) -> bool:
        """Tell whether there is more to do. Once a night's first jobs are done, they decide on the rest."""
        if not self._waiting and self._undecided:
            changed = {each.label for each in (*self._published, *self.unpublished) if each.added or each.revised}
            self._waiting += by_site(after_scouts(self._undecided, changed))
            self._total, self._undecided = self._total + len(self._waiting), []
        return bool(self._waiting) and not self._run.stopped.is_set()

    def next_sites(self) -> Iterator[list[SiteJob]]:
        """Give each site's jobs, until it is time to publish or to stop."""
        while self._waiting and not self._run.stopped.is_set():
            yield self._waiting.popleft()
            if self.is_time_to_publish():
                return

    def add(self, outcomes: list[SiteOutcome]) -> None:
        """Take a site's outcomes. It has none if it was given up."""
        self.unpublished += outcomes
        self._done += bool(outcomes)
        self._caller.advance(self._done, self._total)

    def is_time_to_publish(self) -> bool:
        copying = timedelta(seconds=self._run.draft.snapshot.copy_seconds)
        return bool(self.unpublished) and now.utc() - self._last_publish >= max(_PUBLISH_EVERY, copying / _COPY_SHARE)

    def progress(self) -> Progress:
        interrupted = self._run.stopped.is_set() and self._done < self._total
        return Progress(self._published, self._done, self._total, interrupted)

    def mark_published(self) -> None:
        """Note that the finished sites are published, and tell the time left."""
        self._published, self.unpublished = (*self._published, *self.unpublished), []
        self._last_publish = now.utc()
        hours = (self._last_publish - self._began) / timedelta(hours=1) * (self._total - self._done) / self._done
        left = f"{hours:.1f} hours" if hours >= 1.5 else f"{60 * hours:.0f} minutes"
        self._caller.say(f"Published {self._done:,} of {self._total:,} sites; about {left} left.")
