"""Which snapshot is the published one, and keeping `results.duckdb` in step with it.

Where it can be, `results.duckdb` is a symbolic link, and swapping it publishes. That costs no disk, and the write-ahead
log of an analyst who opened it read-write stays with the old version instead of spoiling the new one.

Elsewhere an empty file in a snapshot's folder publishes it, which no reader can prevent, and `results.duckdb` is a copy
that follows when it can. Windows never gets a link: through one, an analyst would lock us out of the snapshot.
"""

import re
import sys
from contextlib import suppress
from pathlib import Path

from filelock import Timeout

from tasks.config.disk import discard, flush_to_disk
from tasks.config.home import Home
from tasks.store import journal
from tasks.store.manifest import FILE_NAME, NUMBERED, snapshots
from tasks.store.users_copy import UsersCopy

_MARK = "published"
_SMALLEST_STORE = 4096  # DuckDB's first header


def published(home: Home) -> Path | None:
    """Find the current version: the marked snapshot, or else what `results.duckdb` is, or was a link to."""
    if marks := _marks(home):
        return marks[-1].with_name(FILE_NAME)
    if _is_lost(home) and (kept := snapshots(home)):
        return _named_by_stub(home, kept) or kept[-1]
    return home.store.resolve() if home.store.exists() or home.store.is_symlink() else None


def make_current(home: Home, snapshot: Path) -> None:
    """Publish a snapshot, for the one process that holds the writer's lock. `renew_copy` follows."""
    mark = snapshot.with_name(_MARK)
    linked = _link(home, snapshot)
    if not linked:
        mark.touch()
    with suppress(OSError):  # readers see the new version already
        flush_to_disk(home.path if linked else mark.parent)
    for other in _marks(home):
        if linked or other != mark:
            discard(other)


def renew_copy(home: Home) -> None:
    """Bring `results.duckdb` up to the published snapshot, if it is a copy."""
    if snapshot := _awaiting_copy(home):
        UsersCopy(home).renew(snapshot)


def catch_up(home: Home) -> None:
    """Replace a stale `results.duckdb` if that can be done now. A run that is under way will try it itself."""
    if _is_stale(home):
        with suppress(Timeout, OSError), journal.writers_lock(home).acquire(blocking=False):
            if _is_stale(home) and (snapshot := published(home)) and snapshot.exists():
                make_current(home, snapshot)
                renew_copy(home)


def notices(home: Home) -> dict[str, str]:
    """Word what a user of `results.duckdb` must know, by kind."""
    found = {}
    if _is_stale(home):
        found["stale"] = (
            f"{FILE_NAME} is stale, likely because another program has it open, or the disk is full: close it there, "
            "and the next command replaces it. solarcore's own commands read the newest results"
        )
    if (edited := UsersCopy(home).edited).exists():
        found["edited"] = (
            f"{FILE_NAME} was changed by another program, and is set aside as {edited.name}: take what is yours "
            "from it and delete it, since the next such file takes its place"
        )
    return found


def _marks(home: Home) -> list[Path]:
    return sorted(home.snapshots.glob(f"{NUMBERED}/{_MARK}"))


def _awaiting_copy(home: Home) -> Path | None:
    marks = _marks(home)
    snapshot = marks[-1].with_name(FILE_NAME) if marks else None
    return snapshot if snapshot and (_is_lost(home) or not UsersCopy(home).is_of(snapshot)) else None


def _is_stale(home: Home) -> bool:
    return bool(_awaiting_copy(home) or (_is_lost(home) and snapshots(home)))


def _is_lost(home: Home) -> bool:
    """Tell whether `results.duckdb` is missing or a stub, as a link is in many copies and archives of a home."""
    try:
        return not home.store.is_symlink() and home.store.stat().st_size < _SMALLEST_STORE
    except FileNotFoundError:
        return True


def _named_by_stub(home: Home, kept: list[Path]) -> Path | None:
    """Find the snapshot that a stub names. A newer one is then what a killed run left, and never published."""
    with suppress(FileNotFoundError):
        if named := re.search(rb"snapshots[/\\](\d{8})", home.store.read_bytes().replace(b"\0", b"")):  # or UTF-16
            return next((each for each in kept if each.parent.name == named[1].decode()), None)
    return None


def _link(home: Home, snapshot: Path) -> bool:
    """Make `results.duckdb` a link to a snapshot, if the system and the disk allow that."""
    if sys.platform == "win32":
        return False
    link, copy = home.path / f".{FILE_NAME}.next", UsersCopy(home)
    try:
        link.unlink(missing_ok=True)
        link.symlink_to(snapshot.relative_to(home.path))
        copy.make_way()
        link.replace(home.store)
    except (OSError, NotImplementedError):
        return False
    copy.forget()
    return True
