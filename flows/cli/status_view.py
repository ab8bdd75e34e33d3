"""A home's health as `status` prints it."""

from typing import TYPE_CHECKING

from flows.cli.terminal import put, put_table
from tasks.store.select import Row

if TYPE_CHECKING:
    from tasks.watch.health import Health


def put_health(health: "Health") -> None:
    if health.feeds:
        names = ("site", "source", "stored", "gaps", "freshness", "warnings")
        put_table(names, map(_feed_cells, health.feeds))
        put()
    put_table(
        ("started (UTC)", "flow", "state", "requests", "added", "revised"),
        [
            (
                f"{run['started_at']:%Y-%m-%d %H:%M}",
                *(run[n] for n in ("flow", "state", "requests", "added", "revised")),
            )
            for run in health.runs
        ],
    )
    put()
    for note in health.notes:
        put(f"Note: {note.text}.")
    for alert in health.attention:
        put(f"Needs attention: {alert.text}.")
    if not health.attention:
        put("Nothing needs attention.")


def _feed_cells(feed: Row) -> tuple[str | None, ...]:
    if feed["last_date"]:
        stored = "a typical year" if feed["typical"] else f"{feed['first_date']} to {feed['last_date']}"
    else:
        stored = f"{feed['months']} months" if feed["months"] else "nothing"
    counts = ((feed["missing_hours"], "h missing"), (feed["unused_months"], "mo unused"))
    gaps = ", ".join(f"{count} {what}" for count, what in counts if count) or "none"
    warnings = ", ".join(feed["warnings"])
    return feed["site"], feed["source"], stored, gaps, feed["freshness"], warnings
