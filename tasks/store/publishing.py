"""Making the next version of the store, and keeping only the older ones that are needed.

Three are kept: the current one; the one before, which a reader may have opened just as the link moved; and the
one from before the last run that changed anything, for `restore`.
"""

import shutil
import time
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Self

from tasks.config.home import Home, flush_to_disk
from tasks.store.integrity import checksum
from tasks.store.snapshots import FILE_NAME, Manifest, create, migrated_copy, published, snapshots


def as_snapshot(home: Home, path: Path) -> Path | None:
    """Find the snapshot that a version is. A copy of a home may have a plain file in place of the link."""
    if path.parent != home.path:
        return path
    content = checksum(path)
    return next((each for each in reversed(snapshots(home)) if Manifest.of(each).checksum == content), None)


def restore_point(home: Home, snapshot: Path) -> Path | None:
    """Find the snapshot from before the last change. Without a manifest, that is taken to be the one before."""
    manifest = Manifest.of(snapshot)
    if manifest.checksum is None:
        return max((each for each in snapshots(home) if each < snapshot), default=None)
    return next((each for each in snapshots(home) if each.parent.name == manifest.before_change), None)


class NextSnapshot:
    """A verified copy of the store to write to, for the one process that holds the writer's lock."""

    def __init__(self, home: Home, source: Path | None = None, replaced: Path | None = None) -> None:
        """It copies the published version. `restore` gives another `source`, and the version that is `replaced`."""
        self._home = home
        self._source = source or published(home)
        self._base = replaced or self._source  # what publishing a change makes the restore point
        self._path = home.snapshots / "draft" / FILE_NAME
        self._previous: Path | None = None
        self.copy_seconds = 0.0

    def __enter__(self) -> Self:
        began, folder = time.monotonic(), self._path.parent
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        with ExitStack() as stack:
            stack.callback(shutil.rmtree, folder, ignore_errors=True)
            source = self._source
            self.connection = migrated_copy(self._home, source, self._path, True) if source else create(self._path)
            stack.enter_context(closing(self.connection))
            self._base_replies = [name for (name,) in self.connection.execute("SELECT reply FROM replies").fetchall()]
            self._cleanup = stack.pop_all()
        self.copy_seconds = time.monotonic() - began
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def publish(self, replies: set[str], change: str | None, go_on: bool) -> tuple[set[str], set[str]]:
        """Make this the version that readers open; to `go_on` writing, publish a copy of it.

        `change` names the run, if it has changed anything. Returns the raw files that the kept snapshots name,
        and those that the deleted ones did.
        """
        began, home = time.monotonic(), self._home
        base = self._base = self._base and self._kept(self._base)
        point = base if change or not base else restore_point(home, base)
        change = change or (Manifest.of(base).last_change if base else None)

        # Closing alone would swallow a failed checkpoint, and publish a file without its last commits.
        self.connection.execute("CHECKPOINT")
        if go_on:
            file = self._path.parent / "part" / FILE_NAME
            file.parent.mkdir()
            shutil.copyfile(self._path, file)
        else:
            file = self._path
            self.connection.close()
        flush_to_disk(file)
        Manifest(checksum(file), sorted(replies), change, point.parent.name if point else None).write(file)
        new = file.parent.rename(self._next_folder()) / FILE_NAME
        self._point_at(new)

        kept = {each for each in (new, self._previous or base, point) if each}
        self._previous, self.copy_seconds = new, time.monotonic() - began
        released = set()
        for snapshot in set(snapshots(home)) - kept:
            released |= set(Manifest.of(snapshot).replies)
            shutil.rmtree(snapshot.parent, ignore_errors=True)
        return {name for each in kept for name in Manifest.of(each).replies}, released

    def _kept(self, base: Path) -> Path:
        """See that the version built on is among the snapshots, and that its raw files are known."""
        if not (snapshot := as_snapshot(self._home, base)):
            snapshot = self._next_folder() / FILE_NAME
            snapshot.parent.mkdir()
            shutil.copyfile(base, snapshot)
        if not (manifest := Manifest.of(snapshot)).replies:
            replace(manifest, replies=self._base_replies).write(snapshot)
        return snapshot

    def _next_folder(self) -> Path:
        numbers = (int(folder.name) for folder in self._home.snapshots.glob("[0-9]" * 8))
        return self._home.snapshots / f"{max(numbers, default=0) + 1:08d}"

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
