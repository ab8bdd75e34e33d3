"""The writer's lock, and a note of each run that is not in the store yet.

A run that dies cannot record its own death. It leaves its note behind instead: `status` reads it, and the
next run that publishes moves it into `runs`.
"""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from datetime import datetime

from filelock import FileLock, Timeout

from tasks.config.disk import discard
from tasks.config.home import Home, replacing


@dataclass(frozen=True)
class Run:
    """A row of `runs`."""

    run_id: str
    flow: str
    started_at: datetime
    version: str
    settings: str
    state: str = "running"
    finished_at: datetime | None = None
    requests: int | None = None
    added: int | None = None
    revised: int | None = None
    error: str | None = None

    def as_ended(self) -> "Run":
        """Give the record of a run that is known to be over."""
        return replace(self, state="crashed") if self.state == "running" else self


def writers_lock(home: Home) -> FileLock:
    home.journal.mkdir(parents=True, exist_ok=True)
    return FileLock(home.journal / "writer.lock")


@contextmanager
def sole_writer(home: Home, say: Callable[[str], None]) -> Iterator[None]:
    """Wait for any other run. The system frees the lock when its process dies."""
    lock = writers_lock(home)
    try:
        lock.acquire(timeout=1)
    except Timeout:
        say("Waiting for another run in this home to finish.")
        lock.acquire()
    try:
        for run in _read(home):
            if run.state == "running":
                with suppress(PermissionError):  # a reader holds the note
                    note(home, run.as_ended())
        yield
    finally:
        lock.release()


def note(home: Home, run: Run) -> None:
    with replacing(home.journal / f"{run.run_id}.json") as path:
        path.write_text(json.dumps(asdict(run), default=str), encoding="utf-8")


def forget(home: Home, runs: list[Run]) -> None:
    for run in runs:
        discard(home.journal / f"{run.run_id}.json")


def unpublished(home: Home) -> list[Run]:
    """List the noted runs. One that says it is running while nobody holds the lock has crashed."""
    runs = _read(home)
    if all(run.state != "running" for run in runs):
        return runs
    try:
        with writers_lock(home).acquire(blocking=False):
            return [run.as_ended() for run in _read(home)]
    except (Timeout, PermissionError):
        return runs


def _read(home: Home) -> list[Run]:
    runs = []
    for path in home.journal.glob("*.json"):
        try:
            values = json.loads(path.read_text(encoding="utf-8"))
        except (FileNotFoundError, PermissionError):  # published just now, or on Windows being deleted
            continue
        for name in ("started_at", "finished_at"):
            values[name] = values[name] and datetime.fromisoformat(values[name])
        runs.append(Run(**values))
    return runs
