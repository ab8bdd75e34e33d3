"""Telling the operator through Apprise what has newly gone wrong, and what has cleared."""

import json
import logging
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from tasks.config.home import Home, replacing
from tasks.watch.alerts import Alert, cause_of

_MOST_LINES, _LONGEST_LINE = 6, 700
_RESERVED_BYTES = 16384


class _Fault(NamedTuple):
    """A fault that was told and has not cleared."""

    summary: str
    feeds: list[str]  # that it has reached, each as site/source
    spreading: bool  # it reached more of them last night


class Told(NamedTuple):
    """What the operator knows, or is still to hear."""

    open: dict[str, _Fault]  # by key
    unsent: list[str]  # about things that are over, while the notifier was down


def notify(
    home: Home, addresses: list[str], alerts: list[Alert], past: list[Alert], say: Callable[[str], None]
) -> None:
    """Send one message if anything differs from what was told. `past` are faults that tonight's run has made up for."""
    told, current, new = _read(home), {}, []
    for key in dict.fromkeys(alert.key for alert in alerts):
        current[key], news = _compared([alert for alert in alerts if alert.key == key], told.open.get(key))
        new += news

    # A fault is not over while nothing could be looked at, or while its sites fail in another way.
    blind = any(alert.kind in ("store", "night") for alert in alerts)
    failing = {feed for alert in alerts if alert.kind == "failed" for feed in _feeds([alert])}
    cleared = []
    for key, fault in told.open.items():
        if key not in current and (blind or (key.startswith("failed/") and failing & set(fault.feeds))):
            current[key] = fault
        elif key not in current:
            cleared.append(f"Cleared: {fault.summary}.")

    over = [f"Made up for tonight: {each.text}." for each in past if each.key not in told.open | current]
    faults = [f"Needs attention: {alert.text}." for alert in new if not alert.is_note]
    notes = [f"Note: {alert.text}." for alert in new if alert.is_note]
    lines = [*faults, *told.unsent, *over, *cleared, *notes]
    title = "needs attention" if faults else "missed a night" if over or told.unsent else "note" if notes else "cleared"
    if not lines or _send(addresses, f"solarcore ({home.path.name}): {title}", _body(lines), bool(faults)):
        _write(home, Told(current, []))
    else:
        say("The notification could not be sent: check NOTIFY. The next night tries again.")
        _write(home, Told(told.open, told.unsent + over))


def _compared(alerts: list[Alert], before: _Fault | None) -> tuple[_Fault, list[Alert]]:
    """Update one fault, and pick its alerts that are news.

    A provider's fault reaches a few more sites each night, as they are asked. So more sites are news only after a
    night on which it reached none, and never in an outage.
    """
    known = set(before.feeds if before else ())
    further = [alert for alert in alerts if not _feeds([alert]) <= known]
    sites = tuple(dict.fromkeys(site for alert in alerts for site in alert.sites))
    summary = alerts[0]._replace(sites=sites).subject + cause_of(alerts[0].message)
    fault = _Fault(summary, sorted(known | _feeds(alerts)), bool(further))
    if not before:
        return fault, alerts
    return fault, [] if before.spreading or alerts[0].cause == "outage" else further


def _feeds(alerts: list[Alert]) -> set[str]:
    return {f"{site}/{alert.source}" for alert in alerts for site in alert.sites}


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
        told = json.loads((home.nights / "told.json").read_bytes())
        return Told({key: _Fault(*fault) for key, fault in told["open"].items()}, told["unsent"])
    except (OSError, ValueError, TypeError, KeyError):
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
