"""Making the next version of the store, and keeping only the older ones that are needed.

Three are kept: the current one; the one before, which a reader may have opened just as a run published; and the
one from before the last run that changed anything, for `restore`. Any that Windows will not delete, because a reader
holds it, stays until a later run.
"""

import shutil
import time
from contextlib import ExitStack, suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Self

from tasks.config.disk import discard, flush_to_disk, patiently
from tasks.config.home import Home
from tasks.store.current import make_current, published, renew_copy
from tasks.store.integrity import checksum
from tasks.store.manifest import FILE_NAME, NUMBERED, Manifest, snapshots
from tasks.store.snapshots import connect_to_write, create, migrated_copy


def as_snapshot(home: Home, path: Path) -> Path | None:
    """Find the snapshot that a version is. A copy of a home may have a plain file in place of the link."""
    if path.parent != home.path:
        return path
    content = checksum(path)
    newest_first = reversed(snapshots(home))
    return next((each for each in newest_first if (Manifest.of(each).checksum or checksum(each)) == content), None)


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
        self._previous: Path | None = None
        self.copy_seconds = 0.0

    def __enter__(self) -> Self:
        began, folder = time.monotonic(), self._draft_folder()
        self._path = folder / FILE_NAME
        folder.mkdir(parents=True)
        with ExitStack() as stack:
            stack.callback(shutil.rmtree, folder, ignore_errors=True)
            source = self._source
            self.connection = migrated_copy(self._home, source, self._path, True) if source else create(self._path)
            stack.callback(lambda: self.connection.close())  # whichever it is by then
            self.reader = self.connection.cursor()  # for another thread
            self._base_replies = [name for (name,) in self.connection.execute("SELECT reply FROM replies").fetchall()]
            self._cleanup = stack.pop_all()
        self.copy_seconds = time.monotonic() - began
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def publish(self, replies: set[str], change: str | None, go_on: bool) -> tuple[set[str], set[str]]:
        """Make this the version that readers open; to `go_on` writing, publish a copy of it, and connect anew.

        `change` names the run, if it has changed anything. Returns the raw files that the kept snapshots name,
        and those that the deleted ones did.
        """
        began, home = time.monotonic(), self._home
        base = self._base = self._base and self._kept(self._base)
        point = base if change or not base else restore_point(home, base)
        change = change or (Manifest.of(base).last_change if base else None)

        # Closing alone would swallow a failed checkpoint, and publish a file without its last commits.
        self.connection.execute("CHECKPOINT")
        self.connection.close()  # Windows lets nobody copy or move a file that DuckDB has open for writing
        file = self._path
        if go_on:
            file = self._path.parent / "part" / FILE_NAME
            file.parent.mkdir()
            shutil.copyfile(self._path, file)
            self.connection = connect_to_write(self._path)
            self.reader = self.connection.cursor()
        flush_to_disk(file)
        Manifest(checksum(file), sorted(replies), change, point.parent.name if point else None).write(file)
        new = patiently(lambda: file.parent.rename(self._next_folder())) / FILE_NAME
        flush_to_disk(home.snapshots)
        make_current(home, new)

        kept = {each for each in (new, self._previous or base, point) if each}
        released = self._delete_all_but(kept)
        with suppress(OSError):  # the run is published all the same, and says that the copy is stale
            renew_copy(home)
        self._previous, self.copy_seconds = new, time.monotonic() - began
        return {name for each in snapshots(home) for name in Manifest.of(each).replies}, released

    def _delete_all_but(self, kept: set[Path]) -> set[str]:
        """Delete the other snapshots, and give the raw files that they named. One that a reader holds stays whole."""
        released = set()
        for snapshot in {folder / FILE_NAME for folder in self._home.snapshots.glob(NUMBERED)} - kept:
            with suppress(OSError):
                if discard(snapshot):
                    released |= set(Manifest.of(snapshot).replies)
                    shutil.rmtree(snapshot.parent, ignore_errors=True)
        return released

    def _kept(self, base: Path) -> Path:
        """See that the version built on is among the snapshots, and that its raw files are known."""
        if not (snapshot := as_snapshot(self._home, base)):
            snapshot = self._next_folder() / FILE_NAME
            snapshot.parent.mkdir()
            shutil.copyfile(base, snapshot)
        if self._base_replies and not (manifest := Manifest.of(snapshot)).replies:
            replace(manifest, replies=self._base_replies).write(snapshot)
        return snapshot

    def _next_folder(self) -> Path:
        numbers = (int(folder.name) for folder in self._home.snapshots.glob(NUMBERED))
        return self._home.snapshots / f"{max(numbers, default=0) + 1:08d}"

    def _draft_folder(self) -> Path:
        """Clear away the drafts of killed runs, and find a name that none has which is held open."""
        for leftover in self._home.snapshots.glob("draft*"):
            shutil.rmtree(leftover, ignore_errors=True)
        folders = (self._home.snapshots / f"draft{number or ''}" for number in count())
        return next(folder for folder in folders if not folder.exists())
