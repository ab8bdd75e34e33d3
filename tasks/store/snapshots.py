"""The published versions of the store, and reading them so that nobody waits for anybody.

DuckDB lets either one writer or several readers have a file. So a run writes to a copy, which it
then publishes as a new snapshot: see `current`.
"""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

import duckdb

from solarcore.errors import InputError
from tasks.config.home import Home
from tasks.errors import RunError
from tasks.store import migrations
from tasks.store.current import catch_up, published
from tasks.store.integrity import DamagedStoreError, check_blocks, checksum, may_be_damage
from tasks.store.manifest import FILE_NAME, Manifest
from tasks.store.migrations import Connection

_OFFLINE = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
_WRITING: dict[str, Any] = {
    "storage_compatibility_version": "v1.4.0",
    "memory_limit": "300MB",  # DuckDB fills whatever it is given with blocks that a run never reads again
    "threads": 2,  # each needs its share of that
    "checkpoint_threshold": "32MB",
}


def no_store(home: Home) -> InputError:
    return InputError(f"There is no store in {home.path} yet: run `solarcore backfill`, or give --home.")


def in_memory() -> Connection:
    return create(None)


def connect_to_write(path: Path) -> Connection:
    return duckdb.connect(path, config={**_OFFLINE, **_WRITING})


def create(path: Path | None) -> Connection:
    connection = connect_to_write(path) if path else duckdb.connect(config={**_OFFLINE})
    migrations.create(connection)
    return connection


@contextmanager
def open_store(home: Home, *, required: bool = True, verify: bool = False) -> Iterator[Connection]:
    """Connect to the published store, read-only. Without a store: refuse if it is `required`, or give an empty one."""
    catch_up(home)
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
    folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="solarcore-", ignore_cleanup_errors=True))
    copy = Path(folder) / FILE_NAME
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
        connection = connect_to_write(copy)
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
