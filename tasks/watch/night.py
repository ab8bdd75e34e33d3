"""A night under watch: its attempt is recorded, and the operator hears of any change."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from solarcore.errors import InputError
from tasks.config.home import Home
from tasks.config.settings_file import one_setting
from tasks.watch.alerts import Alert
from tasks.watch.health import health_of, night_alert_of
from tasks.watch.night_record import recorded_night
from tasks.watch.notify import notify


@contextmanager
def watched_night(home: Home, say: Callable[[str], None]) -> Iterator[None]:
    """Run a night in the block. Nothing that goes wrong with the notifier reaches it."""
    setting = one_setting(home, "notify")
    addresses = [str(each) for each in (setting if isinstance(setting, list) else [setting]) if each]
    before = None
    with _harmless(say):
        before = night_alert_of(home) if addresses else None
    try:
        with recorded_night(home):
            yield
    finally:
        if addresses:
            with _harmless(say):
                alerts = _alerts(home)
                failed = any(alert.kind in ("night", "store") for alert in alerts)
                notify(home, addresses, alerts, [before] if before and not failed else [], say)


def _alerts(home: Home) -> list[Alert]:
    """List what is worth a message. A run that failed only because sites did is not: their own alerts say more."""
    try:
        health = health_of(home)
    except (InputError, OSError):  # a store that cannot be read has made the night fail, too
        return list(filter(None, [night_alert_of(home)]))
    notes = [note._replace(is_note=True) for note in health.notes]
    return [alert for alert in health.attention + notes if alert.kind != "run" or alert.cause]


@contextmanager
def _harmless(say: Callable[[str], None]) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # its text might quote an address
        say(f"The notification could not be sent ({type(error).__name__}): check NOTIFY. The next night tries again.")
