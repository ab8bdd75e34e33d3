"""Freshness, gaps and the last runs: what `status` reports, and what needs attention."""

from dataclasses import asdict, dataclass

from tasks import now
from tasks.config.home import Home
from tasks.sources.catalog import SOURCES
from tasks.store import journal
from tasks.store.feeds import USABLE
from tasks.store.migrations import Connection
from tasks.store.select import Row, rows

_RUNS_SHOWN = 8
_FEEDS = f"""
    WITH stored AS (
        SELECT site, source, min(time_utc)::DATE AS first, max(time_utc)::DATE AS last,
            round((date_diff('minute', least(min(time_utc), min(nightly_from)), max(time_utc))
                + arg_max(minutes, time_utc) - coalesce(sum(minutes) FILTER ({USABLE}), 0)) / 60
            )::INTEGER AS missing_hours
        FROM irradiance JOIN feeds USING (site, source) GROUP BY ALL
    ), months AS (
        SELECT site, source, count(*) AS months, count(*) FILTER (NOT used) AS unused_months
        FROM coverage GROUP BY ALL
    ), warned AS (
        SELECT site, source, run_id, list(check_name ORDER BY check_name) AS warnings
        FROM quality_checks WHERE outcome <> 'pass' GROUP BY ALL
    )
    SELECT * FROM feeds
    LEFT JOIN stored USING (site, source) LEFT JOIN months USING (site, source)
    LEFT JOIN warned USING (site, source, run_id)
    ORDER BY site, source
"""


@dataclass(frozen=True)
class Health:
    feeds: list[Row]
    runs: list[Row]  # the latest first
    attention: list[str]


def health_of(home: Home, connection: Connection) -> Health:
    feeds = rows(connection, _FEEDS)
    attention = [f"{f['site']} ({f['source']}): {fault}" for f in feeds for fault in _judge(f)]
    runs = {run.run_id: asdict(run) for run in journal.unpublished(home)}
    latest = rows(connection, f"SELECT * FROM runs ORDER BY started_at DESC LIMIT {_RUNS_SHOWN}")
    runs |= {run["run_id"]: run for run in latest}
    ordered = sorted(runs.values(), key=lambda run: run["started_at"], reverse=True)[:_RUNS_SHOWN]
    ended = next((run for run in ordered if run["state"] != "running"), None)
    if ended and ended["state"] != "completed":
        cause = f": {ended['error']}" if ended["error"] else ""
        attention.append(f"the last run ({ended['flow']}) {ended['state']}{cause}")
    return Health(feeds, ordered, attention)


def _judge(feed: Row) -> list[str]:
    """Add the feed's `freshness`, and return what is wrong with it."""
    faults = [feed["last_error"]] if feed["last_error"] else []
    if "clock" in (feed["warnings"] or ()):
        faults.append("the clock is in doubt, so east and west results are unreliable; `show` has the remedy")
    if not feed["nightly_from"]:
        feed["freshness"] = "imported"
    elif feed["months"] and not feed["last"]:
        feed["freshness"] = "up to date"
    else:
        lag = SOURCES[feed["source"]].usual_lag_days
        age = (now.today() - (feed["last"] or feed["nightly_from"])).days
        state = "up to date" if age <= lag else "behind"
        feed["freshness"] = f"{state}: {age} d old, usually up to {lag}" if feed["last"] else "no data yet"
        if age > lag:
            faults.append(f"{age} days behind, where up to {lag} are usual; check that `nightly` runs")
    return faults
