"""One run's turn at the store: the lock, a draft, and the record of how it ended."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from importlib.metadata import version
from typing import Any

import duckdb

from solarcore.errors import InputError
from tasks import now
from tasks.config.home import Home
from tasks.errors import RunError
from tasks.store import journal, raw, writer
from tasks.store.journal import Run
from tasks.store.snapshots import Draft

VERSION = version("solarcore")


class Session:
    def __init__(self, home: Home, draft: Draft, run: Run) -> None:
        self.home, self.run, self.connection = home, run, draft.connection
        known = {run_id for (run_id,) in self.connection.execute("SELECT run_id FROM runs").fetchall()}
        self._noted = journal.unpublished(home)
        self.unfinished = [other for other in self._noted if other.run_id not in {*known, run.run_id}]
        self._draft = draft

    def publish(self, sites: set[str], settled: list[raw.Raw], **outcome: Any) -> None:
        """`sites` are those that the run touched, and `settled` the replies that it has dealt with."""
        finished = replace(self.run, finished_at=now.utc(), **outcome)
        writer.insert(self.connection, "runs", map(asdict, [*self.unfinished, finished]))
        writer.put_models(self.connection)
        kept = writer.drop_superseded_replies(self.connection)
        self._draft.publish()
        journal.forget(self.home, self._noted)
        raw.prune(self.home, sites, kept, settled)


@contextmanager
def writing(
    home: Home, run_id: str, flow: str, settings: dict[str, Any], say: Callable[[str], None]
) -> Iterator[Session]:
    """Whatever goes wrong inside, nothing is published, and the journal says why."""
    with journal.sole_writer(home, say):
        run = Run(run_id, flow, now.utc(), VERSION, json.dumps(settings, default=str))
        journal.note(home, run)
        try:
            with Draft(home) as draft:
                yield Session(home, draft, run)
        except InputError:
            journal.forget(home, [run])
            raise
        except (OSError, duckdb.Error, RunError) as error:
            cause = str(error).splitlines()[0].rstrip(".")
            if not isinstance(error, RunError):
                cause = f"The store could not be written ({cause}); it is unchanged, so mend that and run again"
            with suppress(OSError):  # on a full disk the note stays as it is, and reads as a crash
                journal.note(home, replace(run, state="failed", finished_at=now.utc(), error=cause))
            raise RunError(f"{cause}.") from error
