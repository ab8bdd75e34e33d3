"""`results.duckdb` as a copy of the published snapshot. Whatever users do to it, the snapshots are untouched."""

import json
import shutil
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from tasks.config.disk import discard
from tasks.config.home import Home, replacing
from tasks.store.integrity import checksum
from tasks.store.manifest import NUMBERED, Manifest, snapshots

_WAITING = "copy.duckdb"  # beside its snapshot, until it can take the place of `results.duckdb`


class _Origin(NamedTuple):
    """The copy as we left it."""

    snapshot: str | None
    checksum: str | None
    modified_ns: int


class UsersCopy:
    def __init__(self, home: Home) -> None:
        self._home, self._path = home, home.store
        self._note = home.journal / "copy"
        self.edited = home.path / "results.edited.duckdb"

    def is_of(self, snapshot: Path) -> bool:
        origin = self._origin()
        return bool(origin and origin.snapshot == snapshot.parent.name) and not self._path.is_symlink()

    def renew(self, snapshot: Path) -> None:
        """Replace the file. If a reader prevents that, the new copy waits, so that another try costs nothing."""
        if not self._origin() and self._path.exists():  # it was the store until now, so a snapshot has its content
            self._record(None)
        waiting = snapshot.with_name(_WAITING)
        for leftover in self._home.snapshots.glob(f"{NUMBERED}/*{_WAITING}*"):
            if leftover != waiting:
                discard(leftover)
        if not waiting.exists():
            with replacing(waiting) as partial:
                shutil.copyfile(snapshot, partial)
        self.make_way()
        waiting.replace(self._path)
        self._record(snapshot)

    def make_way(self) -> None:
        """Set aside a copy that somebody wrote to, and remove any log, which DuckDB would replay onto the next file."""
        if self._is_edited():
            self._path.replace(self.edited)
            _log_of(self.edited).unlink(missing_ok=True)
            with suppress(FileNotFoundError):
                _log_of(self._path).replace(_log_of(self.edited))
        _log_of(self._path).unlink(missing_ok=True)  # DuckDB 1.4 keeps one beside a link, too

    def forget(self) -> None:
        discard(self._note)

    def _is_edited(self) -> bool:
        if not (origin := self._origin()) or self._path.is_symlink() or not self._path.exists():
            return False
        if _log_of(self._path).exists():
            return True
        if self._path.stat().st_mtime_ns == origin.modified_ns:
            return False
        # Copying a home changes the time, and a run may be killed before it records its copy.
        ours = {origin.checksum, *(Manifest.of(each).checksum for each in snapshots(self._home))}
        return checksum(self._path) not in ours

    def _origin(self) -> _Origin | None:
        try:
            return _Origin(**json.loads(self._note.read_bytes()))
        except (OSError, ValueError, TypeError):
            return None

    def _record(self, snapshot: Path | None) -> None:
        name, content = (snapshot.parent.name, Manifest.of(snapshot).checksum) if snapshot else (None, None)
        with replacing(self._note) as path:
            origin = _Origin(name, content, self._path.stat().st_mtime_ns)
            path.write_text(json.dumps(origin._asdict()), encoding="utf-8")


def _log_of(database: Path) -> Path:
    return database.with_name(f"{database.name}.wal")
