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
from tasks.errors import RunError, store_error
from tasks.store import journal, raw, writer
from tasks.store.journal import Run
from tasks.store.snapshots import NextSnapshot

VERSION = version("solarcore")


class Draft:
    """The next version of the store, which nobody sees until it is published."""

    def __init__(self, home: Home, snapshot: NextSnapshot, run: Run) -> None:
        self.home, self.run, self.connection = home, run, snapshot.connection
        known = {run_id for (run_id,) in self.connection.execute("SELECT run_id FROM runs").fetchall()}
        self._noted = journal.unpublished(home)
        self.unfinished = [other for other in self._noted if other.run_id not in {*known, run.run_id}]
        self._snapshot = snapshot

    def publish(self, sites: set[str], handled: Iterable[str], **outcome: Any) -> None:
        """Record the run and publish. It touched `sites`, and is done with the pending payloads in `handled`."""
        finished = replace(self.run, finished_at=now.utc(), **outcome)
        writer.insert(self.connection, "runs", map(asdict, [*self.unfinished, finished]))
        writer.put_models(self.connection)
        kept = writer.drop_superseded_replies(self.connection)
        self._snapshot.publish()
        with suppress(OSError):  # the run has succeeded, and the next one tidies up
            journal.forget(self.home, self._noted)
            raw.prune(self.home, sites, kept, handled)


@contextmanager
def open_draft(
    home: Home, run_id: str, flow: str, settings: dict[str, Any], say: Callable[[str], None]
) -> Iterator[Draft]:
    """Wait for the writer's lock and copy the store. If the block fails, the journal says why."""
    with journal.sole_writer(home, say):
        run = Run(run_id, flow, now.utc(), VERSION, json.dumps(settings, default=str))
        journal.note(home, run)
        try:
            with NextSnapshot(home) as snapshot:
                yield Draft(home, snapshot, run)
        except InputError:
            journal.forget(home, [run])
            raise
        except (OSError, duckdb.Error, RunError) as error:
            failure = error if isinstance(error, RunError) else store_error(error)
            cause = str(failure).rstrip(".")
            with suppress(OSError):  # on a full disk the note stays as it is, and reads as a crash
                journal.note(home, replace(run, state="failed", finished_at=now.utc(), error=cause))
            raise RunError(f"{cause}.") from error
