"""Freshness, gaps and the last runs: what `status` reports, and what needs attention."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import date, datetime

from expectations.checks import REVISION_FAILED
from solarcore.errors import InputError
from tasks import now
from tasks.config.home import Home
from tasks.sources.catalog import SOURCES
from tasks.store import journal
from tasks.store.attempts import RETRY_DAYS, LeftOut, stored_attempts
from tasks.store.current import notices, published
from tasks.store.feeds import USABLE
from tasks.store.integrity import DamagedStoreError
from tasks.store.migrations import Connection
from tasks.store.select import Row, rows
from tasks.store.snapshots import no_store, open_store
from tasks.watch.alerts import Alert, cause_of
from tasks.watch.night_record import night_alert

_RUNS_SHOWN = 8
_RUN_KEYS = ("run_id", "flow", "started_at", "finished_at", "state", "requests", "added", "revised", "error")
_LAST_NIGHT = "SELECT max(finished_at) FROM runs WHERE flow = 'nightly'"
_FEEDS = f"""
    WITH stored AS (
        SELECT site, source, min(time_utc)::DATE AS first_date, max(time_utc)::DATE AS last_date,
            round((date_diff('minute', least(min(time_utc), min(nightly_from)), max(time_utc))
                + arg_max(minutes, time_utc) - coalesce(sum(minutes) FILTER ({USABLE}), 0)) / 60
            )::INTEGER AS missing_hours
        FROM irradiance JOIN feeds USING (site, source) GROUP BY ALL
    ), months AS (
        SELECT site, source, count(*) AS months, count(*) FILTER (NOT used) AS unused_months
        FROM coverage GROUP BY ALL
    ), warned AS (
        SELECT site, source, run_id, list(check_name ORDER BY check_name) AS warnings
        FROM quality_checks WHERE outcome = 'warn' GROUP BY ALL
    ), asked AS (
        SELECT site, source, max(last_date) AS asked_through FROM requests GROUP BY ALL
    )
    SELECT site, source, nightly_from, paused, typical, first_date, last_date, asked_through, missing_hours, months,
        unused_months, coalesce(warnings, []) AS warnings, last_error
    FROM feeds JOIN sites USING (site)
    LEFT JOIN stored USING (site, source) LEFT JOIN months USING (site, source) LEFT JOIN asked USING (site, source)
    LEFT JOIN warned USING (site, source, run_id)
    ORDER BY site, source
"""


@dataclass(frozen=True)
class Health:
    feeds: list[Row]
    runs: list[Row]  # the latest first
    attention: list[Alert]
    notes: list[Alert]  # known faults that nobody can mend, or that leave the store itself right

    def as_json(self) -> Row:
        def listed(alerts: list[Alert]) -> list[Row]:
            return [{"kind": a.kind, "sites": a.sites, "source": a.source, "message": a.text} for a in alerts]

        lists = {"attention": listed(self.attention), "notes": listed(self.notes)}
        return {"ok": not self.attention, **lists, "feeds": self.feeds, "runs": self.runs}


def health_of(home: Home) -> Health:
    """Judge a home. Refuses one that has neither a store nor the trace of a run."""
    if not (published(home) or journal.unpublished(home) or home.nights.exists()):
        raise no_store(home)
    try:
        with open_store(home, required=False, verify=True) as connection:
            feeds, attempts = rows(connection, _FEEDS), stored_attempts(connection)
            recorded = rows(connection, f"FROM runs ORDER BY started_at DESC LIMIT {_RUNS_SHOWN}")
            night = night_alert(home, _last_night(connection))
    except DamagedStoreError as error:
        return Health([], _latest_runs(home, []), [Alert("store", "damaged", str(error).rstrip("."))], [])

    runs = _latest_runs(home, recorded)
    attention: list[Alert] = []
    notes = [Alert(kind, "", message) for kind, message in notices(home).items()]
    for feed in feeds:
        left_out = attempts[feed["site"], feed["source"]].left_out
        grows = not (feed["source"] in SOURCES and SOURCES[feed["source"]].archive_end and feed["last_date"])
        newer = [each for each in left_out if grows and each.last_date > (feed["last_date"] or date.min)]
        feed["freshness"] = _freshness(feed, stalled=bool(newer))
        attention += _feed_alerts(feed)
        notes += _unused(feed)
        for each in left_out:
            # Once a second attempt has confirmed it, it is a fact about the source, unless it keeps the site behind.
            confirmed = (each.asked_on - each.first_asked_on).days >= RETRY_DAYS and each not in newer
            (notes if feed["paused"] or confirmed else attention).append(_left_out(feed, each))
    attention += filter(None, (night, _run_alert(runs, night)))
    return Health(feeds, runs, _grouped(home, attention), _grouped(home, notes))


def night_alert_of(home: Home) -> Alert | None:
    """Judge the nights alone, which is quick."""
    with suppress(InputError, OSError), open_store(home) as connection:
        return night_alert(home, _last_night(connection))
    return night_alert(home, None)


def _last_night(connection: Connection) -> datetime | None:
    finished: datetime | None = connection.execute(_LAST_NIGHT).fetchall()[0][0]
    return finished


def _latest_runs(home: Home, recorded: list[Row]) -> list[Row]:
    """Join the journal's runs to the store's. The store's `running` is only as new as the run's last publishing."""
    runs = {run["run_id"]: run for run in recorded}
    for noted in journal.unpublished(home):
        if noted.run_id not in runs or runs[noted.run_id]["state"] == "running":
            runs[noted.run_id] = asdict(noted)
    ordered = sorted(runs.values(), key=lambda run: run["started_at"], reverse=True)
    return [{key: run[key] for key in _RUN_KEYS} for run in ordered[:_RUNS_SHOWN]]


def _run_alert(runs: list[Row], night: Alert | None) -> Alert | None:
    last = next((run for run in runs if run["state"] != "running"), None)
    if not last or last["state"] == "completed" or (night and last["flow"] == "nightly"):
        return None
    cause = cause_of(last["error"] or "") or ("" if last["state"] == "failed" else last["state"])
    return Alert(
        "run", cause, ": ".join(filter(None, (f"the last run ({last['flow']}) {last['state']}", last["error"])))
    )


def _days_behind(feed: Row) -> int:
    """Count the days that the source was asked for and did not have, if they are more than is usual for it."""
    if not (feed["nightly_from"] and feed["asked_through"]) or (feed["months"] and not feed["last_date"]):
        return 0
    if SOURCES[feed["source"]].archive_end:
        return 0
    days: int = (feed["asked_through"] - (feed["last_date"] or feed["nightly_from"])).days
    return days if days > SOURCES[feed["source"]].usual_lag_days else 0


def _freshness(feed: Row, stalled: bool) -> str:
    if not feed["nightly_from"]:
        return "imported"
    if feed["paused"] or not feed["last_date"]:
        return "paused" if feed["paused"] else "up to date" if feed["months"] else "no data yet"
    if SOURCES[feed["source"]].archive_end:
        return "fixed archive"
    lag, age = SOURCES[feed["source"]].usual_lag_days, (now.today() - feed["last_date"]).days
    if stalled:
        return f"{age} d old: what follows is left out"
    if age > lag and not _days_behind(feed):
        return f"{age} d old: the next night asks for the rest"
    return f"{'behind' if age > lag else 'up to date'}: {age} d old, usually up to {lag}"


def _feed_alerts(feed: Row) -> Iterator[Alert]:
    of_feed = (feed["site"],), feed["source"]
    if "clock" in feed["warnings"]:
        message = "the clock is in doubt, so east and west results are unreliable; `show` has the remedy"
        yield Alert("clock", feed["site"], message, *of_feed)
    if feed["paused"]:
        return
    if feed["last_error"]:
        yield Alert("failed", _cause_of_failure(feed), feed["last_error"], *of_feed)
    elif days := _days_behind(feed):
        usual = SOURCES[feed["source"]].usual_lag_days
        message = f"{days} days behind when last asked, where up to {usual} are usual: the source may have stopped"
        yield Alert("behind", "", message, *of_feed)


def _cause_of_failure(feed: Row) -> str:
    """Name a failure's cause. A provider's outage is one fault, whichever way it shows from night to night."""
    cause = cause_of(feed["last_error"])
    of_provider = feed["source"] in SOURCES and cause.startswith(SOURCES[feed["source"]].title)
    return "outage" if of_provider and not re.search("refused|cannot be used|out of its reply", cause) else cause


def _unused(feed: Row) -> Iterator[Alert]:
    if feed["nightly_from"] and {"outlier_month", "outlier_year"} & set(feed["warnings"]):
        message = "months or years unlike the others are not used; `show` names them"
        yield Alert("unused", "", message, (feed["site"],), feed["source"])


def _left_out(feed: Row, row: LeftOut) -> Alert:
    message = f"{row.first_date.year} is left out, and will be asked for again on {row.retry_on}: {row.reason}"
    return Alert("left_out", str(row.first_date.year), message, (feed["site"],), feed["source"])


def _grouped(home: Home, alerts: list[Alert]) -> list[Alert]:
    """Make one alert of those that differ only in their site, and of a source's rejected revisions."""
    groups: dict[tuple[str, str], list[Alert]] = {}
    for alert in alerts:
        groups.setdefault((alert.key, "" if REVISION_FAILED in alert.cause else alert.message), []).append(alert)
    grouped = []
    for first, *others in groups.values():
        sites = tuple(dict.fromkeys(site for each in (first, *others) for site in each.sites))
        message = first.message
        if len(sites) > 1 and REVISION_FAILED in first.cause:
            message = message.replace("failed: ", f"failed: at {sites[0]}, for one, ", 1)
            message = message.replace(f"backfill {sites[0]} ", f"backfill {' '.join(sites)} ")
        grouped.append(first._replace(sites=sites, message=home.in_commands(message)))
    return grouped
