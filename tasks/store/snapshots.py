"""SiteSeries and publishing the store so that nobody waits for anybody.

DuckDB lets either one writer or several readers have a file. So a run writes to a copy, and publishing
swaps the link `results.duckdb` over to it. A link rather than a rename, because the write-ahead log of an
analyst who opened the file read-write then stays with the old version instead of spoiling the new one.
"""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import duckdb

from solarcore.errors import InputError
from tasks.config.home import Home, flush_to_disk
from tasks.store import migrations
from tasks.store.migrations import Connection

_OFFLINE = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
_WRITING = {
    "storage_compatibility_version": "v1.4.0",
    "memory_limit": "1GB",
    "checkpoint_threshold": "128MB",
}
_SNAPSHOTS_KEPT = 2  # a reader may have followed the link just before it moved


def published(home: Home) -> Path | None:
    """Find the current version. If a copy of the home lost the link, the newest snapshot stands in."""
    if home.store.exists():
        return home.store.resolve()
    return max(_snapshots(home), default=None)


def in_memory() -> Connection:
    connection = duckdb.connect(config={**_OFFLINE})
    migrations.create(connection)
    return connection


@contextmanager
def open_store(home: Home, *, required: bool = True) -> Iterator[Connection]:
    """Connect to the published store, read-only. Without a store: refuse if it is `required`, or give an empty one."""
    path = published(home)
    if path is None and required:
        raise InputError(f"There is no store in {home.path} yet: run `solarcore backfill`, or give --home.")
    with ExitStack() as stack:
        connection = in_memory() if path is None else _open_in_place(path) or _open_copy(path, stack)
        stack.enter_context(closing(connection))
        # The store's times are UTC, and must compare rightly with a zone-aware one whatever the machine's zone.
        connection.execute("SET TimeZone = 'UTC'; SET enable_progress_bar = false; SET enable_external_access = false")
        connection.execute("SET lock_configuration = true")
        yield connection


def _open_in_place(path: Path) -> Connection | None:
    """Open the file itself, unless an analyst holds it read-write or its format is an older one."""
    try:
        connection = duckdb.connect(path, read_only=True, config={**_OFFLINE})
    except duckdb.Error:
        return None
    with ExitStack() as stack:
        stack.callback(connection.close)
        if migrations.format_of(connection) < migrations.current_format():
            return None
        stack.pop_all()
    return connection


def _open_copy(path: Path, stack: ExitStack) -> Connection:
    copy = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="solarcore-"))) / "results.duckdb"
    _migrated_copy(path, copy).close()
    return duckdb.connect(copy, read_only=True, config={**_OFFLINE})


def _migrated_copy(path: Path, copy: Path) -> Connection:
    changed = None
    while changed != (changed := path.stat().st_mtime_ns):  # again, if an analyst wrote to it meanwhile
        shutil.copyfile(path, copy)
    try:
        connection = duckdb.connect(copy, config={**_OFFLINE, **_WRITING})
    except duckdb.Error as error:
        cause = str(error).splitlines()[0].replace(str(copy), path.name)
        raise InputError(f"The store {path} cannot be opened ({cause}): restore it from a copy.") from None
    with ExitStack() as stack:
        stack.callback(connection.close)
        migrations.migrate(connection)
        stack.pop_all()
    return connection


class NextSnapshot:
    """A copy of the store to write to, for the one process that holds the writer's lock."""

    def __init__(self, home: Home) -> None:
        self._home = home
        self._folder = home.snapshots / "draft"
        self._path = self._folder / "results.duckdb"

    def __enter__(self) -> "NextSnapshot":
        shutil.rmtree(self._folder, ignore_errors=True)
        self._folder.mkdir(parents=True)
        with ExitStack() as stack:
            stack.callback(shutil.rmtree, self._folder, ignore_errors=True)
            if current := published(self._home):
                self.connection = _migrated_copy(current, self._path)
            else:
                self.connection = duckdb.connect(self._path, config={**_OFFLINE, **_WRITING})
                migrations.create(self.connection)
            stack.enter_context(closing(self.connection))
            self._cleanup = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def publish(self) -> None:
        """Make this the version that readers open."""
        # Closing alone would swallow a failed checkpoint, and publish a file without its last commits.
        self.connection.execute("CHECKPOINT")
        self.connection.close()
        flush_to_disk(self._path)
        older = _snapshots(self._home)
        number = int(older[-1].parent.name) + 1 if older else 1
        folder = self._folder.rename(self._home.snapshots / f"{number:08d}")
        self._point_at(folder / self._path.name)
        for snapshot in older[: 1 - _SNAPSHOTS_KEPT]:
            shutil.rmtree(snapshot.parent, ignore_errors=True)

    def _point_at(self, snapshot: Path) -> None:
        link = self._home.path / ".results.duckdb.next"
        link.unlink(missing_ok=True)
        link.symlink_to(snapshot.relative_to(self._home.path))
        flush_to_disk(self._home.snapshots)
        # DuckDB 1.4 keeps an analyst's log beside the link, where it would be replayed onto the new version.
        self._home.store.with_suffix(".duckdb.wal").unlink(missing_ok=True)
        link.replace(self._home.store)
        with suppress(OSError):  # readers see the new version already
            flush_to_disk(self._home.path)


def _snapshots(home: Home) -> list[Path]:
    """List the snapshots, oldest first. Each has its own folder, so that DuckDB always calls it `results`."""
    return sorted(home.snapshots.glob("[0-9]" * 8 + "/results.duckdb"))
