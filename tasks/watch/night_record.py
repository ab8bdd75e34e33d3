"""Whether the last night got as far as publishing, and when one last did.

A night may fail before it has a run to record: on its settings, on Prefect, on a full disk. So it first makes an
empty file, which takes no space, and removes it once it has published. If it can, it writes the reason there.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime, timedelta

from filelock import FileLock, Timeout

from tasks import now
from tasks.config.disk import patiently
from tasks.config.home import Home, replacing
from tasks.config.settings_file import overdue_days
from tasks.errors import sentence
from tasks.watch.alerts import Alert, cause_of

_UNEXPLAINED = "it was killed, or the disk is full"


@contextmanager
def recorded_night(home: Home) -> Iterator[None]:
    """Record the block as a night's attempt."""
    unfinished = home.nights / "unfinished"
    with ExitStack() as stack:
        with suppress(OSError):  # then the run fails as well, and has the words for it
            home.nights.mkdir(parents=True, exist_ok=True)
            stack.enter_context(_lock(home))
            unfinished.write_bytes(b"")
        try:
            yield
        except BaseException as error:
            with suppress(OSError):
                stopped = not isinstance(error, Exception)
                unfinished.write_text("it was stopped" if stopped else sentence(error).rstrip("."), encoding="utf-8")
            raise
        with suppress(OSError):
            patiently(unfinished.unlink)
            with replacing(home.nights / "finished") as path:
                path.write_text(now.utc().isoformat(), encoding="utf-8")


def forget_damage(home: Home) -> None:
    """Drop the record of a night that failed on damage which is now mended, with its advice to restore."""
    with suppress(OSError):
        if "solarcore restore" in (home.nights / "unfinished").read_text(encoding="utf-8", errors="replace"):
            (home.nights / "unfinished").unlink()


def night_alert(home: Home, last_published: datetime | None) -> Alert | None:
    """Tell if the last night failed, or else if none has finished for too long. `last_published` is from `runs`."""
    if _is_running(home):
        return None
    with suppress(OSError):
        reason = (home.nights / "unfinished").read_text(encoding="utf-8", errors="replace") or _UNEXPLAINED
        return Alert("night", cause_of(reason), f"the last night failed: {reason}")
    last = max(filter(None, (last_published, _last_finished(home))), default=None)
    if last and now.utc() - last > timedelta(overdue_days(home)):
        days = round((now.utc() - last) / timedelta(1))
        return Alert("night", "overdue", f"no night has run for {days} days: check its schedule")
    return None


def _lock(home: Home) -> FileLock:
    return FileLock(home.nights / "night.lock")


def _is_running(home: Home) -> bool:
    try:
        if (home.nights / "unfinished").exists():
            with _lock(home).acquire(blocking=False):
                pass
    except Timeout:
        return True
    except OSError:  # a monitor that may only read
        pass
    return False


def _last_finished(home: Home) -> datetime | None:
    try:
        return datetime.fromisoformat((home.nights / "finished").read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return None
