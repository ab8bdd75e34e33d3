"""The published versions of the store, and reading them so that nobody waits for anybody.

DuckDB lets either one writer or several readers have a file. So a run writes to a copy, and publishing
swaps the link `results.duckdb` over to it. A link rather than a rename, because the write-ahead log of an
analyst who opened the file read-write then stays with the old version instead of spoiling the new one.
"""

import json
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import duckdb

from solarcore.errors import InputError
from tasks.config.home import Home, replacing
from tasks.errors import RunError
from tasks.store import migrations
from tasks.store.integrity import DamagedStoreError, check_blocks, checksum, may_be_damage
from tasks.store.migrations import Connection

FILE_NAME = "results.duckdb"  # each snapshot has its own folder, so that DuckDB always calls the database `results`

_OFFLINE = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
_WRITING: dict[str, Any] = {
    "storage_compatibility_version": "v1.4.0",
    "memory_limit": "300MB",  # DuckDB fills whatever it is given with blocks that a run never reads again
    "threads": 2,  # each needs its share of that
    "checkpoint_threshold": "32MB",
}


@dataclass(frozen=True)
class Manifest:
    """What lies beside a snapshot. One of format 1 has none, which reads as these defaults."""

    checksum: str | None = None  # of the file as it was published
    replies: list[str] = field(default_factory=list)  # the raw files that it names
    last_change: str | None = None  # the last run that changed anything, in words
    before_change: str | None = None  # the folder of the snapshot that this run built on

    @classmethod
    def of(cls, snapshot: Path) -> "Manifest":
        try:
            return cls(**json.loads(snapshot.with_name("manifest.json").read_bytes()))
        except (OSError, ValueError, TypeError):
            return cls()

    def write(self, snapshot: Path) -> None:
        with replacing(snapshot.with_name("manifest.json")) as path:
            path.write_text(json.dumps(asdict(self)), encoding="utf-8")


def snapshots(home: Home) -> list[Path]:
    """List the snapshots, oldest first."""
    return sorted(home.snapshots.glob("[0-9]" * 8 + f"/{FILE_NAME}"))


def published(home: Home) -> Path | None:
    """Find the current version. If a copy of the home lost the link, the newest snapshot stands in."""
    if home.store.exists() or home.store.is_symlink():
        return home.store.resolve()
    return max(snapshots(home), default=None)


def no_store(home: Home) -> InputError:
    return InputError(f"There is no store in {home.path} yet: run `solarcore backfill`, or give --home.")


def in_memory() -> Connection:
    return create(":memory:")


def create(path: Path | str) -> Connection:
    connection = duckdb.connect(path, config={**_OFFLINE, **({} if path == ":memory:" else _WRITING)})
    migrations.create(connection)
    return connection


@contextmanager
def open_store(home: Home, *, required: bool = True, verify: bool = False) -> Iterator[Connection]:
    """Connect to the published store, read-only. Without a store: refuse if it is `required`, or give an empty one."""
    path = published(home)
    if path is None and required:
        raise no_store(home)
    with open_snapshot(home, path, verify) if path else closing(_confined(in_memory())) as connection:
        try:
            yield connection
        except InputError as error:
            error.args = (home.in_commands(str(error)),)
            raise


@contextmanager
def open_snapshot(home: Home, path: Path, verify: bool = False) -> Iterator[Connection]:
    """Connect to one version, read-only. It is searched for damage first if `verify`, and else once a query fails."""
    with ExitStack() as stack:
        connection = _open_in_place(path) or _open_copy(home, path, stack)
        stack.enter_context(closing(_confined(connection)))
        if verify and checksum(path) != Manifest.of(path).checksum:
            check_blocks(home, connection)
        try:
            yield connection
        except duckdb.Error as error:
            if may_be_damage(error):
                check_blocks(home, connection)
            raise


def _confined(connection: Connection) -> Connection:
    # In a notebook without ipywidgets the bar is off, and DuckDB refuses even to switch it off.
    if connection.execute("SELECT current_setting('enable_progress_bar')").fetchall() == [(True,)]:
        connection.execute("SET enable_progress_bar = false")
    # The store's times are UTC, and must compare rightly with a zone-aware one whatever the machine's zone.
    connection.execute("SET TimeZone = 'UTC'; SET enable_external_access = false")
    return connection.execute("SET lock_configuration = true")


def _open_in_place(path: Path) -> Connection | None:
    """Open the file itself, unless an analyst holds it read-write, its format is an older one, or it is damaged."""
    with ExitStack() as stack:
        try:
            connection = stack.enter_context(closing(duckdb.connect(path, read_only=True, config={**_OFFLINE})))
            if migrations.format_of(connection) < migrations.current_format():
                return None
        except duckdb.Error:
            return None
        stack.pop_all()
    return connection


def _open_copy(home: Home, path: Path, stack: ExitStack) -> Connection:
    copy = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="solarcore-"))) / FILE_NAME
    migrated_copy(home, path, copy, verify=False).close()
    return duckdb.connect(copy, read_only=True, config={**_OFFLINE})


def migrated_copy(home: Home, path: Path, copy: Path, verify: bool) -> Connection:
    """Copy a version, bring the copy to the current format, and connect to it for writing."""
    if not path.exists():
        raise DamagedStoreError(home, FileNotFoundError())
    changed = None
    while changed != (changed := path.stat().st_mtime_ns):  # again, if an analyst wrote to it meanwhile
        shutil.copyfile(path, copy)
    suspect = verify and checksum(copy) != Manifest.of(path).checksum
    try:
        connection = duckdb.connect(copy, config={**_OFFLINE, **_WRITING})
    except (duckdb.Error, UnicodeDecodeError) as error:
        raise DamagedStoreError(home, error) from None
    with ExitStack() as stack:
        stack.callback(connection.close)
        if suspect:
            check_blocks(home, connection)
        try:
            migrations.migrate(connection)
        except (duckdb.Error, RunError):
            check_blocks(home, connection)
            raise
        stack.pop_all()
    return connection
