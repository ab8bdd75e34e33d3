"""The writer's lock, and a note of each run that is not in the store yet.

A run that dies cannot record its own death. It leaves its note behind instead: `status` reads it, and the
next run that publishes moves it into `runs`.
"""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from datetime import datetime

from filelock import FileLock, Timeout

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


def _lock(home: Home) -> FileLock:
    home.journal.mkdir(parents=True, exist_ok=True)
    return FileLock(home.journal / "writer.lock")


@contextmanager
def sole_writer(home: Home, say: Callable[[str], None]) -> Iterator[None]:
    """Wait for any other run. The system frees the lock when its process dies."""
    lock = _lock(home)
    try:
        lock.acquire(timeout=1)
    except Timeout:
        say("Waiting for another run in this home to finish.")
        lock.acquire()
    try:
        for run in _read(home):
            if run.state == "running":
                note(home, replace(run, state="crashed"))
        yield
    finally:
        lock.release()


def note(home: Home, run: Run) -> None:
    with replacing(home.journal / f"{run.run_id}.json") as path:
        path.write_text(json.dumps(asdict(run), default=str), encoding="utf-8")


def forget(home: Home, runs: list[Run]) -> None:
    for run in runs:
        (home.journal / f"{run.run_id}.json").unlink(missing_ok=True)


def unpublished(home: Home) -> list[Run]:
    """List the noted runs. One that says it is running while nobody holds the lock has crashed."""
    runs = _read(home)
    if all(run.state != "running" for run in runs):
        return runs
    try:
        with _lock(home).acquire(blocking=False):
            return [replace(run, state="crashed") if run.state == "running" else run for run in _read(home)]
    except (Timeout, PermissionError):
        return runs


def _read(home: Home) -> list[Run]:
    runs = []
    for path in home.journal.glob("*.json"):
        try:
            values = json.loads(path.read_text(encoding="utf-8"))
        except FileNotFoundError:  # published just now
            continue
        for name in ("started_at", "finished_at"):
            values[name] = values[name] and datetime.fromisoformat(values[name])
        runs.append(Run(**values))
    return runs
