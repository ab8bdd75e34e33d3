"""Going back to the snapshot from before the last change, or from before any damage."""

from collections.abc import Callable
from pathlib import Path

from solarcore.errors import InputError
from tasks.config.home import Home
from tasks.store import journal, writer
from tasks.store.current import published
from tasks.store.draft import draft_of
from tasks.store.integrity import DamagedStoreError
from tasks.store.manifest import Manifest, snapshots
from tasks.store.migrations import Connection
from tasks.store.publishing import NextSnapshot, as_snapshot, restore_point
from tasks.store.select import Row, rows
from tasks.store.snapshots import no_store, open_snapshot
from tasks.words import some_of

Say = Callable[[str], None]

_HISTORY = ("run_sites", "quality_checks", "runs")
_FEEDS = "SELECT * EXCLUDE (last_error, paused) FROM feeds JOIN sites USING (site)"


def restore(home: Home, run_id: str, tell: Say, say: Say, dry_run: bool = False) -> bool:
    """Publish an earlier snapshot as a new one, after telling what that undoes. Returns whether it can be undone."""
    if not published(home):
        raise no_store(home)
    with journal.sole_writer(home, say):
        current = published(home) or home.store
        sound = _is_sound(home, current)
        target = _before_last_change(home, current, tell) if sound else _last_sound(home, current, tell)
        if dry_run:
            return sound
        snapshot = NextSnapshot(home, target, replaced=current if sound else None)
        settings = {"options": {"snapshot": target.parent.name}}
        with draft_of(snapshot, home, run_id, "restore", settings, say) as draft:
            if sound:
                _carry_over(home, current, draft.connection)
            named = [row["reply"] for row in rows(draft.connection, "SELECT reply FROM replies")]
            if lost := sum(not (home.raw / name).exists() for name in named):
                say(f"{lost} of its raw replies are no longer kept; its readings and results are whole.")
            draft.publish(set(), change=sound)
        return sound


def _is_sound(home: Home, snapshot: Path) -> bool:
    try:
        with open_snapshot(home, snapshot, verify=True):
            return True
    except DamagedStoreError:
        return False


def _before_last_change(home: Home, current: Path, tell: Say) -> Path:
    snapshot = as_snapshot(home, current)
    if not snapshot or not (target := restore_point(home, snapshot)):
        raise InputError("No snapshot from before the last change is kept: `solarcore remove` drops a site instead.")
    if not _is_sound(home, target):
        raise InputError("The snapshot from before the last change is damaged; the store itself is sound, and stays.")
    before, after = _feeds(home, target), _feeds(home, current)
    tell(f"Restoring undoes {Manifest.of(snapshot).last_change or 'the last run'}:")
    effects = {
        "Dropped": after.keys() - before.keys(),
        "Brought back": before.keys() - after.keys(),
        "As before that run": {label for label in before.keys() & after.keys() if before[label] != after[label]},
    }
    for line in [f"{effect}: {some_of(sorted(labels))}" for effect, labels in effects.items() if labels]:
        tell(f"  {line}")
    if not any(effects.values()):
        tell("  No site changes.")
    return target


def _last_sound(home: Home, damaged: Path, tell: Say) -> Path:
    """Find the newest sound snapshot. After a quiet night it has the same data."""
    earlier = [each for each in snapshots(home) if damaged.parent == home.path or each < damaged]
    if not (target := next((each for each in reversed(earlier) if _is_sound(home, each)), None)):
        raise InputError(
            f"The store is damaged, and no sound snapshot is kept: put back your own copy of {home.path}, "
            "or move that folder aside and load the sites again."
        )
    change = Manifest.of(damaged).last_change
    same = change and change == Manifest.of(target).last_change
    effect = "has the same readings and results" if same else f"undoes {change or 'the last run'}"
    tell(f"The store is damaged. Restoring the last sound snapshot {'loses no data: it ' if same else ''}{effect}.")
    return target


def _feeds(home: Home, snapshot: Path) -> dict[str, Row]:
    with open_snapshot(home, snapshot) as connection:
        return {f"{row['site']} ({row['source']})": row for row in rows(connection, _FEEDS)}


def _carry_over(home: Home, replaced: Path, draft: Connection) -> None:
    """Keep the record of the runs that are undone, and which sites are paused."""
    known = [row["run_id"] for row in rows(draft, "SELECT run_id FROM runs")]
    with open_snapshot(home, replaced) as connection:
        for table in _HISTORY:
            writer.insert(draft, table, rows(connection, f"FROM {table} WHERE NOT list_contains(?, run_id)", [known]))
        for paused, sites in connection.execute("SELECT paused, list(site) FROM sites GROUP BY paused").fetchall():
            writer.set_paused(draft, sites, paused)
