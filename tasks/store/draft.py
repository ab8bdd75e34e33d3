"""One run's turn at the store: the lock, a copy to write to, and the record of how the run ended."""

import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from importlib.metadata import version
from typing import Any

import duckdb

from solarcore.errors import InputError
from tasks import now
from tasks.config.home import Home
from tasks.errors import StoreWriteError, sentence
from tasks.store import journal, raw, writer
from tasks.store.current import notices
from tasks.store.journal import Run
from tasks.store.migrations import Connection
from tasks.store.publishing import NextSnapshot

VERSION = version("solarcore")

# A new reading changes its provenance, and results follow from the readings and the feed's settings.
_CONTENT = " UNION ALL ".join(
    f"SELECT sum(hash(each)) FROM ({rows}) each"
    for rows in (
        "SELECT * EXCLUDE paused FROM sites",  # a pause after a bad night must not cost the way back
        "FROM horizons",
        "SELECT * EXCLUDE (run_id, last_error) FROM feeds",
        "FROM provenance",
        "FROM monthly_means",
    )
)


class Draft:
    """The next version of the store, which nobody sees until it is published."""

    def __init__(self, home: Home, snapshot: NextSnapshot, run: Run) -> None:
        self.home, self.run, self.snapshot = home, run, snapshot
        self.partly_published = False
        ended = self.connection.execute("SELECT run_id FROM runs WHERE state <> 'running'").fetchall()
        known = {run.run_id, *(run_id for (run_id,) in ended)}
        self._noted = journal.unpublished(home)
        self.unfinished = [other.as_ended() for other in self._noted if other.run_id not in known]
        self._content = self.connection.execute(_CONTENT).fetchall()

    @property
    def connection(self) -> Connection:
        """The connection to write with. Publishing ends it, so it is not to be kept."""
        return self.snapshot.connection

    def publish(
        self,
        sites: set[str],
        handled: Iterable[str] = (),
        state: str = "completed",
        change: bool = False,
        **outcome: Any,
    ) -> None:
        """Record the run and publish. It touched `sites`, and is done with the pending payloads in `handled`.

        In the state `running` the draft stays open for more. `change` says that it differs from the published store
        though nothing was written to it.
        """
        go_on = state == "running"
        record = replace(self.run, state=state, finished_at=None if go_on else now.utc(), **outcome)
        writer.put_runs(self.connection, [asdict(run) for run in (*self.unfinished, record)])
        writer.put_models(self.connection)
        replies = writer.drop_superseded_replies(self.connection)
        changed = change or self.connection.execute(_CONTENT).fetchall() != self._content
        name = f"the {self.run.flow} of {self.run.started_at:%Y-%m-%d %H:%M} UTC"
        kept, released = self.snapshot.publish(replies, name if changed else None, go_on)
        self.partly_published = go_on
        with suppress(OSError):  # the store is published, and the next run tidies up
            journal.forget(self.home, [run for run in self._noted if not (go_on and run.run_id == self.run.run_id)])
            raw.prune(self.home, sites | {name.partition("/")[0] for name in released - kept}, kept, handled)


@contextmanager
def open_draft(
    home: Home, run_id: str, flow: str, settings: dict[str, Any], say: Callable[[str], None]
) -> Iterator[Draft]:
    """Wait for the writer's lock, and copy the published store."""
    with journal.sole_writer(home, say), draft_of(NextSnapshot(home), home, run_id, flow, settings, say) as draft:
        yield draft


@contextmanager
def draft_of(
    snapshot: NextSnapshot, home: Home, run_id: str, flow: str, settings: dict[str, Any], say: Callable[[str], None]
) -> Iterator[Draft]:
    """Begin a run that holds the writer's lock. If the block fails, the journal says why."""
    run, draft = Run(run_id, flow, now.utc(), VERSION, json.dumps(settings, default=str)), None
    try:
        journal.note(home, run)
        with snapshot:
            yield (draft := Draft(home, snapshot, run))
    except BaseException as error:
        partly = bool(draft and draft.partly_published)
        if isinstance(error, InputError) and not partly:
            journal.forget(home, [run])
            raise
        failure = error
        if isinstance(error, OSError | duckdb.Error | StoreWriteError):
            state = "it holds the sites that were published earlier in this run" if partly else "it is unchanged"
            failure = StoreWriteError(getattr(error, "cause", error), state)
        if isinstance(failure, Exception | KeyboardInterrupt):
            with suppress(OSError):  # on a full disk the note stays as it is, and reads as a crash
                cause = sentence(failure).rstrip(".")
                journal.note(home, replace(run, state="failed", finished_at=now.utc(), error=cause))
        if failure is error:
            raise
        raise failure from error
    for notice in notices(home).values():
        say(f"Note: {notice}.")
