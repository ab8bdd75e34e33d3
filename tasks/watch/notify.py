"""Telling the operator through Apprise what has newly gone wrong, and what has cleared."""

import json
import logging
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from tasks.config.home import Home, replacing
from tasks.watch.alerts import Alert

_MOST_LINES, _LONGEST_LINE = 6, 700
_RESERVED_BYTES = 16384


class Told(NamedTuple):
    """What the operator knows, or is still to hear."""

    open: dict[str, str]  # the faults that were told and have not cleared: their messages, by key
    unsent: list[str]  # about things that are over, while the notifier was down


def notify(
    home: Home, addresses: list[str], alerts: list[Alert], past: list[Alert], say: Callable[[str], None]
) -> None:
    """Send one message if anything differs from what was told. `past` are faults that tonight's run has made up for."""
    told = _read(home)
    current = {alert.key: alert.message for alert in reversed(alerts)}
    new = [f"Needs attention: {text}." for key, text in reversed(current.items()) if key not in told.open]
    over = [f"Made up for tonight: {each.message}." for each in past if each.key not in told.open | current]
    cleared = [f"Cleared: {text}." for key, text in told.open.items() if key not in current]
    lines = [*new, *told.unsent, *over, *cleared]
    title = "needs attention" if new else "missed a night" if over or told.unsent else "cleared"

    if not lines or _send(addresses, f"solarcore ({home.path.name}): {title}", _body(lines), bool(new)):
        _write(home, Told(current, []))
    else:
        say("The notification could not be sent: check NOTIFY. The next night tries again.")
        _write(home, Told(told.open, told.unsent + over))


def _body(lines: list[str]) -> str:
    shown = [line if len(line) <= _LONGEST_LINE else f"{line[:_LONGEST_LINE]}…" for line in lines[:_MOST_LINES]]
    more = len(lines) - len(shown)
    return "\n".join(shown + ([f"And {more} more: see `solarcore status`."] if more else []))


def _send(addresses: list[str], title: str, body: str, alarming: bool) -> bool:
    """Tell whether any address took the message. One that is down must not make the others hear it every night."""
    import apprise

    logging.getLogger("apprise").disabled = True  # its lines quote the addresses
    services = apprise.Apprise()
    for address in addresses:
        services.add(address)
    kind = apprise.NotifyType.FAILURE if alarming else apprise.NotifyType.SUCCESS
    sent = [apprise.Apprise(service).notify(body, title, kind, apprise.NotifyFormat.TEXT) for service in services]
    return any(sent)


def _read(home: Home) -> Told:
    try:
        return Told(**json.loads((home.nights / "told.json").read_bytes()))
    except (OSError, ValueError, TypeError):
        return Told({}, [])


def _write(home: Home, told: Told) -> None:
    """Write with room to spare, so that on a full disk the file can be overwritten where it lies."""
    path, content = home.nights / "told.json", json.dumps(told._asdict()).encode()
    try:
        with replacing(path) as partial:
            partial.write_bytes(content.ljust(len(content) + _RESERVED_BYTES))
    except OSError:
        with suppress(OSError), path.open("r+b") as stream:
            stream.write(content.ljust(path.stat().st_size))
